"""An area that the user picks on the map, and what lies in it."""

from itertools import pairwise

import streamlit as st

from rinf_contracts.identity import Role
from rinf_domain.errors import RinfError
from rinf_domain.languages import formats
from rinf_domain.languages.current import language
from rinf_domain.languages.messages import marked, tr
from rinf_domain.languages.sentences import translated
from rinf_domain.query.geometry import corners_in
from rinf_ui import links, words
from rinf_ui.client import Json, ProblemError
from rinf_ui.map.canvas import Shape
from rinf_ui.map.colours import Style
from rinf_ui.map.network import Bounds, Position
from rinf_ui.markup import done, empty, table, write
from rinf_ui.parts import lists
from rinf_ui.parts.changes import element_link
from rinf_ui.parts.notifications import subscribing
from rinf_ui.parts.time import Moment
from rinf_ui.visitor import api, visitor

_STYLE = Style("#14508c", 2.5, (3, 1.5))
_COLUMNS, _ROWS = 60, 40


def corners() -> list[Position]:
    try:
        return list(corners_in(links.read("area") or ""))
    except RinfError as error:
        links.put(area=None)
        raise ProblemError(f"{translated(error.message)} {tr('Reload the page.')}") from None


def outline() -> list[Position]:
    """Two corners are a box. Empty until there is an area."""
    match corners():
        case [(x1, y1), (x2, y2)]:
            return [(x1, y1), (x2, y1), (x2, y2), (x1, y2)]
        case [_]:
            return []
        case others:
            return others


def add_corner(row: Json) -> None:
    places = row["p"] if isinstance(row["p"][0], list) else [row["p"]]
    x, y = (sum(place[axis] for place in places) / len(places) for axis in (0, 1))
    links.put(area=";".join(filter(None, [links.read("area"), f"{x:.4f},{y:.4f}"])), page=None)


def shapes() -> list[Shape]:
    ring = outline()
    return [
        Shape([*ring, *ring[:1]], _STYLE, tr("The area")),
        *(Shape([c], _STYLE, tr("Corner")) for c in corners()),
    ]


def cells(bounds: Bounds) -> list[Json]:
    """A grid over the network and its surroundings, for clicks that hit no line."""
    west, south, east, north = bounds
    width, height = max(east - west, 0.5) * 1.3, max(north - south, 0.3) * 1.3
    xs = [round((west + east) / 2 + width * (at / _COLUMNS - 0.5), 3) for at in range(_COLUMNS + 1)]
    ys = [round((south + north) / 2 + height * (at / _ROWS - 0.5), 3) for at in range(_ROWS + 1)]
    return [
        {"p": [[x1, y1], [x2, y1], [x2, y2], [x1, y2]], "t": tr("Put a corner here")}
        for x1, x2 in pairwise(xs)
        for y1, y2 in pairwise(ys)
    ]


def results(query: Json, moment: Moment) -> None:
    """What a search finds, to look through and to take away."""
    size, query = 25, {**query, "on": moment.on}
    offset = (lists.page_number() - 1) * size
    page = api().post("/v1/search", query, as_of=moment.revision, offset=offset, limit=size)
    if not page["total"]:
        empty(
            tr("Nothing found"),
            translated(page.get("notice") or "") or tr("Try fewer words, a wider area, or another day."),
        )
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        write(tr("{count} found", count=formats.number(page["total"])))
        with st.popover(tr("Export"), icon=":material/download:"):
            _exports(query, moment)
        if "polygon" in query and visitor().has(Role.UNDERTAKING) and st.button(tr("Subscribe")):
            subscribing.subscribe({"area": {"polygon": query["polygon"]}})
            done(tr("You are subscribed to this area. Its changes will reach your inbox."))
    kept = {name: links.read_all(name) for name in ("theme", "country", "manager", "where", "area")}
    rows = [
        (
            element_link(hit["key"], words.element_name(hit["name"]), **kept),
            words.label(hit.get("type") or marked("Point"))
            if hit["kind"] == "point"
            else words.km(hit.get("length_km")),
        )
        for hit in page["items"]
    ]
    write(table((tr("Name"), tr("Type or length")), rows))
    lists.pager(page)


def _exports(query: Json, moment: Moment) -> None:
    for name, (label, suffix) in lists.FORMATS.items():
        # A RINF file holds one member state.
        if name != "xml" or "country" in query:
            asked = {"format": name, "as_of": moment.revision}
            lists.download(
                label,
                lists.file_name(suffix, "search", query.get("text"), query.get("country"), moment.on),
                "/v1/search/export",
                query,
                asked,
                type="tertiary",
            )
    body = {"search": query, "as_of": moment.revision}
    path = "/v1/certificates/export"
    lists.download(
        tr("Signed certificate"),
        lists.file_name("pdf", "search-certificate", query.get("text"), moment.on),
        path,
        body,
        {"format": "pdf", "language": language()},
        type="tertiary",
    )
    if "country" not in query:
        st.caption(tr("Choose a country for RINF XML."))
