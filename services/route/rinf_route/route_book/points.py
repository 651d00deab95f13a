"""The entries for one operational point of a route book."""

from collections.abc import Iterator, Sequence
from typing import Any

from rinf_domain.operations.documents import LOCAL_RULES
from rinf_domain.operations.lineside import LINESIDE_ITEMS
from rinf_domain.operations.lineside_design import UNSEEN_KINDS
from rinf_domain.register.elements import all_parts, part_id, point_key
from rinf_domain.register.nodes import Node
from rinf_route.route_book.models import RouteBookEntry
from rinf_route.route_book.section_properties import given
from rinf_route.route_book.sections import document_words, restriction_details, tunnel_words
from rinf_route.route_book.signals import track_signals
from rinf_route.route_book.stations import station_facts
from rinf_route.routing.answers.headline import counted
from rinf_route.routing.speeds.legs import MeasuredRoute


def point_entries(course: MeasuredRoute, place: int) -> Iterator[RouteBookEntry]:
    point, key = course.points[place], point_key(course.points[place].id)
    nodes = course.nodes_at(place)
    distance_km = round(course.legs[place - 1].end_km if place else 0.0, 3)

    def entry(kind: str, name: str, text: str, **more: Any) -> RouteBookEntry:
        entry_id = f"{key}/{kind}/{name}".rstrip("/")
        return RouteBookEntry(id=entry_id, kind=kind, element=key, distance_km=distance_km, text=text, **more)

    arriving, leaving = _posts(course, place)
    longitude, latitude = point.position or (None, None)
    yield entry(
        "point",
        "",
        str(point),
        details=(", ".join([*given(nodes, "OPType"), point.id]), *_layout(nodes)),
        post_km=leaving if arriving is None else arriving,
        end_post_km=leaving if arriving not in (None, leaving) else None,
        longitude=longitude,
        latitude=latitude,
    )
    tracks = [track for node in nodes for track in node.all("OPTrack")]
    for track, platform in [(owner, one) for owner in tracks for one in owner.all("OPTrackPlatform")]:
        length, height = (
            ", ".join(given([platform], xml_id)) or "?" for xml_id in ("IPL_Length", "IPL_Height")
        )
        text = f"Platform {part_id(platform)} at track {part_id(track)}: length {length}, height {height}"
        curved = {"yes": "curved", "no": "straight"}.get("".join(given([platform], "IPL_Curvature")))
        text += f", {curved}" if curved else ""
        yield entry(
            "platform",
            f"{part_id(track)}/{part_id(platform)}",
            text,
            details=(part_id(track), length, height),
            platform=", ".join(filter(None, (part_id(platform), curved))),
        )
    manager = course.legs[max(place - 1, 0)].passage.section.manager
    for subject, words in station_facts(nodes, (point.id, manager)):
        yield entry("station", subject, f"{subject}: {words}")
    for track, signal in [(owner, one) for owner in tracks for one in track_signals(owner)]:
        name, text = f"{part_id(track)}/set/{signal.set_name}", f"{signal.text}, track {part_id(track)}"
        facing = {"N": ("For the normal direction",), "O": ("For the opposite direction",)}
        details = (*facing.get(signal.facing, ()), *signal.details)
        yield entry(signal.kind, name, text, details=details, post_km=signal.post_km)
    for tunnel in {part_id(one): one for track in tracks for one in track.all("OPTrackTunnel")}.values():
        yield entry("tunnel", part_id(tunnel), tunnel_words(tunnel))
    for item in sorted(course.overlays_at(place, LINESIDE_ITEMS), key=lambda item: item.km):
        if item.kind in UNSEEN_KINDS:
            continue
        text = _on_track(item.what, item.track)
        notes = (item.note,) if item.note else ()
        yield entry(item.kind, item.id or "", text, details=notes, post_km=item.km, end_post_km=item.end_km)
    for restriction in (restriction for at, restriction in course.at_points() if at == place):
        text = _on_track(f"{restriction.what} in {point}", restriction.track)
        posts = {"post_km": restriction.from_km, "end_post_km": restriction.to_km}
        details = restriction_details(restriction)
        yield entry(
            "restriction",
            restriction.id or "",
            text,
            details=details,
            speed_kmh=restriction.speed_kmh,
            restrictions=(restriction,),
            **posts,
        )
    datasets = point.holding_for(course.datasets_at(place), course.day)
    for rule in (r for r in LOCAL_RULES.at(course.snapshot, key, course.day) if r.dataset in datasets):
        yield entry("local_rule", rule.id, rule.words, details=(document_words(rule.id, rule.sha256),))
    rules = [part for node in nodes for part in node.all("OPRules")]
    if named := given(rules, "RUL_LocalRulesOrRestrictionsDocRef"):
        yield entry("local_rule", "", f"See {', '.join(named)}")
    elif "yes" in given(rules, "RUL_LocalRulesOrRestrictions"):
        yield entry("local_rule", "", "Local rules exist, and no document is named")


def _on_track(words: str, track: str | None) -> str:
    return f"{words}, track {track}" if track else words


def _layout(nodes: Sequence[Node]) -> list[str]:
    parts = {(part.tag, part_id(part)) for node in nodes for part in all_parts(node)}
    tracks, sidings = (sum(tag == own for own, _ in parts) for tag in ("OPTrack", "OPSiding"))
    told = [counted(tracks, "track")] if tracks else []
    told += [counted(sidings, "siding")] if sidings else []
    return [", ".join(told)] if told else []


def _posts(course: MeasuredRoute, place: int) -> tuple[float | None, float | None]:
    """On the line by which the train arrives, and on the one by which it leaves."""
    arriving = course.legs[place - 1].posts[1] if place else None
    return arriving, course.legs[place].posts[0] if place < len(course.legs) else None
