"""The time-distance graph, as a chart that can be dragged and zoomed."""

import json
from collections.abc import Iterator
from itertools import accumulate, pairwise

import streamlit as st

from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr
from rinf_domain.languages.sentences import translated
from rinf_ui.client import Json
from rinf_ui.parts.notifications.notification_text import plain

# The name, colour and line width of each group of trains.
_STYLES = {
    "express": (marked("Fast trains (Ex, R, Sp)"), "#1a1f26", 1.3),
    "stopping": (marked("Stopping trains (Os)"), "#66717f", 1.0),
    "empty_stock": (marked("Empty stock (Sv)"), "#a3acb9", 1.1),
    "express_freight": (marked("Express freight (Nex)"), "#0b5cad", 1.7),
    "freight": (marked("Other freight"), "#3f8fdc", 1.1),
    "light_engine": (marked("Light engines (Lv)"), "#1b7340", 1.1),
    "proposed": (marked("Proposed path"), "#c2188f", 3.0),
}
_MARKS = {"closures": (marked("Closure"), "#e69f00"), "conflicts": (marked("Conflict"), "#d81b1b")}
_ROW_PX, _LEAST_HEIGHT_PX = 13, 520
_ON_A_PHONE = "containerSize()[0] < 600"
_PX_A_TRAIN, _BUSY_HEIGHT_PX = 8, 900
_FIRST_VIEW_S = 3 * 3600
# Its multiples spread most evenly between 0 and 1.
_GOLDEN_RATIO = 0.618


def draw(graph: Json) -> None:
    rows = _rows_px(graph["points"], len(graph["trains"]))
    start_s, end_s = _first_view_s(graph)
    # Seconds of the day are shown as times of 1 January 1970, which no browser's time zone may shift.
    scale = {"type": "utc", "domain": [_moment(start_s), _moment(end_s)]}
    axis = {"format": "%H:%M", "tickCount": 12, "grid": True, "orient": "top"}
    x = {"field": "time", "type": "temporal", "title": None, "scale": scale, "axis": axis}
    y = {"field": "row", "type": "quantitative", "title": None, "axis": _names(graph["points"], rows)}
    y["scale"] = {"domain": [rows[-1] + 8, -8], "nice": False, "zero": False}
    shown = {"proposed" if train["proposed"] else train["group"] for train in graph["trains"]}
    keys = [style[:2] for group, style in _STYLES.items() if group in shown]
    keys += [key for name, key in _MARKS.items() if graph[name]]
    colour = {
        "field": "kind",
        "type": "nominal",
        "scale": {"domain": [tr(name) for name, _ in keys], "range": [value for _, value in keys]},
        "legend": {
            "orient": "bottom",
            "title": None,
            "symbolOpacity": 1,
            "columns": {"expr": f"{_ON_A_PHONE} ? 1 : 0"},
        },
    }
    corners = {
        "values": [
            corner for at, train in enumerate(graph["trains"]) for corner in _corners(at, train, graph, rows)
        ]
    }
    titles = {
        "train": tr("Train"),
        "point": tr("Point"),
        "arrives": tr("Arrives"),
        "leaves": tr("Leaves"),
        "path": tr("Train path"),
    }
    tooltip = [{"field": name, "title": title} for name, title in titles.items()]
    layers = [
        {
            "data": {"values": list(_marks(graph, rows))},
            "mark": {"type": "rect", "opacity": 0.35, "clip": True},
            "encoding": {"x2": {"field": "until"}, "y2": {"field": "last_row"}, "tooltip": {"field": "text"}},
        },
        {
            "data": corners,
            "params": [
                {"name": "view", "select": {"type": "interval", "encodings": ["x"]}, "bind": "scales"}
            ],
            "mark": {"type": "line", "clip": True},
            "encoding": {
                "detail": {"field": "run"},
                "order": {"field": "order"},
                "strokeWidth": {"field": "width", "type": "quantitative", "scale": None},
            },
        },
        {
            "data": corners,
            "mark": {"type": "circle", "size": 90, "opacity": 0, "clip": True},
            "encoding": {"tooltip": tooltip},
        },
        {
            "data": {"values": [_number(at, train, graph, rows) for at, train in enumerate(graph["trains"])]},
            "mark": {"type": "text", "align": "left", "dx": 4, "fontSize": 10, "clip": True},
            "encoding": {"text": {"field": "text"}},
        },
    ]
    chart = {"encoding": {"x": x, "y": y, "color": colour}, "layer": layers}
    st.vega_lite_chart(
        chart, width="stretch", height=round(rows[-1]) + 90 + 10 * len(keys), alt=tr("Time-distance graph")
    )
    st.caption(
        tr(
            "Drag to move in time, and scroll to zoom. Point at a train's stop or at a mark to read it. "
            "Trains that are not public are drawn only for their undertaking and their managers."
        )
    )


