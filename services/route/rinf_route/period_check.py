"""One route over many days, such as a timetable year."""

from collections.abc import Iterator
from datetime import date

import msgspec
from msgspec.structs import replace

from rinf_contracts.errors import InvalidRequestError
from rinf_contracts.periods import DAY, Period
from rinf_contracts.restrictions import RESTRICTIONS, Restriction
from rinf_contracts.route_query import RouteQuery, minutes_of
from rinf_contracts.snapshot import Snapshot
from rinf_contracts.vehicles import Vehicle
from rinf_contracts.watches import Detour
from rinf_route.courses import Standing, Standings, Viewpoint, periods_in, stages_of, worst_of
from rinf_route.detours import detour_of
from rinf_route.network.restricted import restrictions_at
from rinf_route.network.sections import periods_of
from rinf_route.planner import Planner, terms_of
from rinf_route.plans import Plan

MAX_DAYS = 3660


class Days(msgspec.Struct, frozen=True, kw_only=True):
    """`verdict` may also be `closed`. Without a vehicle it is `open` or `closed`."""

    valid_from: date
    valid_to: date
    verdict: str
    usable: bool
    reasons: tuple[str, ...] = ()
    # Where the route cannot be used: one that works on all of these days, if there is any.
    detour: Detour | None = None


class PeriodAnswer(msgspec.Struct, kw_only=True):
    origin: str = msgspec.field(name="from")
    destination: str = msgspec.field(name="to")
    on: date
    until: date
    revision: int
    vehicle: str | None
    length_km: float | None = None
    # The ids of the points of the route that was checked.
    points: list[str] = []
    # The days on which its verdict changes.
    changes: list[date] = []
    periods: list[Days] = []
    restrictions: list[Restriction] = []
    notice: str | None = None


def check_period(
    planner: Planner, query: RouteQuery, vehicle: Vehicle | None, snapshot: Snapshot, days: Period
) -> PeriodAnswer:
    """The route is that of the first day that has one, temporary restrictions aside."""
    if days.empty:
        raise InvalidRequestError(f"The period ends on {days.end}, before its first day, {days.start}.")
    if (days.end - days.start).days >= MAX_DAYS:
        raise InvalidRequestError(f"A period has at most {MAX_DAYS:,} days.")
    turns = _turning_days(snapshot, days)
    plan = _usual(planner, query, vehicle, snapshot, turns)
    result = PeriodAnswer(
        origin=plan.query.origin,
        destination=plan.query.destination,
        on=days.start,
        until=days.end,
        revision=snapshot.revision,
        vehicle=vehicle and vehicle.name,
        notice=plan.notice,
    )
    if plan.points:
        _Check(planner, plan, days, turns).fill(result)
    return result


def _turning_days(snapshot: Snapshot, days: Period) -> list[date]:
    """The first day, and those on which anything in the register may start or have ended."""
    periods = {period for record in snapshot.records.values() for period in periods_of(record)}
    edges = {day for period in periods for day in period if days.covers(day)}
    return sorted({days.start, *edges, *(day + DAY for day in edges if day < days.end)})


def _usual(
    planner: Planner, query: RouteQuery, vehicle: Vehicle | None, snapshot: Snapshot, turns: list[date]
) -> Plan:
    failed = []
    for day in turns:
        plan = planner.plan(replace(query, on=day), vehicle, snapshot, restricted=False, explain=not failed)
        if plan.found:
            return plan
        failed.append(plan.nearest or plan)
    return next((plan for plan in failed if plan.points), failed[0])


class _Check:
    def __init__(self, planner: Planner, plan: Plan, days: Period, turns: list[date]) -> None:
        self._planner, self._plan, self._days, self._turns = planner, plan, days, turns
        self._snapshot = plan.network.snapshot
        self._viewpoint = Viewpoint(terms_of(plan.query, plan.vehicle), minutes_of(plan.query.hours))
        self._standings = Standings(self._snapshot, planner.judge)

    def fill(self, result: PeriodAnswer) -> None:
        plan, stages = self._plan, stages_of(self._plan)
        periods = self._periods(plan, self._days)
        result.length_km, result.points = plan.length_km, [point.id for point in plan.points]
        result.changes = [period.start for period, _ in periods[1:]]
        for period, standing in periods:
            usable = standing.usable(self._viewpoint.terms)
            result.periods.extend(
                Days(
                    valid_from=part.start,
                    valid_to=part.end,
                    verdict=str(standing),
                    usable=usable,
                    reasons=self._standings.reasons(self._viewpoint, stages, part.start, standing),
                    detour=detour,
                )
                for part, detour in ([(period, None)] if usable else self._detours(period))
            )
        keys = [stage.key for stage in stages if stage.key in RESTRICTIONS.records(self._snapshot)]
        minutes = self._viewpoint.minutes
        met = (
            r
            for day in self._turns
            for key in keys
            for r in restrictions_at(self._snapshot, key, day, minutes)
        )
        result.restrictions = list(dict.fromkeys(met))

    def _periods(self, plan: Plan, days: Period) -> list[tuple[Period, Standing]]:
        return list(periods_in(worst_of(self._standings.of(self._viewpoint, stages_of(plan))), days))

    def _detours(self, days: Period) -> Iterator[tuple[Period, Detour | None]]:
        """A detour is kept for as long as it works."""
        usual = {point.id for point in self._plan.points}
        start, detour, works_until = days.start, None, None
        for day in [days.start, *(turn for turn in self._turns if days.start < turn <= days.end)]:
            if works_until and day <= works_until:
                continue
            plan = self._planner.plan(
                replace(self._plan.query, on=day), self._plan.vehicle, self._snapshot, explain=False
            )
            found = detour_of(plan, usual)
            if day > start and (found or detour):
                yield Period(start, day - DAY), detour
                start = day
            detour, works_until = found, found and self._last_usable(plan, Period(day, days.end))
        yield Period(start, days.end), detour

    def _last_usable(self, plan: Plan, days: Period) -> date:
        terms = self._viewpoint.terms
        failing = (
            period.start for period, standing in self._periods(plan, days) if not standing.usable(terms)
        )
        return next((day - DAY for day in failing), days.end)
