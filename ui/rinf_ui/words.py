"""Values of the API as people read them, in their language."""

from markupsafe import Markup

from rinf_domain.languages import formats
from rinf_domain.languages.current import ENGLISH, language
from rinf_domain.languages.messages import marked, tr, tr_n
from rinf_domain.languages.sentences import translated
from rinf_ui.client import Json
from rinf_ui.markup import Tone, pill

COUNTRIES = {
    "AT": "Austria", "BE": "Belgium", "BG": "Bulgaria", "CH": "Switzerland", "CZ": "Czechia", "DE": "Germany",
    "DK": "Denmark", "EE": "Estonia", "EL": "Greece", "ES": "Spain", "FI": "Finland", "FR": "France",
    "GB": "United Kingdom", "GR": "Greece", "HR": "Croatia", "HU": "Hungary", "IE": "Ireland", "IT": "Italy",
    "LT": "Lithuania", "LU": "Luxembourg", "LV": "Latvia", "NL": "Netherlands", "NO": "Norway",
    "PL": "Poland", "PT": "Portugal", "RO": "Romania", "SE": "Sweden", "SI": "Slovenia", "SK": "Slovakia",
    "UK": "United Kingdom",
}  # fmt: skip
PLACES = {
    "section": marked("section"),
    "section_track": marked("track"),
    "section_tunnel": marked("tunnel"),
    "point": marked("point"),
    "point_track": marked("track of a point"),
    "point_tunnel": marked("tunnel of a point"),
    "platform": marked("platform"),
    "siding": marked("siding"),
    "siding_tunnel": marked("tunnel of a siding"),
    "point_rules": marked("rules of a point"),
}
# A sign and a word go with every colour.
VERDICTS: dict[str | None, tuple[str, Tone]] = {
    "compatible": (marked("✓ Compatible"), "good"),
    "conditional": (marked("! Conditional"), "warning"),
    "unknown": (marked("? Unknown"), "unknown"),
    "incompatible": (marked("✕ Incompatible"), "bad"),
    "not_applicable": (marked("– Not applicable"), "plain"),
    None: (marked("Not checked"), "plain"),
}
_TONES: dict[Tone, tuple[str, ...]] = {
    "good": ("accepted", "added", "answered", "allocated", "current", "delivered", "done", "enabled"),
    "warning": ("changed", "drafted", "in_force", "open", "pending", "warning"),
    "bad": ("declined", "disabled", "error", "failed", "no_longer_current", "refused", "rejected", "removed"),
    "info": ("info", "planned", "submitted", "validated"),
}


def label(name: object) -> str:
    """`level_crossing` as `Level crossing`. Its translation is that of `labels.py`, or of a marked text."""
    english = english_label(name)
    local = translated(english)
    return tr(english) if local == english else local


def english_label(name: object) -> str:
    text = str(name).replace("_", " ").replace("-", " ")
    for short in ("etcs", "rbc", "gsm r"):
        text = text.replace(short, short.upper().replace(" ", "-"))
    return text[:1].upper() + text[1:]


def country(code: str) -> str:
    return COUNTRIES.get(code, code) if language() == ENGLISH else formats.territory(code)


def place(name: str) -> str:
    """Where in an element a parameter stands, such as `track of a point`."""
    return tr(PLACES[name])


def element_name(name: str) -> str:
    """The API names a section as `A – B (line 120)`."""
    ends, found, line = name.rpartition(" (line ")
    return tr("{ends} (line {line})", ends=ends, line=line[:-1]) if found and line.endswith(")") else name


def verdict_text(name: str | None) -> str:
    return tr(VERDICTS[name][0]) if name in VERDICTS else label(name)


def verdict(name: str | None) -> Markup:
    return pill(
        verdict_text(name), VERDICTS[name][1] if name in VERDICTS else "good" if name == "open" else "bad"
    )


def status(name: str) -> Markup:
    tone: Tone = next((tone for tone, names in _TONES.items() if name in names), "plain")
    return pill(label(name), tone)


def km(length_km: float | None) -> str:
    if length_km is None:
        return tr("length not given")
    return f"{formats.number(length_km, 0 if length_km >= 1000 else 1)} km"


def reach(filled: Json) -> str:
    """What a statement or evidence fills."""
    if filled["length_km"]:
        return km(filled["length_km"])
    return tr_n("{n} point", "{n} points", filled["elements"]) if filled["elements"] else tr("nothing")


def duration(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    return f"{hours} h {rest:02} min" if hours else f"{rest} min"


def instant(text: str | None) -> str:
    """A record time, which the API gives in UTC."""
    return f"{formats.day(text)} {text[11:19]} UTC" if text else ""


def local_time(text: str | None) -> str:
    return f"{formats.day(text)} {text[11:16]}".strip() if text else tr("further notice")


def days(period: Json) -> str:
    first, last = (
        formats.day(day) if (day := period.get(end)) else None for end in ("valid_from", "valid_to")
    )
    if first and last:
        return first if first == last else tr("{first} to {last}", first=first, last=last)
    if first:
        return tr("from {day}", day=first)
    return tr("until {day}", day=last) if last else tr("always")


def counted(count: int, noun: str) -> str:
    """English only. Pages use `tr_n`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def who(entry: Json) -> str:
    return f"{entry['user']} ({entry['org']})" if entry.get("org") else str(entry["user"])
