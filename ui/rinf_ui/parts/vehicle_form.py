"""A form for a vehicle, made from the fields of the contract."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import msgspec.inspect as shapes
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rinf_domain.catalogue import catalogue
from rinf_domain.formats.sheets.guide import MEMBER_STATES
from rinf_domain.languages import formats
from rinf_domain.languages.current import ENGLISH, language
from rinf_domain.languages.messages import marked, tr
from rinf_domain.languages.sentences import translated
from rinf_domain.vehicles.field_labels import FIELD_LABELS, field_label, field_unit
from rinf_domain.vehicles.models import TRAIN_FIELDS, Vehicle, choices
from rinf_ui.client import Json

_NONE = marked("(has none)")
_NOT_GIVEN = marked("Not given")
# A Czech, Slovak or German may mean 1400 by `1.400`, so it must not pass as 1.4.
_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
# The field that begins each group.
_GROUPS = {
    "name": marked("Size and load"),
    "max_speed_kmh": marked("Running"),
    "tractive_effort_kn": marked("Traction"),
    "stopping_distance_m": marked("Brakes and equipment"),
    "self_powered": marked("Energy"),
    "train_detection": marked("Signalling and radio"),
    "incomplete": marked("Reservations"),
}
_RECORDS = {
    "speed_limits": (marked("Number of top speeds by system"), marked("Top speed {number}")),
    "pantographs": (
        marked("Number of pantograph entries, one for each supply system"),
        marked("Pantograph {number}"),
    ),
}
_CHOICES = FIELD_LABELS | {
    "none": marked("Not fitted"),
    "switchable": marked("Fitted, can be switched off"),
    "fixed": marked("Fitted, cannot be switched off"),
    "fitted": marked("Fitted, not known whether it can be switched off"),
    "onboard": marked("On board"),
    "trackside": marked("By trackside detectors"),
    "third rail": marked("Third rail"),
    "fourth rail": marked("Fourth rail"),
    "current": marked("Current in the rail"),
    "magnetic field": marked("Magnetic field"),
    "loop": marked("Euroloop"),
    "radio": marked("Radio infill"),
    _NONE: _NONE,
}


def vehicle_form(vehicle: Json, key: str) -> Json:
    """The vehicle as edited. A field left empty is not given, and counts as the worst it could be."""
    groups: dict[str, list[shapes.Field]] = {}
    own: list[shapes.Field] = []
    described: Any = shapes.type_info(Vehicle)
    for field in described.fields:
        own = groups.setdefault(_GROUPS[field.name], []) if field.name in _GROUPS else own
        if field.name != "formation" and (not vehicle.get("formation") or field.name in TRAIN_FIELDS):
            own.append(field)
    edited = {"formation": vehicle["formation"]} if vehicle.get("formation") else {}
    for tab, fields in zip(st.tabs([tr(title) for title in groups]), groups.values(), strict=True):
        with tab:
            edited |= _fields(fields, vehicle, key)
    return edited


def _fields(fields: list[shapes.Field], given: Json, key: str) -> Json:
    """Row by row, so that the Tab key and a phone keep the order."""
    columns: Sequence[DeltaGenerator] = ()
    edited, place = {}, 0
    for field in fields:
        kind, name = _without_none(field.type), field.name
        if isinstance(kind, shapes.VarTupleType) and isinstance(kind.item_type, shapes.StructType):
            value = _records(field, kind.item_type, given.get(name), f"{key}-{name}")
        else:
            columns = columns if place % 3 else st.columns(3, vertical_alignment="bottom")
            with columns[place % 3]:
                value = _widget(name, kind, given.get(name), f"{key}-{name}")
            place += 1
        if value is not None:
            edited[name] = value
    return edited


def _records(field: shapes.Field, kind: shapes.StructType, given: list[Json] | None, key: str) -> Any:
    count = st.number_input(
        tr(_RECORDS[field.name][0]),
        0,
        20,
        None if given is None else len(given),
        key=key,
        placeholder=tr(_NOT_GIVEN),
        width=420,
    )
    records = []
    for at in range(count or 0):
        with st.expander(tr(_RECORDS[field.name][1], number=at + 1)):
            records.append(
                _fields(list(kind.fields), dict(enumerate(given or ())).get(at, {}), f"{key}-{at}")
            )
    return None if count is None else records


def _widget(name: str, kind: shapes.Type, value: Any, key: str) -> Any:
    label, labels = _label(name), choices(name) or _suggested(name)
    common: dict[str, Any] = {"key": key, "placeholder": tr(_NOT_GIVEN)}
    if name == "restrictions":
        typed = st.text_area(
            tr("Restrictions of the authorisation, one on each line"), "\n".join(value or ()), 240, key=key
        )
        return [line.strip() for line in typed.splitlines() if line.strip()] or None
    if name == "tractive_effort_kn":
        rows = "\n".join(f"{_written(kmh)} {_written(kn)}" for kmh, kn in value or ())
        typed = st.text_area(tr("Tractive effort: km/h and kN on each line"), rows, 160, key=key)
        return [list(map(plain_number, line.split())) for line in typed.splitlines() if line.strip()] or None
    if isinstance(kind, shapes.VarTupleType):
        held = [_NONE] if value == [] else [str(each) for each in value or ()]
        listed = kind.item_type.values if isinstance(kind.item_type, shapes.LiteralType) else labels
        names = _names(name, [*held, *map(str, listed), _NONE])
        chosen = st.multiselect(
            label,
            list(names),
            held,
            lambda one: names.get(one, one),
            accept_new_options=True,
            select_all=False,
            **common,
        )
        numeric = not isinstance(kind.item_type, shapes.StrType)
        items = [int(each) if numeric and each.isdecimal() else each for each in chosen if each != _NONE]
        return items if chosen else None
    if isinstance(kind, shapes.IntType | shapes.FloatType):
        typed = st.text_input(label, "" if value is None else _written(value), **common).strip()
        return plain_number(typed) if typed else None
    if isinstance(kind, shapes.BoolType):
        return _select(label, {True: tr("Yes"), False: tr("No")}, value, key)
    if isinstance(kind, shapes.LiteralType):
        return _select(label, _names(name, map(str, kind.values)), value, key)
    if labels:
        return _select(label, _names(name, filter(None, [*labels, value])), value, key)
    return st.text_input(label, value or "", **common).strip() or None


def _suggested(name: str) -> list[str]:
    """For lists that take other values too."""
    if name == "area_of_use":
        return list(MEMBER_STATES)
    return list(catalogue().code_lists["ETCSMVersions"].values()) if name == "etcs_system_versions" else []


def _names(field: str, values: Iterable[str]) -> dict[str, str]:
    """Streamlit tells options apart by their names, so values that share a translation stay as they are."""
    known = {"none": marked("No category")} if field == "fire_category" else _CHOICES
    names = {value: tr(known[value]) if value in known else _code_name(value) for value in values}
    return names if len(set(names.values())) == len(names) else {value: value for value in names}


def _code_name(value: str) -> str:
    """A figure such as the version `2.1` is a name, and keeps its point."""
    return translated(value) if re.search("[a-z]", value) else value


def _select(label: str, labels: dict[Any, str], value: object, key: str) -> Any:
    names = [tr(_NOT_GIVEN), *labels.values()]
    chosen = st.selectbox(label, names, names.index(labels.get(value, names[0])), key=key)
    return next((option for option, name in labels.items() if name == chosen), None)


def plain_number(typed: str) -> object:
    """What is no plain number goes to the API as typed, and the API names the field."""
    if language() != ENGLISH and _THOUSANDS.fullmatch(typed):
        return typed
    written = typed if language() == ENGLISH else typed.replace(",", ".")
    whole, point, rest = written.partition(".")
    if whole.isdecimal() and (not point or rest.isdecimal()):
        return float(written) if point else int(written)
    return typed


def _written(value: float) -> str:
    return formats.local_number(f"{value:.10g}")


def _without_none(kind: shapes.Type) -> shapes.Type:
    if isinstance(kind, shapes.UnionType):
        return next(each for each in kind.types if not isinstance(each, shapes.NoneType))
    return kind


def _label(name: str) -> str:
    unit = field_unit(name)
    return f"{field_label(name)} ({unit})" if unit else field_label(name)
