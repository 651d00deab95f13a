"""Everywhere that a vehicle can get to from one point."""

import streamlit as st

from rinf_ui import links, words
from rinf_ui.client import Json, ProblemError
from rinf_ui.map import canvas, colours
from rinf_ui.map.feeds import View
from rinf_ui.map.network import bounds_of, network
from rinf_ui.markup import alert, facts, table, write
from rinf_ui.parts import points, time, vehicles
from rinf_ui.visitor import api


def show() -> None:
    moment = time.timed_heading("A vehicle's reach", "Everywhere that it can get to from one point.")
    found = network(*moment)
    left, right = st.columns([1, 3], gap="medium")
    answer: Json = {}
    with left:
        origin, vehicle = points.one("From", "from", found), vehicles.choose("None: any train")
        cautious = links.switch("Avoid sections whose verdict is unknown", "avoid_unknown")
        try:
            if origin:
                answer = api().post(
                    "/v1/reach",
                    {"from": origin, "vehicle": vehicle, "avoid_unknown": cautious, **moment.query},
                )
                write(
                    facts(
                        ("Within reach", words.km(answer["reachable_km"])), ("Points", len(answer["points"]))
                    )
                )
            if not origin or answer["notice"]:
                alert("info", answer.get("notice") or "Choose a starting point, by name or on the map.")
        except ProblemError as error:
            points.offer(error, "from")
    sections, start = answer.get("sections", ()), f"point:{answer.get('from')}"
    styles = {verdict: style._replace(width_px=3) for verdict, style in colours.VERDICTS.items()}
    shapes = [
        canvas.Shape(
            found.line(s["key"]),
            styles[s["verdict"]],
            f"{found.name(s['key'])}\n{words.VERDICTS[s['verdict']][0]}",
            s["key"],
        )
        for s in sections
    ]
    bounds = bounds_of((place for shape in shapes for place in shape.places), trimmed=True) or found.bounds
    with right, st.container(key="stage-reach"):
        canvas.draw(
            "reach",
            View(*moment),
            canvas.Camera(bounds, 850, 580),
            shapes,
            pins=[(place, found.name(start)) for place in found.line(start)],
            on_click=lambda row: links.put(**{"from": points.clicked(row)}),
        )
        if seen := {section["verdict"] for section in sections}:
            keys = [colours.Key(words.VERDICTS[v][0], style) for v, style in styles.items() if v in seen]
            canvas.legend("Reach", [*keys, colours.Key("Out of reach", colours.BACKDROP)])
    fields = ("length_km", "open_km", "unknown_km", "reachable_km", "reachable_percent")
    if rows := [(n["dataset"], *(float(n[f]) for f in fields)) for n in answer.get("networks", ())]:
        columns = ("Length (km)", "Open to it (km)", "Unknown (km)", "Within reach (km)", "Within reach (%)")
        write(table(("Dataset", *columns), sorted(rows, key=lambda row: (-row[4], -row[1]))))
