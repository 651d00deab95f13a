"""Lineside items, restrictions and the register's own data, placed along a corridor."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from rinf_domain.catalogue import values
from rinf_domain.operations.chainage import Chainage, posts_of
from rinf_domain.operations.kilometre_posts import chainage_with
from rinf_domain.operations.lineside import LinesideItem
from rinf_domain.operations.lineside_design import CLOSED_TYPES, keyword
from rinf_domain.operations.lineside_nouns import BOARD_NOUNS
from rinf_domain.operations.overlays import Overlay
from rinf_domain.operations.restrictions import RESTRICTIONS, Restriction
from rinf_domain.register.elements import km_of, part_id, point_key
from rinf_domain.register.nodes import Node
from rinf_domain.register.readings import Value, entries
from rinf_domain.register.snapshot import Snapshot
from rinf_route.etcs.corridors import Corridor, CorridorSection
from rinf_route.etcs.features import NO_DETAILS, TrackFeature
from rinf_route.etcs.profile import DesignProfile
from rinf_route.route_book.signals import track_signals
from rinf_route.routing.network.points import Point

# The register gives a point no extent. An item of it is sought this far from its post.
POINT_REACH_M = 2500
_BORDER_POINT = "90"
_WHOLE_SECTION = ("train_length_limit", "section_design")
_POSTS = "kilometre posts that fit the section's length, or its kilometre jump"
_SETTLEMENT = "a settlement of where the item lies (`rinf lineside unsettled`)"


def given(owner: Node, xml_id: str) -> list[Value]:
    return [entry.value for entry in entries(owner) if entry.id == xml_id and entry.value.applicable == "Y"]


class PlacedCorridor:
    """`items` are by the key of their element. `unsettled` are the ids of those with an uncertain place."""

    def __init__(
        self,
        corridor: Corridor,
        snapshot: Snapshot,
        day: date,
        dataset: str,
        items: Mapping[str, Sequence[LinesideItem]],
        unsettled: Collection[str | None],
        profile: DesignProfile,
    ) -> None:
        self.snapshot, self.day, self.dataset = snapshot, day, dataset
        self.profile, self._items, self._unsettled = profile, items, unsettled
        self._chainages: dict[tuple[str, str | None], Chainage] = {}
        # A declared length is often rounded to 100 m. Scaled to it, a gap of 74 m would pass for 75 m.
        lengths_km = [self.chainage(section).length_km for section in corridor.sections]
        self.corridor = corridor = corridor.with_lengths(lengths_km)
        self.points = {name: Point(snapshot, name, day) for name, _ in corridor.points}
        self.sections = {section.key: section for section in corridor.sections}
        found = [feature for section in corridor.sections for feature in self._of_section(section)]
        for name, at_m in dict(corridor.points).items():
            found += _facing_each_other(list(self._of_point(name, at_m)))
        self.features = found
        # The register's names, and those that only the items have.
        self.tracks = {key: set(section.tracks) for key, section in self.sections.items()}
        for name in self.points:
            own = (track for node in self.nodes_at(name) for track in node.all("OPTrack"))
            self.tracks[point_key(name)] = set(map(part_id, own))

    def nodes_at(self, point_id: str) -> list[Node]:
        return [node for _, node in self.points[point_id].declarations_for([self.dataset], self.day)]

    def chainage(self, section: CorridorSection, track: str | None = None) -> Chainage:
        if (key := (section.key, track)) not in self._chainages:
            items = self._items.get(section.key, ())
            along = chainage_with(items, self.snapshot, section.node, self.day, track)
            if along.fits:
                along = along._replace(
                    length_km=self.chainage(section).length_km if track else along.posts_km
                )
            self._chainages[key] = along
        return self._chainages[key]

    def section_at(self, at_m: float) -> CorridorSection:
        """Beyond an end of the corridor, the section at that end."""
        return next((one for one in self.corridor.sections if at_m < one.end_m), self.corridor.sections[-1])

    def name_of(self, element: str) -> str:
        ends = self.sections[element].id[1:] if element in self.sections else [element.partition(":")[2]]
        return " – ".join(str(self.points[end]) for end in ends)

    def _of_section(self, section: CorridorSection) -> Iterator[TrackFeature]:
        items = self._items.get(section.key, ())
        design = next((item for item in items if item.kind == "section_design"), NO_DETAILS)
        yield self._whole(section, kind="section", label="Section", item=design)
        for item in items:
            along, fields = self.chainage(section, item.track), self._fields(item)
            fields["faces"] = _faces(item, section)
            at_km, stretch = along.place(item.km, after_jump=item.after_jump), along.item_stretch(item)
            if item.kind in _WHOLE_SECTION:
                yield self._whole(section, **fields)
            elif at_km is None or stretch is None or item.id in self._unsettled:
                yield self._whole(section, **fields, unplaced=_POSTS if at_km is None else _SETTLEMENT)
            else:
                yield _with_extent(self._part(section, along, stretch, at_km, **fields))
        for restriction in self._restrictions(section.key):
            fields = _restriction_fields(restriction) | {"faces": _faces(restriction, section)}
            yield self._between_posts(section, restriction.track, restriction.posts, **fields)
        for name, track in section.tracks.items():
            yield from self._line_speeds(section, name, track)
            yield from self._of_register(section, name, track, items)

    def _of_register(
        self, section: CorridorSection, name: str, track: Node, items: Sequence[LinesideItem]
    ) -> Iterator[TrackFeature]:
        """Its tunnels, and its signals unless an item has the same name."""
        for tunnel in track.all("SOLTunnel"):
            ends = (tunnel.child(tag) for tag in ("SOLTunnelStart", "SOLTunnelEnd"))
            posts = [km for end in ends if end and (km := km_of(end)) is not None]
            fields: dict[str, Any] = {"kind": "tunnel", "label": f"Tunnel {part_id(tunnel)}", "track": name}
            if len(posts) == 2:
                yield self._between_posts(section, name, posts, **fields, km=posts[0])
            else:
                yield self._whole(section, **fields, unplaced="the kilometres of the tunnel's ends")
        recorded = {f"Signal {item.name}" for item in items if item.kind == "signal"}
        for signal in track_signals(track):
            label, _, rest = signal.text.partition(", ")
            if signal.kind == "signal" and signal.post_km is not None and label not in recorded:
                faces = {"N": section.forward, "O": not section.forward}.get(signal.facing)
                meaning = self.profile.meaning("signal", rest.partition(",")[0])
                fields = {"kind": "signal", "label": label, "track": name, "km": signal.post_km}
                along = self.chainage(section, name)
                if len(found := along.distances(signal.post_km)) == 1:
                    at_km = found[0]
                    yield self._part(
                        section, along, (at_km, at_km), at_km, **fields, faces=faces, meaning=meaning
                    )
                else:
                    yield self._whole(section, **fields, faces=faces, meaning=meaning, unplaced=_POSTS)

    def _line_speeds(self, section: CorridorSection, name: str, track: Node) -> Iterator[TrackFeature]:
        """Each location point gives the speed from there to the section's end. A track may have none."""
        along, speeds = self.chainage(section, name), given(track, "IPP_MaxSpeed")
        steps = [(0.0 if len(speeds) == 1 else None, values.number(value.value)) for value in speeds]
        for at in (at for value in speeds for at in value.locations):
            steps.append((None if at.km is None else along.place(at.km), values.number(at.value)))
        fields: dict[str, Any] = {"kind": "line_speed", "label": "Line speed", "track": name}
        known = sorted(((km, kmh) for km, kmh in steps if km is not None and kmh), key=lambda step: step[0])
        if len(known) < len(steps):
            if highest := max(kmh or 0 for _, kmh in steps):
                yield self._whole(
                    section, **fields, speeds_kmh=(highest,), unplaced="where the line speed changes"
                )
            return
        for (km, kmh), end_km in zip(known, [*(km for km, _ in known[1:]), along.length_km], strict=False):
            yield self._part(section, along, (km, end_km), km, **fields, speeds_kmh=(kmh,))

    def _of_point(self, point_id: str, at_m: float) -> Iterator[TrackFeature]:
        key, nodes = point_key(point_id), self.nodes_at(point_id)
        beside = [section for section in self.corridor.sections if point_id in section.ends]
        here = TrackFeature(
            kind="point", label="Point", element=key, line=beside[-1].id.line, at=at_m, start=at_m, end=at_m
        )
        here = replace(here, km=next(iter(posts_of(nodes, here.line)), None))
        border = any(node.value("OPType").lstrip("0") == _BORDER_POINT for node in nodes)
        yield replace(here, meaning="border" if border else None)
        if border:
            yield replace(here, kind="state_border", label=f"Border point {self.points[point_id]}")
        for restriction in self._restrictions(key):
            yield replace(here, **_restriction_fields(restriction))
        for item in self._items.get(key, ()):
            lines, certain = _lines_meant(item, nodes)
            # A line on which the point has no post may be the one meant.
            if own := [
                s
                for s in beside
                if not lines or s.id.line in lines or not (item.km_line or posts_of(nodes, s.id.line))
            ]:
                feature = replace(here, **self._fields(item), line=own[-1].id.line)
                yield self._in_point(feature, own, point_id, certain=certain)

    def _in_point(
        self, feature: TrackFeature, beside: list[CorridorSection], point_id: str, *, certain: bool
    ) -> TrackFeature:
        item = feature.item
        posts = (item.km, item.km if item.end_km is None else item.end_km)
        first, last = (self._near(beside, point_id, feature.at, post) for post in posts)
        if not (first and last and certain) or item.id in self._unsettled:
            missing = (
                _SETTLEMENT
                if item.id in self._unsettled
                else _POSTS
                if certain
                else "a `km_line` on which the point has a post"
            )
            return replace(
                feature, start=feature.at - POINT_REACH_M, end=feature.at + POINT_REACH_M, unplaced=missing
            )
        (at, rising), (end, _) = first, last
        faces = None if item.facing is None else (item.facing == "up") == rising
        return _with_extent(
            replace(feature, at=at, start=min(at, end), end=max(at, end), rising=rising, faces=faces)
        )

    def _near(
        self, beside: list[CorridorSection], point_id: str, at_m: float, post: float
    ) -> tuple[float, bool] | None:
        """Where a post near the point lies, and whether the kilometres rise there."""
        fitting = [(section, along) for section in beside if (along := self.chainage(section)).fits]
        found = [
            (section.metres(km), _rises(section, along, km))
            for section, along in fitting
            for km in along.distances(post)
            if abs(section.metres(km) - at_m) <= 4 * POINT_REACH_M
        ]
        if not found and len(fitting) == 1:
            # The station reaches beyond the last section that can be measured.
            section, along = fitting[0]
            at_start = section.id.start == point_id
            rising = _rises(section, along, 0 if at_start else along.length_km)
            ahead_m = round(1000 * (post - (along.runs[0].first if at_start else along.runs[-1].last)))
            found = (
                [(at_m + (ahead_m if rising else -ahead_m), rising)] if abs(ahead_m) <= POINT_REACH_M else []
            )
        return min(found, key=lambda one: abs(one[0] - at_m), default=None)

    def _restrictions(self, key: str) -> list[Restriction]:
        found = RESTRICTIONS.at(self.snapshot, key, self.day)
        return [r for r in found if r.kind != "closure" and (r.section or r.dataset == self.dataset)]

    def _fields(self, item: LinesideItem) -> dict[str, Any]:
        meaning = (
            keyword(item.type) if item.kind in CLOSED_TYPES else self.profile.meaning(item.kind, item.type)
        )
        if item.usable_length_m and item.type is None:
            # It stands at the end of a station track.
            meaning = "exit"
        fields = {"kind": item.kind, "label": _label(item), "km": item.km, "track": item.track}
        return fields | {"meaning": meaning, "item": item}

    def _whole(self, section: CorridorSection, **fields: Any) -> TrackFeature:
        reach: dict[str, Any] = {
            "at": (section.start_m + section.end_m) / 2,
            "start": section.start_m,
            "end": section.end_m,
        }
        return TrackFeature(element=section.key, line=section.id.line, **reach, **fields)

    def _between_posts(
        self, section: CorridorSection, on_track: str | None, posts: Sequence[float] | None, **fields: Any
    ) -> TrackFeature:
        along = self.chainage(section, on_track)
        if posts and (stretch := along.stretch(*posts)):
            return self._part(section, along, stretch, stretch[0], **fields)
        return self._whole(section, **fields, unplaced=_POSTS if posts else None)

    def _part(
        self,
        section: CorridorSection,
        along: Chainage,
        stretch: tuple[float, float],
        at_km: float,
        **fields: Any,
    ) -> TrackFeature:
        start, end = sorted(map(section.metres, stretch))
        whole, rising = self._whole(section, **fields), _rises(section, along, at_km)
        return replace(whole, at=section.metres(at_km), start=start, end=end, rising=rising)


