"""An undertaking's vehicles."""

from functools import partial

import msgspec
import streamlit as st

from rinf_ui import links
from rinf_ui.client import Json, segment
from rinf_ui.markup import done, empty, facts, tag, write
from rinf_ui.parts import lists, time, vehicles
from rinf_ui.visitor import api


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        time.heading("Fleet", "Only your organisation sees these vehicles.")
        if st.button("Describe a vehicle", icon=":material/add:", type="primary"):
            vehicles.editor({}, "Add to the fleet", _add)
        if st.button("Upload", icon=":material/upload:"):
            vehicles.uploader("Add to the fleet", _add)
    page = lists.paged("/v1/vehicles")
    if not page["items"]:
        empty("No vehicles yet", "Describe one, or upload it as JSON, YAML or an ERATV export.")
    for each in page["items"]:
        with st.container(border=True):
            _card(each)
    lists.pager(page)


def _card(kept: Json) -> None:
    vehicle, key = kept["vehicle"], kept["id"]
    path = f"/v1/vehicles/{segment(key)}"
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        write(tag("h3", kept["name"]))
        for label, page in (("Check a route", "route"), ("Reach", "reach")):
            if st.button(label, key=f"{page}-{key}"):
                links.go(page, vehicle=vehicles.packed(vehicle))
        if st.button("Edit", key=f"edit-{key}"):
            vehicles.editor(vehicle, "Save", partial(_save, path))
        content = msgspec.json.format(msgspec.json.encode(vehicle))
        st.download_button("JSON", content, "vehicle.json", key=f"file-{key}", icon=":material/download:")
        with st.popover("Remove", key=f"menu-{key}"):
            if st.button("Remove it from the fleet", key=f"remove-{key}"):
                api().call("DELETE", path)
                done(f"{kept['name']} is removed.")

    def listed(field: str) -> str | None:
        return None if vehicle.get(field) is None else ", ".join(map(str, vehicle[field])) or "none"

    speed, members = vehicle.get("max_speed_kmh"), vehicle.get("formation", ())
    write(
        facts(
            ("Vehicles", sum(member.get("count", 1) for member in members) or None),
            ("Top speed", f"{speed:g} km/h" if speed else None),
            ("Line category", vehicle.get("line_category")),
            ("Loading gauge", listed("loading_gauges")),
            ("Supply", listed("energy_systems")),
            ("ETCS levels", listed("etcs_levels")),
            ("Class B", listed("class_b_systems")),
        )
    )


def _add(vehicle: Json) -> None:
    done(f"{api().post('/v1/vehicles', vehicle)['name']} is in the fleet.")


def _save(path: str, vehicle: Json) -> None:
    done(f"{api().call('PUT', path, vehicle)['name']} is saved.")
