"""A route held fixed, and how it stands on every day."""

from bisect import bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from datetime import date
from enum import IntEnum
from functools import lru_cache
from typing import Literal, NamedTuple

from rinf_domain.operations.layouts.records import LAYOUTS
from rinf_domain.operations.lineside import LINESIDE_ITEMS
from rinf_domain.operations.restrictions import RESTRICTIONS
from rinf_domain.register.elements import POINT, SECTION, id_of, kind_of, point_key
from rinf_domain.register.snapshot import Snapshot
from rinf_domain.register.validity import DAY, Period, stretches
from rinf_domain.vehicles.models import Verdict, worst
from rinf_route.compatibility.outcomes import Outcome
from rinf_route.routing.answers.report import in_words
from rinf_route.routing.movements.stages import (
    FixedSection,
    MovementStage,
    judged_stage,
    keys_read,
    layouts_reading,
    movement_stages,
    movement_words,
    outcomes_by_point,
)
from rinf_route.routing.network.borders import borders_of, is_station
from rinf_route.routing.network.datasets import facts_periods, take_over_facts, with_other_facts
from rinf_route.routing.network.network import changed_keys
from rinf_route.routing.network.points import Point
from rinf_route.routing.network.restrictions import restrictions_at
from rinf_route.routing.network.sections import ends_of, periods_of, section_on
from rinf_route.routing.plans import RoutePlan, datasets_beside
from rinf_route.routing.track_choice import TrackChooser, TrainTerms
from rinf_route.routing.traversal import Barrier

_MOST_REASONS = 5


class RouteStatus(IntEnum):
    """From best to worst. Without a vehicle, only the first and the last occur."""

    OPEN = 0
    COMPATIBLE = 1
    CONDITIONAL = 2
    UNKNOWN = 3
    INCOMPATIBLE = 4
    CLOSED = 5

    def __str__(self) -> str:
        return self.name.lower()

    @classmethod
    def of(cls, verdict: Verdict) -> "RouteStatus":
        return cls.OPEN if verdict is Verdict.NOT_APPLICABLE else cls[verdict.name]

    def usable(self, terms: TrainTerms) -> bool:
        return self < (RouteStatus.UNKNOWN if terms.avoid_unknown else RouteStatus.INCOMPATIBLE)


class Stage(NamedTuple):
    """A section run over, or something done at a point."""

    key: str
    way: Literal["forward", "backward", "pass", "stop", "stabling", "changeover"]
    gauge_mm: int | None = None
    # At a point: those of the sections on both sides. Empty where every declaration counts.
    datasets: tuple[str, ...] = ()


AnyStage = Stage | MovementStage
# Each standing with the day from which it holds. The first day is `date.min`.
Timeline = tuple[tuple[date, RouteStatus], ...]


class Viewpoint(NamedTuple):
    terms: TrainTerms
    # The restrictions of these minutes of each day count.
    minutes: range


def stages_of(plan: RoutePlan) -> tuple[Stage, ...]:
    """In running order."""
    stages: list[Stage] = []
    done = {(visit.place, visit.activity) for visit in plan.visits}
    for place, point in enumerate(plan.points):
        key = point_key(point.id)
        gauge_mm = plan.passages[max(place - 1, 0)].gauge_mm if plan.passages else None
        datasets = datasets_beside(plan.passages, place)
        stages.append(Stage(key, "stop" if (place, "stop") in done else "pass", gauge_mm, datasets))
        if (place, "stabling") in done:
            stages.append(Stage(key, "stabling", gauge_mm, datasets))
        for passage in plan.passages[place : place + 1]:
            if passage.gauge_mm != gauge_mm:
                stages.append(Stage(key, "changeover"))
            stages.append(
                Stage(passage.section.key, "forward" if passage.forward else "backward", passage.gauge_mm)
            )
    return tuple(stages)


def with_movement_stages(
    stages: Sequence[Stage], stops: Collection[str], *snapshots: Snapshot
) -> Sequence[AnyStage]:
    """And those at the points that have a layout in one of the snapshots. `stops` are ids of points."""
    if not (laid_out := [key for snapshot in snapshots for key in LAYOUTS.records(snapshot)]):
        return stages
    runs = (stage for stage in stages if stage.way in ("forward", "backward"))
    sections = [FixedSection(stage.key, stage.way == "forward", stage.gauge_mm) for stage in runs]
    stabling = [id_of(stage.key) for stage in stages if stage.way == "stabling"]
    return (*stages, *movement_stages(sections, stops, set(laid_out), stabling))


def standing_on(timeline: Timeline, day: date) -> RouteStatus:
    return timeline[bisect_right(timeline, (day, len(RouteStatus))) - 1][1]


