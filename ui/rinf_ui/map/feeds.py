"""The large layers. The browser fetches each once, compressed, and not with every run of a page.

A row has `p` (place or path), `c` (colour), `w` (width), `d` (dashes), `r` (radius or rank), `t` (text)
and `k` (key).
"""

import gzip
import secrets
from collections.abc import Callable, Iterator
from datetime import date
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple
from urllib.parse import urlencode

import msgspec
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from rinf_domain.languages.current import ENGLISH, language, preferred_language, using_language
from rinf_domain.languages.messages import tr
from rinf_domain.languages.sentences import translated
from rinf_domain.register.elements import point_key
from rinf_ui import words
from rinf_ui.client import Json, ProblemError, given
from rinf_ui.map import colours, names
from rinf_ui.map.network import Bounds, Filters, bounds_of, network, theme
from rinf_ui.map.tiles import LAST_LEVEL, MapTile
from rinf_ui.settings import ASSETS

# Another register may answer at this address tomorrow, with the same revision numbers.
_RUN = secrets.token_hex(4)
_Line = list[tuple[float, float]]
_TILE = "&z={z}&x={x}&y={y}"
_HEADERS = {"Content-Encoding": "gzip", "Cache-Control": "max-age=86400, immutable"}


class View(NamedTuple):
    """Without a theme, the network is a grey backdrop."""

    on: date
    revision: int
    theme: str | None = None
    filters: Filters = Filters()
    # Of the tooltips. An address always names the language of the page that asks for it.
    language: str = ENGLISH

    def url(self, feed: str) -> str:
        query = {"on": self.on, "revision": str(self.revision), "theme": self.theme, **self.filters._asdict()}
        return f"layers/{feed}?{urlencode(given({**query, 'lang': language(), 'run': _RUN}), doseq=True)}"

    @property
    def tile_url(self) -> str:
        """deck.gl fills in the tile."""
        return self.url("tile") + _TILE

    @property
    def names_url(self) -> str:
        return self.url("names") + _TILE


OUTLINES_URL, BORDERS_URL = (f"layers/{feed}?run={_RUN}" for feed in ("outlines", "borders"))


def _readings(view: View, kind: str, plain: colours.Style) -> list[tuple[colours.Style, str] | None]:
    """For each point or section its style and a line for its tooltip, or None where it is filtered out."""
    if view.theme is None:
        return [(plain, "")] * len(getattr(network(view.on, view.revision), kind))
    found = theme(view.on, view.revision, view.theme, view.filters)
    styles = colours.styles_of(found)
    readings = [
        (plain, "")
        if each["legend"] is None
        else (styles[each["legend"]], f"\n{translated(found['title'])}: {translated(each['text'])}")
        for each in found["readings"]
    ]
    return [None if place is None else readings[place] for place in found[kind]]


def _sections(view: View) -> Iterator[Json]:
    looks: dict[colours.Style, Json] = {}
    rows = zip(
        network(view.on, view.revision).sections, _readings(view, "sections", colours.BACKDROP), strict=True
    )
    # What is filtered out lies lowest, and wide lines lie on top.
    for section, reading in sorted(rows, key=lambda row: row[1][0].width_px if row[1] else 0):
        if len(section["coordinates"]) > 1:
            style, value = reading or (colours.FAINT, "")
            look = looks.get(style) or looks.setdefault(style, look_of(style))
            manager = tr("manager {code}", code=section["manager"])
            summary = " · ".join(map(translated, section["summary"].split(" · ")))
            about = f"{words.km(section['length_km'])} · {manager}\n{summary}"
            text = f"{words.element_name(section['name'])}\n{about.strip()}{value}"
            yield {"p": section["coordinates"], "k": section["key"], "t": text, **look}


def _ranked_points(view: View) -> Iterator[tuple[Json, colours.Style, str]]:
    found, readings = network(view.on, view.revision), _readings(view, "points", colours.Style("#ffffff"))
    for place in found.ranking:
        if (reading := readings[place]) and found.points[place]["position"]:
            yield found.points[place], *reading


def _is_about_points(view: View) -> bool:
    return (
        view.theme is not None
        and theme(view.on, view.revision, view.theme, view.filters)["subject"] == "point"
    )


