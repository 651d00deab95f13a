"""From a route to its book."""

from datetime import date

from msgspec.structs import replace

from rinf_contracts.route_query import RouteQuery
from rinf_domain.errors import InvalidRequestError
from rinf_domain.operations.shapes.in_force import credits_of
from rinf_domain.ownership.organisations import organisation
from rinf_domain.query.names import UnknownPointError
from rinf_domain.register.snapshot import Snapshot
from rinf_route.route_book.editions import marked, without_repeats
from rinf_route.route_book.merged_entries import joined
from rinf_route.route_book.missing_items import lacks
from rinf_route.route_book.models import BookRequest, Edition, RouteBook, RouteBookEntry
from rinf_route.route_book.points import point_entries
from rinf_route.route_book.sections import leg_entries
from rinf_route.route_book.speeds import slowing_ends
from rinf_route.routing.answers.shapes import as_run, route_shapes
from rinf_route.routing.answers.warnings import warnings
from rinf_route.routing.plans import RoutePlan
from rinf_route.routing.speeds.gradients import is_signed
from rinf_route.routing.speeds.legs import MeasuredRoute
from rinf_route.routing.speeds.permitted import permitted_speeds
from rinf_route.running_time.measured_route import NoRouteError, course_of
from rinf_route.running_time.service import TimingResources
from rinf_runtime.demo_data import demo_warning


def route_book(service: TimingResources, request: BookRequest) -> RouteBook:
    plan = service.planner.plan(request, request.vehicle, service.snapshot(request.as_of))
    course = course_of(plan)
    entries = all_entries = _entries(plan, course)
    since = None
    if request.since is not None:
        snapshot = course.snapshot if request.since.as_of is None else service.snapshot(request.since.as_of)
        if snapshot.revision > course.snapshot.revision:
            raise InvalidRequestError(
                f"`since` is revision {snapshot.revision}, after the book's own, {course.snapshot.revision}."
            )
        earlier = _earlier(service, plan, replace(plan.query, on=request.since.on or plan.day), snapshot)
        since = _edition(service, snapshot.revision, request.since.on or plan.day)
        entries = marked(entries, earlier)
    shown = list(without_repeats(entries))
    shapes = route_shapes(plan)
    managers = list(dict.fromkeys(passage.section.manager for passage in plan.passages))
    return RouteBook(
        origin=str(course.points[0]),
        destination=str(course.points[-1]),
        edition=_edition(service, course.snapshot.revision, plan.day),
        hours=request.hours,
        since=since,
        changes=sum(entry.change is not None for entry in shown),
        length_km=plan.length_km or 0.0,
        managers=managers,
        organisations=[organisation(course.snapshot, code) for code in managers if code],
        vehicle=plan.vehicle.name if plan.vehicle else None,
        verdict=plan.verdict,
        warnings=[
            *(warning.text for warning in warnings(plan)),
            *(f"The route goes round: {r.words}." for r in plan.avoided),
        ],
        entries=shown,
        shapes=[as_run(s.outline, p) if s else () for s, p in zip(shapes, plan.passages, strict=True)],
        shape_credits=credits_of(shapes),
        lacking=list(lacks(course, all_entries)),
        demo_warning=demo_warning(service.context.settings.data),
    )


def _earlier(
    service: TimingResources, plan: RoutePlan, query: RouteQuery, snapshot: Snapshot
) -> list[RouteBookEntry]:
    """Nothing, where there was no route then."""
    try:
        earlier = service.planner.plan(query, plan.vehicle, snapshot)
        return _entries(earlier, course_of(earlier))
    except (UnknownPointError, NoRouteError):
        return []


def _entries(plan: RoutePlan, course: MeasuredRoute) -> list[RouteBookEntry]:
    signed = {dataset: is_signed(course.snapshot, dataset) for dataset in {p.dataset for p in plan.passages}}
    reversals = {w.element: [w.text] for w in warnings(plan) if w.code == "reversal"}
    found = list(point_entries(course, 0))
    speeds = permitted_speeds(course, plan.vehicle)
    for place, (leg, stretches) in enumerate(zip(course.legs, speeds, strict=True), 1):
        found += leg_entries(course, leg, stretches, signed=signed[leg.passage.dataset])
        found += point_entries(course, place)
        point = found[-1].element
        found += (
            RouteBookEntry(
                id=f"{point}/reversal",
                kind="reversal",
                element=point,
                distance_km=round(leg.end_km, 3),
                text=text,
            )
            for text in reversals.get(point, ())
        )
    return list(slowing_ends(joined(sorted(found, key=lambda entry: entry.distance_km))))


def _edition(service: TimingResources, revision: int, day: date) -> Edition:
    return Edition(revision, service.mirror.revision(revision).recorded_at if revision else None, day)
