"""An undertaking's vehicles."""

from functools import partial

import msgspec
import streamlit as st

from rinf_domain.languages import formats
from rinf_domain.languages.messages import tr
from rinf_domain.languages.sentences import translated
from rinf_domain.vehicles.field_labels import field_label
from rinf_ui import links
from rinf_ui.client import Json, segment
from rinf_ui.markup import done, empty, facts, tag, write
from rinf_ui.parts import lists, time, vehicles
from rinf_ui.visitor import api

_LISTS_SHOWN = ("loading_gauges", "energy_systems", "etcs_levels", "class_b_systems")


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        time.heading(tr("Fleet"), tr("Only your organisation sees these vehicles."))
        if st.button(tr("Describe a vehicle"), icon=":material/add:", type="primary"):
            vehicles.editor({}, tr("Add to the fleet"), _add)
        if st.button(tr("Upload"), icon=":material/upload:"):
            vehicles.uploader(tr("Add to the fleet"), _add)
    page = lists.paged("/v1/vehicles")
    if not page["items"]:
        empty(tr("No vehicles yet"), tr("Describe one, or upload it as JSON, YAML or an ERATV export."))
    for each in page["items"]:
        with st.container(border=True):
            write(tag("h3", each["name"]), _figures(each["vehicle"]))
            _actions(each)
    lists.pager(page)


def _figures(vehicle: Json) -> object:
    def listed(field: str) -> str | None:
        if vehicle.get(field) is None:
            return None
        return ", ".join(translated(str(each)) for each in vehicle[field]) or tr("none")

    speed, members = vehicle.get("max_speed_kmh"), vehicle.get("formation", ())
    return facts(
        (field_label("count"), sum(member.get("count", 1) for member in members) or None),
        (field_label("max_speed_kmh"), f"{formats.local_number(f'{speed:g}')} km/h" if speed else None),
        (field_label("line_category"), vehicle.get("line_category")),
        *((field_label(field), listed(field)) for field in _LISTS_SHOWN),
    )


def _actions(kept: Json) -> None:
    vehicle, key = kept["vehicle"], kept["id"]
    path = f"/v1/vehicles/{segment(key)}"
    with st.container(horizontal=True, gap="xsmall"):
        for label, page in ((tr("Check a route"), "route"), (tr("Where it can run"), "reach")):
            if st.button(label, key=f"{page}-{key}"):
                links.go(page, vehicle=vehicles.packed(vehicle))
        if st.button(tr("Edit"), key=f"edit-{key}"):
            vehicles.editor(vehicle, tr("Save"), partial(_save, path))
        content = msgspec.json.format(msgspec.json.encode(vehicle))
        name = lists.file_name("json", "vehicle", kept["name"])
        st.download_button("JSON", content, name, key=f"file-{key}", icon=":material/download:")
        with st.popover(tr("Remove"), key=f"menu-{key}"):
            if st.button(tr("Remove it from the fleet"), key=f"remove-{key}"):
                api().call("DELETE", path)
                done(tr("{name} is removed from the fleet.", name=kept["name"]))


def _add(vehicle: Json) -> None:
    done(tr("{name} is in the fleet.", name=api().post("/v1/vehicles", vehicle)["name"]))


def _save(path: str, vehicle: Json) -> None:
    done(tr("The changes to {name} are saved.", name=api().call("PUT", path, vehicle)["name"]))
