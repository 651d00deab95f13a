"""Reading, describing and checking parameter values. What is stored stays as it was written."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Literal, NamedTuple

from rinf_domain.catalogue import MandatoryCondition, Parameter, ValueFormat, catalogue
from rinf_domain.errors import InvalidRequestError

Applicability = Literal["Y", "N", "NYA"]

_APPLICABILITY: dict[str, Applicability] = {"Y": "Y", "N": "N", "NYA": "NYA"}
_DECIMAL = r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)"
_NUMBER = re.compile(_DECIMAL)
_POST_AND_METRES = re.compile(r"\+?([0-9]{1,6}(?:[.,][0-9]{1,3})?) ?\+ ?([0-9]{1,4}(?:[.,][0-9]{1,3})?)")
_GRADIENT = re.compile(rf"\s*({_DECIMAL})\s*\(([^()]*)\)\s*[;,]?")
# A plus also stands before a line, as in `12.300+100`. Metres follow only a post of whole hectometres.
_LOCATION = re.compile(
    rf"(\+?[0-9]+(?:[.,][0-9])?\+[0-9]{{1,4}}(?=\s+\S)|{_DECIMAL})(?:[\s+]+(.*))?", re.DOTALL
)
_YES_NO = {"Y": "yes", "N": "no"}
_MOST_CHOICES = 25
# Tighter than any railway curve, though not than a tram's.
SMALLEST_REAL_RADIUS_M = 25
# Of EN 15528, the lightest first.
LOAD_CATEGORIES = ("A", "B1", "B2", "C2", "C3", "C4", "D2", "D3", "D4", "D4xL", "E4", "E5")
_NEVER_ZERO = (
    "CBP_MaxBrakeDist", "ECS_MaxStandstillCurrent", "ECS_MaxTrainCurrent", "ECS_MaxWireHeight",
    "ECS_MinWireHeight", "ILR_MaxDeceleration", "IPL_Length", "IPP_Length", "IPP_MaxSpeed",
    "ISC_MinWheelDiaFixObtuseCrossings", "ITU_CrossSectionArea", "ITU_Length",
)  # fmt: skip
_SMALLEST_REAL = {"ILL_MinRadHorzCurve": SMALLEST_REAL_RADIUS_M, **dict.fromkeys(_NEVER_ZERO, 0.01)}
_DIRECTIONS = {"N": "N (start to end)", "O": "O (end to start)", "B": "B (both)"}
# Labels that say too little by themselves.
_PLAIN_LABELS: dict[str | None, dict[str, str]] = {
    "ETCSLevels": {"N": "none"},
    "TrackRunningDirections": _DIRECTIONS,
    "HotAxleBoxDetectorDirections": _DIRECTIONS,
}

# How each format is written, for messages and the reference page.
FORMAT_WORDS = {
    ValueFormat.TEXT: "text",
    ValueFormat.NUMBER: "a number, not negative",
    ValueFormat.SIGNED_NUMBER: "a number",
    ValueFormat.BOOLEAN: "Y or N",
    ValueFormat.CODE: "a code of its list",
    ValueFormat.LOAD_CAPABILITY: "a line category code and a speed, such as '90 120' for D4 at 120 km/h",
    ValueFormat.GRADIENT_PROFILE: "gradients, each with its kilometre, such as '+2.5(12.300)'",
    ValueFormat.RAISED_PANTOGRAPHS: "pantographs, spacing in m and speed in km/h, such as '2 200 160'",
    ValueFormat.STRIP_MATERIAL: "a material code, perhaps with a metal content in per cent, such as '50 35'",
    ValueFormat.AXLE_LOAD: "tonnes and a vehicle category code, such as '5.0 60'",
    ValueFormat.VERTICAL_RADIUS: "the radii of crest and hollow in m, such as '600+900'",
    ValueFormat.RAILWAY_LOCATION: "a kilometre, perhaps followed by a line, such as '+12.300 L36'",
    ValueFormat.COORDINATES: "latitude and longitude in degrees, such as '50.0830 +14.4360'",
    ValueFormat.DECLARATION: "a declaration number, CC/RRRRRRRRRRRRRR/YYYY/NNNNNN",
    ValueFormat.MANAGER_CODE: "four digits or capital letters",
    ValueFormat.POINT_ID: "two capital letters and up to ten more characters",
    ValueFormat.TAF_TAP_CODE: "two capital letters and five digits",
}


class LoadCapability(NamedTuple):
    category: str
    speed_kmh: float


class Gradient(NamedTuple):
    mm_per_m: float
    from_km: float | None


class RaisedPantographs(NamedTuple):
    pantographs: int
    spacing_m: float
    speed_kmh: float


class StripMaterial(NamedTuple):
    code: str
    metal_percent: float | None


class AxleLoad(NamedTuple):
    load_t: float
    category_code: str | None


class VerticalRadius(NamedTuple):
    crest_m: float
    hollow_m: float


class RailwayLocation(NamedTuple):
    km: float
    line: str


def number(text: str | None) -> float | None:
    """A decimal number, which may have a sign or a decimal comma; None for anything else."""
    if text is None or not _NUMBER.fullmatch(text := text.strip()):
        return None
    value = float(text.replace(",", "."))
    return value if math.isfinite(value) else None


def kilometre(text: str | None) -> float | None:
    """A number, or a post and the metres beyond it: `26.0+100` and `26+100` are both 26.1."""
    if not (found := _POST_AND_METRES.fullmatch((text or "").strip())):
        return number(text)
    post_km, beyond_m = (float(figure.replace(",", ".")) for figure in found.groups())
    return round(post_km + beyond_m / 1000, 6)


def temperature_code(coldest: float, hottest: float) -> str | None:
    """The code of the temperature range with these ends."""
    labels, ends = catalogue().code_lists["TemperatureRanges"], f"({coldest:+g} to {hottest:+g})"
    return next((code for code, label in labels.items() if label.endswith(ends)), None)


def applicability(text: str | None) -> Applicability | None:
    return _APPLICABILITY.get((text or "").strip().upper())


def boolean(text: str | None) -> bool | None:
    return {"Y": True, "N": False}.get((text or "").strip().upper())


def code(parameter: Parameter, value: str) -> str | None:
    """The code of the parameter's list that a value stands for: "1" and "01" are one code."""
    return _code(catalogue().codes(parameter), value)


