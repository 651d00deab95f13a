"""Conflicts in words, and what they say about the register."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta

from rinf_contracts.identity import Principal
from rinf_domain.operations.clock_changes import clock_shift_s, crosses_a_change
from rinf_domain.operations.timed_paths import DAY_S, TimedPath, clock
from rinf_domain.register.elements import point_key
from rinf_domain.register.local_time import zone_of
from rinf_route.timetable.calendars import RepeatedConflict
from rinf_route.timetable.late_runs import LATEST_CHANGE_S
from rinf_route.timetable.models import PathConflict, ends_between
from rinf_route.timetable.privacy import HIDDEN_TRAIN, managers_at, may_know
from rinf_route.timetable.track_network import TrackNetwork
from rinf_route.timetable.views import ConflictView, RegisterHint

# One meeting can be a slip in the timetable. More on one day are a plan.
_MEETINGS_FOR_A_HINT = 2
_TRAINS_NAMED = 8


def place_name(network: TrackNetwork, points: Sequence[str]) -> str:
    return " – ".join(map(network.name, points))


def conflict_view(
    conflict: PathConflict, days: Sequence[date], network: TrackNetwork, caller: Principal
) -> ConflictView:
    managers = managers_at(network, conflict.points)
    known = [may_know(caller, path, managers) for path in conflict.paths]
    trains = tuple(
        path.label if shown else HIDDEN_TRAIN for path, shown in zip(conflict.paths, known, strict=True)
    )
    return ConflictView(
        kind=conflict.kind,
        points=conflict.points,
        place=place_name(network, conflict.points),
        paths=tuple(sorted(path.id for path, shown in zip(conflict.paths, known, strict=True) if shown)),
        trains=trains,
        days=tuple(days),
        start=clock(conflict.start_s),
        end=clock(conflict.end_s),
        text=_text(conflict, trains, network),
        margin_only=conflict.margin_only,
        assumed=conflict.assumed,
        estimated=conflict.estimated,
    )


def _text(conflict: PathConflict, trains: Sequence[str], network: TrackNetwork) -> str:
    who = " and ".join(filter(None, (", ".join(trains[:-1]), trains[-1])))
    needed = f"{conflict.needed_s} s are {'assumed to be ' if conflict.assumed else ''}needed"
    on_segment, opposing = len(conflict.points) == 2, conflict.kind == "opposing"
    tracks = network.segments[ends_between(*conflict.points)].tracks if on_segment else 0
    if conflict.kind == "closure":
        text = f"{who} has no open track"
    elif conflict.kind == "track_too_short":
        text = f"{who} is too long to stop here"
    elif conflict.kind == "no_free_track" and conflict.margin_only:
        text = f"There are too few tracks for {who}: {needed} before a track is used again"
    elif conflict.kind == "no_free_track":
        text = f"There are too few tracks for {who} at once"
    elif conflict.margin_only and conflict.kind == "overtaking":
        text = f"{who} change their order outside a station, and the headways leave no track to spare"
    elif conflict.margin_only and conflict.gap_s is None:
        text = (
            f"{who} {'use one track in opposite directions' if opposing else 'follow each other'} "
            f"too closely; {needed}"
        )
    elif conflict.margin_only:
        text = (
            f"{who} {'use one track in opposite directions' if opposing else 'follow each other'} "
            f"{conflict.gap_s} s apart; {needed}"
        )
    elif opposing:
        text = f"{who} run towards each other on one track"
    else:
        text = (
            f"{who} {'change their order' if conflict.kind == 'overtaking' else 'run at the same moment'} "
            f"outside a station{', so one needs the track of the opposite direction' if tracks > 1 else ''}"
        )
    text = f"{text[0].upper()}{text[1:]}."
    if conflict.closure:
        text += f" {conflict.closure.words}."
    return text + " A time here is estimated." * conflict.estimated


def register_hints(conflicts: Iterable[RepeatedConflict], network: TrackNetwork) -> list[RegisterHint]:
    """The places where published trains keep meeting although the register has one track."""
    meetings: Counter[tuple[tuple[str, ...], date]] = Counter()
    for conflict, days in conflicts:
        certain = not (conflict.margin_only or conflict.estimated or conflict.closure)
        if certain and all(path.public for path in conflict.paths) and _is_meeting(conflict, network):
            meetings.update((conflict.points, day) for day in days)
    hints: dict[tuple[str, ...], RegisterHint] = {}
    for (points, day), count in meetings.most_common():
        if count >= _MEETINGS_FOR_A_HINT and points not in hints:
            hints[points] = RegisterHint(
                points=points,
                elements=network.segments[ends_between(*points)].sections
                if points[1:]
                else (point_key(*points),),
                managers=tuple(dict.fromkeys(managers_at(network, points))),
                meetings=count,
                on=day,
                text=f"{place_name(network, points)} has one track in the register, but trains meet there "
                f"{count} times on {day}. The register may be out of date.",
            )
    return list(hints.values())


def _is_meeting(conflict: PathConflict, network: TrackNetwork) -> bool:
    if len(conflict.points) == 2:
        return conflict.kind == "opposing" and ends_between(*conflict.points) in network.segments
    point = network.points.get(conflict.points[0])
    return conflict.kind == "no_free_track" and point is not None and point.tracks == 1


def clock_notes(paths: Sequence[TimedPath], days: Iterable[date]) -> Iterator[str]:
    """For each change of clock, the trains that cannot keep their times."""
    zones = {state: zone_of(state) for state in {path.calls[0].point[:2] for path in paths}}
    for day in days:
        shift_s = max((clock_shift_s(day, zone) for zone in zones.values()), key=abs, default=0)
        hit = {
            path.label
            for path in (paths if shift_s else ())
            for before in range(-1, path.calls[-1].departure_s // DAY_S + 1)
            if path.calls[0].arrival_s < before * DAY_S + LATEST_CHANGE_S
            and day - timedelta(before) in path.days
            and crosses_a_change(path, day - timedelta(before), zones[path.calls[0].point[:2]])
        }
        if hit:
            trains = ", ".join(sorted(hit)[:_TRAINS_NAMED])
            trains = f"{trains} and {len(hit) - _TRAINS_NAMED} more" if len(hit) > _TRAINS_NAMED else trains
            yield (
                f"The clocks go forward on {day}, so these trains run an hour late: {trains}."
                if shift_s > 0
                else f"The clocks go back on {day}, so these trains wait for an hour: {trains}."
            ) + " Conflicts allow for that."
