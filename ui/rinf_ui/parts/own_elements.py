"""A manager choosing one of its points or sections, by name or on the map."""

from collections.abc import Iterable

import streamlit as st

from rinf_domain.languages.messages import tr
from rinf_domain.languages.sentences import translated
from rinf_domain.register.elements import SectionId, point_key
from rinf_ui import links, words
from rinf_ui.client import Json
from rinf_ui.map import canvas
from rinf_ui.map.feeds import View
from rinf_ui.map.network import Filters, bounds_of, network, theme
from rinf_ui.markup import alert
from rinf_ui.parts import element, time
from rinf_ui.parts.time import Moment
from rinf_ui.visitor import api, visitor


def choose(moment: Moment) -> Json | None:
    found, marks = network(*moment), theme(*moment, "manager", Filters(manager=visitor().org))
    keys = zip(found.by_key, (*marks["points"], *marks["sections"]), strict=True)
    options = {key: _label(key, found.name(key)) for key, mark in keys if mark is not None}
    options |= {key: _label(key, found.name(key)) for key in links.read_all("element")}
    wanted = links.choice(
        tr("Point or section"),
        "element",
        options,
        placeholder=tr("Type a name, or click the map"),
        filter_mode="contains",
        resets=["part"],
    )
    if wanted is None:
        return None
    chosen = element.fetch(wanted, moment)
    if not chosen["declarations"]:
        alert("warning", translated(chosen.get("notice") or "") or tr("It is not in force on this day."))
        return None
    return chosen


def draw(
    name: str, moment: Moment, chosen: Json | None, shapes: Iterable[canvas.Shape] = (), height_px: int = 440
) -> None:
    found, filters = network(*moment), Filters(manager=visitor().org)
    marks = theme(*moment, "manager", filters)["sections"]
    own = (
        p for s, mark in zip(found.sections, marks, strict=True) if mark is not None for p in s["coordinates"]
    )
    selected = (found.line(chosen["key"]) or chosen["coordinates"]) if chosen else ()
    bounds = bounds_of(selected) or bounds_of(own, trimmed=True) or found.bounds
    with st.container(key=f"stage-{name}"):
        canvas.draw(
            name,
            View(*moment, "manager", filters),
            canvas.Camera(bounds, 480 if selected else 620, height_px, closest_zoom=9.5),
            shapes,
            points=View(*moment),
            selected=selected,
            on_click=lambda row: links.put(element=row["k"] or None, part=None),
        )


def declaration(chosen: Json) -> Json:
    """Of a border point's two, the manager's own."""
    own = (each for each in chosen["declarations"] if each["dataset"].split("-")[1:2] == [visitor().org])
    found: Json = next(own, chosen["declarations"][0])
    return found


def address(chosen: Json) -> Json:
    """How a change names it."""
    section = SectionId.parse(chosen["id"]) if chosen["kind"] == "section" else None
    return {"section": section._asdict()} if section else {"point": chosen["id"]}


def track_and_direction(chosen: Json) -> Json:
    parts = declaration(chosen)["content"]["parts"]
    tracks = list(dict.fromkeys(part["id"] for part in parts if part["place"].endswith("_track")))
    directions = {"both": tr("Both directions")}
    if chosen["kind"] == "section" and (section := SectionId.parse(chosen["id"])):
        drawn = network(*time.now())
        for way, point in (("forward", section.end), ("backward", section.start)):
            directions[way] = tr("Towards {name}", name=drawn.name(point_key(point)))
    with st.container(horizontal=True):
        track = st.selectbox(tr("Track"), tracks, None, placeholder=tr("All tracks"))
        direction = st.selectbox(
            tr("Direction"),
            list(directions),
            format_func=directions.__getitem__,
            disabled=chosen["kind"] == "point",
        )
    return {"track": track, "direction": "both" if chosen["kind"] == "point" else direction}


def datasets() -> list[str]:
    """Those that the user most likely publishes."""
    who, listed = visitor(), api().items("/v1/datasets")
    own = [each for each in listed if each["manager"] == who.org or each["member_state"] == who.member_state]
    return [each["name"] for each in own or listed]


def effect_counts(receipt: Json) -> list[tuple[str, int]]:
    """How many points and sections a submission adds, changes and removes."""
    labels = {"added": tr("Added"), "changed": tr("Changed"), "removed": tr("Removed")}
    return [(label, receipt.get(effect, 0)) for effect, label in labels.items()]


def _label(key: str, name: str) -> str:
    kind, _, element_id = key.partition(":")
    return (
        f"{name} ({element_id})"
        if kind == "point"
        else f"{words.element_name(name)} {element_id.partition('|')[2]}"
    )
