"""Charts, as Vega-Lite specifications."""

from collections.abc import Iterator, Mapping, Sequence

import streamlit as st

from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr
from rinf_domain.languages.sentences import translated
from rinf_ui import words
from rinf_ui.client import Json
from rinf_ui.map import colours

_NOT_GIVEN, _GREY = marked("none given"), "#c9cfd6"
_BANDS = {marked("Supply"): "supply", marked("Load"): "load_categories", "ETCS": "etcs_levels"}
_AXIS_PX = 70
_SPEED_AXIS = {"minExtent": 44, "maxExtent": 44}
_LINES = {marked("Speed"): "#173f73", marked("Limit for this train"): "#b3261e"}
_SLOPES = {
    marked("Climb"): "#c98a3c",
    marked("Descent"): "#6f9f7f",
    marked("Sense or place not known"): "#9a8fc7",
}
# So many names fit side by side in a narrow window.
_MOST_NAMES = 45


def strip(route: Json, gradients: Sequence[Json] = (), ranks: Mapping[str, int] | None = None) -> None:
    """Stations, speed, gradients, supply, load, ETCS and the verdict along a route.

    Where names do not all fit, the points with the lowest of `ranks` get theirs.
    """
    distances = [point["distance_km"] for point in route["points"]]
    pieces = list(zip(route["sections"], distances, distances[1:], strict=False))
    if not pieces or not distances[-1]:
        return
    scale = {"domain": [0, distances[-1]], "nice": False}
    x = {"field": "from", "type": "quantitative", "scale": scale, "title": None, "axis": {"labels": False}}
    side = {"minExtent": _AXIS_PX, "maxExtent": _AXIS_PX}
    speeds = [
        {
            "from": start,
            "to": end,
            "section": f"{section['from_name']} – {section['to_name']}",
            "line_speed": section["properties"].get("max_speed_kmh"),
            "permitted": None if section["blocked"] else section["permitted_speed_kmh"],
        }
        for section, start, end in pieces
    ]
    bars = [
        {
            "mark": {"type": "rect", "color": colour, "stroke": colour},
            "encoding": {
                "x": x,
                "x2": {"field": "to"},
                "y": {"field": field, "type": "quantitative", "title": None, "axis": side},
                "y2": {"datum": 0},
                "tooltip": _tooltip(
                    section=tr("Section"), line_speed=tr("Line speed"), permitted=tr("Permitted")
                ),
            },
        }
        for field, colour in (("line_speed", "#dbe5f0"), ("permitted", "#7fa9d4"))
    ]
    title = {
        "text": tr("Permitted speed in km/h, with the line speed behind it"),
        "fontWeight": 400,
        "fontSize": 13,
    }
    points = [{"stop": False, **point, "name": point["name"] or point["id"]} for point in route["points"]]
    named = [
        {"from": one["km"], "name": one["name"]} for one in _named(points, distances[-1] / _MOST_NAMES, ranks)
    ]
    names = {
        "data": {"values": named},
        "mark": {"type": "text", "angle": 270, "align": "left", "dx": 4, "fontSize": 10, "limit": 90},
        "encoding": {"x": x, "y": {"value": 0}, "text": {"field": "name"}},
    }
    _chart(
        {"data": {"values": speeds}, "layer": [*bars, names], "title": title},
        260,
        tr("Speed along the route"),
    )
    _gradients(
        gradients, {**x, "field": "km"}, {**side, "title": None, "labelExpr": "datum.label + ' ‰'"}, 170
    )
    bands = list(_bands(pieces, distances[-1], checked=route["vehicle"] is not None))
    row = {"field": "row", "type": "nominal", "sort": None, "title": None, "axis": side}
    x = {**x, "title": "km", "axis": {"grid": False}}
    tooltip = _tooltip(**{"value": tr("Value"), "from": tr("From km"), "to": tr("To km")})
    fill = {"field": "colour", "type": "nominal", "scale": None}
    layers = [
        {
            "mark": {"type": "bar", "stroke": "white", "fillOpacity": 0.4},
            "encoding": {"x": x, "x2": {"field": "to"}, "y": row, "color": fill, "tooltip": tooltip},
        },
        {
            "mark": {"type": "text", "align": "left", "dx": 5, "color": "#1b2533"},
            "encoding": {"x": x, "y": row, "text": {"field": "label"}},
        },
    ]
    _chart(
        {"data": {"values": bands}, "layer": layers},
        170,
        tr("Supply, load, ETCS and verdict along the route"),
    )


def _bands(pieces: Sequence[tuple[Json, float, float]], length_km: float, *, checked: bool) -> Iterator[Json]:
    for row in (*_BANDS, *([marked("Verdict")] if checked else [])):
        runs: list[Json] = []
        for section, start, end in pieces:
            if row in _BANDS:
                value, colour = (
                    ", ".join(map(translated, section["properties"].get(_BANDS[row], ()))) or tr(_NOT_GIVEN),
                    None,
                )
            else:
                verdict = section["verdict"]
                value, colour = words.verdict_text(verdict), colours.VERDICTS[verdict].colour
            if runs and runs[-1]["value"] == value:
                runs[-1]["to"] = end
            elif end > start:
                runs.append({"row": tr(row), "from": start, "to": end, "value": value, "colour": colour})
        kinds = colours.for_kinds(run["value"] for run in runs if run["value"] != tr(_NOT_GIVEN))
        for run in runs:
            fits = (run["to"] - run["from"]) / length_km * 150 > len(run["value"]) + 2
            colour = run["colour"] or kinds.get(run["value"], _GREY)
            yield {**run, "colour": colour, "label": run["value"] if fits else ""}


