"""The shapes of a route's sections. They are drawn, and they suggest a reversal; no verdict reads them."""

from datetime import date
from functools import lru_cache
from weakref import WeakKeyDictionary, ref

from rinf_domain.operations.shapes.in_force import shape_of
from rinf_domain.operations.shapes.lines import ShapeLine, heading_from
from rinf_domain.operations.shapes.models import SectionShape
from rinf_domain.register.elements import part_id
from rinf_domain.register.nodes import Node
from rinf_domain.register.snapshot import Snapshot
from rinf_route.routing.plans import RoutePlan
from rinf_route.routing.traversal import SectionTraversal

_MOST_KEPT, _MOST_DAYS = 65_536, 8
# Past the station's own curves, and before the line has had room to turn.
_HEADING_KM = 0.15


class _DayShapes(dict[tuple[str, Node, Node | None], SectionShape | None]):
    """By the dataset, its declaration of the section, and the track. They are the same for every vehicle."""

    def __init__(self, snapshot: Snapshot, day: date) -> None:
        self._snapshot, self._day = ref(snapshot), day

    def __missing__(self, key: tuple[str, Node, Node | None]) -> SectionShape | None:
        if len(self) > _MOST_KEPT:
            self.clear()
        snapshot, (dataset, section, track) = self._snapshot(), key
        assert snapshot is not None
        track_id = None if track is None else part_id(track)
        self[key] = found = shape_of(snapshot, dataset, section, self._day, track_id)
        return found


_KNOWN: WeakKeyDictionary[Snapshot, dict[date, _DayShapes]] = WeakKeyDictionary()


def route_shapes(plan: RoutePlan) -> list[SectionShape | None]:
    """One for each passage."""
    days = _KNOWN.setdefault(plan.network.snapshot, {})
    if (known := days.get(plan.day)) is None:
        if len(days) >= _MOST_DAYS:
            days.clear()
        known = days[plan.day] = _DayShapes(plan.network.snapshot, plan.day)
    return [known[*_declared(passage), passage.track] for passage in plan.passages]


def _declared(passage: SectionTraversal) -> tuple[str, Node]:
    declarations = passage.section.declarations
    for declared in declarations:
        if declared[0] == passage.dataset:
            return declared
    return declarations[0]


def as_run(line: ShapeLine, passage: SectionTraversal) -> ShapeLine:
    return line if passage.forward else line[::-1]


@lru_cache(maxsize=65_536)
def end_headings(shape: SectionShape, forward: bool) -> tuple[complex | None, complex | None]:
    """The train's heading as it enters the section, and as it leaves."""
    line = shape.outline if forward else shape.outline[::-1]
    looking_back = heading_from(line[::-1], _HEADING_KM)
    return heading_from(line, _HEADING_KM), looking_back and -looking_back
