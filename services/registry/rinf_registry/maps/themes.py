"""Thematic views: how the values of a section's tracks put it in one class of a legend."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from rinf_domain.catalogue import Parameter, ValueFormat, catalogue, values
from rinf_domain.catalogue.places import Place
from rinf_domain.catalogue.values import LOAD_CATEGORIES
from rinf_domain.register.readings import ParameterReading

NOT_ELECTRIFIED, NO_ETCS, UNREADABLE = "Not electrified", "No ETCS", "Unreadable value"
MANAGER, COMPLETENESS = "manager", "completeness"
ETCS_LEVELS = ("Level 1", "Level 2", "Level 3")
_ETCS_CLASSES = (NO_ETCS, "Level 0 or NTC", *ETCS_LEVELS)
_GAUGES = ("GC", "GB2", "GB1", "GB", "GA", "G2", "G1")
_TEN_CLASSES = {
    "Core, freight and passengers": {"20", "30"},
    "Core, freight": {"20"},
    "Core, passengers": {"30"},
    "Extended core, freight": {"50"},
    "Extended core, passengers": {"60"},
    "Comprehensive": {"10"},
    "Off TEN": {"40"},
}


class Bands(NamedTuple):
    """Each limit begins a band."""

    limits: tuple[float, ...]
    unit: str

    @property
    def labels(self) -> tuple[str, ...]:
        between = (f"{low:g} to under {high:g}" for low, high in pairwise(self.limits))
        first, last = f"Under {self.limits[0]:g} {self.unit}", f"{self.limits[-1]:g} {self.unit}"
        inner = (f"{band} {self.unit}".strip() for band in between)
        return first.strip(), *inner, f"{last.strip()} or more"

    def of(self, amount: float) -> str:
        return self.labels[bisect_right(self.limits, amount)]


SPEEDS = Bands((60, 100, 120, 160, 200, 250), "km/h")
PERCENTAGES = Bands((25, 50, 75, 90, 100), "%")


class Theme(NamedTuple):
    name: str
    title: str
    note: str = ""
    xml_ids: tuple[str | None, ...] = ()
    # Gets the entries that have a value.
    classify: Callable[[Sequence[ParameterReading]], str] = lambda _: UNREADABLE
    # The classes that always stand in this order. Others follow by their length.
    scale: tuple[str, ...] = ()
    ordered: bool = False
    place: Place = Place.SECTION_TRACK


def _codes(entries: Sequence[ParameterReading], xml_id: str) -> set[str | None]:
    return {values.code(e.parameter, e.value.value or "") for e in entries if e.parameter and e.id == xml_id}


def amounts(entries: Sequence[ParameterReading]) -> list[float]:
    """Of a gradient profile, each gradient's steepness."""
    found: list[float] = []
    for _, parameter, value in entries:
        if parameter and parameter.format is ValueFormat.GRADIENT_PROFILE:
            found += [abs(slope) for slope, _ in values.gradient_profile(value.value or "") or ()]
        elif (amount := values.number(value.value)) is not None:
            found.append(amount)
    return found


def _speed(entries: Sequence[ParameterReading]) -> str:
    return SPEEDS.of(max(speeds)) if (speeds := amounts(entries)) else UNREADABLE


def _together(entries: Sequence[ParameterReading]) -> str:
    return " + ".join(sorted({entry.value.text for entry in entries}))


def _supply(entries: Sequence[ParameterReading]) -> str:
    if systems := {entry.value.text for entry in entries if entry.id == "ECS_VoltFreq"}:
        return systems.pop() if len(systems) == 1 else "Several systems"
    contact_lines = _codes(entries, "ECS_SystemType")
    if contact_lines & {"10", "20", "30"}:
        return "Electrified, system not given"
    return NOT_ELECTRIFIED if "40" in contact_lines else UNREADABLE


def _load(entries: Sequence[ParameterReading]) -> str:
    words = [(entry.value.value or "").split() for entry in entries]
    known = {load.category for w in words if w and (load := values.load_capability(f"{w[0]} 0"))}
    highest = next((category for category in reversed(LOAD_CATEGORIES) if category in known), None)
    return highest or ("Route availability (RA)" if known else UNREADABLE)


