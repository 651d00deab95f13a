"""The entries for one section of a route book."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from rinf_domain.operations.documents import LOCAL_RULES
from rinf_domain.operations.lineside import LinesideItem
from rinf_domain.operations.lineside_design import UNSEEN_KINDS
from rinf_domain.operations.restrictions import Restriction
from rinf_domain.register.elements import decimal, km_of, part_id
from rinf_domain.register.nodes import Node
from rinf_domain.register.readings import entries
from rinf_route.route_book.models import RouteBookEntry
from rinf_route.route_book.section_properties import STATES, has_value, section_values, words
from rinf_route.route_book.signals import track_signals
from rinf_route.route_book.speeds import speed_entries
from rinf_route.routing.speeds.gradients import slopes
from rinf_route.routing.speeds.legs import Leg, MeasuredRoute
from rinf_route.routing.speeds.permitted import SpeedStretch

# These show as speeds and gradients.
_SHOWN_OTHERWISE = ("speed_profile", "gradient", *UNSEEN_KINDS)
_NEAR_KM = 20
_TUNNEL_FACTS = {
    "ITU_Length": "{}",
    "ITU_FireCatReq": "fire category {}",
    "ITU_NatFireCatReq": "national fire category {}",
    "ITU_EmergencyPlan": "emergency plan: {}",
    "ITU_Walkways": "walkways: {}",
    "ITU_WalkwayLocation": "walkway at {}",
    "ITU_RescuePoints": "rescue points: {}",
    "ITU_RescuePointLocation": "rescue point at {}",
}
_SEPARATIONS = {
    "Phase separation": ("EOS_Phase", "EOS_InfoPhase"),
    "System separation": ("EOS_System", "EOS_InfoSystem"),
}
_SEPARATION_ORDERS = {
    "switch off breaker": "switch off the breaker",
    "lower pantograph": "lower the pantograph",
    "change supply system": "change the supply system",
}


def leg_entries(
    course: MeasuredRoute, leg: Leg, stretches: Sequence[SpeedStretch], *, signed: bool
) -> Iterator[RouteBookEntry]:
    if not leg.passage.link or words(leg, "IPP_MaxSpeed"):
        yield from (_entry(leg, kind, "", text(leg), leg.whole[:1]) for kind, text in STATES.items())
    yield from speed_entries(leg, stretches)
    yield from _gradients(leg, signed)
    yield from (
        _tunnel(course, leg, tunnel)
        for tunnel in (leg.passage.track.all("SOLTunnel") if leg.passage.track else ())
    )
    yield from _separations(leg)
    yield from _signals(leg)
    for number, area in enumerate(section_values(leg, "SOLIndustrialRisk")):
        yield _entry(leg, "industrial_risk", f"area/{number}", "Dangerous to step out", None, details=(area,))
    yield from (_lineside(leg, item) for item in leg.lineside if item.kind not in _SHOWN_OTHERWISE)
    yield from (_restriction(leg, restriction) for restriction in _ahead(leg))
    for rule in LOCAL_RULES.at(course.snapshot, leg.passage.section.key, course.day):
        yield _entry(
            leg,
            "local_rule",
            rule.id,
            rule.words,
            leg.whole[:1],
            details=(document_words(rule.id, rule.sha256),),
        )
    if named := words(leg, "RUL_LocalRulesOrRestrictionsDocRef"):
        yield _entry(leg, "local_rule", "", f"See {', '.join(named)}", leg.whole[:1])
    elif "yes" in words(leg, "RUL_LocalRulesOrRestrictions"):
        yield _entry(leg, "local_rule", "", "Local rules exist, and no document is named", leg.whole[:1])


def document_words(document_id: str, sha256: str) -> str:
    return f"Document {document_id}, version {sha256[:8]}"


def tunnel_details(tunnel: Node, manager: str) -> tuple[str, ...]:
    """Its manager, where that is not the line's."""
    own = tunnel.value(f"{tunnel.tag}IMCode")
    return (f"Manager {own}",) if own not in ("", manager) else ()


def tunnel_words(tunnel: Node) -> str:
    given = [entry for entry in entries(tunnel) if has_value(entry.value)]
    facts = (
        form.format(entry.value.text)
        for xml_id, form in _TUNNEL_FACTS.items()
        for entry in given
        if entry.id == xml_id
    )
    return ", ".join([f"Tunnel {part_id(tunnel)}".strip(), *facts])


def restriction_details(restriction: Restriction) -> tuple[str, ...]:
    name, when = restriction.whole_id, restriction.when
    terms = f"{name}, long-term, {when}" if restriction.long_term else f"{name}, {when}"
    return tuple(filter(None, (terms, restriction.note)))


def _entry(
    leg: Leg, kind: str, name: str, text: str, reach: tuple[float, ...] | None, **more: Any
) -> RouteBookEntry:
    key = leg.passage.section.key
    first, last = (reach[0], reach[-1]) if reach else (leg.start_km, leg.start_km)
    return RouteBookEntry(
        id=f"{key}/{kind}/{name}".rstrip("/"),
        kind=kind,
        element=key,
        distance_km=round(first, 3),
        end_distance_km=round(last, 3) if last > first else None,
        placed=reach is not None,
        text=text,
        **more,
    )