def clock(seconds: int) -> str:
    return f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _first_view_s(graph: Json) -> tuple[int, int]:
    """A long period opens on its first hours with trains."""
    start_s, end_s = graph["start_s"], graph["end_s"]
    if any(train["proposed"] for train in graph["trains"]):
        return start_s, end_s
    first_s = min((train["calls"][0]["departure_s"] for train in graph["trains"]), default=start_s)
    start_s = max(start_s, min(first_s - first_s % 3600, end_s - _FIRST_VIEW_S))
    return start_s, min(end_s, start_s + _FIRST_VIEW_S)


def _moment(seconds: int) -> Json:
    """As a plain number, midnight would be read as the year 0."""
    return {"expr": f"utc(1970, 0, 1, 0, 0, {seconds})"}


def _rows_px(points: list[Json], trains: int) -> list[float]:
    """To scale, but with room for every name, and on a busy line for the trains' numbers."""
    height_px = max(_LEAST_HEIGHT_PX, min(_PX_A_TRAIN * trains, _BUSY_HEIGHT_PX))
    lengths = [other["distance_km"] - one["distance_km"] for one, other in pairwise(points)]
    spare = max(height_px - _ROW_PX * len(lengths), 5 * len(lengths))
    return list(accumulate((round(_ROW_PX + spare * km / (sum(lengths) or 1)) for km in lengths), initial=0))


def _names(points: list[Json], rows: list[float]) -> Json:
    names = [f"{point['name']} · {formats.number(point['distance_km'], 1)}" for point in points]
    major_rows = [row for row, point in zip(rows, points, strict=True) if point["major"]]
    major = f"indexof({major_rows}, datum.value) >= 0"
    return {
        "values": rows,
        "labelExpr": f"{json.dumps(names)}[indexof({rows}, datum.value)]",
        "labelOverlap": False,
        "labelLimit": {"expr": f"{_ON_A_PHONE} ? 110 : 240"},
        "labelFontSize": 11,
        "labelFontWeight": {"condition": {"test": major, "value": 700}, "value": 400},
        "gridColor": {"condition": {"test": major, "value": "#c5ccd6"}, "value": "#eef1f5"},
    }


def _style(train: Json) -> tuple[str, str, float]:
    name, colour, width = _STYLES["proposed" if train["proposed"] else train["group"]]
    return tr(name), colour, width


def _label(train: Json) -> str:
    return tr("Proposed path") if train["proposed"] else translated(train["label"])


def _corners(run: int, train: Json, graph: Json, rows: list[float]) -> Iterator[Json]:
    kind, _, width = _style(train)
    label, passes, traffic_stop = _label(train), tr("passes"), f" ({tr('Traffic stop')})"
    for order, call in enumerate(train["calls"]):
        told = {
            "train": label,
            "point": graph["points"][call["place"]]["name"] + (traffic_stop if call["traffic_stop"] else ""),
            "arrives": clock(call["arrival_s"]) if call["stop"] else passes,
            "leaves": clock(call["departure_s"]),
            "path": train["path"],
        }
        for later, seconds in enumerate(dict.fromkeys((call["arrival_s"], call["departure_s"]))):
            corner = {"run": run, "order": 2 * order + later, "time": 1000 * seconds}
            yield corner | {"row": rows[call["place"]], "kind": kind, "width": width} | told


def _number(run: int, train: Json, graph: Json, rows: list[float]) -> Json:
    """Trains that follow each other have their numbers on different sections."""
    legs = list(pairwise(train["calls"]))
    shown = [leg for leg in legs if graph["start_s"] <= leg[0]["departure_s"] <= graph["end_s"]] or legs
    one, other = shown[int(run * _GOLDEN_RATIO % 1 * len(shown))]
    # Nearer to its start, so that the numbers of the two directions stand apart.
    return {
        "time": 700 * one["departure_s"] + 300 * other["arrival_s"],
        "row": 0.7 * rows[one["place"]] + 0.3 * rows[other["place"]],
        "kind": _style(train)[0],
        "text": _label(train),
    }


def _marks(graph: Json, rows: list[float]) -> Iterator[Json]:
    for name, (kind, _) in _MARKS.items():
        for mark in graph[name]:
            yield {
                "time": 1000 * (mark["start_s"] - 30),
                "until": 1000 * (mark["end_s"] + 30),
                "row": rows[mark["first_place"]] - 4,
                "last_row": rows[mark["last_place"]] + 4,
                "kind": tr(kind),
                "text": translated(plain(mark["text"])),
            }