def _loading_gauge(entries: Sequence[ParameterReading]) -> str:
    listed = {entry.value.text for entry in entries}
    fallback = "Another gauge" if _codes(entries, "ILL_Gauging") - {None} else UNREADABLE
    return next((gauge for gauge in _GAUGES if gauge in listed), fallback)


def _etcs(entries: Sequence[ParameterReading]) -> str:
    codes = _codes(entries, "CPE_Level")
    by_code = {"40": "Level 3", "30": "Level 2", "20": "Level 1", "50": _ETCS_CLASSES[1]}
    by_code |= {"60": _ETCS_CLASSES[1], "10": NO_ETCS}
    return next((label for code, label in by_code.items() if code in codes), UNREADABLE)


def _ten(entries: Sequence[ParameterReading]) -> str:
    codes = _codes(entries, "IPP_TENClass")
    return next((label for label, needed in _TEN_CLASSES.items() if needed <= codes), UNREADABLE)


_BEST = "The highest of a section's tracks."
_SUPPLIES = ("AC 25kV-50Hz", "AC 15kV-16.7Hz", "DC 3kV", "DC 1.5kV", NOT_ELECTRIFIED, "Several systems")

THEMES = {
    theme.name: theme
    for theme in (
        Theme("speed", "Maximum speed", _BEST, ("IPP_MaxSpeed",), _speed, SPEEDS.labels, ordered=True),
        Theme("supply", "Supply system", "", ("ECS_VoltFreq", "ECS_SystemType"), _supply, _SUPPLIES),
        Theme("load", "Load category", _BEST, ("IPP_LoadCap",), _load, LOAD_CATEGORIES, ordered=True),
        Theme(
            "loading-gauge",
            "Loading gauge",
            "The first of these that a section lists.",
            ("ILL_Gauging",),
            _loading_gauge,
            _GAUGES,
        ),
        Theme("track-gauge", "Track gauge", "", ("ITP_NomGauge",), _together, ("1435 mm",)),
        Theme("etcs", "ETCS level", _BEST, ("CPE_Level",), _etcs, (*ETCS_LEVELS, _ETCS_CLASSES[1], NO_ETCS)),
        Theme("class-b", "Class B system", "", ("CPO_LegacyTrainProtection",), _together),
        Theme("ten", "TEN class", "", ("IPP_TENClass",), _ten, tuple(_TEN_CLASSES)),
        Theme(MANAGER, "Infrastructure manager", "", ("SOLIMCode",), _together, place=Place.SECTION),
        Theme(
            COMPLETENESS,
            "Data completeness",
            "The share of the core and compatibility parameters due that are answered.",
            scale=(*PERCENTAGES.labels[:-1], "Complete"),
            ordered=True,
        ),
    )
}


def theme_named(name: str) -> Theme:
    """One of `THEMES`, or a parameter of the catalogue."""
    if name in THEMES:
        return THEMES[name]
    parameter = catalogue().find(name)[0]
    note = f"Parameter {parameter.number}."
    return Theme(
        parameter.number, parameter.name, note, (parameter.xml_id,), _together, place=parameter.place
    )


def banded(theme: Theme, parameter: Parameter, found: Sequence[float]) -> Theme:
    """A numeric parameter in bands, each of about as many of the distinct values that occur."""
    distinct = sorted(set(found))
    if len(distinct) < 2:
        return theme
    limits = {distinct[max(1, len(distinct) * step // 6)] for step in range(1, 6)}
    bands = Bands(tuple(sorted({float(f"{limit:.6g}") for limit in limits})), parameter.unit or "")

    def classify(entries: Sequence[ParameterReading]) -> str:
        return bands.of(max(given)) if (given := amounts(entries)) else UNREADABLE

    note = f"{theme.note} The highest value, where there are several."
    return theme._replace(note=note, classify=classify, scale=bands.labels, ordered=True)