def load_capability(value: str) -> LoadCapability | None:
    """Reads "90 120" as category D4 at 120 km/h."""
    categories = catalogue().code_lists["LoadCapabilityLineCategories"]
    match value.split():
        case [first, second] if (known := _code(categories, first)) and (speed := _amounts([second])):
            return LoadCapability(categories[known], speed[0])
    return None


def gradient_profile(value: str) -> list[Gradient] | None:
    """Reads "+2.5(12.300)", or several in a row, as gradients and where each begins.

    A lone gradient with no kilometre breaks the format, but still says how steep the track is.
    """
    if (lone := number(value)) is not None:
        return [Gradient(lone, None)]
    text, at, profile = value.strip(), 0, []
    while at < len(text):
        found = _GRADIENT.match(text, at)
        if not found or (slope := number(found[1])) is None or (km := kilometre(found[2])) is None:
            return None
        profile.append(Gradient(slope, km))
        at = found.end()
    return profile or None


def raised_pantographs(value: str) -> RaisedPantographs | None:
    """Reads "2 200 160" as two pantographs, 200 m apart, at 160 km/h."""
    match _amounts(value.split()):
        case [count, spacing_m, speed_kmh] if count.is_integer():
            return RaisedPantographs(int(count), spacing_m, speed_kmh)
    return None


def strip_material(value: str) -> StripMaterial | None:
    """Reads "50 35" as material 50 with up to 35 per cent of metal."""
    first, *rest = value.split() or [""]
    known = _code(catalogue().code_lists["ContactStripMaterials"], first)
    match _amounts(rest):
        case [] if known:
            return StripMaterial(known, None)
        case [percent] if known and percent <= 100:
            return StripMaterial(known, percent)
    return None


