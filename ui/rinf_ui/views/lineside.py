"""A manager's signals, balise groups, level crossings and other things along the track."""

import streamlit as st

from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr, tr_n
from rinf_domain.languages.sentences import translated
from rinf_domain.operations.lineside import NEEDED_FIELDS, OWN_FIELDS
from rinf_domain.operations.lineside_design import CLOSED_TYPES, DESIGN_FIELDS
from rinf_domain.operations.lineside_nouns import KIND_NOUNS, TYPE_NOUNS
from rinf_ui import links, typed_numbers, words
from rinf_ui.client import FileToSend, Json, given, segment
from rinf_ui.markup import attempt, empty, muted, tag, write
from rinf_ui.parts import changes, overlays, own_elements, settling, time
from rinf_ui.visitor import api

_WHOLE_NUMBERS = {
    "nid_bg": "NID_BG",
    "nid_c": "NID_C",
    "release_speed_kmh": marked("Release speed (km/h)"),
    "usable_length_m": marked("Usable length (m)"),
    "max_length_m": marked("Longest train (m)"),
    "speed_kmh": marked("Speed (km/h)"),
    "cant_deficiency_mm": marked("Cant deficiency (mm)"),
}
_DECIMALS = {
    "km": marked("At km"),
    "end_km": marked("To km"),
    "next_km": marked("Becomes km"),
    "gradient_mm_per_m": marked("Gradient (mm/m)"),
}
_TEXTS = {"name": marked("Name"), "type": marked("Type"), "beside": marked("Beside the signal or switch")}


def show() -> None:
    moment = time.timed_heading(
        tr("Lineside data"), tr("Signals, balise groups, level crossings and more. Route books show them.")
    )
    settling.show("lineside", own_elements.datasets())
    left, right = st.columns(2, gap="large")
    with left:
        chosen = own_elements.choose(moment)
        with attempt():
            if chosen:
                _form(chosen, moment)
            else:
                _file()
    if chosen:
        found = api().items("/v1/lineside", element=chosen["key"], **moment.query)
    else:
        found = [
            e
            for name in own_elements.datasets()
            for e in api().items("/v1/lineside", dataset=name, **moment.query)
        ]
    with right:
        own_elements.draw("lineside", moment, chosen, overlays.lineside_shapes(found))
    if not found:
        empty(tr("No lineside data here"), tr("Add an item to a point or section, or upload a file of them."))
    elif chosen:
        write(tag("h3", words.element_name(chosen["name"])), overlays.lineside_table(found))
        _withdrawal(found, moment)
    else:
        advice = tr_n(
            "You have {n} item. Choose a point or section to see its items, or to add one.",
            "You have {n} items. Choose a point or section to see its items, or to add one.",
            len(found),
        )
        write(muted(advice))


def _form(chosen: Json, moment: time.Moment) -> None:
    kinds = {name: translated(noun) for name, noun in KIND_NOUNS.items()}
    kind = st.selectbox(tr("Kind of item"), list(kinds), format_func=kinds.__getitem__)
    item: Json = {"kind": kind, **own_elements.address(chosen), **own_elements.track_and_direction(chosen)}
    needed = ["km", *(name for name in NEEDED_FIELDS.get(kind, ()) if name != "section")]
    names = ["km", "end_km", "name", *["type"] * (kind not in CLOSED_TYPES), *OWN_FIELDS.get(kind, ())]
    cells = [cell for _ in names[::2] for cell in st.columns(2)]
    for cell, name in zip(cells, names, strict=False):
        hint = tr("Required") if name in needed else tr("Optional")
        with cell:
            if name in _DECIMALS:
                item[name] = typed_numbers.decimal(tr(_DECIMALS[name]), placeholder=hint)
            elif name in _WHOLE_NUMBERS:
                item[name] = typed_numbers.whole(tr(_WHOLE_NUMBERS[name]), placeholder=hint)
            else:
                item[name] = st.text_input(tr(_TEXTS[name]), placeholder=hint).strip()
    if kind in CLOSED_TYPES:
        types = {name: translated(TYPE_NOUNS[name]) for name in CLOSED_TYPES[kind]}
        item["type"] = st.selectbox(tr("Type"), list(types), format_func=types.__getitem__)
    if "point" in item:
        ways = {"up": tr("Rising kilometres"), "down": tr("Falling kilometres")}
        item["facing"] = st.selectbox(
            tr("For trains towards"), list(ways), None, ways.__getitem__, placeholder=tr("Optional")
        )
    if kind in DESIGN_FIELDS:
        write(muted(tr("A file can also give the details that the ETCS design check reads.")))
    item = given({**item, "valid_from": moment.on})
    if st.button(tr("Publish the item"), type="primary", disabled=not item.keys() >= set(needed)):
        batch = {"dataset": own_elements.declaration(chosen)["dataset"], "items": [item]}
        sent = api().post("/v1/lineside", batch)
        changes.settle(sent["submission"], tr("The item, in force from {day},", day=formats.day(moment.on)))


def _file() -> None:
    file = st.file_uploader(tr("Or upload many items at once, as CSV, Excel, JSON or YAML"))
    if file and st.button(tr("Publish the file"), type="primary"):
        sent = api().post("/v1/lineside/files", FileToSend(file.name, file.getvalue()))
        changes.settle(
            sent["submission"], tr_n("The file of {n} item", "The file of {n} items", len(sent["ids"]))
        )


def _withdrawal(found: list[Json], moment: time.Moment) -> None:
    items = {f"{each['dataset']}/{each['id']}": each for each in found}
    labels = {key: f"{translated(each['description'])} [{each['id']}]" for key, each in items.items()}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = links.choice(tr("Withdraw an item"), "item", labels, placeholder=tr("Choose one"), width=520)
        pressed = st.button(tr("Withdraw from {day}", day=formats.day(moment.on)), disabled=chosen is None)
    if chosen and pressed:
        item = items[chosen]
        sent = api().call(
            "DELETE", f"/v1/lineside/{segment(item['id'])}", dataset=item["dataset"], on=moment.on
        )
        changes.settle(sent["submission"], tr("The withdrawal"))
