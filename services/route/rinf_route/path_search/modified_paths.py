"""Proposes a modified path for each train that a closure hits on one day."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import msgspec

from rinf_contracts.identity import Principal
from rinf_domain.errors import InvalidRequestError, NotFoundError
from rinf_domain.operations.restrictions import RESTRICTIONS, Restriction
from rinf_domain.operations.timed_paths import DAY_S, RunningDays, TimedPath
from rinf_domain.register.snapshot import Snapshot
from rinf_route.path_search.answers import duration_words, fit_to_confirm, short_clock, slot_of
from rinf_route.path_search.models import ModifiedPath, ModifiedPaths, ModifiedPathsRequest, Slot
from rinf_route.path_search.retiming import HitTrain, Retimed
from rinf_route.path_search.search import LONGEST_WAIT_S
from rinf_route.path_search.service import SearchResources
from rinf_route.timetable.conflicts import all_conflicts, conflicts_of
from rinf_route.timetable.day_traffic import DayTraffic
from rinf_route.timetable.models import Ends, PathConflict
from rinf_route.timetable.privacy import HIDDEN_TRAIN, managers_at, may_know

_UNKNOWN_VEHICLES = (
    "A diverted train is timed as a typical train of its kind. "
    "Check its vehicles on the new route with `rinf route`."
)


def modified_paths(
    service: SearchResources, request: ModifiedPathsRequest, caller: Principal
) -> ModifiedPaths:
    """First come, first served: each proposal takes its place in the traffic before the next is sought."""
    snapshot = service.snapshot()
    day, closure = _closure(snapshot, request)
    hits = sorted(_hits(service, snapshot, day, closure), key=lambda hit: (hit[0], hit[1].path.id))
    trains = [train for _, train, _ in hits]
    standing = {train: train.until_held() for train in trains}
    items, slots = [], list[Slot]()
    for _, train, conflict in hits[: request.limit]:
        del standing[train]
        traffic = _replaced(service.traffic.on(train.day, snapshot), trains, standing)
        found = train.retimed(service, snapshot, traffic, day)
        standing[train] = found.whole if found else train.until_held()
        slot = found and slot_of(found.found, found.course, 0, diverted=found.diverted)
        item = _item(train, found, slot)
        if may_know(caller, train.path, managers_at(traffic.network, conflict.points)):
            slots += [slot] if slot else []
        else:
            hidden = f"The proposal for {HIDDEN_TRAIN} is shown to its undertaking and to the manager."
            item = ModifiedPath(
                path=None, train=HIDDEN_TRAIN, running_day=train.day, outcome=item.outcome, text=hidden
            )
        items.append(item)
    return ModifiedPaths(
        restriction=request.restriction,
        on=day,
        revision=snapshot.revision,
        total=len(hits),
        items=items,
        to_confirm=[
            *fit_to_confirm(slots, None),
            *[_UNKNOWN_VEHICLES] * any(slot.diverted for slot in slots),
        ],
    )


def _closure(snapshot: Snapshot, request: ModifiedPathsRequest) -> tuple[date, list[Restriction]]:
    """The day, and the closure's stages on it."""
    named = [stage for stage in _stages(snapshot) if stage.id == request.restriction]
    named = [stage for stage in named if request.dataset in (None, stage.dataset)]
    if len(datasets := sorted({stage.dataset or "" for stage in named})) > 1:
        raise InvalidRequestError(f"Name the dataset of {request.restriction}: {' or '.join(datasets)}.")
    if not named:
        raise NotFoundError(
            f"There is no restriction {request.restriction!r}. `rinf restriction list` shows them."
        )
    if not (closing := [stage for stage in named if stage.closes]):
        raise InvalidRequestError(f"{request.restriction} closes nothing: {named[0].words}.")
    day = request.on or min(stage.days.start for stage in closing)
    if not (stages := [stage for stage in closing if stage.days.covers(day)]):
        raise InvalidRequestError(f"{request.restriction} does not hold on {day}, but {closing[0].when}.")
    return day, stages