def axle_load(value: str) -> AxleLoad | None:
    """Reads "5.0 60" as 5 t for vehicles of category 60."""
    first, *rest = value.split() or [""]
    load = _amounts([first])
    if not load or len(rest) > 1 or (rest and not rest[0].isdigit()):
        return None
    return AxleLoad(load[0], rest[0] if rest else None)


def vertical_radius(value: str) -> VerticalRadius | None:
    """Reads "600+900" as a crest of 600 m and a hollow of 900 m."""
    match _amounts(value.replace("+", " ").split()):
        case [crest_m, hollow_m]:
            return VerticalRadius(crest_m, hollow_m)
    return None


def railway_location(value: str) -> RailwayLocation | None:
    found = _LOCATION.fullmatch(value.strip())
    if not found or (km := kilometre(found[1])) is None:
        return None
    return RailwayLocation(km, found[2] or "")


def coordinates(value: str) -> tuple[float, float] | None:
    """Latitude and longitude, where they are on the globe."""
    match [number(part) for part in value.split()]:
        case [float(latitude), float(longitude)] if abs(latitude) <= 90 and abs(longitude) <= 180:
            return latitude, longitude
    return None


def _amounts(parts: list[str]) -> list[float] | None:
    amounts = [amount for part in parts if (amount := number(part)) is not None and amount >= 0]
    return amounts if len(amounts) == len(parts) else None


def _code(codes: Mapping[str, str], value: str) -> str | None:
    value = value.strip().upper()
    bare = value.lstrip("0")
    return next((form for form in (value, bare, f"0{bare}") if form in codes), None)


_READERS: dict[ValueFormat, Callable[[str], object]] = {
    ValueFormat.TEXT: str,
    ValueFormat.NUMBER: lambda value: _amounts([value]),
    ValueFormat.SIGNED_NUMBER: number,
    ValueFormat.BOOLEAN: boolean,
    ValueFormat.LOAD_CAPABILITY: load_capability,
    ValueFormat.GRADIENT_PROFILE: lambda value: gradient_profile(value) if "(" in value else None,
    ValueFormat.RAISED_PANTOGRAPHS: raised_pantographs,
    ValueFormat.STRIP_MATERIAL: strip_material,
    ValueFormat.AXLE_LOAD: axle_load,
    ValueFormat.VERTICAL_RADIUS: vertical_radius,
    ValueFormat.RAILWAY_LOCATION: railway_location,
    ValueFormat.COORDINATES: coordinates,
    ValueFormat.DECLARATION: re.compile(r"[A-Z]{2}/[0-9A-Za-z]{14}/[0-9]{4}/[0-9]{6}").fullmatch,
    ValueFormat.MANAGER_CODE: re.compile(r"[0-9A-Z]{4}").fullmatch,
    ValueFormat.POINT_ID: re.compile(r"[A-Z]{2}.{1,10}").fullmatch,
    ValueFormat.TAF_TAP_CODE: re.compile(r"[A-Z]{2}[0-9]{5}").fullmatch,
}


def problem(parameter: Parameter, value: str) -> str | None:
    """Why a value breaks its format or code list, or None where it does not."""
    value = value.strip()
    if not value:
        return "the value is empty"
    if parameter.format is ValueFormat.CODE:
        return None if code(parameter, value) else f"{value!r} is not in the code list {parameter.code_list}"
    if _READERS[parameter.format](value) is None:
        return f"{value!r} is not {FORMAT_WORDS[parameter.format]}"
    return None


def is_placeholder(parameter: Parameter, value: str) -> bool:
    """Whether a value is too small to be real, such as a curve radius or a braking distance of 0."""
    if parameter.format is ValueFormat.LOAD_CAPABILITY:
        load = load_capability(value)
        return load is not None and load.speed_kmh == 0
    if parameter.format is ValueFormat.VERTICAL_RADIUS:
        radii = vertical_radius(value)
        return radii is not None and min(radii) < SMALLEST_REAL_RADIUS_M
    if parameter.xml_id not in _SMALLEST_REAL or (amount := number(value)) is None:
        return False
    return 0 <= amount < _SMALLEST_REAL[parameter.xml_id]


