"""A route that works, told by how it differs from the one that does not."""

from collections.abc import Collection, Sequence

from rinf_contracts.watches import Detour
from rinf_route.routing.plans import RoutePlan

_NAMED_ON_THE_WAY = 3


def detour_of(plan: RoutePlan, usual_points: Collection[str]) -> Detour | None:
    if not plan.usable or (length_km := plan.length_km) is None:
        return None
    ids = tuple([point.id for point in plan.points])
    return Detour(
        on=plan.day,
        length_km=length_km,
        verdict=verdict.value if (verdict := plan.verdict) else None,
        via=tuple(str(plan.points[place]) for place in ways_apart(ids, usual_points)),
        points=ids,
    )


def ways_apart(points: Sequence[str], usual_points: Collection[str]) -> list[int]:
    """The places where a route leaves the usual one, of some points on the way, and where it joins again."""
    new = [place for place, point_id in enumerate(points) if point_id not in usual_points]
    if not new:
        return []
    spaced = (new[len(new) * (part + 1) // (_NAMED_ON_THE_WAY + 1)] for part in range(_NAMED_ON_THE_WAY))
    return sorted({max(new[0] - 1, 0), *spaced, min(new[-1] + 1, len(points) - 1)})