def worst_of(timelines: Iterable[Timeline]) -> Timeline:
    return _worst_of(frozenset(timelines))


@lru_cache(maxsize=4096)
def _worst_of(distinct: frozenset[Timeline]) -> Timeline:
    days = sorted({day for timeline in distinct for day, _ in timeline})
    return _joined((day, max(standing_on(timeline, day) for timeline in distinct)) for day in days)


def periods_in(timeline: Timeline, within: Period) -> Iterator[tuple[Period, RouteStatus]]:
    ends = [*(day - DAY for day, _ in timeline[1:]), date.max]
    for (start, standing), end in zip(timeline, ends, strict=True):
        if not (period := Period(start, end).within(within)).empty:
            yield period, standing


class RouteStatuses:
    """How stages stand at one revision. Each is worked out once, however many routes share it."""

    def __init__(self, snapshot: Snapshot, judge_for: Callable[[TrainTerms], TrackChooser]) -> None:
        self.snapshot, self._judge_for = snapshot, judge_for
        self._known: dict[Viewpoint, dict[AnyStage, Timeline]] = {}
        self._said: dict[tuple[Viewpoint, AnyStage, date], list[str]] = {}

    def after(self, snapshot: Snapshot, elements: frozenset[str]) -> tuple["RouteStatuses", frozenset[str]]:
        """The same at the next revision, and the keys of the stages that may stand differently there."""
        take_over_facts(self.snapshot, snapshot, changed_keys(self.snapshot, snapshot))
        elements |= judged_with(self.snapshot, snapshot, elements)
        later = RouteStatuses(snapshot, self._judge_for)
        for viewpoint, known in list(self._known.items()):
            kept = later._known[viewpoint] = known.copy()
            for stage in [stage for stage in kept if stage[0] in elements]:
                del kept[stage]
        return later, elements

    def of(self, viewpoint: Viewpoint, stages: Iterable[AnyStage]) -> list[Timeline]:
        known = self._known.setdefault(viewpoint, {})
        try:
            return list(map(known.__getitem__, stages := list(stages)))
        except KeyError:
            return [known.get(s) or known.setdefault(s, self._timeline(viewpoint, s)) for s in stages]

    def outcomes(self, viewpoint: Viewpoint, stage: AnyStage, day: date) -> Iterable[Outcome]:
        return self._judged(viewpoint, stage, day)[1]

    def reasons(
        self, viewpoint: Viewpoint, stages: Iterable[AnyStage], day: date, standing: RouteStatus
    ) -> tuple[str, ...]:
        """In words, what makes these stages stand so on the day."""
        stages = list(stages) if standing > RouteStatus.COMPATIBLE else []
        timelines = self.of(viewpoint, stages)
        guilty = (
            s for s, timeline in zip(stages, timelines, strict=True) if standing_on(timeline, day) is standing
        )
        said: dict[str, None] = {}
        for stage in guilty:
            if (viewpoint, stage, day) not in self._said:
                self._said[viewpoint, stage, day] = self._words(viewpoint, stage, day)
            said.update(dict.fromkeys(self._said[viewpoint, stage, day]))
            if len(said) > _MOST_REASONS:
                return (*list(said)[:_MOST_REASONS], "and more")
        return tuple(said)

    def _timeline(self, viewpoint: Viewpoint, stage: AnyStage) -> Timeline:
        snapshot, restricted = self.snapshot, RESTRICTIONS.records(self.snapshot)
        own = keys_read(stage, snapshot) if isinstance(stage, MovementStage) else (stage.key,)
        keys = [*own, *map(point_key, ends_of(stage.key))]
        records = [record for key in keys for record in snapshot.declarations(key)]
        if isinstance(stage, MovementStage):
            records += (record for key in keys for record in LAYOUTS.records(snapshot).get(key, ()))
        periods = {period for record in records for period in periods_of(record)}
        if viewpoint.terms.vehicle:
            periods.update(
                p for dataset in {r.dataset for r in records} for p in facts_periods(snapshot, dataset)
            )
            periods.update(
                p for key in own for r in LINESIDE_ITEMS.records(snapshot).get(key, ()) for p in periods_of(r)
            )
        if met := [record for key in keys for record in restricted.get(key, ())]:
            periods.update(period for record in met for period in periods_of(record))
            # The first and last day of a restriction may leave the hours asked about free.
            periods |= {Period(day, day) for period in periods for day in period}
        return _joined((start, self._judged(viewpoint, stage, start)[0]) for start, _ in stretches(periods))

    def _judged(
        self, viewpoint: Viewpoint, stage: AnyStage, day: date
    ) -> tuple[RouteStatus, Iterable[Outcome]]:
        judge = self._judge_for(viewpoint.terms)
        if isinstance(stage, MovementStage):
            return self._moved(viewpoint, stage, day)
        if stage.way == "forward" or stage.way == "backward":
            section = section_on(self.snapshot, stage.key, day, viewpoint.minutes)
            if section is None:
                return RouteStatus.CLOSED, ()
            passage = judge.passage(section, day, stage.way == "forward", stage.gauge_mm, self.snapshot)
            if passage.barrier >= Barrier.CLOSURE:
                return RouteStatus.CLOSED, passage.way_outcomes
            return (RouteStatus.of(passage.verdict) if judge.checker else RouteStatus.OPEN), passage.outcomes
        if judge.checker is None:
            return RouteStatus.OPEN, ()
        point = Point(self.snapshot, id_of(stage.key), day)
        if stage.way == "changeover":
            return (RouteStatus.OPEN if point.changes_gauge else RouteStatus.INCOMPATIBLE), ()
        met = restrictions_at(self.snapshot, stage.key, day, viewpoint.minutes)
        check = judge.visit(self.snapshot, point, day, stage.way, stage.gauge_mm, met, stage.datasets)
        return RouteStatus.of(check.verdict), check.outcomes

    def _moved(
        self, viewpoint: Viewpoint, stage: MovementStage, day: date
    ) -> tuple[RouteStatus, list[Outcome]]:
        judge = self._judge_for(viewpoint.terms)
        run = judged_stage(stage, judge, self.snapshot, day, viewpoint.minutes)
        outcomes = [outcome for one in run.movements.values() for outcome in one.check.outcomes]
        if run.is_blocked:
            return RouteStatus.CLOSED, outcomes
        # A layout can put the train on another track of a section than its best.
        outcomes += (outcome for passage in run.passages if run.movements for outcome in passage.outcomes)
        verdict = worst(outcome.verdict for outcome in outcomes) if judge.checker and outcomes else None
        return RouteStatus.of(verdict or Verdict.NOT_APPLICABLE), outcomes

    def _words(self, viewpoint: Viewpoint, stage: AnyStage, day: date) -> list[str]:
        standing, outcomes = self._judged(viewpoint, stage, day)
        if isinstance(stage, MovementStage):
            run = judged_stage(stage, self._judge_for(viewpoint.terms), self.snapshot, day, viewpoint.minutes)
            shown = Verdict[min(standing, RouteStatus.INCOMPATIBLE).name]
            faults = ((name, o) for name, o in outcomes_by_point(run) if o.verdict is shown)
            return [
                f"{Point(self.snapshot, name, day)}: {movement_words(o) or in_words(o)}" for name, o in faults
            ]
        ids = ends_of(stage.key)[:: -1 if stage.way == "backward" else 1] or (id_of(stage.key),)
        place = " – ".join(str(Point(self.snapshot, point_id, day)) for point_id in ids)
        verdict = Verdict[min(standing, RouteStatus.INCOMPATIBLE).name]
        plain = "no gauge changeover facility" if stage.way == "changeover" else "the section is not in force"
        return [
            f"{place}: {words}"
            for words in [in_words(o) for o in outcomes if o.verdict is verdict] or [plain]
        ]