def meets(parameter: Parameter, value: str, condition: MandatoryCondition) -> bool:
    """Whether a value makes another parameter mandatory."""
    if condition.test == "in":
        return (code(parameter, value) or value.upper()) in condition.values
    amount, limit = number(value), float(condition.values[0])
    return amount is not None and (amount > limit if condition.test == "above" else amount >= limit)


def describe(parameter: Parameter, value: str) -> str:
    """A value in words, with its unit. What cannot be read is shown as written, and marked."""
    value = value.strip()
    if not value:
        return ""
    if parameter.format is ValueFormat.CODE:
        known = code(parameter, value)
        return _label(parameter, known) if known else f"unknown code {value}"
    if parameter.format not in _IN_WORDS:
        return value
    return _IN_WORDS[parameter.format](parameter, value) or f"{value} (unreadable)"


def _plain(amount: float) -> str:
    return f"{amount + 0.0:.12g}"


def _label(parameter: Parameter, known: str) -> str:
    label = catalogue().codes(parameter)[known]
    label = _PLAIN_LABELS.get(parameter.code_list, {}).get(label, label)
    return f"{label} {parameter.unit}" if parameter.unit and label[:1].isdigit() else label


def _number_in_words(parameter: Parameter, value: str) -> str | None:
    amount = number(value)
    return None if amount is None else f"{_plain(amount)} {parameter.unit or ''}".strip()


def _load_in_words(_: Parameter, value: str) -> str | None:
    load = load_capability(value)
    return f"{load.category} at {_plain(load.speed_kmh)} km/h" if load else None


def _gradients_in_words(_: Parameter, value: str) -> str:
    profile = gradient_profile(value) or []
    return ", ".join(
        f"{_plain(slope)} mm/m" + ("" if km is None else f" from km {_plain(km)}") for slope, km in profile
    )


def _pantographs_in_words(_: Parameter, value: str) -> str | None:
    if not (raised := raised_pantographs(value)):
        return None
    return (
        f"{raised.pantographs} raised, {_plain(raised.spacing_m)} m apart, at {_plain(raised.speed_kmh)} km/h"
    )


def _strip_in_words(parameter: Parameter, value: str) -> str | None:
    if not (strip := strip_material(value)):
        return None
    label = _label(parameter, strip.code)
    return label if strip.metal_percent is None else f"{label}: {_plain(strip.metal_percent)} %"


def _axle_load_in_words(parameter: Parameter, value: str) -> str | None:
    if not (load := axle_load(value)):
        return None
    if load.category_code is None:
        return f"{_plain(load.load_t)} t"
    category = catalogue().codes(parameter).get(load.category_code, f"unknown code {load.category_code}")
    return f"{_plain(load.load_t)} t ({category})"


def _radii_in_words(_: Parameter, value: str) -> str | None:
    radii = vertical_radius(value)
    return f"crest {_plain(radii.crest_m)} m, hollow {_plain(radii.hollow_m)} m" if radii else None


_IN_WORDS: dict[ValueFormat, Callable[[Parameter, str], str | None]] = {
    ValueFormat.NUMBER: _number_in_words,
    ValueFormat.SIGNED_NUMBER: _number_in_words,
    ValueFormat.BOOLEAN: lambda _, value: _YES_NO.get(value.upper()),
    ValueFormat.LOAD_CAPABILITY: _load_in_words,
    ValueFormat.GRADIENT_PROFILE: _gradients_in_words,
    ValueFormat.RAISED_PANTOGRAPHS: _pantographs_in_words,
    ValueFormat.STRIP_MATERIAL: _strip_in_words,
    ValueFormat.AXLE_LOAD: _axle_load_in_words,
    ValueFormat.VERTICAL_RADIUS: _radii_in_words,
}


