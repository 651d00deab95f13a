"""Finds a train's path, and makes its working timetable for those who may see it."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import Any

from msgspec.structs import replace

from rinf_contracts.identity import Principal
from rinf_domain.errors import AmbiguousError, NotFoundError
from rinf_domain.operations.timed_paths import TimedCall, TimedPath
from rinf_domain.register.snapshot import Snapshot
from rinf_domain.vehicles.models import Verdict
from rinf_route.capacity.construction import CapacityResources
from rinf_route.capacity.models import TRAFFIC_STOP, Call, PathRequest
from rinf_route.capacity.service import PathRequestService
from rinf_route.routing.track_choice import TrainTerms
from rinf_route.running_time.forces import TrainModel
from rinf_route.running_time.simulation import KMH
from rinf_route.timetable.day_traffic import DayTraffic
from rinf_route.timetable.occupations import steps_of
from rinf_route.timetable.privacy import HIDDEN_TRAIN, may_know
from rinf_route.timetable.track_network import LineSegment, TrackNetwork
from rinf_route.working_timetable.line_speeds import LineSpeed, line_speed, traversals
from rinf_route.working_timetable.models import RowStop, WorkingTimetable, WorkingTrain
from rinf_route.working_timetable.notation import days_in_words
from rinf_route.working_timetable.rows import ScheduledCall, rows_of, wrong_track_stretches
from rinf_runtime.demo_data import demo_warning

_LABELS = {"ad_hoc": "Ad hoc path", "residual": "Residual capacity", "modified": "Modified path"}
_FUNCTIONS = {"assisting": "{} (assisting)", "banking": "{} (banking)", "intermediate": "{} (intermediate)"}
_ACTIVITIES = {"traction_change": "traction change", "crew_change": "crew change"}
_SPEEDS_NOTE = (
    "Each speed is the lowest permanent one up to the next point. Temporary restrictions, and the places "
    "where speeds change, are in the route book."
)
_BRAKES_NOTE = "The brake percentage is the applicant's. The manager's brake tables are not in the register."


def working_timetable(
    service: CapacityResources, train: str, on: date | None, caller: Principal
) -> WorkingTimetable:
    """`train` is the id of a path or of a path request, or a train's number, with or without its kind."""
    return _Compiler(service, caller).compiled(train.strip(), on)