def _label(item: LinesideItem) -> str:
    if item.kind == "balise_group":
        return f"Balise group {item.name or item.nid_bg}"
    if item.kind == "board":
        return f"{BOARD_NOUNS[keyword(item.type)]} {item.name or ''}".strip()
    return item.what.partition(", ")[0]


def _restriction_fields(restriction: Restriction) -> dict[str, Any]:
    kind = "speed_restriction" if restriction.kind == "speed" else "outage"
    fields = {"kind": kind, "label": f"{restriction.what} ({restriction.id})", "restriction": restriction}
    return fields | {"track": restriction.track, "km": restriction.from_km}


def _faces(overlay: Overlay, section: CorridorSection) -> bool | None:
    return None if overlay.direction == "both" else (overlay.direction == "forward") == section.forward


def _rises(section: CorridorSection, along: Chainage, distance_km: float) -> bool:
    """Whether the kilometres rise in the corridor's direction."""
    left_km = distance_km * along.posts_km / (along.length_km or 1)
    for run in along.runs:
        left_km -= run.km
        if run.km and left_km <= 1e-6:
            return (run.last > run.first) == section.forward
    return section.forward


def _with_extent(feature: TrackFeature) -> TrackFeature:
    item, at = feature.item, feature.at
    if item.width_m is not None:
        return replace(feature, start=at - item.width_m / 2, end=at + item.width_m / 2)
    if item.fouling_m is not None:
        ahead_m = item.fouling_m if feature.rising else -item.fouling_m
        ends = (at + ahead_m, at - ahead_m if feature.meaning == "slip" else at)
        return replace(feature, start=min(ends), end=max(ends))
    return feature


