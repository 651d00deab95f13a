"""A train's passage over one section: the track that it takes, and what the rules say of that."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from functools import lru_cache

from rinf_domain.operations.lineside import LinesideItem
from rinf_domain.operations.restrictions import Restriction
from rinf_domain.register.elements import part_id
from rinf_domain.register.nodes import Node
from rinf_domain.register.validity import Period
from rinf_domain.vehicles.models import RANK, Verdict
from rinf_route.compatibility.outcomes import Outcome
from rinf_route.routing.network.sections import Section

ANY_VEHICLE = "any vehicle"
# No equipment added to the vehicle and no word of the manager's helps against these.
_FUNDAMENTAL_RULES = frozenset({"track_gauge", "energy_supply"})
_track_id = lru_cache(maxsize=131_072)(part_id)


class Barrier(IntEnum):
    """Why a passage cannot be used. The higher, the less it says about a route that nearly works."""

    NONE = 0
    VEHICLE = 1
    CLOSURE = 2
    # No track is in force, or none runs this way.
    TRACK = 3


@dataclass(eq=False, slots=True)
class SectionTraversal:
    """Never modified, and compared by identity, so what is worked out from one can be cached."""

    section: Section
    forward: bool
    dataset: str
    # Without the tunnels of other days. None where the section has no track to take.
    track: Node | None
    link: bool
    # The gauge that a vehicle with several runs on.
    gauge_mm: int | None
    verdict: Verdict
    outcomes: tuple[Outcome, ...]
    # What the permanent data permits; `restrictions` may hold a lower speed for a part of the section.
    speed_kmh: float | None
    # Those that the train meets on this track and at both ends.
    restrictions: tuple[Restriction, ...]
    barrier: Barrier
    # The days on which the same tracks and tunnels are in force.
    holds: Period
    # The ids of the points at which the train enters the section and leaves it.
    entry: str = field(init=False)
    exit: str = field(init=False)

    def __post_init__(self) -> None:
        _, start, end = self.section.id
        self.entry, self.exit = (start, end) if self.forward else (end, start)

    @property
    def track_id(self) -> str | None:
        return None if self.track is None else _track_id(self.track)

    @property
    def lineside(self) -> tuple[LinesideItem, ...]:
        """The lineside items that the check read."""
        return tuple(
            item for item in self.section.lineside if item.concerns(self.track_id, forward=self.forward)
        )

    @property
    def way_outcomes(self) -> tuple[Outcome, ...]:
        """Those that are the same for any vehicle: of running direction and restrictions."""
        return tuple(outcome for outcome in self.outcomes if outcome.vehicle_value == ANY_VEHICLE)

    @property
    def obstruction(self) -> float:
        """In the search for the nearest route, how much more each of its kilometres counts."""
        if not self.barrier:
            return 0.0
        if self.barrier is Barrier.TRACK:
            return 2500.0
        barring = {outcome.rule for outcome in self.outcomes if outcome.verdict is Verdict.INCOMPATIBLE}
        return 250.0 if barring & _FUNDAMENTAL_RULES else 25.0

    @property
    def rank(self) -> int:
        return RANK[self.verdict]

    @property
    def lowest_speed_kmh(self) -> float | None:
        """With the speed restrictions of the section. Unknown where the permanent speed is."""
        if self.speed_kmh is None or not self.restrictions:
            return self.speed_kmh
        return min([self.speed_kmh, *(r.speed_kmh for r in self.restrictions if r.speed_kmh and r.section)])


def length_of(passages: Iterable[SectionTraversal]) -> float:
    """In km. A section with neither length nor coordinates adds nothing, which every answer warns of."""
    return round(sum([passage.section.distance_km or 0.0 for passage in passages]), 3)
