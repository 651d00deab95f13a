"""The line diagram of an ETCS design check, as a Vega-Lite specification."""

import json
from collections.abc import Sequence

import streamlit as st

from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr, tr_n
from rinf_domain.languages.sentences import translated
from rinf_ui.client import Json
from rinf_ui.map.colours import Style

STYLES = {"error": Style("#b3261e", 7), "warning": Style("#e69f00", 5)}
_ROWS = {
    "point": marked("Operational points"),
    "signal": marked("Signals"),
    "balise_group": marked("Balise groups"),
    "board": marked("Boards"),
    **dict.fromkeys(("level_border", "rbc_border", "state_border"), marked("Borders")),
    **dict.fromkeys(("switch", "derailer", "buffer_stop"), marked("Switches, buffer stops")),
    "level_crossing": marked("Level crossings"),
}
_FINDINGS, _OTHER, _INK = marked("Findings"), marked("Other"), "#31445c"
_SHAPES = {"left": "triangle-left", "right": "triangle-right", None: "circle"}


def draw(diagram: Json, faults: Sequence[Json]) -> None:
    rows = [
        _row(_ROWS.get(mark["kind"], _OTHER), mark, _described(mark), _INK, _SHAPES[mark["faces"]], 60)
        | {"to": mark["end_distance_km"]}
        for mark in diagram["marks"]
    ]
    rows += (
        _row(
            _FINDINGS,
            one,
            f"{translated(one['subject'])}: {translated(one['message'])}",
            STYLES[one["result"]].colour,
            "square" if one["result"] == "error" else "circle",
            170,
        )
        for one in reversed(faults)
    )
    order = [
        name
        for name in dict.fromkeys(map(tr, (_FINDINGS, *_ROWS.values(), _OTHER)))
        if any(r["row"] == name for r in rows)
    ]
    margin_km = (diagram["to_km"] - diagram["from_km"]) / 14
    scale = {"domain": [diagram["from_km"] - margin_km, diagram["to_km"] + margin_km], "nice": False}
    title = tr("km along the track")
    x = {
        "field": "from",
        "type": "quantitative",
        "scale": scale,
        "title": title,
        "axis": {"grid": False, "tickCount": 12},
    }
    y = {
        "field": "row",
        "type": "nominal",
        "scale": {"domain": order},
        "title": None,
        "axis": {"grid": True, "labelLimit": 170},
    }
    tooltip = [
        {"field": field, "title": label}
        for field, label in (("what", tr("What")), ("post", tr("Kilometre post")), ("track", tr("Track")))
    ]
    colour, shape, size = (
        {"field": name, "type": "nominal", "scale": None} for name in ("colour", "shape", "size")
    )
    zoom = {
        "name": "zoom",
        "select": {"type": "interval", "encodings": ["x"], "zoom": "wheel![event.shiftKey]"},
        "bind": "scales",
    }
    layers = [
        {
            "transform": [{"filter": {"field": "row", "equal": tr(_FINDINGS)}}],
            "mark": {"type": "rule", "opacity": 0.35, "clip": True},
            "encoding": {"x": x | {"axis": None}, "color": colour},
        },
        {
            "transform": [{"filter": "datum.to > datum.from"}],
            "mark": {"type": "rule", "strokeWidth": 5, "color": "#a3adb9", "clip": True},
            "encoding": {"x": x | {"axis": None}, "x2": {"field": "to"}, "y": y, "tooltip": tooltip},
        },
        {
            "params": [zoom],
            "mark": {"type": "point", "filled": True, "opacity": 1, "clip": True},
            "encoding": {
                "x": x,
                "y": y,
                "color": colour,
                "shape": shape,
                "size": size | {"type": "quantitative"},
                "tooltip": tooltip,
            },
        },
        {
            "mark": {"type": "point", "opacity": 0, "size": 0, "clip": True},
            "encoding": {"x": x | {"axis": _names_of_points(diagram)}},
        },
    ]
    spec: Json = {"data": {"values": rows}, "layer": layers, "height": 100 + 30 * len(order)}
    spec["resolve"] = {"axis": {"x": "independent"}}
    alt = tr_n("Line diagram with {n} finding", "Line diagram with {n} findings", len(faults))
    st.vega_lite_chart(spec, width="stretch", alt=alt)
    st.caption(tr("Hold Shift and scroll to zoom. Drag to move."))


def _names_of_points(diagram: Json) -> Json:
    """As an axis, since Vega then leaves out the names that would overlap at each zoom."""
    names = {mark["distance_km"]: mark["label"] for mark in diagram["marks"] if mark["kind"] == "point"}
    places = sorted(names)
    labels = [names[km] for km in places]
    return {
        "orient": "top",
        "title": None,
        "grid": False,
        "values": places,
        "labelExpr": f"{json.dumps(labels)}[indexof({json.dumps(places)}, datum.value)]",
        "labelOverlap": "greedy",
        "labelSeparation": 12,
        "labelColor": _INK,
    }


def _described(mark: Json) -> str:
    return str(mark["description"]) if mark["kind"] == "point" else translated(mark["description"])


def _row(row: str, placed: Json, what: str, colour: str, shape: str, size: int) -> Json:
    post = "" if placed["km"] is None else f"km {formats.number(placed['km'], 3)}"
    told = {"what": what, "post": post, "track": placed["track"] or tr("All tracks")}
    at = placed["distance_km"]
    return {"row": tr(row), "from": at, "to": at, "colour": colour, "shape": shape, "size": size, **told}
