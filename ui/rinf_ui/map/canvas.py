"""A map on a page: the network, whatever lies over it, a legend, and clicks."""

import math
import zlib
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
import pydeck
import streamlit as st
from markupsafe import Markup
from pydeck.types import String

from rinf_domain.languages.messages import tr
from rinf_ui.client import Json
from rinf_ui.map import feeds, names
from rinf_ui.map.colours import SELECTED, Key, Style
from rinf_ui.map.network import Bounds, Position, network
from rinf_ui.map.tiles import LAST_LEVEL, TILE_PX
from rinf_ui.markup import muted, tag, write
from rinf_ui.settings import settings

_INK, _LAND = [27, 37, 51], [246, 245, 240]
_COAST, _BORDER = [160, 182, 198], [212, 184, 206]
_SCRIPT = (Path(__file__).parents[1] / "assets" / "map_controls.js").read_text(encoding="utf-8")
_CONTROLS = f"<script>{_SCRIPT}</script>"
_DASHES = [{"@@type": "PathStyleExtension", "dash": True}]
_FONT = String("Source Sans, system-ui, Helvetica, Arial, sans-serif")
_GLYPHS = {"fontSize": 28}
# Streamlit escapes what it puts in for {t}.
_TOOLTIP = {"html": '<div class="rinf-tip">{t}</div>', "style": {"background": "none", "padding": "0"}}


class Shape(NamedTuple):
    """A line or, with one place, a dot."""

    places: Sequence[Position]
    style: Style
    text: str = ""
    key: str = ""


class Camera(NamedTuple):
    bounds: Bounds
    width_px: int = 1300
    height_px: int = 700
    # How far to the left of the middle the subject stands, to leave room for a panel.
    shift_px: int = 0
    closest_zoom: float = 10

    def view_state(self) -> Any:
        west, south, east, north = self.bounds
        low, high = (math.asinh(math.tan(math.radians(max(-85, min(85, y))))) for y in (south, north))
        spans = (
            max(east - west, 1e-6) / 360 / self.width_px,
            max(high - low, 1e-8) / math.tau / self.height_px,
        )
        zoom = min(self.closest_zoom, -math.log2(512 * max(spans)) - 0.3)
        # The browser takes over only the numbers that differ from the last camera's.
        zoom += zlib.crc32(repr(self.bounds).encode()) * 1e-14
        return pydeck.ViewState(
            longitude=(west + east) / 2 + self.shift_px * 360 / 512 / 2**zoom,
            latitude=math.degrees(math.atan(math.sinh((low + high) / 2))),
            zoom=zoom,
            min_zoom=2,
            max_zoom=16,
            max_pitch=0,
        )


class _Deck(pydeck.Deck):  # type: ignore[misc]
    def to_json(self) -> str:
        """Without pydeck's indentation, which triples the size."""
        return msgspec.json.format(str(super().to_json()), indent=-1)


def draw(
    name: str,
    view: feeds.View,
    camera: Camera,
    shapes: Iterable[Shape] = (),
    *,
    points: feeds.View | None = None,
    selected: Sequence[Position] = (),
    pins: Sequence[tuple[Position, str]] = (),
    cells: Sequence[Json] = (),
    on_click: Callable[[Json], None] | None = None,
) -> None:
    """`on_click` gets the row that was clicked: `k` is its key, and `p` its place or path."""
    # Streamlit dims all else while something is selected. New ids for the clickable layers end that.
    turn = st.session_state.get(f"{name}-clicks", 0)
    points, shapes = points or view, [shape for shape in shapes if shape.places]
    credits = network(view.on, view.revision).shape_credits
    layers = [
        *([] if settings().map_style else [_land(), _borders()]),
        *([_cells(f"cells-{turn}", cells)] if cells else []),
        *_marks("selected", [Shape(selected, SELECTED)] if selected else [], pickable=False),
        _tiles(view.tile_url) if credits else _lines("sections", view.url("sections"), pickable=False),
        _reach(f"sections-{turn}", view.url("sections"), camera),
        *_marks(f"marks-{turn}", [shape for shape in shapes if len(shape.places) > 1], pickable=True),
        _stations(f"points-{turn}", points.url("points")),
        _names(points.names_url),
        # No name may hide a restriction.
        *_marks(f"marks-{turn}", [shape for shape in shapes if len(shape.places) == 1], pickable=True),
        *([_pins(pins)] if pins else []),
    ]
    background = {"map_style": settings().map_style, "map_provider": "carto"} if settings().map_style else {}
    deck = _Deck(
        layers,
        initial_view_state=camera.view_state(),
        tooltip=_TOOLTIP,
        **{"map_provider": None, **background},
    )

    def clicked() -> None:
        rows = [row for found in st.session_state[name]["selection"]["objects"].values() for row in found]
        if rows:
            st.session_state[f"{name}-clicks"] = turn + 1
            if on_click:
                on_click(rows[0])

    st.pydeck_chart(deck, height=camera.height_px, on_select=clicked, key=name, alt=tr("Map of the network"))
    st.html(_CONTROLS, unsafe_allow_javascript=True)
    notes = [] if settings().map_style else [tr("Outlines: {source}", source="Natural Earth")]
    if notes := notes + ([tr("Shapes: {source}", source="; ".join(credits))] if credits else []):
        write(tag("span", " · ".join(notes), css="credit"))