def speed_over_distance(profile: Json) -> None:
    """With the limits, the stations and the gradients."""
    length_km = profile["speeds"][-1]["distance_km"]
    if not length_km:
        return
    x = {"field": "km", "type": "quantitative", "scale": {"domain": [0, length_km], "nice": False}}
    x |= {"axis": {"grid": False}, "title": "km"}
    lines = [
        {"km": one["distance_km"], "km/h": one["speed_kmh"], "line": tr("Speed")} for one in profile["speeds"]
    ] + [
        {"km": km, "km/h": one["speed_kmh"], "line": tr("Limit for this train")}
        for one in profile["limits"]
        for km in (one["start_km"], one["end_km"])
    ]
    named = {"values": _named(profile["points"], length_km / _MOST_NAMES)}
    stop = {"condition": {"test": "datum.stop", "value": "#566070"}, "value": "#d5dbe3"}
    layers = [
        {"data": named, "mark": {"type": "rule", "strokeWidth": 0.6}, "encoding": {"x": x, "color": stop}},
        {
            "data": named,
            "mark": {"type": "text", "angle": 270, "align": "left", "dx": 4, "fontSize": 10, "limit": 100},
            "encoding": {"x": x, "y": {"value": 0}, "text": {"field": "name"}},
        },
        {
            "data": {"values": [row | {"place": place} for place, row in enumerate(lines)]},
            "mark": "line",
            "encoding": {
                "strokeWidth": {
                    "condition": {"test": {"field": "line", "equal": tr("Speed")}, "value": 2.4},
                    "value": 0.7,
                },
                "x": x,
                "y": {"field": "km/h", "type": "quantitative", "axis": _SPEED_AXIS},
                "order": {"field": "place", "type": "quantitative"},
                "color": _colours("line", _LINES),
                "tooltip": [{"field": "km", "format": ".2f"}, {"field": "km/h"}],
            },
        },
    ]
    _chart({"layer": layers}, 440, tr("Speed over distance"))
    _gradients(profile["gradients"], x, _SPEED_AXIS, 250)


def _gradients(found: Sequence[Json], x: Json, axis: Json, height_px: int) -> None:
    slopes = [
        {"km": one["start_km"], "to": one["end_km"], "‰": one["mm_per_m"], "sense": _sense(one)}
        for one in found
    ]
    encoding = {
        "x": x,
        "x2": {"field": "to"},
        "y": {"field": "‰", "type": "quantitative", "axis": axis},
        "y2": {"datum": 0},
        "color": _colours("sense", _SLOPES),
        "tooltip": [{"field": "km", "format": ".2f"}, {"field": "to", "format": ".2f"}, {"field": "‰"}],
    }
    if slopes:
        gradients = {"data": {"values": slopes}, "mark": "rect", "encoding": encoding}
        _chart(gradients, height_px, tr("Gradients along the route"))


def _colours(field: str, palette: dict[str, str]) -> Json:
    scale = {"domain": list(map(tr, palette)), "range": list(palette.values())}
    return {
        "field": field,
        "type": "nominal",
        "scale": scale,
        "legend": {"orient": "bottom", "title": None, "labelLimit": 0, "offset": 0},
    }


def _sense(slope: Json) -> str:
    return tr(
        "Sense or place not known" if slope["either_way"] else "Climb" if slope["mm_per_m"] > 0 else "Descent"
    )


def _named(points: list[Json], room_km: float, ranks: Mapping[str, int] | None = None) -> list[Json]:
    """The ends come first, then the stops, and then the others by rank."""
    order = sorted(
        points, key=lambda one: (not one["stop"], ranks.get(one["id"], len(ranks)) if ranks else 0)
    )
    shown: list[Json] = []
    for point in (points[0], points[-1], *order):
        if all(abs(point["distance_km"] - other["km"]) >= room_km for other in shown):
            shown.append({"km": point["distance_km"], "name": point["name"], "stop": point["stop"]})
    return shown


def by_year(rows: Sequence[Json], palette: dict[str, str], title: str, *, stacked: bool) -> None:
    """Each row has a `Day`, a `Class` and its `km`."""
    scale = {"domain": list(palette), "range": list(palette.values())}
    legend = {"orient": "bottom", "title": None, "columns": 7}
    colour = {"field": "Class", "type": "nominal", "scale": scale, "legend": legend}
    encoding = {
        "x": {"field": "year", "type": "ordinal", "title": None, "axis": {"labelAngle": 0}},
        "y": {"field": "km", "type": "quantitative", "title": "km"},
        "color": colour,
        "tooltip": [*_tooltip(Day=tr("Day"), Class=tr("Class")), {"field": "km", "format": ",.0f"}],
        **({"order": {"field": "place"}} if stacked else {"xOffset": {"field": "Class", "sort": None}}),
    }
    values = [{**row, "year": row["Day"][:4], "place": list(palette).index(row["Class"])} for row in rows]
    _chart({"data": {"values": values}, "mark": "bar", "encoding": encoding, "title": title}, 360, title)


def _tooltip(**titles: str) -> list[Json]:
    return [{"field": field, "title": title} for field, title in titles.items()]


def _chart(specification: Json, height_px: int, description: str) -> None:
    signs = {"thousands": formats.local_number(","), "decimal": formats.local_number(".")}
    locale = {"number": {**signs, "grouping": [3], "currency": ["", ""]}}
    st.vega_lite_chart(
        {**specification, "config": {"locale": locale}}, width="stretch", height=height_px, alt=description
    )
