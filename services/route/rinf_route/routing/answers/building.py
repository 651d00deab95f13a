"""From a plan to its answer."""

from functools import lru_cache
from itertools import accumulate, chain, repeat
from operator import attrgetter
from typing import cast

from msgspec.structs import replace

from rinf_domain.operations.shapes.in_force import credits_of
from rinf_domain.ownership.organisations import Organisation, organisation
from rinf_route.compatibility.outcomes import Check
from rinf_route.compatibility.point_tracks import parts_used
from rinf_route.routing.answers.headline import headline
from rinf_route.routing.answers.models import PointCheck, RouteAnswer, RoutePoint, RouteSection
from rinf_route.routing.answers.report import report_from
from rinf_route.routing.answers.section_parts import RouteParts, route_parts
from rinf_route.routing.answers.shortening import shortened
from rinf_route.routing.answers.summary import summed
from rinf_route.routing.answers.warnings import other_warnings, reversal_warnings
from rinf_route.routing.checks.points import Activity
from rinf_route.routing.movements.answers import connections_words, route_movements
from rinf_route.routing.plans import RoutePlan

_manager = attrgetter("manager")


def answer(plan: RoutePlan, *, detail: bool = False) -> RouteAnswer:
    """`detail` adds the outcome of every rule to each section and stop."""
    return _answer(plan, route_parts(plan), detail=detail)


def summary_answer(plan: RoutePlan) -> RouteAnswer:
    """The `shortened` answer, without first building what that leaves out."""
    return shortened(_answer(plan, route_parts(plan), brief=plan.found))


def answer_to_encode(plan: RoutePlan, *, detail: bool = False) -> RouteAnswer:
    """It encodes to the JSON of `answer`, and sooner, since its `sections` may be JSON already."""
    result = _answer(plan, parts := route_parts(plan), detail=detail)
    if not detail:
        result.sections = cast("list[RouteSection]", parts.encoded)
    return result


def _answer(plan: RoutePlan, parts: RouteParts, *, detail: bool = False, brief: bool = False) -> RouteAnswer:
    result = _described(plan, parts, detail, brief)
    if plan.usual:
        result.usual = result.nearest if plan.usual is plan.nearest else answer(plan.usual, detail=detail)
    result.managers = _managers(plan, result)
    result.headline = headline(result)
    return result


def _managers(plan: RoutePlan, result: RouteAnswer) -> list[Organisation]:
    """In running order."""
    routes = filter(None, (result, result.nearest, result.usual))
    codes = [code for one in routes for code in dict.fromkeys(map(_manager, one.sections))]
    if found := result.report:
        codes += (code for cause in (*found.to_confirm, *found.unknown) for code in cause.managers)
    return [organisation(plan.network.snapshot, code) for code in dict.fromkeys(codes) if code]


def _described(plan: RoutePlan, parts: RouteParts, detail: bool, brief: bool) -> RouteAnswer:
    result = RouteAnswer(
        origin=plan.query.origin,
        destination=plan.query.destination,
        on=plan.day,
        revision=plan.network.snapshot.revision,
        vehicle=plan.vehicle.name if plan.vehicle else None,
        found=plan.found,
        length_km=plan.length_km,
        verdict=plan.verdict,
        notice=plan.notice,
        avoided_closures=list(plan.avoided),
        nearest=answer(plan.nearest, detail=detail) if plan.nearest else None,
        alternatives=[answer(other, detail=detail) for other in plan.alternatives],
    )
    if result.nearest:
        result.report = result.nearest.report
        which = "usual" if plan.nearest is plan.usual else "nearest"
        result.notice = f"There is no route. The report shows what is in the way of the {which} one."
    if not plan.points:
        return result
    result.shape_credits = credits_of(filter(None, parts.shapes))
    reached_km = list(map(round, accumulate(parts.distances_km, initial=0.0), repeat(3)))
    result.points, result.sections = [] if brief else _points(plan, reached_km, detail), list(parts.sections)
    if detail:
        both = zip(parts.sections, plan.passages, strict=True)
        result.sections = [replace(section, outcomes=passage.outcomes) for section, passage in both]
    result.summary = summed(parts.summed)
    result.report = report_from(plan, parts.digests, reached_km, brief=brief)
    result.warnings = reversal_warnings(plan, parts.shapes, parts.headings)
    if any(parts.notable) or not plan.passages:
        result.length_estimated = any(section.length_km is None for section in parts.sections)
        result.warnings += other_warnings(plan)
    result.connections, result.movements = connections_words(plan), route_movements(plan)
    result.restrictions = list(dict.fromkeys(chain.from_iterable(parts.restrictions)))
    return result


def _points(plan: RoutePlan, reached_km: list[float], detail: bool) -> list[RoutePoint]:
    points = [
        RoutePoint(point.id, point.name, point.longitude, point.latitude, distance_km)
        for point, distance_km in zip(plan.points, reached_km, strict=True)
    ]
    for place, activity, check in plan.visits:
        if check.outcomes:
            points[place].checks += (_point_check(activity, check, detail),)
    return points


@lru_cache(maxsize=65_536)
def _point_check(activity: Activity, check: Check, detail: bool) -> PointCheck:
    return PointCheck(activity, check.verdict, parts_used(check), check.outcomes if detail else None)
