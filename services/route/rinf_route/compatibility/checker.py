"""Applying the rules to tracks, stops and sidings."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from itertools import chain
from operator import getitem

from msgspec.structs import replace

from rinf_domain.catalogue import catalogue
from rinf_domain.catalogue.obligations import NetworkUse
from rinf_domain.catalogue.places import LAYOUT_OF_PLACE, Place
from rinf_domain.register.elements import part_id
from rinf_domain.register.nodes import Node, node
from rinf_domain.vehicles.models import RANK, Vehicle, Verdict
from rinf_route.compatibility.applied_rule import AppliedRule, numbers
from rinf_route.compatibility.outcomes import Check, Outcome
from rinf_route.compatibility.part_values import READ_AT as READ_AT
from rinf_route.compatibility.part_values import RULES as RULES
from rinf_route.compatibility.part_values import (
    RULES_AT,
    NamedValues,
    PartValues,
    PointTracksValues,
    PointTrackValues,
    gives_nothing,
    named_values,
    parts_below,
    point_track_values,
    point_tracks_values,
    readings_of,
    running_track_values,
)
from rinf_route.compatibility.partly_known import restrictions_in_words
from rinf_route.compatibility.point_tracks import (
    PointWay,
    held_by_section,
    kept_off,
    local_rules_of,
    once_each,
    passing,
)
from rinf_route.compatibility.trains import train_of

# Where the network is not known, it owes everything.
ANY_NETWORK = NetworkUse(None, frozenset(one.xml_id for one in catalogue().parameters if one.xml_id))
_MOST_REMEMBERED, _MOST_SHARED = 8192, 32_768
_FINE = RANK[Verdict.COMPATIBLE]
_PASSABLE = Check(Verdict.NOT_APPLICABLE, None, ())
_Outcomes = tuple[Outcome, ...]


def parameters_read(outcomes: Iterable[Outcome]) -> dict[str | None, frozenset[str]]:
    """The numbers of the parameters that a check read, given or not, by part. None is the running track."""
    read: defaultdict[str | None, set[str]] = defaultdict(set)
    for outcome in outcomes:
        read[outcome.part].update(_all_numbers(outcome.rule, outcome.parameters))
    return {part: frozenset(found) for part, found in read.items()}


@cache
def _all_numbers(rule_id: str, named: tuple[str, ...]) -> frozenset[str]:
    """Those that an outcome names, and the others that its rule reads at the same place."""
    lists = (numbers(rule, place) for rule in RULES if rule.id == rule_id for place in rule.places)
    return frozenset(named).union(*(found for found in lists if set(found) & set(named)))


class Checker:
    """Checks one vehicle or train. The nodes given to it hold only the parts in force on the day."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._train = train_of(vehicle)
        self.vehicle, self.whole = vehicle, self._train.whole
        self._restrictions = restrictions_in_words(vehicle)
        self._rules: dict[tuple[Place, NetworkUse], list[AppliedRule]] = {}
        self._on_values = lru_cache(_MOST_REMEMBERED)(self._apply)
        self._on_running_track = lru_cache(_MOST_REMEMBERED)(self._judge_running_track)

    def track(
        self,
        track: Node,
        *,
        forward: bool,
        link: bool = False,
        gauge_mm: int | None = None,
        etcs_out: bool = False,
        network: NetworkUse = ANY_NETWORK,
        kilometres_rise: bool | None = None,
    ) -> Check:
        """A running track with its tunnels. `gauge_mm` is the gauge that the vehicle is set to there.

        `kilometres_rise` tells whether the line's kilometres rise from the section's start to its end.
        """
        if link and gives_nothing(track):
            return _PASSABLE
        own, tunnels = running_track_values(track, forward, gauge_mm, etcs_out, kilometres_rise)
        return self._on_running_track(own, tunnels, network)

    def stop(
        self,
        points: Sequence[Node],
        *,
        gauge_mm: int | None = None,
        network: NetworkUse = ANY_NETWORK,
        on_route: bool = False,
    ) -> Check:
        """The best track and platform. `on_route`: what a track does not give is the line's, to confirm."""
        tracks = parts_below(tuple(points), Place.POINT_TRACK)
        ways = once_each(self._way(one, gauge_mm, network, on_route, stopping=True) for one in tracks)
        places = (
            (way, platform)
            for way in ways
            for platform in once_each(
                PointWay(one, self._named([one], None, network))
                for one in parts_below(_namesakes(way.part, tracks), Place.PLATFORM)
            )
        )
        longest_first = sorted(places, key=lambda place: -_length_m(place[1].part))
        way, platform = min(longest_first, key=lambda place: _faults(place[0].outcomes + place[1].outcomes))
        # What a track leaves out is no reason to keep off it.
        passed = once_each(self._way(one, gauge_mm, network, on_route, stopping=False) for one in tracks)
        others = kept_off(passed, passed[ways.index(way)])
        return Check.of(way.outcomes + platform.outcomes + others + self._local_rules(points, network))

    def stabling(
        self, points: Sequence[Node], *, gauge_mm: int | None = None, network: NetworkUse = ANY_NETWORK
    ) -> Check:
        """The best siding in any declaration of a point. Of equally good ones, the longest."""
        sidings = sorted(parts_below(tuple(points), Place.SIDING), key=_length_m, reverse=True)
        ways = (
            PointWay(one, self._named([one, *one.all("OPSidingTunnel")], gauge_mm, network))
            for one in sidings
        )
        best = min((way.outcomes for way in once_each(ways)), key=_faults)
        return Check.of(best + self._local_rules(points, network))

    def through(
        self,
        points: Sequence[Node],
        *,
        gauge_mm: int | None = None,
        network: NetworkUse = ANY_NETWORK,
        on_route: bool = False,
    ) -> Check:
        """The tracks and tunnels of a point passed. `on_route`: what a track does not give is the line's."""
        tracks = point_tracks_values(tuple(points), gauge_mm)
        judged = tuple([self._on_values(values, network) for values in tracks.distinct])
        best = _best_to_pass(tracks, judged, on_route)
        return Check.of(best.outcomes + local) if (local := self._local_rules(points, network)) else best

    def _judge_running_track(
        self, own: PartValues, tunnels: tuple[NamedValues, ...], network: NetworkUse
    ) -> Check:
        outcomes = self._apply(own, network)
        for name, values in tunnels:
            outcomes += _in_part(self._on_values(values, network), name)
        return Check.of(outcomes + self._restrictions)

    def _local_rules(self, points: Sequence[Node], network: NetworkUse) -> _Outcomes:
        """Only where a point declares some. Otherwise those of its sections hold through it."""
        outcomes: _Outcomes = ()
        for rules in filter(None, map(local_rules_of, points)):
            outcomes += self._on_values(named_values(rules, None).values, network)
        return outcomes

    def _way(
        self, track: Node, gauge_mm: int | None, network: NetworkUse, on_route: bool, *, stopping: bool
    ) -> PointWay:
        def judged(values: PartValues) -> _Outcomes:
            return self._on_values(values, network)

        values = point_track_values(track, gauge_mm)
        return PointWay(track, _on_point_track(values, judged, on_route, stopping=stopping))

    def _named(self, parts: list[Node], gauge_mm: int | None, network: NetworkUse) -> _Outcomes:
        outcomes: _Outcomes = ()
        for part in parts:
            name, values = named_values(part, gauge_mm)
            outcomes += _in_part(self._on_values(values, network), name)
        return outcomes

    def _apply(self, values: PartValues, network: NetworkUse) -> _Outcomes:
        if (rules := self._rules.get((values.place, network))) is None:
            rules = self._rules[values.place, network] = [
                AppliedRule(rule, values.place, self._train, self.vehicle, network)
                for rule in RULES_AT[values.place]
            ]
        return tuple(chain.from_iterable(map(getitem, rules, values.by_rule)))


