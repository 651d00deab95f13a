"""The one calculation of the permitted speed. Report, running time, route book and certificate all show it.

It is the lowest of the track's speed, the speed profile for the train's cant deficiency, what the check
allows the vehicle, and the temporary speed restrictions. Where the track has no speed, none is permitted.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from rinf_domain.operations.lineside import LINESIDE_ITEMS
from rinf_domain.operations.restrictions import Restriction
from rinf_domain.register.snapshot import Snapshot
from rinf_domain.vehicles.models import Vehicle
from rinf_route.compatibility.trains import train_of
from rinf_route.routing.network.points import Point
from rinf_route.routing.speeds.bands import VARIES, Band, bands, single_speed_kmh
from rinf_route.routing.speeds.legs import Leg, MeasuredRoute, lay_out
from rinf_route.routing.traversal import SectionTraversal

# The register gives a point no extent.
POINT_EXTENT_KM = 1.0


class Slowing(NamedTuple):
    """A temporary speed restriction, in km of the route. One that is not `placed` fills its leg."""

    restriction: Restriction
    start_km: float
    end_km: float
    placed: bool = True


class SpeedStretch(NamedTuple):
    """A part of a leg over which no limit changes."""

    start_km: float
    end_km: float
    band: Band
    # What the track and its profiles allow this train. None where the register has no speed.
    track_kmh: float | None
    # What the check allows, and the titles of the rules that set it.
    train_kmh: float | None
    train_rules: tuple[str, ...]
    slowings: tuple[Restriction, ...]

    @property
    def at_most_kmh(self) -> float | None:
        """The lowest limit that is known. It permits nothing if the track's own is not among them."""
        limits = (self.track_kmh, self.train_kmh, *(slowing.speed_kmh for slowing in self.slowings))
        return min(filter(None, limits), default=None)

    @property
    def permitted_kmh(self) -> float | None:
        return self.at_most_kmh if self.track_kmh else None


def permitted_speeds(course: MeasuredRoute, vehicle: Vehicle | None) -> list[list[SpeedStretch]]:
    """For each leg, in running order. A leg of no length has one stretch of no length."""
    whole = train_of(vehicle).whole if vehicle else None
    slowed = list(slowings(course))
    return [list(_stretches(leg, whole, slowed)) for leg in course.legs]


def lowest_speeds_kmh(
    snapshot: Snapshot,
    day: date,
    points: Sequence[Point],
    passages: Sequence[SectionTraversal],
    vehicle: Vehicle | None,
) -> list[float | None]:
    """The lowest of `permitted_speeds` on each leg. Only legs where it can vary are laid out."""

    def laid_out(first: int, last: int) -> list[float | None]:
        course = lay_out(snapshot, day, points[first : last + 1], passages[first:last])
        return list(map(lowest_kmh, permitted_speeds(course, vehicle)))

    if spills_over(passages):
        return laid_out(0, len(passages))
    own_kmh = train_of(vehicle).whole.max_speed_kmh if vehicle else None
    with_lineside, speeds = LINESIDE_ITEMS.records(snapshot), list[float | None]()
    for place, passage in enumerate(passages):
        line_kmh = single_speed_kmh(passage.track) if passage.track else None
        if passage.restrictions or passage.section.key in with_lineside or line_kmh == VARIES:
            speeds += laid_out(place, place + 1)
        else:
            speeds.append(line_kmh and min(line_kmh, passage.speed_kmh or line_kmh, own_kmh or line_kmh))
    return speeds


def spills_over(passages: Iterable[SectionTraversal]) -> bool:
    """A speed restriction in a point can reach over several legs."""
    return any(r.point and r.speed_kmh for passage in passages for r in passage.restrictions)


def lowest_kmh(stretches: Iterable[SpeedStretch]) -> float | None:
    """The speed that is permitted all along. Unknown where it is unknown on some part."""
    speeds = [stretch.permitted_kmh for stretch in stretches]
    return None if None in speeds else min(filter(None, speeds), default=None)


def slowings(course: MeasuredRoute) -> Iterator[Slowing]:
    for leg in course.legs:
        for restriction in (restriction for restriction in leg.restrictions if restriction.speed_kmh):
            reach = leg.reach_of(restriction)
            yield Slowing(restriction, *(reach or leg.whole), placed=reach is not None)
    for place, restriction in course.at_points():
        if restriction.speed_kmh:
            half_km = (abs((restriction.to_km or 0) - (restriction.from_km or 0)) or POINT_EXTENT_KM) / 2
            middle_km = course.distances_km[place]
            yield Slowing(restriction, middle_km - half_km, middle_km + half_km)


def _stretches(leg: Leg, whole: Vehicle | None, slowed: list[Slowing]) -> Iterator[SpeedStretch]:
    found = bands(leg)
    train_kmh, rules = _train_limit(leg, whole, found)
    near = [slowing for slowing in slowed if _reaches(slowing, leg)]
    for band in found:
        track_kmh = band.speed_kmh((whole and whole.cant_deficiency_mm) or 0)
        ends = {round(km, 6) for slowing in near for km in (slowing.start_km, slowing.end_km)}
        cuts = [band.start_km, *sorted(km for km in ends if band.start_km < km < band.end_km), band.end_km]
        for start_km, end_km in pairwise(cuts):
            held = tuple(dict.fromkeys(s.restriction for s in near if _covers(s, start_km, end_km)))
            yield SpeedStretch(start_km, end_km, band, track_kmh, train_kmh, rules, held)


def _reaches(slowing: Slowing, leg: Leg) -> bool:
    """One of a section stays on that section, even if it is passed twice. One of a point spills over."""
    touches = slowing.start_km <= leg.end_km + 1e-6 and leg.start_km <= slowing.end_km + 1e-6
    return touches and (slowing.restriction.point is not None or slowing.restriction in leg.restrictions)


def _covers(slowing: Slowing, start_km: float, end_km: float) -> bool:
    first, last = round(slowing.start_km, 6), round(slowing.end_km, 6)
    start_km, end_km = round(start_km, 6), round(end_km, 6)
    if first == last:
        # One at a single post holds for what follows, or for what ends there.
        return start_km <= first <= end_km
    return first <= (start_km + end_km) / 2 <= last


def _train_limit(leg: Leg, whole: Vehicle | None, found: list[Band]) -> tuple[float | None, tuple[str, ...]]:
    """The rules judge a section at its lowest line speed, so their result holds for all of it."""
    checked_kmh = leg.passage.speed_kmh
    if whole is None:
        # Lower than the track's own only where the section is declared twice.
        line_kmh = min((band.line_kmh for band in found if band.line_kmh), default=0)
        return (checked_kmh if checked_kmh and checked_kmh < line_kmh else None), ()
    limit_kmh = min(filter(None, (checked_kmh, whole.max_speed_kmh)), default=None)
    setting = (o for o in leg.passage.outcomes if o.speed_kmh == limit_kmh and o.parameters)
    return limit_kmh, tuple(dict.fromkeys(outcome.title for outcome in setting)) if limit_kmh else ()
