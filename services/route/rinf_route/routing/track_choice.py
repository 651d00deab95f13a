"""Chooses a train's track over a section, given its direction, the rules and the restrictions."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import lru_cache, partial
from typing import NamedTuple

from msgspec import structs

from rinf_domain.catalogue.obligations import NetworkUse
from rinf_domain.operations.lineside import LinesideItem
from rinf_domain.operations.restrictions import Restriction
from rinf_domain.register.elements import POINT_TAG, part_id, point_key
from rinf_domain.register.nodes import Node
from rinf_domain.register.snapshot import Snapshot
from rinf_domain.register.validity import Period
from rinf_domain.vehicles.models import RANK, Vehicle, Verdict, worst
from rinf_route.compatibility import Checker
from rinf_route.compatibility.outcomes import Check, Outcome
from rinf_route.compatibility.part_values import needs_kilometres
from rinf_route.routing.checks.points import Activity, PointDeclaration, check_declarations
from rinf_route.routing.checks.restrictions import restriction_outcome
from rinf_route.routing.checks.sections import (
    MAX_EMPTY_LINK_KM,
    area_of_use,
    long_link,
    train_length,
    with_lineside_gradients,
)
from rinf_route.routing.network.borders import borders_of
from rinf_route.routing.network.datasets import facts_on, member_state_code
from rinf_route.routing.network.kilometres import kilometres_rise
from rinf_route.routing.network.lineside import limiting_items
from rinf_route.routing.network.offered_tracks import OfferedTrack, offer_of
from rinf_route.routing.network.points import Point
from rinf_route.routing.network.sections import Section
from rinf_route.routing.network.track_properties import facts_of
from rinf_route.routing.traversal import ANY_VEHICLE, Barrier, SectionTraversal

_NOTHING = Check(Verdict.NOT_APPLICABLE, None, ())


def _of_track(rule: str, title: str, verdict: Verdict, number: str, track_value: str) -> Outcome:
    return Outcome(
        rule=rule,
        title=title,
        verdict=verdict,
        parameters=(number,),
        vehicle_value=ANY_VEHICLE,
        track_value=track_value,
        missing=("manager",) if verdict is Verdict.UNKNOWN else (),
    )


_TRACK = ("running_track", "Running track")
_DIRECTION = ("running_direction", "Running direction")
_NO_TRACK_IN_FORCE = _of_track(*_TRACK, Verdict.INCOMPATIBLE, "1.1.1.0.0.1", "none is in force")
_NO_TRACK_DECLARED = _of_track(*_TRACK, Verdict.UNKNOWN, "1.1.1.0.0.1", "none is declared")
_OTHER_WAY = _of_track(*_DIRECTION, Verdict.INCOMPATIBLE, "1.1.1.0.0.2", "the other way only")
_NO_DIRECTION = _of_track(*_DIRECTION, Verdict.UNKNOWN, "1.1.1.0.0.2", "not given")
_AGAINST = Outcome(
    rule=_DIRECTION[0],
    title=_DIRECTION[1],
    verdict=Verdict.CONDITIONAL,
    parameters=_OTHER_WAY.parameters,
    vehicle_value=_OTHER_WAY.vehicle_value,
    track_value=_OTHER_WAY.track_value,
    condition="run against the normal direction, if the manager agrees",
)


class TrainTerms(NamedTuple):
    """All that decides which tracks a train may use."""

    vehicle: Vehicle | None = None
    any_direction: bool = False
    avoid_unknown: bool = False

    def unnamed(self) -> "TrainTerms":
        """No outcome holds the name of the vehicle or train, only those of a train's members."""
        return self._replace(vehicle=_unnamed(self.vehicle)) if self.vehicle and self.vehicle.name else self


@lru_cache(maxsize=1024)
def _unnamed(vehicle: Vehicle) -> Vehicle:
    return structs.replace(vehicle, name="")


class _Run(NamedTuple):
    """One run over a section, on whichever of its tracks."""

    section: Section
    day: date
    forward: bool
    gauge_mm: int | None
    snapshot: Snapshot | None
    holds: Period


