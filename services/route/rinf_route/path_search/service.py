"""Answers the question for a free path."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import Protocol

from rinf_contracts.identity import Principal
from rinf_domain.operations.clock_changes import crosses_a_change, late_run
from rinf_domain.operations.timed_paths import DAY_S, RunningDays, TimedPath, clock
from rinf_domain.register.local_time import zone_of
from rinf_domain.vehicles.models import Verdict
from rinf_route.path_search.answers import duration_words, fit_to_confirm, short_clock, slot_of
from rinf_route.path_search.demand import SearchWindow
from rinf_route.path_search.models import Slot, SlotAnswer, SlotRequest
from rinf_route.path_search.search import CANDIDATE_ID, FoundPath, SearchResult, search_paths
from rinf_route.path_search.timed_routes import TimedRoute, reversals, timed_routes
from rinf_route.routing.answers.headline import counted
from rinf_route.routing.answers.warnings import warnings
from rinf_route.running_time.estimate import UNKNOWN_SPEED_KMH, estimate
from rinf_route.running_time.service import TimingResources
from rinf_route.timetable.calendars import timetable_days
from rinf_route.timetable.day_traffic import DayTraffic
from rinf_route.timetable.models import Ends, ends_between
from rinf_route.timetable.privacy import disguised
from rinf_route.timetable.reports import conflict_view
from rinf_route.timetable.traffic import TrafficResources


class SearchResources(TrafficResources, TimingResources, Protocol):
    """Routes, operating rules and traffic."""


def find_slot(service: SearchResources, request: SlotRequest, caller: Principal) -> SlotAnswer:
    days, window, snapshot = request.days(service.context.today()), request.window(), service.snapshot()
    routes = timed_routes(service, request, snapshot, days, window)
    traffic = [service.traffic.on(day, snapshot) for day in days]
    results = [(route, search_paths(route.itinerary, window, traffic)) for route in routes]

    def rank(found: tuple[TimedRoute, FoundPath]) -> tuple[int, int]:
        path = found[1]
        times_s = path.calls[-1].arrival_s, path.duration_s
        return times_s if window.goal == "earliest" else times_s[::-1]

    def slot(route: TimedRoute, path: FoundPath) -> Slot:
        direct = next(result.nearest for own, result in results if own is route)
        return slot_of(path, route.course, direct.duration_s, diverted=route.diverted)

    best = sorted(((route, path) for route, result in results for path in result.paths), key=rank)
    choices = [slot(*found) for found in best[: window.choices]]
    route, failed = (best[0][0], None) if best else results[0]
    path = failed.nearest if failed else best[0][1]
    blocked_days = sorted({conflict.on for conflict in failed.in_the_way}) if failed else []
    conflicts = [one for one in failed.in_the_way if one.on == blocked_days[0]] if failed else []
    network = traffic[days.index(blocked_days[0]) if blocked_days else 0].network
    return SlotAnswer(
        found=bool(best),
        headline=_none_words(failed, window) if failed else _found_words(choices[0], window),
        on=days[0],
        days=days,
        revision=snapshot.revision,
        calls=choices[0].calls if choices else [],
        choices=choices,
        nearest=slot(route, failed.nearest) if failed else None,
        in_the_way=[
            conflict_view(one, [one.on], network, caller) for one in disguised(conflicts, network, caller)
        ],
        days_in_the_way=blocked_days,
        train_length_m=route.itinerary.length_m,
        verdict=route.verdict,
        to_confirm=[
            *fit_to_confirm(choices[:1], route.itinerary.length_m),
            *_to_confirm(route, path, traffic),
        ],
        assumptions=list(_assumptions(service, route, traffic[0])),
    )


def _found_words(slot: Slot, window: SearchWindow) -> str:
    count, first, last = slot.traffic_stops, slot.calls[0], slot.calls[-1]
    stops = counted(count, "traffic stop") if count else "no traffic stop"
    doubt = " It is free if the train fits at its traffic stops." * any(
        c.fit_known is False for c in slot.calls
    )
    return (
        f"The {'earliest' if window.goal == 'earliest' else 'quickest'} free path leaves {first.name} at "
        f"{short_clock(slot.departure)} and reaches {last.name} at {short_clock(slot.arrival)}: "
        f"{slot.length_km:.0f} km in {duration_words(slot.minutes)}, with {stops}"
        f"{', round a closure' if slot.diverted else ''}."
    ) + doubt


def _none_words(result: SearchResult, window: SearchWindow) -> str:
    first, last = (short_clock(clock(s)) for s in (window.earliest_departure_s, window.latest_departure_s))
    if result.in_the_way and window.latest_arrival_s:
        by = short_clock(clock(window.latest_arrival_s))
        return f"No free path leaves between {first} and {last} and arrives by {by}."
    if result.in_the_way:
        return f"No free path leaves between {first} and {last}."
    needed = duration_words(result.nearest.duration_s / 60)
    return f"No path fits these times: on an empty line, the train needs {needed}."


def _to_confirm(route: TimedRoute, path: FoundPath, days: Sequence[DayTraffic]) -> Iterator[str]:
    if route.verdict not in (None, Verdict.COMPATIBLE):
        yield f"The vehicle's verdict on this route is {route.verdict}. The route check shows why."
    for place in reversals(route.plan):
        dwell = duration_words(route.itinerary.stops[place].dwell_s / 60)
        yield f"The train turns back at {route.plan.points[place]}, and has {dwell} or more for that."
    zone = zone_of(path.calls[0].point[:2])
    timed = TimedPath(id=CANDIDATE_ID, days=RunningDays.of(day.day for day in days), calls=path.calls)
    for day in (day for day in timed.days if crosses_a_change(timed, day, zone)):
        yield (
            f"The clocks change during the run of {day}, so the train "
            f"{'is an hour late from then on' if late_run(timed, day) else 'must wait for an hour'}."
        )
    span, last = timetable_days(days[0]), days[-1].day + timedelta(path.calls[-1].arrival_s // DAY_S)
    if span and (days[0].day < span[0] or last > span[1]):
        yield f"The timetable has trains only from {span[0]} to {span[1]}. Other days are not checked."
    ids, traffic = route.itinerary.points, days[0]
    legs = zip(route.course.legs, map(ends_between, ids, ids[1:]), strict=True)
    unused = [leg for leg, ends in legs if _is_unused(traffic, ends)]
    if unused:
        length_km = sum(leg.along.length_km for leg in unused)
        yield (
            f"No other train is known on {length_km:.1f} km of the route on {traffic.day}, "
            f"first on {unused[0].name}. Only imported and allocated paths count."
        )


def _is_unused(traffic: DayTraffic, ends: Ends) -> bool:
    """Six hours at a time, since a busy line's whole day is slow to list."""
    segment, hours = traffic.network.segments.get(ends), (0, 6, 12, 18)
    spans = ((3600 * hour, 3600 * (hour + 6)) for hour in hours)
    return bool(segment and segment.tracks) and not any(traffic.on_segment(ends, *span) for span in spans)


def _assumptions(service: SearchResources, route: TimedRoute, traffic: DayTraffic) -> Iterator[str]:
    timed, ids = estimate(route.course, route.run, service.profiles), route.itinerary.points
    yield from timed.assumptions
    if gaps := timed.missing_speeds:
        where = f"{gaps[0].name} and {len(gaps) - 1} more" if len(gaps) > 1 else gaps[0].name
        length_km = sum(gap.length_km for gap in gaps)
        yield f"No speed is given for {length_km:.1f} km ({where}); {UNKNOWN_SPEED_KMH} km/h is assumed."
    yield from (f"Counted for every path: {restriction.words}" for restriction in timed.restrictions)
    segments = (ends for ends in map(ends_between, ids, ids[1:]) if ends in traffic.network.segments)
    if margins := next((one for one in map(traffic.margins, segments) if one.assumed), None):
        yield (
            f"The manager has not set all margins. Taken as: headway {margins.headway_s} s, crossing "
            f"{margins.crossing_s} s, {margins.reoccupation_s} s between two trains on a station track."
        )
    yield from (warning.text for warning in warnings(route.plan))
