"""Choosing, editing and uploading a vehicle. The whole vehicle travels in the link."""

import base64
import zlib
from collections.abc import Callable
from functools import cache

import msgspec
import streamlit as st

from rinf_contracts.identity import Role
from rinf_domain.languages.messages import tr
from rinf_domain.languages.sentences import translated
from rinf_ui import links
from rinf_ui.client import FileToSend, Json, ProblemError
from rinf_ui.markup import alert, attempt, folded, table, write
from rinf_ui.parts import field_names
from rinf_ui.parts.vehicle_form import vehicle_form
from rinf_ui.settings import ASSETS
from rinf_ui.visitor import api, visitor

_LARGEST_BYTES = 1 << 20


def packed(vehicle: Json) -> str:
    return base64.urlsafe_b64encode(zlib.compress(msgspec.json.encode(vehicle), 9)).decode().rstrip("=")


def unpacked(text: str) -> Json:
    if text in examples():
        return examples()[text]
    try:
        content = zlib.decompressobj().decompress(base64.urlsafe_b64decode(text + "=="), _LARGEST_BYTES)
        return msgspec.json.decode(content, type=Json)
    except (ValueError, RecursionError, zlib.error, msgspec.DecodeError):
        links.put(vehicle=None)
        message = tr("The vehicle in this link is cut short or damaged. Reload the page, and choose one.")
        raise ProblemError(message) from None


@cache
def examples() -> dict[str, Json]:
    paths = sorted((ASSETS / "vehicles").glob("*.json"))
    return {path.stem: msgspec.json.decode(path.read_bytes()) for path in paths}


def name_of(vehicle: Json) -> str:
    return str(vehicle.get("name") or tr("Unnamed vehicle"))


def check_route(route: Json, vehicle: Json | None) -> None:
    """Opens the route check for a query of the API."""
    asked = {name: value for name, value in route.items() if value}
    links.go("route", **asked, vehicle=packed(vehicle) if vehicle else None)


def choose(placeholder: str = "") -> Json | None:
    fleet = api().items("/v1/vehicles") if visitor().has(Role.UNDERTAKING) else []
    options = {packed(each["vehicle"]): tr("Fleet: {name}", name=each["name"]) for each in fleet}
    options |= {name: tr("Example: {name}", name=name_of(vehicle)) for name, vehicle in examples().items()}
    text = links.read("vehicle")
    vehicle = unpacked(text) if text else None
    if text and vehicle is not None:
        options.setdefault(text, tr("From the link: {name}", name=name_of(vehicle)))
    # Streamlit tells options apart by their labels.
    labels = list(options.values())
    options = {
        o: n if labels.count(n) == 1 else f"{n} [{at + 1}]" for at, (o, n) in enumerate(options.items())
    }
    links.choice(
        tr("Vehicle"), "vehicle", options, placeholder=placeholder or tr("None: find the route only")
    )

    def use(edited: Json) -> None:
        links.put(vehicle=packed(edited))
        st.rerun()

    with st.container(horizontal=True, gap="xsmall"):
        if st.button(tr("Edit") if vehicle else tr("Describe one"), icon=":material/edit:", type="tertiary"):
            editor(vehicle or {}, tr("Use this vehicle"), use)
        if st.button(tr("Upload"), icon=":material/upload:", type="tertiary"):
            uploader(tr("Use this vehicle"), use)
    return vehicle


def editor(vehicle: Json, action: str, take: Callable[[Json], None]) -> None:
    st.dialog(tr("Vehicle"), width="large")(_editor)(vehicle, action, take)


def uploader(action: str, take: Callable[[Json], None]) -> None:
    st.dialog(tr("Upload a vehicle"), width="large")(_uploader)(action, take)


def _editor(vehicle: Json, action: str, take: Callable[[Json], None]) -> None:
    st.caption(tr("Leave empty what you do not know. It then counts as unknown, never as compatible."))
    edited = vehicle_form(vehicle, f"vehicle-{zlib.crc32(msgspec.json.encode(vehicle))}")
    if st.button(action, type="primary"):
        with attempt(), field_names.labelled():
            take(_read(FileToSend(field_names.FORM_FILE, msgspec.json.encode(edited)))["vehicle"])


def _uploader(action: str, take: Callable[[Json], None]) -> None:
    file = st.file_uploader(
        tr("A vehicle or a train as JSON or YAML, or a type from ERATV"), max_upload_size=8
    )
    if file is None:
        return
    with attempt():
        reading = _read(FileToSend(file.name, file.getvalue()))
        alert("good", tr("Read as: {name}", name=name_of(reading["vehicle"])))
        for part, title in (("unmapped", tr("Could not be taken over")), ("assumed", tr("Assumptions"))):
            if rows := [
                (r["code"], r["name"], r["value"], translated(r["reason"])) for r in reading.get(part, ())
            ]:
                write(
                    folded(title, table((tr("Code"), tr("Item"), tr("Value"), tr("Why")), rows), opened=True)
                )
        if st.button(action, type="primary"):
            take(reading["vehicle"])


def _read(upload: FileToSend) -> Json:
    return api().post("/v1/vehicles/read", upload)