class _Compiler:
    def __init__(self, service: CapacityResources, caller: Principal) -> None:
        self._service, self._caller = service, caller
        self._snapshot: Snapshot = service.snapshot()

    def compiled(self, train: str, on: date | None) -> WorkingTimetable:
        if request := self._request(train):
            return self._of_request(request, self._day(request.days, on, train))
        traffic = self._service.traffic.on(on or self._service.context.today(), self._snapshot)
        named = [p for p in traffic.paths() if _is_named(p, train) and self._may_see(p, traffic.network)]
        if not named:
            raise NotFoundError(f"There is no path or train {train!r} that you may see.")
        day = self._day(sorted({day for path in named for day in path.days}), on, train)
        running = [path for path in named if day in path.days]
        if len(ids := sorted({path.id for path in running})) > 1:
            raise AmbiguousError(
                f"{len(ids)} paths have the number {train} on {day}. Name one: {', '.join(ids[:10])}.",
                candidates=ids,
            )
        if request := self._request(ids[0]):
            return self._of_request(request, day)
        network = self._service.traffic.network(self._snapshot, day)
        return self._of_path(max(running, key=lambda path: len(_own_segments(path, network))), day)

    def _request(self, request_id: str) -> PathRequest | None:
        try:
            return PathRequestService(self._service).show(request_id, self._caller)
        except NotFoundError:
            return None

    def _may_see(self, path: TimedPath, network: TrackNetwork) -> bool:
        """A manager sees a private train only if all of it is on its own lines."""
        managers = [segment.managers for segment in _own_segments(path, network)] or [()]
        return all(may_know(self._caller, path, own) for own in managers)

    def _day(self, days: Sequence[date], on: date | None, train: str) -> date:
        """By default, the next running day, or else the last."""
        if not days:
            raise NotFoundError(f"{train} has no running day left.")
        if on and on not in days:
            raise NotFoundError(f"{train} does not run on {on}. It runs: {days_in_words(days)}.")
        today = self._service.context.today()
        return on or next((day for day in days if day >= today), days[-1])

    def _of_request(self, request: PathRequest, day: date) -> WorkingTimetable:
        asked, times = request.application, request.timetable()
        judge = self._service.planner.judge(TrainTerms(asked.vehicle, asked.any_direction))
        run = asked.train_run({})
        onward = [
            traversals(judge, self._snapshot, day, [section.key], call.id, section.gauge_mm)
            for section, call in zip(request.sections, times, strict=False)
        ]
        speeds = [*(line_speed(one, judge, self._snapshot, day, run) for one in onward), LineSpeed()]
        numbers = {
            part.first: f"runs on as {request.number_on(part)}"
            for before, part in pairwise(request.parts)
            if part.draft and request.number_on(part) != request.number_on(before)
        }
        calls = [
            ScheduledCall(
                call.id,
                str(call),
                round(60 * call.arrival_min),
                round(60 * call.departure_min),
                _stop_of(call, at_end=place in (0, len(times) - 1)),
                speed,
                remarks=tuple(filter(None, (_activity(call), numbers.get(place)))),
            )
            for place, (call, speed) in enumerate(zip(times, speeds, strict=True))
        ]
        first, last = request.parts[0].member_state, request.parts[-1].member_state
        origin, destination = (
            f"{call} ({state})" if first != last else str(call)
            for call, state in ((times[0], first), (times[-1], last))
        )
        return self._assembled(
            request.id,
            calls,
            request.days,
            day,
            list(_objections(request)),
            [
                _BRAKES_NOTE,
                *_compatibility_notes(request),
                *([f"It takes the place of {asked.replaces} on its days."] if asked.replaces else []),
            ],
            kind=request.train_kind,
            number=str(request.number or ""),
            undertaking=request.org,
            origin=origin,
            destination=destination,
            label="Study" if asked.study else _LABELS.get(request.kind, ""),
            train=_train_of(request, run.model),
        )

    def _of_path(self, path: TimedPath, day: date) -> WorkingTimetable:
        network = self._service.traffic.network(self._snapshot, day)
        judge = self._service.planner.judge(TrainTerms(any_direction=True))
        listed = _with_unknown_points(path, network)
        onward = [network.segment(one.point, other.point) for (one, _), (other, _) in pairwise(listed)]
        calls, running_as = [], (path.kind, path.number)
        for (call, estimated), before, segment in zip(listed, [None, *onward], [*onward, None], strict=True):
            beside = [one for one in (before, segment) if one]
            if beside and not any(path.counts_for(one.managers) for one in beside):
                continue
            by_rail = segment and not call.by_road and path.counts_for(segment.managers)
            keys = segment.sections if segment and by_rail else ()
            passages = traversals(judge, self._snapshot, day, keys, call.point)
            remarks = ["bus from here"] if call.by_road else []
            if not estimated and (own := (call.kind or path.kind, call.number or path.number)) != running_as:
                running_as = own
                remarks.append(f"runs on as {' '.join(own).strip()}")
            speed = line_speed(passages, judge, self._snapshot, day, None)._replace(wrong_track=False)
            name = call.name or network.name(call.point)
            times = call.arrival_s, call.departure_s
            calls.append(
                ScheduledCall(
                    call.point, name, *times, call.stop, speed, call.track, estimated, tuple(remarks)
                )
            )
        if len(calls) < 2:
            raise NotFoundError(f"{path.label} counts on no line of the register on {day}.")
        left_out = "Points on the lines of a manager that has not published this path are left out."
        return self._assembled(
            path.id,
            calls,
            list(path.days),
            day,
            ["The path does not describe its train, so the speeds are the line's own."],
            [left_out] if len(calls) < len(listed) else [],
            kind=path.kind,
            number=path.number,
            name=path.name,
            undertaking=path.undertaking,
            origin=f"({path.origin} –) {calls[0].name}" if path.origin else calls[0].name,
            destination=f"{calls[-1].name} (– {path.destination})" if path.destination else calls[-1].name,
        )

    def _assembled(
        self,
        path_id: str,
        calls: Sequence[ScheduledCall],
        days: Sequence[date],
        day: date,
        objections: list[str],
        notes: list[str],
        **heading: Any,
    ) -> WorkingTimetable:
        traffic: DayTraffic = self._service.traffic.on(day, self._snapshot).without([path_id])

        def label_of(other: TimedPath, point: str) -> str:
            known = may_know(self._caller, other, traffic.network.points[point].managers)
            return other.label if known else HIDDEN_TRAIN

        if unknown := sum(call.onward.speed_kmh is None for call in calls[:-1]):
            objections.append(f"The register has no speed after {unknown} of its points.")
        if demo := demo_warning(self._service.context.settings.data):
            objections.insert(0, f"{demo}.")
        return WorkingTimetable(
            id=path_id,
            first_day=days[0],
            last_day=days[-1],
            running_days=days_in_words(days),
            days=tuple(days),
            on=day,
            revision=self._snapshot.revision,
            not_for_driving=tuple(objections),
            wrong_track=tuple(wrong_track_stretches(calls)),
            notes=(f"The speeds and the trains met are those of {day}.", _SPEEDS_NOTE, *notes),
            rows=tuple(rows_of(calls, traffic, label_of)),
            **heading,
        )