def legend(title: str, keys: Iterable[Key], note: str = "") -> None:
    rows = (tag("li", _swatch(key), tag("span", key.label), muted(key.amount)) for key in keys)
    content = tag("ul", *rows) + (tag("p", note, css="muted") if note else "")
    write(Markup('<details class="legend" open><summary>{}</summary>{}</details>').format(title, content))


def _swatch(key: Key) -> Markup:
    colour, width_px, (dash, _) = key.style
    if key.dot:
        return Markup('<i><b style="background: {}"></b></i>').format(colour)
    kind = "solid" if not dash else "dotted" if dash <= 1 else "dashed"
    return Markup('<i style="border-top: {}px {} {}"></i>').format(
        min(4 if dash else 6, round(width_px + 1)), kind, colour
    )


def _literal(text: str) -> str:
    """deck.gl reads a string that starts with @@ as an expression."""
    return f"\u200b{text}" if text.startswith("@@") else text


def _land() -> Any:
    return pydeck.Layer(
        "PolygonLayer",
        feeds.OUTLINES_URL,
        id="land",
        get_polygon="p",
        get_fill_color=_LAND,
        get_line_color=_COAST,
        line_width_min_pixels=1,
        line_width_max_pixels=1,
        line_antialiasing=True,
        pickable=False,
    )


def _borders() -> Any:
    """In a pale colour that no railway has."""
    look = {
        "get_color": _BORDER,
        "get_width": 5000,
        "width_min_pixels": 1.5,
        "width_max_pixels": 2.2,
        "antialiasing": True,
    }
    return pydeck.Layer(
        "PathLayer", feeds.BORDERS_URL, id="borders", get_path="p", joint_rounded=True, pickable=False, **look
    )


def _lines(layer_id: str, data: object, *, pickable: bool, round_ends: bool = False) -> Any:
    return pydeck.Layer(
        "PathLayer",
        data,
        id=layer_id,
        get_path="p",
        get_color="c",
        get_width="w",
        get_dash_array="d",
        width_units=String("pixels"),
        joint_rounded=True,
        cap_rounded=round_ends,
        antialiasing=True,
        extensions=_DASHES,
        pickable=pickable,
    )


def _tiles(url: str) -> Any:
    """The sections, with more of their shapes the closer one looks."""
    return pydeck.Layer(
        "TileLayer",
        url,
        # With a new id, no tile of another theme or day stays on the screen.
        id=f"tiles-{zlib.crc32(url.encode())}",
        tile_size=TILE_PX,
        max_zoom=LAST_LEVEL,
        refinement_strategy=String("no-overlap"),
        get_line_color="properties.c",
        get_line_width="properties.w",
        get_dash_array="properties.d",
        line_width_units=String("pixels"),
        line_joint_rounded=True,
        line_antialiasing=True,
        extensions=_DASHES,
        pickable=False,
    )