def _points(view: View) -> Iterator[Json]:
    least_m = 900 if _is_about_points(view) else 110
    # A radius in metres lets the smaller points appear as the user zooms in.
    rows = [
        {
            "p": point["position"],
            "k": point_key(point["id"]),
            "t": f"{point['name']}\n{translated(point['type'])} · {point['id']}{value}",
            "r": int(float(f"{max(least_m, 52_000 / (rank + 15) ** 0.78):.2g}")),
            "c": style.rgb,
        }
        for rank, (point, style, value) in enumerate(_ranked_points(view))
    ]
    yield from reversed(rows)


_FEEDS: dict[str, Callable[[View], Iterator[Json]]] = {
    "sections": _sections,
    "points": _points,
}


def look_of(style: colours.Style) -> Json:
    return {"c": style.rgb, "w": round(style.width_px, 1), "d": style.dash}


@lru_cache(maxsize=24)
def packed(feed: str, view: View) -> bytes:
    with using_language(view.language):
        return gzip.compress(msgspec.json.encode(list(_FEEDS[feed](view))), compresslevel=3)


@lru_cache(maxsize=48)
def _named(view: View, level: int) -> dict[tuple[int, int], list[Json]]:
    return names.placed((point for point, *_ in _ranked_points(view)), level)


def packed_names(view: View, tile: MapTile) -> bytes:
    """As GeoJSON."""
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": point["position"]},
            "properties": {"t": names.shown_name(point["name"]), "o": [0, point["name_offset_px"]]},
        }
        for point in _named(view, tile.z).get((tile.x, tile.y), ())
    ]
    return gzip.compress(msgspec.json.encode(features), compresslevel=3)


@lru_cache(maxsize=8)
def _boxed_sections(view: View) -> list[tuple[Json, Bounds]]:
    return [(row, box) for row in _sections(view) if (box := bounds_of(row["p"]))]


@lru_cache(maxsize=256)
def packed_tile(view: View, tile: MapTile) -> bytes:
    """As GeoJSON. A section is whole in each tile that it touches."""
    shapes, (west, south, east, north) = tile.shapes(view.on, view.revision), tile.bounds
    features = [
        {
            "type": "Feature",
            "geometry": {
                "type": "LineString",
                "coordinates": shapes.get(row["k"]) or tile.simplified(row["p"]),
            },
            "properties": {name: row[name] for name in "cwd"},
        }
        for row, box in _boxed_sections(view)
        if row["k"] in shapes
        or (box.west <= east and west <= box.east and box.south <= north and south <= box.north)
    ]
    return gzip.compress(msgspec.json.encode(features), compresslevel=3)


@lru_cache(maxsize=2)
def _outlines(feed: str) -> bytes:
    rings = msgspec.json.decode((ASSETS / "outlines.json").read_bytes(), type=list[_Line])
    lines = rings if feed == "outlines" else _borders(rings)
    return gzip.compress(msgspec.json.encode([{"p": line} for line in lines]))


def _borders(rings: list[_Line]) -> Iterator[_Line]:
    """The edges that two countries share, each once."""
    seen: set[frozenset[tuple[float, float]]] = set()
    for ring in rings:
        for is_shared, run in groupby(pairwise(ring), lambda edge: frozenset(edge) in seen):
            if is_shared:
                edges = list(run)
                yield [edges[0][0], *(end for _, end in edges)]
        seen.update(map(frozenset, pairwise(ring)))


def _answer(request: Request) -> Response:
    feed, query = request.path_params["feed"], request.query_params
    if feed in ("outlines", "borders"):
        return Response(_outlines(feed), headers=_HEADERS, media_type="application/json")
    if feed not in (*_FEEDS, "tile", "names"):
        return PlainTextResponse("There is no such layer.", 404)
    try:
        filters = Filters(query.get("country"), query.get("manager"), tuple(query.getlist("where")))
        view = View(date.fromisoformat(query["on"]), int(query["revision"]), query.get("theme"), filters)
        tile = MapTile(*(int(query.get(name, 0)) for name in "zxy"))
    except (KeyError, ValueError):
        return PlainTextResponse("A layer needs a day as `on`, and a `revision`.", 400)
    if not tile.is_within(names.LAST_LEVEL if feed == "names" else LAST_LEVEL):
        return PlainTextResponse("There is no such tile.", 404)
    try:
        if feed in _FEEDS:
            content = packed(feed, view._replace(language=preferred_language(query.get("lang"))))
        else:
            content = (packed_tile if feed == "tile" else packed_names)(view, tile)
        return Response(content, headers=_HEADERS, media_type="application/json")
    except ProblemError as error:
        return PlainTextResponse(error.message, error.status)


ROUTES = [Route("/layers/{feed}", _answer)]
