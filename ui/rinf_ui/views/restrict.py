"""Adding, changing and ending a manager's temporary restrictions."""

from datetime import date

import streamlit as st

from rinf_domain.languages import formats
from rinf_domain.languages.messages import tr, tr_in
from rinf_domain.register.elements import SectionId, id_of
from rinf_ui import links, typed_numbers, words
from rinf_ui.client import Json, given, segment
from rinf_ui.map.network import network
from rinf_ui.markup import attempt, empty, lines, muted, tag, write
from rinf_ui.parts import changes, overlays, own_elements, settling, stated_values, time, trains_hit
from rinf_ui.visitor import api

_MOST_LISTED = 40


def show() -> None:
    time.heading(
        tr("Add a restriction"),
        tr(
            "A closure, a lower speed or an ETCS outage, for a time. "
            "Route checks use it, and subscribers are told."
        ),
    )
    moment, own = time.now(), own_elements.datasets()
    found = [each for each in api().items("/v1/restrictions") if each["dataset"] in own]
    settling.show("restrictions", own)
    left, right = st.columns(2, gap="large")
    with left:
        if chosen := own_elements.choose(moment):
            with attempt():
                _form(chosen)
    with right:
        own_elements.draw("restrict", moment, chosen, overlays.restriction_shapes(found))
    write(tag("h3", tr("In force and planned")))
    if not found:
        empty(tr("No restrictions"), tr("Choose a point or section above to add one."))
    # Those on the chosen element come first, so that each can be reached in a long list.
    found.sort(key=lambda each: not chosen or each["element_key"] != chosen["key"])
    found = overlays.as_entries(found)
    for place, each in enumerate(found[:_MOST_LISTED]):
        with st.container(border=True), attempt():
            _entry(each, f"{place}-{each['id']}")
    if len(found) > _MOST_LISTED:
        count = formats.number(len(found) - _MOST_LISTED)
        write(muted(tr("And {count} more. Choose their point or section to see them.", count=count)))


def _minute(label: str, key: str) -> str | None:
    with st.container(horizontal=True):
        day: date | None = st.date_input(label, None, key=key, **links.DAY_OPTIONS)
        clock = st.text_input(tr("Local time"), key=f"{key}-time", placeholder=tr("hh:mm")).strip()
    if clock and day is None:
        day = time.today()
    return f"{day}T{clock.zfill(5)}" if clock else str(day or "") or None


def _form(chosen: Json) -> None:
    kind = stated_values.segments(tr("Kind"), {"speed": overlays.KINDS["speed"], **overlays.KINDS})
    new: Json = {"kind": kind, **own_elements.address(chosen), **own_elements.track_and_direction(chosen)}
    if first := new.get("section"):
        drawn = network(*time.now())
        keys = (key for key in drawn.by_key if key.startswith(f"section:{first['line']}|"))
        names = {key: words.element_name(drawn.name(key)) for key in keys if key != chosen["key"]}
        if last := st.selectbox(
            tr("Up to the section"), list(names), None, names.__getitem__, placeholder=tr("Only this one")
        ):
            new["to_section"] = dict(zip(SectionId._fields, SectionId.parse(id_of(last)) or (), strict=True))
    with st.container(horizontal=True):
        if kind == "speed":
            new["speed_kmh"] = typed_numbers.whole(tr("Speed (km/h)"), 0, 600, placeholder=tr("Required"))
        for name, label in (("from_km", tr("From km")), ("to_km", tr("To km"))):
            new[name] = typed_numbers.decimal(label, placeholder=tr("Optional"))
    new["start"] = _minute(tr("Start, if not now"), "start")
    new["end"] = _minute(tr("End, if it is known"), "end")
    new["note"] = st.text_input(tr("Reason, which subscribers read"))
    dataset = own_elements.declaration(chosen)["dataset"]
    if kind == "closure" and st.button(tr("List the trains that it would affect")):
        trains_hit.show(api().post("/v1/impact/closure", given({**new, "dataset": dataset})))
    if st.button(tr("Publish the restriction"), type="primary", disabled=new.get("speed_kmh", 0) is None):
        sent = api().post("/v1/restrictions", given({**new, "dataset": dataset}))
        links.put(element=None)
        changes.settle(sent["submission"], tr("The restriction"))


def _entry(restriction: Json, key: str) -> None:
    path, dataset = f"/v1/restrictions/{segment(restriction['id'])}", restriction["dataset"]
    planned = restriction["state"] == "planned"
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        head = tag("b", restriction["title"]) + " " + words.status(restriction["state"])
        write(lines([head, overlays.what(restriction), muted(overlays.when(restriction))]))
        with st.popover(tr_in("verb", "Change"), key=f"change-{key}"):
            amendment: Json = {"end": _minute(tr("New end"), f"end-{key}")}
            if restriction["kind"] == "speed":
                amendment["speed_kmh"] = typed_numbers.whole(
                    tr("New speed (km/h)"), 0, 600, key=f"speed-{key}"
                )
            amend = st.button(tr("Publish"), key=f"amend-{key}", disabled=not given(amendment))
        with st.popover(tr_in("restriction", "Cancel") if planned else tr("End now"), key=f"ending-{key}"):
            ending = st.button(tr("Lift this restriction"), key=f"lift-{key}")
    if ending and planned:
        changes.settle(api().call("DELETE", path, dataset=dataset)["submission"], tr("The cancellation"))
    elif ending or amend:
        body = {"end": "now"} if ending else given(amendment)
        changes.settle(api().call("PATCH", path, body, dataset=dataset)["submission"], tr("The change"))