def _stages(snapshot: Snapshot) -> Iterator[Restriction]:
    for key, records in RESTRICTIONS.records(snapshot).items():
        for day in {span.period.start for record in records for span in record.timeline}:
            yield from RESTRICTIONS.at(snapshot, key, day)


def _hits(
    service: SearchResources, snapshot: Snapshot, day: date, stages: Sequence[Restriction]
) -> Iterator[tuple[int, HitTrain, PathConflict]]:
    """Each train with the time of the day at which it is first hit. Some have started days before."""
    traffic, closure_id = service.traffic.on(day, snapshot), stages[0].id

    def caused(conflicts: Sequence[PathConflict]) -> list[PathConflict]:
        return [one for one in conflicts if one.closure and closure_id in one.closure.restrictions]

    places: set[Ends | str] = set()
    for stage in stages:
        ends = [stage.point] if stage.point else [stage.section.start] if stage.section else []
        places.update(point for point in ends if point in traffic.network.points)
        places.update(
            one.ends for point in ends for one in traffic.network.neighbours.get(point, {}).values()
        )
    paths = {path.id: path for conflict in caused(all_conflicts(traffic, places)) for path in conflict.paths}
    for path in paths.values():
        for back in range(path.calls[-1].arrival_s // DAY_S + 1):
            if (started := day - timedelta(back)) in path.days:
                own = service.traffic.on(started, snapshot)
                met = [
                    c
                    for c in caused(conflicts_of(path, own))
                    if c.start_s // DAY_S <= back <= c.end_s // DAY_S
                ]
                if met:
                    yield met[0].start_s - back * DAY_S, HitTrain(path, own, met[0]), met[0]


def _replaced(
    traffic: DayTraffic, trains: Sequence[HitTrain], standing: dict[HitTrain, TimedPath]
) -> DayTraffic:
    """The trains that are hit keep their paths on other days. On this one, they have the standing ones."""
    hit = {(train.path.id, train.day) for train in trains}
    originals = {train.path.id: train.path for train in trains}
    near = [traffic.day + timedelta(offset) for offset in range(-3, 4)]

    def on(path: TimedPath, days: Sequence[date], suffix: str) -> TimedPath:
        return msgspec.structs.replace(path, id=f"{path.id} {suffix}", days=RunningDays.of(days))

    kept = [
        on(path, [d for d in near if d in path.days and (path.id, d) not in hit], "kept")
        for path in originals.values()
    ]
    changed = [on(path, [train.day], str(train.day)) for train, path in standing.items()]
    return traffic.without(originals).with_paths([*kept, *changed])


def _item(train: HitTrain, found: Retimed | None, slot: Slot | None) -> ModifiedPath:
    item = ModifiedPath(
        path=train.path.id,
        train=train.label,
        running_day=train.day,
        outcome="no_path",
        text=f"No free path brings it to its end less than {LONGEST_WAIT_S // 3600} hours late.",
    )
    if found is None or slot is None:
        return item
    planned = {(call.point, call.departure_s) for call in train.path.calls}
    if not found.diverted and planned <= {(call.point, call.departure_s) for call in found.whole.calls}:
        return msgspec.structs.replace(item, outcome="unchanged", text="It keeps its times.", delay_min=0)
    first, last, leaving = slot.calls[0].name, slot.calls[-1].name, short_clock(slot.departure)
    late, around = duration_words(found.delay_s / 60), found.diverted
    run = (
        f"It leaves {first} at {leaving}{', goes round,' if around else ''} and reaches {last} {late} late."
        if found.delay_s
        else f"It leaves {first} at {leaving}{', goes round,' if around else ''} and reaches {last} on time."
    )
    skipped = f" It skips {len(found.skipped)} of its stops." if found.skipped else ""
    return msgspec.structs.replace(
        item,
        outcome="diverted" if found.diverted else "retimed",
        text=run + skipped,
        delay_min=found.delay_s / 60,
        skipped_stops=found.skipped,
        calls=slot.calls,
    )
