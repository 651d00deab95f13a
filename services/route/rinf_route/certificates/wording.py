"""A certificate's question, vehicle and lists of numbers, in words."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

import msgspec

from rinf_domain.catalogue import ValueFormat, catalogue
from rinf_domain.languages.current import ENGLISH, language
from rinf_domain.languages.formats import day
from rinf_domain.languages.messages import tr
from rinf_domain.vehicles.field_labels import field_unit
from rinf_domain.vehicles.models import Vehicle
from rinf_route.certificates.field_names import CHOICES, FIELD_NAMES
from rinf_route.certificates.models import Certificate
from rinf_route.pdf.wording import figure_of, has_figure_among_words, in_print

# Other texts are the applicant's own, or the names of systems.
_WITH_CHOICES = (
    "prefer", "kind", "magnetic_brake", "eddy_current_brake", "regenerative_brake", "flange_lubrication",
    "bearing_monitoring", "fire_category", "collector_shoes", "interference", "etcs_infill",
)  # fmt: skip
_WITH_LABELS = (
    "energy_system", "energy_systems", "loading_gauges", "temperature_range", "heads", "strip_materials",
    "train_detection", "class_b_systems", "legacy_radios",
)  # fmt: skip
_NO_VALUE = ("absent", "no value", "not applicable", "not yet available", "unreadable")
_SET = re.compile(r"(.*?)( \[[^\[\]]*\])?", re.DOTALL)


def names_and_notes(own: Certificate) -> Iterator[str | None]:
    """What managers and the applicant wrote, as far as it may stand inside the certificate's sentences."""
    if language() == ENGLISH:
        return
    for route in filter(None, (own.route, own.judged)):
        yield from (one.name for one in route.points)
        yield from (one.name for one in route.managers)
    # The rules quote free texts. Those of a search are in no sentence.
    parts = (part for element in own.elements for part in element.values.values()) if own.route else ()
    for entries in (part[number] for part in parts for number in part if _is_free_text(number)):
        texts = (entry if isinstance(entry, str) else entry.value or "" for entry in entries)
        yield from filter(has_figure_among_words, texts)


def _is_free_text(number: str) -> bool:
    parameter = catalogue().by_number(number)
    return parameter is None or parameter.format is ValueFormat.TEXT


def field_words(form: msgspec.Struct, *left_out: str) -> Iterator[tuple[str, str]]:
    """Each field that is given, such as ("Mass", "87 t")."""
    for field, value in msgspec.to_builtins(form).items():
        if field not in left_out:
            yield tr(FIELD_NAMES[field]), _with_unit(field, value)


def vehicle_words(vehicle: Vehicle) -> Iterator[tuple[str, list[tuple[str, str]]]]:
    """A title and the fields of the vehicle or train, and then of each of a train's vehicles."""
    yield vehicle.name, list(field_words(vehicle, "name", "formation"))
    for member in vehicle.formation:
        own = [*field_words(member, "vehicle", "count"), *field_words(member.vehicle, "name")]
        yield f"{member.count} × {member.vehicle.name or tr('vehicle')}", own


def _with_unit(field: str, value: Any) -> str:
    if field == "restrictions":
        return "\n".join(value)
    if field == "tractive_effort_kn":
        return "; ".join(f"{_value('', kmh)} km/h: {_value('', kn)} kN" for kmh, kn in value)
    unit = field_unit(field)
    return f"{_value(field, value)} {unit}" if unit and value not in ([], ()) else _value(field, value)


def _value(field: str, value: Any) -> str:
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(value, float):
        return figure_of(value, ".10g")
    if isinstance(value, dict):
        return "; ".join(f"{tr(FIELD_NAMES[own])}: {_with_unit(own, item)}" for own, item in value.items())
    if isinstance(value, list | tuple):
        first = value[0] if value else None
        gap = "\n" if isinstance(first, dict) else "; " if isinstance(first, float | list | tuple) else ", "
        return gap.join(_value(field, item) for item in value) or tr("none")
    if field == "incomplete":
        return tr(FIELD_NAMES[value])
    if field in ("valid_from", "valid_to"):
        return day(value)
    if field in _WITH_CHOICES and value in CHOICES:
        return tr(CHOICES[value])
    return in_print(value) if field in _WITH_LABELS else str(value)


def value_in_print(number: str, words: str) -> str:
    """`words` are those of `in_words`. A manager's free text and the name of a set stay as written."""
    if language() == ENGLISH:
        return words
    is_free_text = _is_free_text(number)
    entries = (match.groups("") for match in map(_SET.fullmatch, words.split("; ")) if match)
    return "; ".join(
        (value if is_free_text and value not in _NO_VALUE else in_print(value)) + set_name
        for value, set_name in entries
    )


def element_name_in_print(name: str) -> str:
    """A section's name ends with its line."""
    return re.sub(r"\(line ([^()]*)\)$", lambda found: f"({tr('line {line}', line=found[1])})", name)


def runs(numbers: Iterable[int]) -> str:
    """Such as `1–4, 7`."""
    groups = groupby(enumerate(sorted(set(numbers))), key=lambda pair: pair[1] - pair[0])
    spans = ([number for _, number in group] for _, group in groups)
    return ", ".join(f"{span[0]}–{span[-1]}" if len(span) > 1 else str(span[0]) for span in spans)