def _reach(layer_id: str, url: str, camera: Camera) -> Any:
    """Unseen and wide, so that a thin line is easy to point at."""
    return pydeck.Layer(
        "PathLayer",
        url,
        id=layer_id,
        get_path="p",
        get_color=[0, 0, 0, 0],
        get_width=10,
        # For `map_controls.js`. It rides on this layer because every map has one.
        subject=[*camera.bounds, camera.closest_zoom],
        width_units=String("pixels"),
        pickable=True,
        auto_highlight=True,
        highlight_color=[*SELECTED.rgb, 150],
    )


def _stations(layer_id: str, url: str) -> Any:
    return pydeck.Layer(
        "ScatterplotLayer",
        url,
        id=layer_id,
        get_position="p",
        get_radius="r",
        get_fill_color="c",
        get_line_color=[70, 81, 95],
        get_line_width="r / 4",
        stroked=True,
        radius_max_pixels=4.5,
        line_width_max_pixels=1.2,
        pickable=True,
        auto_highlight=True,
        highlight_color=[*SELECTED.rgb, 255],
    )


def _marks(layer_id: str, shapes: Sequence[Shape], *, pickable: bool) -> list[Any]:
    rows = [{"p": s.places, "k": s.key, "t": _literal(s.text), **feeds.look_of(s.style)} for s in shapes]
    paths = [row for row in rows if len(row["p"]) > 1]
    dots = [{**row, "p": row["p"][0]} for row in rows if len(row["p"]) == 1]
    # Round ends close the notches between a wide route's sections, but would close the gaps of dashes too.
    solid, dashed = (
        [row for row in paths if bool(row["d"][0]) == has_dashes] for has_dashes in (False, True)
    )
    layers = [_lines(f"{layer_id}-dashes", dashed, pickable=pickable)] if dashed else []
    layers += [_lines(f"{layer_id}-lines", solid, pickable=pickable, round_ends=True)] if solid else []
    if dots:
        style = {"get_radius": "w + 1", "radius_units": String("pixels"), "get_fill_color": "c"}
        edge = {"stroked": True, "get_line_color": [255, 255, 255], "line_width_min_pixels": 1.5}
        more = {"id": f"{layer_id}-dots", "get_position": "p", "pickable": pickable}
        layers.append(pydeck.Layer("ScatterplotLayer", dots, **style, **edge, **more))
    return layers


def _cells(layer_id: str, cells: Sequence[Json]) -> Any:
    """deck.gl tells Streamlit what was clicked but not where, so an unseen grid stands for the ground."""
    return pydeck.Layer(
        "SolidPolygonLayer",
        list(cells),
        id=layer_id,
        get_polygon="p",
        get_fill_color=[0, 0, 0, 0],
        pickable=True,
        auto_highlight=True,
        highlight_color=[20, 80, 140, 90],
    )


def _names(url: str) -> Any:
    """The server chooses them. deck.gl's own choice fades the names that nearly collide."""
    return pydeck.Layer(
        "TileLayer",
        url,
        id=f"names-{zlib.crc32(url.encode())}",
        tile_size=TILE_PX,
        max_zoom=names.LAST_LEVEL,
        refinement_strategy=String("never"),
        point_type=String("text"),
        get_text="properties.t",
        get_text_size=13.5,
        text_font_weight=600,
        get_text_color=_INK,
        get_text_alignment_baseline=String("bottom"),
        get_text_pixel_offset="properties.o",
        text_background=True,
        get_text_background_color=[*_LAND, 215],
        text_background_padding=[2, 0],
        text_character_set=String("auto"),
        text_font_family=_FONT,
        text_font_settings=_GLYPHS,
        pickable=False,
    )


def _pins(pins: Sequence[tuple[Position, str]]) -> Any:
    """Each covers its point's own name."""
    return pydeck.Layer(
        "TextLayer",
        [{"p": place, "t": _literal(text)} for place, text in pins],
        id="pins",
        get_position="p",
        get_text="t",
        character_set=String("auto"),
        font_family=_FONT,
        font_settings=_GLYPHS,
        pickable=False,
        get_size=14.5,
        get_color=[255, 255, 255],
        font_weight=600,
        background=True,
        get_background_color=_INK,
        background_padding=[6, 3],
        get_pixel_offset=[0, -15],
    )
