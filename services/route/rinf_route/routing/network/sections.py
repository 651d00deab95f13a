"""A section of line on one day, with every declaration of it that is in force."""

import math
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from rinf_domain.operations.lineside import LINESIDE_ITEMS, LinesideItem
from rinf_domain.operations.restrictions import RESTRICTIONS, Restriction
from rinf_domain.register.elements import (
    SECTION,
    SectionId,
    id_of,
    kind_of,
    length_km,
    point_key,
    section_id,
)
from rinf_domain.register.nodes import Node
from rinf_domain.register.records import Record
from rinf_domain.register.snapshot import Extract, Snapshot
from rinf_domain.register.standings import standing_of
from rinf_domain.register.validity import Period
from rinf_route.routing.network.lineside import limiting_items
from rinf_route.routing.network.points import Point, offset_km
from rinf_route.routing.network.points import inner_periods as inner_periods
from rinf_route.routing.network.restrictions import closing, restrictions_at


class Section(NamedTuple):
    """The nodes still hold the tracks and tunnels of other days."""

    key: str
    id: SectionId
    declarations: tuple[tuple[str, Node], ...]
    # The longest that is declared. None where a declaration gives none that can be read.
    length_km: float | None
    # What a route counts: the length, else the straight line between the ends, else nothing.
    distance_km: float | None
    # Those on the section and at its two ends.
    restrictions: tuple[Restriction, ...] = ()
    # Those of them that leave no way through one of its ends.
    closed_ends: tuple[Restriction, ...] = ()
    # The lineside items on the section that a check reads.
    lineside: tuple[LinesideItem, ...] = ()

    @property
    def datasets(self) -> tuple[str, ...]:
        return tuple([dataset for dataset, _ in self.declarations])

    @property
    def manager(self) -> str:
        return _manager_of(self.declarations[0][1])


@lru_cache(maxsize=131_072)
def _manager_of(section: Node) -> str:
    return section.value("SOLIMCode")


# A declaration's key, start and end, its first and last day, and its length where that can be read.
_Outline = tuple[str, str, str, date, date, float | None]


def _outlines(sections: list[Record]) -> list[_Outline]:
    declared = ((record.key, span, section_id(span.node)) for record in sections for span in record.timeline)
    return [
        (key, ends.start, ends.end, span.period.start, span.period.end, length_km(span.node))
        for key, span, ends in declared
        if ends.start and ends.end
    ]


_OUTLINE_TAGS = frozenset({"SOLLineIdentification", "SOLOPStart", "SOLOPEnd", "SOLLength"})
SECTION_OUTLINES = Extract("sections", (SECTION,), _outlines, list[_Outline], _OUTLINE_TAGS)


def section_on(snapshot: Snapshot, key: str, day: date, minutes: range) -> Section | None:
    """With the restrictions of these minutes of the day."""
    section = _permanent(snapshot, key, day)
    if section and key in LINESIDE_ITEMS.records(snapshot):
        section = section._replace(lineside=limiting_items(snapshot, key, day))
    if section is None or not (restricted := RESTRICTIONS.records(snapshot)):
        return section
    restrictions = restrictions_at(snapshot, key, day, minutes) if key in restricted else ()
    closed_ends: tuple[Restriction, ...] = ()
    for point_id in dict.fromkeys((section.id.start, section.id.end)):
        if point_key(point_id) in restricted:
            end, listed = (
                Point(snapshot, point_id, day),
                restrictions_at(snapshot, point_key(point_id), day, minutes),
            )
            # A station that has moved to another dataset with its line keeps the closures recorded before.
            earlier = (r for r in snapshot.declarations(key) if not standing_of(snapshot, r).waiting)
            former = {record.dataset for record in earlier} - {name for name, _ in end.declarations}
            at_end = end.held_for(listed, section.datasets, day)
            at_end += tuple(one for one in listed if one.dataset in former and one not in at_end)
            restrictions += at_end
            closed_ends += closing(end, day, at_end)
    return section._replace(restrictions=restrictions, closed_ends=closed_ends) if restrictions else section


def _permanent(snapshot: Snapshot, key: str, day: date) -> Section | None:
    declarations = tuple(
        (record.dataset, span.node) for record in snapshot.declarations(key) for span in record.spans_on(day)
    )
    if not declarations:
        return None
    identity = section_id(declarations[0][1])
    if not (identity.start and identity.end):
        # Or all sections with an end missing would meet there.
        return None
    lengths = [km for _, node in declarations if (km := length_km(node)) is not None and km >= 0]
    if len(lengths) == len(declarations):
        return Section(key, identity, declarations, max(lengths), max(lengths))
    start, end = (Point(snapshot, point_id, day).position for point_id in (identity.start, identity.end))
    if start and end:
        lengths.append(round(math.hypot(*offset_km(start, end)), 3))
    return Section(key, identity, declarations, None, max(lengths, default=None))


@lru_cache(maxsize=131_072)
def ends_of(key: str) -> tuple[str, ...]:
    """The ids of a section's start and end. Empty for any other key."""
    return (SectionId.parse(id_of(key)) or ())[1:] if kind_of(key) == SECTION else ()


def is_link(section: Node) -> bool:
    return section.value("SOLNature") == "20"


def periods_of(record: Record) -> set[Period]:
    """Between the ends of these periods, nothing in the record changes."""
    periods = {span.period for span in record.timeline}
    for span in record.timeline:
        periods.update(inner.within(span.period) for inner in inner_periods(span.node))
    return {period for period in periods if not period.empty}
