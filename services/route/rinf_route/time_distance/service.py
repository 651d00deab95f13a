"""Gathers the trains, conflicts and closures of one line and day."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import accumulate, pairwise

from rinf_contracts.identity import Principal
from rinf_contracts.route_query import RouteQuery
from rinf_domain.errors import InvalidRequestError
from rinf_domain.operations.clock_changes import late_run
from rinf_domain.operations.timed_paths import DAY_S, RunningDays, TimedCall, TimedPath
from rinf_domain.register.snapshot import Snapshot
from rinf_route.path_search.models import seconds_of
from rinf_route.path_search.search import CANDIDATE_ID
from rinf_route.running_time.measured_route import course_of
from rinf_route.time_distance.models import (
    GraphCall,
    GraphMark,
    GraphPoint,
    GraphRequest,
    GraphTrain,
    TimeDistanceGraph,
    TrainGroup,
)
from rinf_route.timetable.conflicts import all_conflicts, conflicts_of
from rinf_route.timetable.day_traffic import DayTraffic
from rinf_route.timetable.models import Ends, PathConflict, PointOccupation, ends_between
from rinf_route.timetable.occupations import occupations_of
from rinf_route.timetable.privacy import disguised, managers_at, may_know
from rinf_route.timetable.reports import conflict_view
from rinf_route.timetable.traffic import TrafficResources
from rinf_runtime.demo_data import demo_warning

_HOUR_S, _LONGEST_S = 3600, 2 * DAY_S
_PROPOSED = "Proposed path"
# Any other kind is freight.
_GROUPS: dict[str, TrainGroup] = {
    **dict.fromkeys(("Ex", "R", "Sp"), "express"),
    **dict.fromkeys(("Os", ""), "stopping"),
    "Sv": "empty_stock",
    "Nex": "express_freight",
    "Lv": "light_engine",
}


def time_distance_graph(
    service: TrafficResources, request: GraphRequest, caller: Principal
) -> TimeDistanceGraph:
    snapshot, day = service.snapshot(), request.on or service.context.today()
    if not 1900 <= day.year <= 2999:
        raise InvalidRequestError(f"`on`: {day} is not a day between the years 1900 and 2999.")
    ids = [call.point for call in request.proposed] or _route(service, request, snapshot, day)
    line = _Line(ids, service.traffic.on(day, snapshot), caller)
    proposed = [
        GraphCall(
            place=place,
            arrival_s=seconds_of(call.arrival, "arrival", hours=100),
            departure_s=seconds_of(call.departure, "departure", hours=100),
            stop=bool(call.stop),
            traffic_stop=call.stop == "traffic",
        )
        for place, call in enumerate(request.proposed)
    ]
    start_s, end_s = _span_s(request, proposed)
    trains = list(line.trains(start_s, end_s))
    conflicts = [
        (offset, conflict)
        for offset in range(start_s // DAY_S, (end_s - 1) // DAY_S + 1)
        for conflict in all_conflicts(
            service.traffic.on(date.fromordinal(day.toordinal() + offset), snapshot), line.places
        )
        if line.shows(conflict)
    ]
    if proposed:
        trains.append(
            GraphTrain(path=CANDIDATE_ID, label=_PROPOSED, group="freight", calls=proposed, proposed=True)
        )
        calls = tuple(TimedCall(ids[call.place], call.arrival_s, call.departure_s) for call in proposed)
        candidate = TimedPath(
            id=CANDIDATE_ID, number=_PROPOSED, days=RunningDays.of([day]), calls=calls, public=True
        )
        met = conflicts_of(candidate, line.traffic)
        conflicts += [(0, conflict) for conflict in disguised(met, line.traffic.network, caller)]
    marks = (line.mark(conflict, offset * DAY_S) for offset, conflict in conflicts)
    return TimeDistanceGraph(
        on=day,
        revision=snapshot.revision,
        start_s=start_s,
        end_s=end_s,
        points=line.points(),
        trains=trains,
        conflicts=sorted(
            (m for m in marks if m.start_s <= end_s and start_s <= m.end_s), key=lambda m: m.start_s
        ),
        closures=list(dict.fromkeys(line.closures(start_s, end_s))),
        demo_warning=demo_warning(service.context.settings.data),
    )


def _route(service: TrafficResources, request: GraphRequest, snapshot: Snapshot, day: date) -> list[str]:
    if not (request.origin and request.destination):
        raise InvalidRequestError("Give `from` and `to`, or the calls of a `proposed` path.")
    query = RouteQuery(
        origin=request.origin, destination=request.destination, via=request.via, on=day, prefer="fastest"
    )
    return [
        point.id for point in course_of(service.planner.plan(query, None, snapshot, restricted=False)).points
    ]


def _span_s(request: GraphRequest, proposed: Sequence[GraphCall]) -> tuple[int, int]:
    start_s = max(proposed[0].departure_s - _HOUR_S // 4, 0) // _HOUR_S * _HOUR_S if proposed else 0
    start_s = seconds_of(request.start, "start") if request.start else start_s
    end_s = (proposed[-1].arrival_s // _HOUR_S + 1) * _HOUR_S if proposed else (start_s // DAY_S + 1) * DAY_S
    end_s = seconds_of(request.end, "end", start_s + 1) if request.end else end_s
    if not 60 <= end_s - start_s <= _LONGEST_S:
        raise InvalidRequestError(f"A graph shows from one minute to {_LONGEST_S // _HOUR_S} hours.")
    return start_s, end_s


class _Line:
    def __init__(self, ids: Sequence[str], traffic: DayTraffic, caller: Principal) -> None:
        self._ids, self.traffic, self._network, self._caller = ids, traffic, traffic.network, caller
        if len(ids) < 2:
            raise InvalidRequestError("A graph needs two points or more.")
        for here, there in pairwise(ids):
            if self._network.segment(here, there) is None:
                raise InvalidRequestError(
                    f"No section joins {here[:40]!r} and {there[:40]!r} on {traffic.day}."
                )
        self._segments = [self._network.segments[ends_between(*ends)] for ends in pairwise(ids)]
        # The first and last place of each point and segment. One that the line has twice is shown once.
        self.places: dict[Ends | str, tuple[int, int]] = {}
        for place, point in enumerate(ids):
            self.places.setdefault(point, (place, place))
        for place, segment in enumerate(self._segments):
            self.places.setdefault(segment.ends, (place, place + 1))

    def points(self) -> list[GraphPoint]:
        network, last = self._network, len(self._segments)
        distances_km = accumulate((segment.length_km for segment in self._segments), initial=0.0)
        return [
            GraphPoint(
                id=point,
                name=network.name(point),
                distance_km=round(km, 3),
                major=place in (0, last)
                or network.points[point].passing
                or len(network.neighbours[point]) > 2,
                tracks=self._segments[place].tracks if place < last else None,
            )
            for place, (point, km) in enumerate(zip(self._ids, distances_km, strict=True))
        ]

    def trains(self, start_s: int, end_s: int) -> Iterator[GraphTrain]:
        # Paths go by the object: the parts of a partly cancelled one share its id.
        # An hour more, for a train that stands at a point when the graph begins.
        met = {
            (id(one.path), one.started): one.path
            for segment in self._segments
            for one in self.traffic.on_segment(segment.ends, start_s - _HOUR_S, end_s + _HOUR_S)
        }
        for (_, started), path in met.items():
            late = late_run(path, self.traffic.day + timedelta(started))
            for run in self._runs(late or path):
                calls = [self._call(path, place, stay, started * DAY_S) for place, stay in run]
                if calls[0].arrival_s > end_s or calls[-1].departure_s < start_s:
                    continue
                own = None if run[0][1].call is None else path.calls[run[0][1].call]
                kind, number = (own and own.kind) or path.kind, (own and own.number) or path.number
                yield GraphTrain(
                    path=path.id,
                    label=f"{kind} {number}".strip() if number else path.id,
                    group=_GROUPS.get(kind, "freight"),
                    calls=calls,
                    enters=run[0][1].came_from is not None,
                    leaves=run[-1][1].goes_to is not None,
                )

    def shows(self, conflict: PathConflict) -> bool:
        managers = managers_at(self._network, conflict.points)
        return all(may_know(self._caller, path, managers) for path in conflict.paths)

    def mark(self, conflict: PathConflict, shift_s: int) -> GraphMark:
        points = conflict.points
        first, last = self.places[ends_between(*points) if len(points) == 2 else points[0]]
        text = conflict_view(conflict, [conflict.on], self._network, self._caller).text
        return GraphMark(
            first_place=first,
            last_place=last,
            start_s=conflict.start_s + shift_s,
            end_s=conflict.end_s + shift_s,
            text=text,
        )

    def closures(self, start_s: int, end_s: int) -> Iterator[GraphMark]:
        for place, (first, last) in self.places.items():
            for closure in self.traffic.closures(place, start_s, end_s):
                left = f" Tracks left: {closure.left}." if closure.left else ""
                yield GraphMark(
                    first_place=first,
                    last_place=last,
                    start_s=max(closure.start_s, start_s),
                    end_s=min(closure.end_s, end_s),
                    text=f"{closure.words}.{left}",
                )

    def _runs(self, path: TimedPath) -> Iterator[list[tuple[int, PointOccupation]]]:
        """Only where the caller may know of the train. One that turns back begins a new run."""
        run: list[tuple[int, PointOccupation]] = []
        for (here, stay), (there, following) in pairwise(occupations_of(path, self._network)[1]):
            places = self.places.get(ends_between(here, there)) if stay.goes_to == there else None
            if places and may_know(self._caller, path, self._segments[places[0]].managers):
                first, second = places if self._ids[places[0]] == here else places[::-1]
                if run and (run[-1] != (first, stay) or run[-2][0] == second):
                    yield run
                    run = []
                run += [(second, following)] if run else [(first, stay), (second, following)]
        if run:
            yield run

    @staticmethod
    def _call(path: TimedPath, place: int, stay: PointOccupation, shift_s: int) -> GraphCall:
        stop = "" if stay.call is None else path.calls[stay.call].stop
        inner = stay.came_from is not None and stay.goes_to is not None
        return GraphCall(
            place=place,
            arrival_s=stay.arrival_s + shift_s,
            departure_s=stay.departure_s + shift_s,
            stop=bool(stop) or stay.arrival_s < stay.departure_s,
            traffic_stop=inner and stop == "operational",
        )
