"""A route's outcomes, grouped by cause and by stretch of line."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from rinf_domain.register.elements import managers
from rinf_domain.vehicles.models import Verdict
from rinf_route.compatibility.coverage import NOT_CHECKED
from rinf_route.compatibility.outcomes import Check, Outcome, Owner
from rinf_route.routing.answers.models import (
    Cause,
    RouteAnswer,
    RoutePoint,
    RouteReport,
    Stretch,
    ValueSource,
)
from rinf_route.routing.answers.outcome_digests import (
    FINE,
    NO_OUTCOMES,
    CauseKind,
    OutcomeDigest,
    StretchCause,
    condition_with_speed,
    digest_change,
    digest_of,
    sources_of,
)
from rinf_route.routing.network.points import Point
from rinf_route.routing.plans import RoutePlan, datasets_beside
from rinf_route.routing.traversal import ANY_VEHICLE, SectionTraversal

_MOST_VALUES = 8
# The places of the first and the last point, the cause's order, and the cause.
_Span = tuple[int, int, tuple[str, str], StretchCause]
_running_order = itemgetter(0, 1, 2)


class _CauseValues(NamedTuple):
    """What a cause takes from its outcomes alone. Routes share it, so each copies the lists."""

    parameters: list[str]
    vehicle_values: list[str]
    track_values: list[str]
    missing: tuple[Owner, ...]
    conditions: list[str]
    missing_parameters: list[str]
    sources: list[str]


class _Findings:
    """All that the sections and points of a route give its report."""

    def __init__(self, plan: RoutePlan, digests: Sequence[OutcomeDigest]) -> None:
        self.spans: defaultdict[CauseKind, list[_Span]] = defaultdict(list)
        self.faults: defaultdict[CauseKind, list[Outcome]] = defaultdict(list)
        # Enough of the digests to have every rule that is met, and every source.
        self.meeting: set[OutcomeDigest] = set()
        self._add_sections(digests)
        self._add_points(plan)

    def _add_sections(self, digests: Sequence[OutcomeDigest]) -> None:
        spans, begun, faults = self.spans, dict[StretchCause, int](), self.faults
        changes = map(digest_change, [NO_OUTCOMES, *digests], [*digests, NO_OUTCOMES])
        for place, (ending, beginning, new_faults, others_met) in enumerate(changes):
            for cause in ending:
                spans[cause.kind].append((begun[cause], place, cause.order, cause))
            for cause in beginning:
                begun[cause] = place
            for kind, fault in new_faults:
                faults[kind].append(fault)
            if others_met:
                self.meeting.update(digests[place : place + 1])

    def _add_points(self, plan: RoutePlan) -> None:
        fine, digests = set[Check](), set[OutcomeDigest]()
        for place, _, check in plan.visits:
            if check.verdict in FINE:
                fine.add(check)
            elif check.outcomes:
                beside = plan.passages[max(place - 1, 0) : place + 1]
                digests.add(digest := _of_check(check, _manager_at(plan.points[place], plan.day, *beside)))
                for cause in digest.causes:
                    self.spans[cause.kind].append((place, place, cause.order, cause))
        # Only a fault names a manager.
        digests.update([_of_check(check, "") for check in fine])
        self.meeting |= digests
        for digest in digests:
            for kind, fault in digest_change(NO_OUTCOMES, digest).new_faults:
                self.faults[kind].append(fault)


def report(plan: RoutePlan, points: Sequence[RoutePoint]) -> RouteReport:
    digests = [digest_of(passage.outcomes, passage.section.manager) for passage in plan.passages]
    return report_from(plan, digests, [point.distance_km for point in points])


def report_from(
    plan: RoutePlan, digests: Sequence[OutcomeDigest], reached_km: Sequence[float], *, brief: bool = False
) -> RouteReport:
    """A digest for each passage and a distance for each point. If `brief`, only bars get stretches."""
    found = _Findings(plan, digests)
    causes = []
    for kind, spans in found.spans.items():
        if len(spans) > 1:
            spans.sort(key=_running_order)
        wanted = not brief or kind.verdict is Verdict.INCOMPATIBLE
        stretches = _stretches(spans, plan.points, reached_km) if wanted else []
        cause = _cause(kind, found.faults[kind], spans, reached_km, stretches)
        # What a manager owes comes before what the caller can fill in.
        order = not cause.managers, -cause.length_km, kind.title, kind.reason or "", spans[0][:3]
        causes.append((order, cause, kind))
    met, sourced = {one.met for one in found.meeting}, {one.sourced for one in found.meeting}
    those: defaultdict[tuple[Verdict, bool], list[Cause]] = defaultdict(list)
    for _, cause, kind in sorted(causes, key=itemgetter(0)):
        those[kind.verdict, kind.to_confirm].append(cause)
    settled: defaultdict[str, list[str]] = defaultdict(list)
    for source, title in sorted(frozenset[tuple[str, str]]().union(*sourced)):
        settled[source].append(title)
    return RouteReport(
        blocking=those[Verdict.INCOMPATIBLE, False],
        conditions=those[Verdict.CONDITIONAL, False],
        to_confirm=those[Verdict.CONDITIONAL, True],
        unknown=those[Verdict.UNKNOWN, False],
        passed=sorted(frozenset[str]().union(*met).difference([kind.title for kind in found.spans])),
        sources=[ValueSource(*item) for item in settled.items()],
        not_checked=list(NOT_CHECKED) if plan.vehicle else [],
    )


def in_words(outcome: Outcome) -> str:
    """One line, with both values and the parameter's number."""
    if not outcome.parameters and outcome.vehicle_value == ANY_VEHICLE:
        return outcome.track_value
    title = outcome.title + (f" in {outcome.part}" if outcome.part else "")
    title += f" ({', '.join(outcome.parameters)})" if outcome.parameters else ""
    values = f"vehicle {outcome.vehicle_words}, infrastructure {outcome.track_value}"
    return f"{title}: {values}" + (f"; {condition_with_speed(outcome)}" if outcome.condition else "")