class TrackChooser:
    def __init__(self, terms: TrainTerms, max_empty_link_km: float = MAX_EMPTY_LINK_KM) -> None:
        self.terms, self._max_empty_link_km = terms, max_empty_link_km
        self.checker = None if terms.vehicle is None else Checker(terms.vehicle)
        gauges = (self.checker and self.checker.whole.track_gauges_mm) or ()
        # With one gauge, or none given, there is nothing to keep apart.
        self.gauges: tuple[int | None, ...] = tuple(sorted(set(gauges))) if len(set(gauges)) > 1 else (None,)
        self.at_point = lru_cache(maxsize=32_768)(self.check_point)
        # A point is mostly declared the same on another day, and at another revision.
        self._declared = lru_cache(maxsize=32_768)(check_declarations)
        self._area_of_use = lru_cache(maxsize=256)(self._away_from_borders)

    def passage(
        self,
        section: Section,
        day: date,
        forward: bool,
        gauge_mm: int | None,
        snapshot: Snapshot | None = None,
    ) -> SectionTraversal:
        """Its best track. A section or track that is declared twice counts as the worse of the two.

        Without the `snapshot`, all that only the rest of the register could tell counts as the worst.
        """
        holds, declarations = offer_of(section, day, forward, self.terms.any_direction)
        run = _Run(section, day, forward, gauge_mm, snapshot, holds)
        return _worse_reading([_best(self._choices(run, tracks)) for tracks in declarations])

    def on_other_tracks(
        self, passage: SectionTraversal, day: date, snapshot: Snapshot
    ) -> list[SectionTraversal]:
        """The same run over each of the section's other tracks, the best first."""
        section = passage.section
        run = _Run(section, day, passage.forward, passage.gauge_mm, snapshot, passage.holds)
        each: dict[str | None, list[SectionTraversal]] = {}
        offer = offer_of(section, day, passage.forward, self.terms.any_direction)
        for choice in (one for tracks in offer.declarations for one in self._choices(run, tracks)):
            each.setdefault(choice.track_id, []).append(choice)
        each.pop(passage.track_id, None)
        in_all = (found for found in each.values() if len(found) == len(section.declarations))
        return sorted(map(_worse_reading, in_all), key=_badness)

    def bars(self, verdict: Verdict) -> bool:
        return verdict is Verdict.INCOMPATIBLE or (self.terms.avoid_unknown and verdict is Verdict.UNKNOWN)

    def visit(
        self,
        snapshot: Snapshot,
        point: Point,
        day: date,
        activity: Activity,
        gauge_mm: int | None,
        met: tuple[Restriction, ...],
        datasets: tuple[str, ...],
    ) -> Check:
        """A point, for a train that comes and goes by sections of these datasets."""
        if self.checker is None:
            return _NOTHING
        facts = tuple([(dataset, facts_on(snapshot, dataset, day)) for dataset, _ in point.declarations])
        signals = limiting_items(snapshot, point_key(point.id), day) if activity == "stop" else ()
        return self.at_point(point, day, activity, gauge_mm, met, datasets, facts, signals)

    def check_point(
        self,
        point: Point,
        day: date,
        activity: Activity,
        gauge_mm: int | None,
        met: Sequence[Restriction] = (),
        datasets: Sequence[str] = (),
        facts: Sequence[tuple[str, NetworkUse]] = (),
        signals: Sequence[LinesideItem] = (),
    ) -> Check:
        """`met` are the point's restrictions. Only the declarations that hold for the `datasets` count."""
        if self.checker is None:
            return _NOTHING
        declarations = _declarations(point, day, tuple(met), tuple(datasets), tuple(facts), tuple(signals))
        # A changeover facility has both gauges, whichever its tracks are declared with.
        gauge_mm = None if gauge_mm is None or point.changes_gauge else gauge_mm
        return self._declared(self.checker, declarations, activity, gauge_mm)

    def _choices(self, run: _Run, tracks: list[list[OfferedTrack]]) -> list[SectionTraversal]:
        """One for each track."""
        return [_worse_reading([self._over(run, one) for one in namesakes]) for namesakes in tracks]

    def _over(self, run: _Run, offered: OfferedTrack) -> SectionTraversal:
        section, forward = run.section, run.forward
        check = self._check(run, offered)
        own = () if offered.normal else self._way(offered, self._in_station(section, offered))
        if section.restrictions:
            own += tuple(_imposed(one, section, check.speed_kmh) for one in offered.restrictions)
            own += () if offered.track is None else _unplaced(section, forward)
        verdict = worst([check.verdict, *(o.verdict for o in own)]) if own else check.verdict
        if own and (_OTHER_WAY in own or _NO_TRACK_IN_FORCE in own):
            barrier = Barrier.TRACK
        elif own and any(outcome.verdict is Verdict.INCOMPATIBLE for outcome in own):
            barrier = Barrier.CLOSURE
        else:
            barrier = Barrier.VEHICLE if self.bars(verdict) else Barrier.NONE
        return SectionTraversal(
            section=section,
            forward=forward,
            dataset=offered.dataset,
            track=offered.track,
            link=offered.link,
            gauge_mm=run.gauge_mm,
            verdict=verdict,
            outcomes=own + check.outcomes,
            speed_kmh=check.speed_kmh,
            restrictions=offered.restrictions,
            barrier=barrier,
            holds=run.holds,
        )

    def _in_station(self, section: Section, offered: OfferedTrack) -> bool:
        """Whether it is a link that is short enough to need no values."""
        length_km = section.distance_km
        return offered.link and length_km is not None and length_km <= self._max_empty_link_km

    def _check(self, run: _Run, offered: OfferedTrack) -> Check:
        track, items, state = offered.track, offered.lineside, offered.state
        if self.checker is None:
            return Check(Verdict.NOT_APPLICABLE, None if track is None else facts_of(track).max_speed_kmh, ())
        section, snapshot, train = run.section, run.snapshot, self.checker.whole
        more = self._area_of_use(state)
        if more and more[0].verdict is not Verdict.COMPATIBLE and snapshot:
            more = area_of_use(train, state, lambda: borders_of(snapshot).bordering_states(section.key))
        if items:
            more = train_length(train, items) + more
        check = _NOTHING
        if track is not None:
            met = offered.restrictions
            judged = partial(
                self.checker.track,
                forward=run.forward,
                gauge_mm=run.gauge_mm,
                etcs_out=bool(met) and any(restriction.kind == "etcs_outage" for restriction in met),
                network=facts_on(snapshot, offered.dataset, run.day) if snapshot else NetworkUse(state),
            )
            rising = None
            if snapshot and needs_kilometres(track):
                rising = kilometres_rise(snapshot, offered.node, run.day, offered.name)
            check = judged(track, link=offered.link, kilometres_rise=rising)
            if not check.outcomes and not self._in_station(section, offered):
                more += (long_link(section.distance_km, self._max_empty_link_km, judged(track)),)
            if items:
                check = with_lineside_gradients(check, track, items, partial(judged, kilometres_rise=True))
        return check.followed_by(more) if more else check

    def _away_from_borders(self, state: str | None) -> tuple[Outcome, ...]:
        return area_of_use(self.checker.whole, state, set) if self.checker else ()

    def _way(self, offered: OfferedTrack, in_station: bool) -> tuple[Outcome, ...]:
        """For a track that is not known to run this way."""
        if offered.track is None:
            if offered.node.child("SOLTrack"):
                return (_NO_TRACK_IN_FORCE,)
            return () if in_station else (_NO_TRACK_DECLARED,)
        if offered.normal is None:
            return () if in_station else (_NO_DIRECTION,)
        return (_AGAINST if self.terms.any_direction else _OTHER_WAY,)


