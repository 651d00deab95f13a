"""What the rules read of a track, tunnel, platform or siding. It is the same for every vehicle.

Parts with equal values share one object, so a vehicle is judged once on each distinct set of values.
"""

from dataclasses import dataclass
from functools import cache, lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

from rinf_domain.catalogue.places import LAYOUT_OF_PLACE, LAYOUT_OF_TAG, Place
from rinf_domain.register.elements import all_parts, part_id
from rinf_domain.register.nodes import Node
from rinf_domain.register.readings import part_name
from rinf_route.compatibility.register_values import ABSENT, Readings, readings
from rinf_route.compatibility.rule import ETCS_OUT, FORWARD, GAUGE_MM, KILOMETRES_RISE, QUESTION, Rule
from rinf_route.compatibility.rules import (
    braking,
    combined_transport,
    detection,
    energy,
    facilities,
    geometry,
    load,
    pantographs,
    running,
    signalling,
)

_TOPICS = (
    load, geometry, combined_transport, running, braking, energy, pantographs, detection, signalling,
    facilities,
)  # fmt: skip
RULES: tuple[Rule, ...] = tuple(rule for topic in _TOPICS for rule in topic.RULES)
RULES_AT = {place: tuple(rule for rule in RULES if place in rule.places) for place in Place}
# The XML ids that some rule reads, at each place.
READ_AT = {
    place: frozenset(xml_id for rule in rules for xml_id in rule.reads) - QUESTION
    for place, rules in RULES_AT.items()
}
_READS = {rule.id: rule.reads for rule in RULES}
_MOST_REMEMBERED = 65_536


@dataclass(frozen=True, eq=False, slots=True)
class PartValues:
    """Compared by identity."""

    place: Place
    # What each rule of the place reads, in the order of `RULES_AT`.
    by_rule: tuple[Any, ...]


class NamedValues(NamedTuple):
    # Such as `tunnel T1`.
    name: str
    values: PartValues


@dataclass(frozen=True, eq=False, slots=True)
class PointTrackValues:
    """Shared by the tracks of points with the same name, values and tunnels. Their platforms may differ."""

    id: str
    own: NamedValues
    tunnels: tuple[NamedValues, ...]
    # The ids of the rules for which the track gives no value at all.
    silent: frozenset[str]


@dataclass(frozen=True, eq=False, slots=True)
class PointTracksValues:
    """Those of all the tracks of a point."""

    tracks: tuple[PointTrackValues, ...]
    # Each distinct one of the tracks and their tunnels.
    distinct: tuple[PartValues, ...]


_shared_values = lru_cache(_MOST_REMEMBERED)(PartValues)
_shared_point_track = lru_cache(_MOST_REMEMBERED)(PointTrackValues)


@lru_cache(_MOST_REMEMBERED)
def _shared_arguments(arguments: Any) -> Any:
    """Most tracks give most rules what some other track does, and then share one tuple."""
    return arguments


def readings_of(part: Node) -> Readings:
    return readings(part, READ_AT[LAYOUT_OF_TAG[part.tag].place])


def parts_below(owners: tuple[Node, ...], place: Place) -> list[Node]:
    """Where there is none, an empty part stands in, so that its rules say what is missing."""
    tag = LAYOUT_OF_PLACE[place].tag
    return [part for owner in owners for part in owner.all(tag)] or [Node(tag)]


@lru_cache(_MOST_REMEMBERED)
def gives_nothing(track: Node) -> bool:
    return not any(given.written for part in all_parts(track) for given in readings_of(part).values())


@lru_cache(_MOST_REMEMBERED)
def needs_kilometres(track: Node) -> bool:
    """Whether a rule may ask which way the kilometres run. Only a profile with a clear sense raises that."""
    profile = readings_of(track)["ILL_GradProfile"]
    return profile.slopes.sense_is_clear or any(entry.further for entry in profile.entries)


@lru_cache(_MOST_REMEMBERED)
def running_track_values(
    track: Node, forward: bool, gauge_mm: int | None, etcs_out: bool, kilometres_rise: bool | None
) -> tuple[PartValues, tuple[NamedValues, ...]]:
    """Its own, and those of its tunnels."""
    question = {FORWARD: forward, GAUGE_MM: gauge_mm, ETCS_OUT: etcs_out, KILOMETRES_RISE: kilometres_rise}
    return _values(track, question), tuple(named_values(tunnel, None) for tunnel in track.all("SOLTunnel"))


@lru_cache(_MOST_REMEMBERED)
def named_values(part: Node, gauge_mm: int | None) -> NamedValues:
    name = part_name(part) if part.children else f"no {part_name(part)} declared"
    return NamedValues(name, _values(part, {GAUGE_MM: gauge_mm}))


@lru_cache(_MOST_REMEMBERED)
def point_track_values(track: Node, gauge_mm: int | None) -> PointTrackValues:
    given = readings_of(track)
    rules = (rule.id for rule in RULES_AT[Place.POINT_TRACK])
    silent = frozenset(rule for rule in rules if not any(given[xml_id].written for xml_id in _READS[rule]))
    tunnels = tuple(named_values(tunnel, gauge_mm) for tunnel in track.all("OPTrackTunnel"))
    return _shared_point_track(part_id(track), named_values(track, gauge_mm), tunnels, silent)


@lru_cache(_MOST_REMEMBERED)
def point_tracks_values(points: tuple[Node, ...], gauge_mm: int | None) -> PointTracksValues:
    tracks = parts_below(points, Place.POINT_TRACK)
    return _shared_point_tracks(tuple(point_track_values(track, gauge_mm) for track in tracks))


@lru_cache(_MOST_REMEMBERED)
def _shared_point_tracks(tracks: tuple[PointTrackValues, ...]) -> PointTracksValues:
    distinct = dict.fromkeys(part.values for track in tracks for part in (track.own, *track.tunnels))
    return PointTracksValues(tracks, tuple(distinct))


def _values(part: Node, question: dict[str, Any]) -> PartValues:
    place = LAYOUT_OF_TAG[part.tag].place
    nothing_given, getters = _readers(place)
    given = {**nothing_given, **readings_of(part), **question}
    return _shared_values(place, tuple(map(_shared_arguments, [read(given) for read in getters])))


@cache
def _readers(place: Place) -> tuple[dict[str, Any], list["itemgetter[Any]"]]:
    rules = RULES_AT[place]
    return {name: ABSENT for rule in rules for name in rule.reads}, [itemgetter(*r.reads) for r in rules]
