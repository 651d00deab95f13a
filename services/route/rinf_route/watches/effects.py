"""What one revision does to watched routes. Whatever two of them share is worked out once."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from itertools import compress
from operator import itemgetter, not_
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from rinf_contracts.route_query import RouteQuery, minutes_of
from rinf_contracts.watches import VerdictChange
from rinf_domain.errors import InvalidRequestError
from rinf_domain.register.elements import POINT
from rinf_domain.register.snapshot import Snapshot
from rinf_domain.register.validity import ALWAYS, Period
from rinf_domain.vehicles.models import Vehicle
from rinf_route.dependents import RevisionStep
from rinf_route.routing.detours import detour_of
from rinf_route.routing.fixed_route import (
    AnyStage,
    RouteStatus,
    RouteStatuses,
    Stage,
    Timeline,
    Viewpoint,
    periods_in,
    stages_of,
    with_movement_stages,
    worst_of,
)
from rinf_route.routing.planner import Planner, terms_of
from rinf_route.routing.plans import RoutePlan

_key = itemgetter(0)


class WatchedRoute(msgspec.Struct, frozen=True):
    """A watched route. It has no stages while the register does not join its points."""

    # With `on` only where that one day is watched.
    query: RouteQuery
    vehicle: Vehicle | None
    stages: tuple[Stage, ...] = ()
    # Set on a route that takes the place of one that was withdrawn.
    first_day: date | None = None

    @property
    def viewpoint(self) -> Viewpoint:
        return Viewpoint(terms_of(self.query, self.vehicle), minutes_of(self.query.hours))


class Shift(NamedTuple):
    days: Period
    before: RouteStatus
    after: RouteStatus


class _SplitStages(NamedTuple):
    """A route's stages that may stand differently after the revision, and the rest."""

    touched: list[AnyStage]
    rest: list[AnyStage]


class _PointIds(dict[str, str]):
    def __missing__(self, key: str) -> str:
        return self.setdefault(key, key.removeprefix(f"{POINT}:"))


class Effect(NamedTuple):
    keys: tuple[str, ...]
    changes: tuple[VerdictChange, ...]
    # The route to watch as well from now on.
    successor: WatchedRoute | None = None


def course_for(
    planner: Planner, query: RouteQuery, vehicle: Vehicle | None, snapshot: Snapshot, day: date
) -> WatchedRoute:
    """A closure on the day of subscribing does not make its detour the route that is watched for good."""
    plan = _planned(planner, query, vehicle, snapshot, query.on or day, restricted=query.on is not None)
    if plan is None:
        return WatchedRoute(query, vehicle)
    return WatchedRoute(replace(plan.query, on=query.on), vehicle, stages_of(plan.nearest or plan))


