"""A route that has been found and judged, or the reason why there is none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from operator import attrgetter
from typing import NamedTuple

from rinf_contracts.route_query import RouteQuery
from rinf_domain.operations.restrictions import Restriction
from rinf_domain.vehicles.models import Vehicle, Verdict, worst
from rinf_route.compatibility.outcomes import Check
from rinf_route.routing.checks.points import Activity
from rinf_route.routing.network.network import Network
from rinf_route.routing.network.points import Point
from rinf_route.routing.point_movement import PointMovement
from rinf_route.routing.traversal import SectionTraversal, length_of

_verdict, _verdict_of_check = attrgetter("verdict"), attrgetter("check.verdict")


class Visit(NamedTuple):
    """What the rules say of a stop, of stabling, or of passing a point."""

    # The place in `Plan.points`.
    place: int
    activity: Activity
    check: Check


def datasets_beside(passages: Sequence[SectionTraversal], place: int) -> tuple[str, ...]:
    """Those of the sections by which the train comes to a point and leaves it."""
    beside = passages[max(place - 1, 0) : place + 1]
    return tuple(sorted({dataset for passage in beside for dataset, _ in passage.section.declarations}))


@dataclass
class RoutePlan:
    """Without a route there are no passages, and `nearest` shows what is in the way."""

    # With ids in the place of names, and with its day.
    query: RouteQuery
    vehicle: Vehicle | None
    network: Network
    found: bool = False
    passages: Sequence[SectionTraversal] = ()
    points: Sequence[Point] = ()
    visits: Sequence[Visit] = ()
    nearest: "RoutePlan | None" = None
    alternatives: list["RoutePlan"] = field(default_factory=list)
    # The closures that keep the train off the route that it would otherwise take.
    avoided: Sequence[Restriction] = ()
    notice: str | None = None
    # The route without a vehicle, judged for the vehicle. Only where the vehicle cannot take it.
    usual: "RoutePlan | None" = None
    # Where a track layout tells the way through a point, by the place in `points`.
    movements: Mapping[int, PointMovement] = field(default_factory=dict)

    @property
    def lacks_a_movement(self) -> bool:
        return any(one.movement is None for one in self.movements.values())

    @property
    def day(self) -> date:
        return self.network.day

    @property
    def length_km(self) -> float | None:
        return length_of(self.passages) if self.points else None

    @property
    def verdict(self) -> Verdict | None:
        """None without a vehicle, and where the register does not join the points at all."""
        if self.vehicle is None or not self.points:
            return self.nearest.verdict if self.nearest else None
        return worst({*map(_verdict, self.passages), *map(_verdict_of_check, self.visits)})

    @property
    def usable(self) -> bool:
        """There is a route, and none of its stops rules the vehicle out."""
        verdict = self.verdict
        doubted = self.query.avoid_unknown and verdict is Verdict.UNKNOWN
        return self.found and verdict is not Verdict.INCOMPATIBLE and not doubted