def judged_with(before: Snapshot, after: Snapshot, elements: frozenset[str]) -> set[str]:
    """The other elements whose checks read something of these."""
    points = {id_of(key) for key in elements if kind_of(key) == POINT}
    sections = after.select(SECTION) if points else ()
    keys = {record.key for record in sections if not points.isdisjoint(ends_of(record.key))}
    # Where the first station past a border is, depends on the types of points and on the sections there are.
    moved: set[str] = set()
    for key in elements:
        old, new = before.declarations(key), after.declarations(key)
        if kind_of(key) == POINT and is_station(old) != is_station(new):
            moved.add(id_of(key))
        elif [r.dataset for r in old if r.timeline] != [r.dataset for r in new if r.timeline]:
            moved.update(ends_of(key))
    for snapshot in (before, after) if moved else ():
        keys |= borders_of(snapshot).sections_around(moved)
    for dataset in with_other_facts(before, after, elements):
        keys.update(record.key for record in after.select(dataset=dataset))
    return keys | layouts_reading((before, after), keys | elements)


def _joined(steps: Iterable[tuple[date, RouteStatus]]) -> Timeline:
    timeline: list[tuple[date, RouteStatus]] = []
    for day, standing in steps:
        if not timeline or timeline[-1][1] is not standing:
            timeline.append((day, standing))
    return tuple(timeline)