def _is_named(path: TimedPath, train: str) -> bool:
    if train in (path.id, path.number) or train.casefold() == path.label.casefold():
        return bool(train)
    return train.isdecimal() and any(call.number == train for call in path.calls)


def _own_segments(path: TimedPath, network: TrackNetwork) -> list[LineSegment]:
    segments = (network.segment(one[0], other[0]) for one, other in pairwise(steps_of(path, network)))
    return [segment for segment in segments if segment and path.counts_for(segment.managers)]


def _with_unknown_points(path: TimedPath, network: TrackNetwork) -> list[tuple[TimedCall, bool]]:
    """Every call, also where the register lacks the point, and the register's points between the calls."""
    listed: list[tuple[TimedCall, bool]] = []
    between: list[tuple[TimedCall, bool]] = []
    done = 0
    for point, arrival_s, departure_s, place, _ in steps_of(path, network):
        if place is None:
            between.append((TimedCall(point, arrival_s, departure_s), True))
            continue
        # Their order among points that the register lacks is not known.
        listed += [(call, False) for call in path.calls[done:place]] or between
        listed.append((replace(path.calls[place], point=point), False))
        between, done = [], place + 1
    return listed + [(call, False) for call in path.calls[done:]]


def _stop_of(call: Call, *, at_end: bool) -> RowStop:
    if not call.stop or (at_end and not call.activity):
        return ""
    return (
        "passenger"
        if call.activity == "passengers"
        else "traffic"
        if call.activity == TRAFFIC_STOP
        else "operational"
    )


def _activity(call: Call) -> str | None:
    return (
        None
        if call.activity in ("passengers", TRAFFIC_STOP)
        else call.activity and _ACTIVITIES.get(call.activity, call.activity)
    )


def _compatibility_notes(request: PathRequest) -> list[str]:
    if request.verdict is Verdict.COMPATIBLE:
        return []
    verdict = request.verdict.value if request.verdict else "not checked"
    return [f"Route compatibility was {verdict} when the path was requested. See the request's remarks."]


def _objections(request: PathRequest) -> Iterator[str]:
    if request.application.study:
        yield "A study reserves nothing."
    elif request.status != "allocated":
        yield f"The path is not allocated: the request is {request.status}."
    for fault in (*request.faults, *request.conflicts):
        if fault.days:
            yield f"On {days_in_words(sorted(fault.days))}: {fault.text}"


def _train_of(request: PathRequest, model: TrainModel) -> WorkingTrain:
    asked = request.application
    working = [unit for unit in asked.traction if unit.function != "hauled"]
    return WorkingTrain(
        traction=tuple(unit.series for unit in working if unit.function == "leading"),
        further_traction=tuple(
            _FUNCTIONS[unit.function].format(unit.series) for unit in working if unit.function != "leading"
        ),
        trailing_mass_t=None if model.multiple_unit else asked.trailing_mass_t or None,
        resistance_type=asked.resistance_type,
        length_m=asked.length_m,
        top_speed_kmh=round(model.forces.top_speed_m_s * KMH, 1),
        braking_mode=asked.braking_mode,
        brake_percent=model.brake_percent or asked.brake_percent,
    )
