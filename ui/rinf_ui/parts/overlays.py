"""Restrictions, lineside data and documents: what lies over the permanent data."""

from collections.abc import Iterable, Sequence

from babel import Locale
from markupsafe import Markup

from rinf_domain.languages import current, formats
from rinf_domain.languages.messages import marked, tr
from rinf_domain.languages.sentences import translated
from rinf_domain.operations.documents import LANGUAGES
from rinf_domain.operations.shapes.lines import part_between
from rinf_domain.register.elements import Position
from rinf_ui import links, words
from rinf_ui.client import Json, segment
from rinf_ui.map import colours
from rinf_ui.map.canvas import Shape
from rinf_ui.markup import lines, link, muted, table
from rinf_ui.parts.changes import element_link
from rinf_ui.visitor import public_link

KINDS = {
    "closure": marked("Closure"),
    "speed": marked("Speed restriction"),
    "etcs_outage": marked("ETCS outage"),
}
_DIRECTIONS = {"forward": marked("forward"), "backward": marked("backward")}


def kinds() -> dict[str, str]:
    return {kind: tr(name) for kind, name in KINDS.items()}


def restriction_shapes(found: Iterable[Json]) -> list[Shape]:
    """Each has a dot too, since a short one is too small to see."""
    shapes = []
    for each in found:
        style, text = (
            colours.RESTRICTIONS[each["kind"]],
            f"{each['title']}\n{translated(each['description'])}",
        )
        if places := each["geometry"]:
            line = [Position(*place) for place in places]
            middle = part_between(line, 0.5, 0.5)[0] if len(line) > 1 else line[0]
            shapes += [Shape(places, style, text, each["element_key"])] if len(places) > 1 else []
            shapes.append(Shape([middle], style._replace(width_px=6), text, each["element_key"]))
    return shapes


def restriction_keys(found: Sequence[Json]) -> list[colours.Key]:
    counts = {kind: sum(each["kind"] == kind for each in found) for kind in KINDS}
    return [
        colours.Key(tr(KINDS[k]), colours.RESTRICTIONS[k], formats.number(n), dot=True)
        for k, n in counts.items()
        if n
    ]


def as_entries(found: Iterable[Json]) -> list[Json]:
    """A restriction over several sections as one, if all its parts are there and say the same."""
    alike: dict[object, list[Json]] = {}
    for number, each in enumerate(found):
        terms = (each.get(name) for name in ("dataset", "start", "end", "speed_kmh", "track", "note"))
        alike.setdefault((each["entry"]["id"], *terms) if each.get("entry") else number, []).append(each)
    entries: list[Json] = []
    for parts in alike.values():
        whole, by_element = parts[0].get("entry"), {part["element_key"]: part for part in parts}
        is_whole = whole and by_element.keys() == set(whole["elements"])
        entries += [by_element[whole["elements"][0]] | whole] if whole and is_whole else parts
    return entries


def what(restriction: Json) -> Markup:
    speed = restriction.get("speed_kmh")
    kind = f"{speed} km/h" if restriction["kind"] == "speed" else tr(KINDS[restriction["kind"]])
    extent = [
        tr("track {name}", name=restriction["track"]) if restriction.get("track") else tr("all tracks"),
        *(
            [tr(_DIRECTIONS[restriction["direction"]])]
            if restriction.get("direction", "both") != "both"
            else []
        ),
    ]
    if restriction.get("from_km") is not None and restriction.get("to_km") is not None:
        first, last = (formats.local_number(f"{restriction[end]:g}") for end in ("from_km", "to_km"))
        extent.append(tr("km {first} to {last}", first=first, last=last))
    return lines(
        [Markup("<b>{}</b>, {}").format(kind, ", ".join(extent)), muted(restriction.get("note", ""))]
    )


def when(restriction: Json) -> str:
    start, end = words.local_time(restriction["start"]), words.local_time(restriction.get("end"))
    return tr("{start} until {end}", start=start, end=end)


def restriction_table(found: Iterable[Json]) -> Markup:
    rows = [
        (words.status(r["state"]), element_link(r["element_key"], r["title"]), what(r), when(r))
        for r in as_entries(found)
    ]
    return table((tr("State"), tr("Where"), tr("What"), tr("When (local time)")), rows, stacked=True)


def lineside_shapes(found: Iterable[Json]) -> list[Shape]:
    return [
        Shape(e["geometry"][:1], colours.LINESIDE, translated(e["description"]), e["element_key"])
        for e in found
    ]


def lineside_table(found: Iterable[Json]) -> Markup:
    rows = [
        (formats.number(e["km"], 3, grouped=False), translated(e["description"]), words.days(e))
        for e in sorted(found, key=lambda e: e["km"])
    ]
    return table(("km", tr("Item"), tr("Days")), rows)


def document_link(document: Json, text: object = None) -> Markup:
    """To the version of the day and revision shown."""
    moment_query = {name: links.read(name) for name in links.TIME}
    address = public_link(f"/v1/documents/{segment(document['id'])}/content", **moment_query)
    return link(text or document.get("title") or document["name"], address, new_tab=True)


def language(document: Json) -> str:
    code = str(document["language"])
    if current.language() == current.ENGLISH:
        return LANGUAGES.get(code) or code
    return str(Locale.parse(current.language()).languages.get(code, code))


def document_table(found: Iterable[Json]) -> Markup:
    rows = [(document_link(each), each["name"], language(each), words.days(each)) for each in found]
    return table((tr("Document"), tr("Reference"), tr("Language"), tr("Days")), rows)