# The functions below take outcomes and no vehicle, so vehicles with equal outcomes share their results.


@lru_cache(_MOST_SHARED)
def _best_to_pass(tracks: PointTracksValues, judged: tuple[_Outcomes, ...], on_route: bool) -> Check:
    """`judged` has the outcomes for each of the distinct values."""
    outcomes_for = dict(zip(tracks.distinct, judged, strict=True)).__getitem__
    ways = (
        PointWay(_track_with_id(one.id), _on_point_track(one, outcomes_for, on_route, stopping=False))
        for one in tracks.tracks
    )
    return passing(once_each(ways))


def _on_point_track(
    track: PointTrackValues, judged: Callable[[PartValues], _Outcomes], on_route: bool, *, stopping: bool
) -> _Outcomes:
    own = judged(track.own.values)
    outcomes = _in_part(_held_by_section(own, track.silent, stopping) if on_route else own, track.own.name)
    for name, values in track.tunnels:
        outcomes += _in_part(judged(values), name)
    return outcomes


@lru_cache(_MOST_SHARED)
def _held_by_section(outcomes: _Outcomes, silent: frozenset[str], stopping: bool) -> _Outcomes:
    each = (held_by_section(one, stopping=stopping) if one.rule in silent else (one,) for one in outcomes)
    return tuple(chain.from_iterable(each))


@lru_cache(_MOST_SHARED)
def _in_part(outcomes: _Outcomes, name: str) -> _Outcomes:
    return tuple([replace(outcome, part=name) for outcome in outcomes])


@lru_cache(_MOST_SHARED)
def _track_with_id(track_id: str) -> Node:
    """It stands in for the tracks of this name."""
    layout = LAYOUT_OF_PLACE[Place.POINT_TRACK]
    return node(layout.tag, node(layout.id_tag or "", Value=track_id))


@lru_cache(_MOST_SHARED)
def _length_m(part: Node) -> float:
    """Of a platform or siding."""
    given = readings_of(part)
    return min((*given["IPL_Length"].amounts, *given["IPP_Length"].amounts), default=0)


def _namesakes(track: Node, tracks: Sequence[Node]) -> tuple[Node, ...]:
    name = part_id(track)
    return tuple(one for one in tracks if one is track or (name and part_id(one) == name))


def _faults(outcomes: tuple[Outcome, ...]) -> list[int]:
    """Compares by the worst verdict, then by the next worst, and so on."""
    return sorted((rank for one in outcomes if (rank := RANK[one.verdict]) > _FINE), reverse=True)