@lru_cache(maxsize=65_536)
def _declarations(
    point: Point,
    day: date,
    met: tuple[Restriction, ...],
    datasets: tuple[str, ...],
    facts: tuple[tuple[str, NetworkUse], ...],
    signals: tuple[LinesideItem, ...],
) -> tuple[PointDeclaration, ...]:
    networks = dict(facts)
    met, signals = point.held_for(met, datasets, day), point.held_for(signals, datasets, day)
    return tuple(
        PointDeclaration(name, node, networks.get(name) or NetworkUse(member_state_code(name)), met, signals)
        for name, node in point.declarations_for(datasets, day) or [("", Node(POINT_TAG))]
    )


def _best(choices: list[SectionTraversal]) -> SectionTraversal:
    return choices[0] if len(choices) == 1 else min(choices, key=_badness)


def _worse_reading(readings: list[SectionTraversal]) -> SectionTraversal:
    """Of declarations of one thing: the worst, with the conditions and the lowest speed of all."""
    if len(readings) == 1:
        return readings[0]
    first, *others = sorted(readings, key=_badness, reverse=True)
    faults = (o for other in others for o in other.outcomes if RANK[o.verdict] > RANK[Verdict.COMPATIBLE])
    return replace(
        first,
        outcomes=tuple(dict.fromkeys((*first.outcomes, *faults))),
        speed_kmh=min(filter(None, (one.speed_kmh for one in (first, *others))), default=None),
        restrictions=tuple(dict.fromkeys(r for one in (first, *others) for r in one.restrictions)),
    )


def _unplaced(section: Section, forward: bool) -> tuple[Outcome, ...]:
    """Restrictions on a track that is no longer declared. A later file may only have renamed it."""
    declared = {None, *(part_id(track) for _, node in section.declarations for track in node.all("SOLTrack"))}
    return tuple(
        restriction_outcome(
            r, Verdict.CONDITIONAL, "that track is no longer declared: confirm that it is not this one"
        )
        for r in section.restrictions
        if r.section and r.track not in declared and r.concerns(None, forward=forward)
    )


def _imposed(restriction: Restriction, section: Section, speed_kmh: float | None) -> Outcome:
    verdict, condition = Verdict.CONDITIONAL, None
    if restriction.closes and (restriction.section or restriction in section.closed_ends):
        verdict = Verdict.INCOMPATIBLE
    elif restriction.closes:
        condition = f"use another track of {restriction.point}"
    elif restriction.speed_kmh is None:
        condition = "run without ETCS"
    elif restriction.section and speed_kmh is not None and speed_kmh <= restriction.speed_kmh:
        verdict = Verdict.COMPATIBLE
    else:
        condition = f"at most {restriction.speed_kmh} km/h"
    return restriction_outcome(restriction, verdict, condition)


def _badness(passage: SectionTraversal) -> tuple[int, int, bool, float]:
    # Where both tracks are unknown, the verdict does not tell that one of them runs the other way.
    against = bool(passage.outcomes) and passage.outcomes[0] is _AGAINST
    return passage.barrier, RANK[passage.verdict], against, -(passage.lowest_speed_kmh or 0)