class Effects:
    def __init__(self, planner: Planner, step: RevisionStep, earlier: RouteStatuses | None = None) -> None:
        self._planner, self._step = planner, step
        fits = earlier is not None and earlier.snapshot.revision == step.revision - 1
        self._before = earlier if earlier and fits else RouteStatuses(step.before, planner.judge)
        self.standings, self.touched = self._before.after(step.after, step.elements)
        self._point_ids = _PointIds()

    def shifts(self, course: WatchedRoute) -> list[Shift]:
        """The days on which the route stands differently."""
        return self._shifts(course, self._split(course))

    def _shifts(self, course: WatchedRoute, stages: _SplitStages) -> list[Shift]:
        viewpoint, touched = course.viewpoint, stages.touched
        old, new = self._before.of(viewpoint, touched), self.standings.of(viewpoint, touched)
        if old == new:
            return []
        rest = set(self.standings.of(viewpoint, stages.rest))
        return list(_differences(worst_of([*rest, *old]), worst_of([*rest, *new]), self._days(course)))

    def on(self, course: WatchedRoute) -> Effect | None:
        if not course.stages:
            return self._on_unjoined(course)
        stages = self._split(course)
        own = (stage.key for stage in stages.touched if isinstance(stage, Stage))
        keys = tuple(dict.fromkeys(key for key in own if key in self._step.elements))
        changes, successor = [], None
        for shift in self._shifts(course, stages):
            plan = (
                None if shift.after.usable(course.viewpoint.terms) else self._plan(course, shift.days.start)
            )
            changes.append(self._change(course, stages.touched, shift, plan))
            if plan and plan.points and self._closed_for_good(course, stages.touched, shift.days.start):
                successor = successor or replace(course, stages=stages_of(plan), first_day=plan.day)
        return Effect(keys, tuple(changes), successor) if keys or changes else None

    def _stages(self, course: WatchedRoute) -> Sequence[AnyStage]:
        return with_movement_stages(course.stages, course.query.stops, self._step.before, self._step.after)

    def _split(self, course: WatchedRoute) -> _SplitStages:
        stages = self._stages(course)
        touched = list(map(self.touched.__contains__, map(_key, stages)))
        return _SplitStages(list(compress(stages, touched)), list(compress(stages, map(not_, touched))))

    def _days(self, course: WatchedRoute) -> Period:
        if course.query.on:
            return Period(course.query.on, course.query.on)
        return Period(max(self._step.day, course.first_day or date.min))

    def _plan(self, course: WatchedRoute, day: date) -> RoutePlan | None:
        return _planned(
            self._planner, course.query, course.vehicle, self._step.after, day, restricted=True, nearest=False
        )

    def _change(
        self, course: WatchedRoute, touched: list[AnyStage], shift: Shift, plan: RoutePlan | None
    ) -> VerdictChange:
        days, before, after = shift
        standings = self.standings if after > before else self._before
        usual = set(map(self._point_ids.__getitem__, map(_key, course.stages))) if plan and plan.found else ()
        return VerdictChange(
            valid_from=days.valid_from,
            valid_to=days.valid_to,
            before=str(before),
            after=str(after),
            reasons=standings.reasons(course.viewpoint, touched, days.start, max(before, after)),
            detour=detour_of(plan, usual) if plan else None,
        )

    def _closed_for_good(self, course: WatchedRoute, touched: list[AnyStage], day: date) -> bool:
        since, standing = worst_of(self.standings.of(course.viewpoint, touched))[-1]
        return standing is RouteStatus.CLOSED and since <= day

    def _on_unjoined(self, course: WatchedRoute) -> Effect | None:
        """The points may now be joined, today or on a day when something of the revision begins."""
        days = self._days(course)
        starts = {span.period.start for record in self._step.records for span in record.timeline}
        for day in sorted({days.start, *filter(days.covers, starts)}):
            found = course_for(self._planner, course.query, course.vehicle, self._step.after, day)
            if found.stages:
                now = worst_of(self.standings.of(found.viewpoint, self._stages(found)))
                shifts = _differences(((ALWAYS.start, RouteStatus.CLOSED),), now, days)
                keys = tuple(dict.fromkeys(s.key for s in found.stages if s.key in self._step.elements))
                touched = self._split(found).touched
                return Effect(keys, tuple(self._change(found, touched, one, None) for one in shifts), found)
        return None


def _planned(
    planner: Planner,
    query: RouteQuery,
    vehicle: Vehicle | None,
    snapshot: Snapshot,
    day: date,
    *,
    restricted: bool,
    nearest: bool = True,
) -> RoutePlan | None:
    """None where a name fits no point, or several: one watch must not hold the others up."""
    try:
        return planner.plan(
            replace(query, on=day), vehicle, snapshot, restricted=restricted, explain=False, nearest=nearest
        )
    except InvalidRequestError:
        return None


@lru_cache(maxsize=1024)
def _differences(before: Timeline, after: Timeline, days: Period) -> tuple[Shift, ...]:
    return tuple(
        Shift(period, was, now)
        for stretch, was in periods_in(before, days)
        for period, now in periods_in(after, stretch)
        if now is not was
    )
