"""Asking for a running time."""

from datetime import date
from typing import TYPE_CHECKING, Annotated

import msgspec
from msgspec.structs import asdict

from rinf_contracts.route_query import RouteQuery
from rinf_contracts.vehicles import Vehicle, Verdict
from rinf_route.answers.warnings import warnings
from rinf_route.questions import AsOf
from rinf_route.running.course import course_of
from rinf_route.running.estimate import Estimate, Run, estimate
from rinf_route.running.profiles import BrakingMode, TrainType

if TYPE_CHECKING:
    from rinf_route.service import RouteService

Dwell = Annotated[float, msgspec.Meta(ge=0, le=1440)]


class RunningTimeRequest(RouteQuery, frozen=True, kw_only=True):
    """`dwell_min` is for each of the `stops`."""

    train_type: TrainType
    vehicle: Vehicle | None = None
    braking_mode: BrakingMode = "I"
    dwell_min: Dwell = 1
    as_of: AsOf = None


class RunningTime(Estimate, frozen=True, kw_only=True):
    on: date
    revision: int
    length_km: float
    verdict: Verdict | None
    warnings: list[str]


def running_time(service: "RouteService", request: RunningTimeRequest) -> RunningTime:
    plan = service.planner.plan(request, request.vehicle, service.snapshot(request.as_of))
    course = course_of(plan)
    dwells = {
        place: request.dwell_min for place, point in enumerate(plan.points) if point.id in plan.query.stops
    }
    found = estimate(
        course, Run(request.train_type, plan.vehicle, request.braking_mode, dwells), service.profiles
    )
    return RunningTime(
        **asdict(found),
        on=plan.day,
        revision=course.snapshot.revision,
        length_km=plan.length_km or 0.0,
        verdict=plan.verdict,
        warnings=[warning.text for warning in warnings(plan)],
    )