def to_code(parameter: Parameter, text: str) -> str:
    """The value to store for a code or a label as a user types it.

    A code wins over a label that reads the same. No list has such a pair today, and a test holds that.
    """
    text = text.strip()
    if parameter.format is ValueFormat.CODE:
        return _choose(parameter, text)
    value = _FROM_WORDS[parameter.format](parameter, text) if parameter.format in _FROM_WORDS else text
    if why := problem(parameter, value):
        raise InvalidRequestError(
            f"{parameter.name} ({parameter.number}): {why}.", parameter=parameter.number
        )
    return value


def _key(text: str) -> str:
    """Case, spaces and dashes do not tell labels apart; a decimal point or a plus does."""
    return re.sub(r"[\s\-\u2013\u2014_]", "", text.casefold()).replace(",", ".")


def _short_forms(label: str) -> set[str]:
    """Parts that can stand for a label: "25kV" for "AC 25kV-50Hz", "RFC 11" for "Amber RFC (RFC 11)"."""
    forms = {label.partition("(")[0], *re.findall(r"\(([^)]+)\)", label)}
    if supply := re.fullmatch(r"([AD]C) ([0-9.]+ ?k?V)(.*)", label):
        current, voltage, frequency = supply.groups()
        forms |= {current + voltage, voltage, voltage + current, voltage + frequency}
    return {_key(form) for form in forms} - {""}


def _choose(parameter: Parameter, text: str) -> str:
    codes, key = catalogue().codes(parameter), _key(text)
    if text.upper() in codes:
        return text.upper()
    key = key.removeprefix("level") if parameter.code_list in ("ETCSLevels", "ETCSSituations") else key
    fitting = [
        known for known, label in codes.items() if key in (_key(label), _key(_label(parameter, known)))
    ]
    fitting = fitting or [known for known in codes if key in _short_forms(_label(parameter, known))]
    if len(fitting) == 1:
        return fitting[0]
    if not fitting and (padded := _code(codes, text)):
        return padded
    offered = fitting or list(codes)
    choices = ", ".join(f"{_label(parameter, known)} (code {known})" for known in offered[:_MOST_CHOICES])
    if len(offered) > _MOST_CHOICES:
        choices += f", and more: `rinf parameters {parameter.number}` lists them"
    raise InvalidRequestError(
        f"{parameter.name} ({parameter.number}): {text!r} is {'more than one' if fitting else 'none'} "
        f"of the choices: {choices}.",
        parameter=parameter.number,
        choices={known: codes[known] for known in offered},
    )


def _number_from_words(parameter: Parameter, text: str) -> str:
    bare = text.removesuffix(parameter.unit or "").strip()
    if re.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}", bare):
        raise InvalidRequestError(
            f"{parameter.name} ({parameter.number}): {text!r} can be read in two ways. "
            f"Write {bare.replace(',', '')} or {bare.replace(',', '.')}.",
            parameter=parameter.number,
        )
    return text if number(bare) is None else bare.replace(",", ".")


def _boolean_from_words(_: Parameter, text: str) -> str:
    return {"y": "Y", "yes": "Y", "true": "Y", "n": "N", "no": "N", "false": "N"}.get(text.casefold(), text)


def _load_from_words(parameter: Parameter, text: str) -> str:
    found = re.fullmatch(r"(\w+)(?:\s+at\s+|\s*[-/@]\s*|\s+)([0-9]+)\s*(?:km/h)?", text, re.IGNORECASE)
    return f"{_choose(parameter, found[1])} {found[2]}" if found else text


def _strip_from_words(parameter: Parameter, text: str) -> str:
    found = re.fullmatch(r"(.+?):?\s+([0-9]+)\s*%?", text)
    return f"{_choose(parameter, found[1])} {found[2]}" if found else _choose(parameter, text)


_FROM_WORDS: dict[ValueFormat, Callable[[Parameter, str], str]] = {
    ValueFormat.NUMBER: _number_from_words,
    ValueFormat.SIGNED_NUMBER: _number_from_words,
    ValueFormat.BOOLEAN: _boolean_from_words,
    ValueFormat.LOAD_CAPABILITY: _load_from_words,
    ValueFormat.STRIP_MATERIAL: _strip_from_words,
}