def _posts(leg: Leg, one: float | None, other: float | None) -> dict[str, float | None]:
    """In the order in which the train passes them."""
    if one is not None and other is not None and leg.along.runs:
        run = leg.along.runs[0]
        one, other = sorted((one, other), reverse=(run.last < run.first) == leg.passage.forward)
    return {"post_km": one, "end_post_km": other}


def _gradients(leg: Leg, signed: bool) -> Iterator[RouteBookEntry]:
    for slope in slopes(leg, signed=signed):
        size, rises = abs(slope.mm_per_m), slope.mm_per_m > 0
        sloping = f"{size:g} ‰ {'up or down' if slope.unsigned else 'rising' if rises else 'falling'}"
        yield _entry(
            leg,
            "gradient",
            "" if slope.post_km is None else f"{slope.post_km:.3f}",
            sloping if slope.mm_per_m else "level",
            None if slope.distance_km is None else (slope.distance_km,),
            details=(f"As on track {slope.of_track}",) if slope.of_track else (),
            post_km=slope.post_km,
            gradient_mm_per_m=slope.mm_per_m,
            unsigned=slope.unsigned,
        )


def _tunnel(course: MeasuredRoute, leg: Leg, tunnel: Node) -> RouteBookEntry:
    ends = (tunnel.child(tag) for tag in ("SOLTunnelStart", "SOLTunnelEnd"))
    one, other = (km_of(end) if end else None for end in ends)
    name, details = part_id(tunnel), tunnel_details(tunnel, leg.passage.section.manager)
    if one is None or other is None or one == other:
        return _entry(leg, "tunnel", name, tunnel_words(tunnel), None, details=details)
    # A tunnel can run on into the next section, and some files declare it in a neighbouring one.
    line = leg.passage.section.id.line
    near = (
        o
        for o in course.legs
        if o.passage.section.id.line == line and abs(o.start_km - leg.start_km) <= _NEAR_KM
    )
    kms = [km for o in (leg, *near) for km in o.reach(o.along.stretch(one, other)) or ()]
    reach = (min(kms), max(kms)) if kms and max(kms) - min(kms) <= 2 * abs(one - other) else None
    reach = reach or leg.reach(leg.along.stretch(one, other))
    return _entry(
        leg, "tunnel", name, tunnel_words(tunnel), reach, details=details, **_posts(leg, one, other)
    )


def _separations(leg: Leg) -> Iterator[RouteBookEntry]:
    """They are written as `length 74 + switch off breaker Y + lower pantograph N + km 2.150`."""
    for noun, (flag_id, info_id) in _SEPARATIONS.items():
        infos = [value.value or "" for value in leg.given(info_id) if has_value(value)]
        for number, info in enumerate(infos or ([""] if "yes" in words(leg, flag_id) else [])):
            length, post = (
                re.search(rf"\b{word}\s*([+-]?[\d.,]+)", info, re.IGNORECASE) for word in ("length", "km")
            )
            orders = [
                order for written, order in _SEPARATION_ORDERS.items() if f"{written} y" in info.lower()
            ]
            told = [f"{length[1]} m", *orders] if length else [info]
            post_km = decimal(post[1]) if post else None
            reach = None if post_km is None else leg.reach(leg.along.stretch(post_km, post_km))
            text = ", ".join(filter(None, [noun, *told]))
            yield _entry(leg, "neutral_section", f"{flag_id}/{number}", text, reach, post_km=post_km)


def _signals(leg: Leg) -> Iterator[RouteBookEntry]:
    for signal in track_signals(leg.passage.track) if leg.passage.track else ():
        if signal.kind != "signal" or signal.facing != ("O" if leg.passage.forward else "N"):
            post_km = signal.post_km
            reach = None if post_km is None else leg.reach(leg.along.stretch(post_km, post_km))
            name = f"set/{signal.set_name}"
            yield _entry(leg, signal.kind, name, signal.text, reach, details=signal.details, post_km=post_km)


def _lineside(leg: Leg, item: LinesideItem) -> RouteBookEntry:
    reach, text, posts = leg.reach(leg.along.item_stretch(item)), item.what, _posts(leg, item.km, item.end_km)
    if item.next_km is not None:
        before, after = (item.km, item.next_km) if leg.passage.forward else (item.next_km, item.km)
        text, posts = f"Kilometre jump: km {before:.3f} = km {after:.3f}", {"post_km": before}
    return _entry(
        leg, item.kind, item.id or "", text, reach, details=(item.note,) if item.note else (), **posts
    )


def _ahead(leg: Leg) -> list[Restriction]:
    """Those of every track, since the signaller may send the train over another than the book's."""
    passage = leg.passage
    return [
        r for r in passage.section.restrictions if r.section and r.concerns(None, forward=passage.forward)
    ]


def _restriction(leg: Leg, restriction: Restriction) -> RouteBookEntry:
    own = restriction in leg.restrictions
    what, track = restriction.what, restriction.track
    posts = restriction.from_km, restriction.to_km
    if restriction.posts is None and restriction.whole_id != restriction.id and (runs := leg.along.runs):
        # The parts become one entry, which begins and ends where the route meets and leaves them.
        posts = runs[0].first, runs[-1].last
    return _entry(
        leg,
        "restriction",
        restriction.id or "",
        f"{what} on track {track}{'' if own else ' only'}" if track else what,
        leg.reach_of(restriction),
        details=restriction_details(restriction),
        speed_kmh=restriction.speed_kmh if own else None,
        restrictions=(restriction,),
        **_posts(leg, *posts),
    )