def _lines_meant(item: LinesideItem, nodes: list[Node]) -> tuple[set[str], bool]:
    """The lines whose kilometres an item in a point may have, and whether they agree on its place."""
    if item.km_line is not None:
        return ({item.km_line}, True) if posts_of(nodes, item.km_line) else (set(), False)
    gaps_km = {
        ((at.get("NationalIdentNum") or "").strip(), km): abs(km - item.km)
        for node in nodes
        for at in node.all("OPRailwayLocation")
        if (km := km_of(at)) is not None
    }
    limit_km = max(POINT_REACH_M / 1000, min(gaps_km.values(), default=0))
    near = [place for place, gap_km in gaps_km.items() if gap_km <= limit_km]
    lines = {line for line, _ in near}
    return lines, len(lines) < 2 or len({km for _, km in near}) < 2


def _facing_each_other(features: list[TrackFeature]) -> list[TrackFeature]:
    """A track's only two exit signals face apart, and a station's only two entry signals face each other."""
    pairs: defaultdict[tuple[str | None, str | None], list[TrackFeature]] = defaultdict(list)
    for feature in features:
        if feature.kind == "signal" and feature.meaning in ("entry", "exit") and not feature.unplaced:
            pairs[feature.meaning, feature.track].append(feature)
    told: dict[TrackFeature, bool] = {}
    for (meaning, _), pair in pairs.items():
        # Two that stand side by side, on tracks that are not named, may face the same way.
        if len(pair) == 2 and abs(pair[0].at - pair[1].at) > 200 and all(s.faces is None for s in pair):
            first, last = sorted(pair, key=lambda signal: signal.at)
            told |= {first: meaning == "entry", last: meaning == "exit"}
    return [replace(one, faces=told[one]) if one in told else one for one in features]