def stops_in_words(route: RouteAnswer) -> Iterator[str]:
    """A line for each stop and stabling, with the parts of the point that its verdict holds for."""
    for point in route.points:
        for check in (check for check in point.checks if check.activity != "pass"):
            where = ", ".join((point.name or point.id, *check.parts))
            yield f"{check.activity.capitalize()} at {where}: {check.verdict.replace('_', ' ')}"


@lru_cache(maxsize=65_536)
def _manager_at(point: Point, day: date, *passages: SectionTraversal) -> str:
    """That of the point's tracks. Where it declares none, that of the section that leads there."""
    declared = point.declarations_for(datasets_beside(passages, 1), day)
    beside = (passage.section.manager for passage in passages)
    return next((code for _, node in declared for code in managers(node)), None) or next(beside, "")


def _stretches(spans: list[_Span], points: Sequence[Point], reached_km: Sequence[float]) -> list[Stretch]:
    return [
        Stretch(
            points[first].id, points[last].id, points[first].name, points[last].name,
            reached_km[first], reached_km[last], last - first, cause.note, cause.manager, cause.speed_kmh,
        )
        for first, last, _, cause in spans
    ]  # fmt: skip


def _cause(
    kind: CauseKind,
    outcomes: list[Outcome],
    spans: list[_Span],
    reached_km: Sequence[float],
    stretches: list[Stretch],
) -> Cause:
    length_km = counted_km = 0.0
    owing = set()
    for first, last, _, cause in spans:
        # Two conditions of one rule may overlap.
        if (to_km := reached_km[last]) > counted_km:
            from_km = reached_km[first]
            length_km = length_km + to_km - (counted_km if counted_km > from_km else from_km)
            counted_km = to_km
        if cause.manager:
            owing.add(cause.manager)
    parameters, vehicle_values, track_values, missing, conditions, lacking, sources = _values(
        frozenset(outcomes)
    )
    return Cause(
        rule=kind.rule,
        title=kind.title,
        verdict=kind.verdict,
        parameters=[*parameters],
        vehicle_values=[*vehicle_values],
        track_values=[*track_values],
        missing=missing,
        reason=kind.reason,
        managers=sorted(owing),
        length_km=round(length_km, 3),
        stretches=stretches,
        conditions=[*conditions],
        missing_parameters=[*lacking],
        sources=[*sources],
    )


@lru_cache(maxsize=8192)
def _values(outcomes: frozenset[Outcome]) -> _CauseValues:
    return _CauseValues(
        parameters=sorted({number for numbers in {o.parameters for o in outcomes} for number in numbers}),
        vehicle_values=sorted({outcome.vehicle_words for outcome in outcomes}),
        track_values=sorted({outcome.track_value for outcome in outcomes})[:_MOST_VALUES],
        missing=tuple(sorted({owner for outcome in outcomes for owner in outcome.missing}, reverse=True)),
        conditions=sorted(
            {o.condition for o in outcomes if o.condition and o.verdict is Verdict.CONDITIONAL}
        ),
        missing_parameters=sorted({number for outcome in outcomes for number in outcome.missing_parameters}),
        sources=sorted({source for outcome in outcomes for source in sources_of(outcome)}),
    )


@lru_cache(maxsize=65_536)
def _of_check(check: Check, manager: str) -> OutcomeDigest:
    return digest_of(check.outcomes, manager)
