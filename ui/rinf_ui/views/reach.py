"""Everywhere that a vehicle can get to from one point."""

import streamlit as st

from rinf_domain.languages.messages import tr, tr_in
from rinf_domain.languages.sentences import translated
from rinf_ui import links, words
from rinf_ui.client import Json, ProblemError
from rinf_ui.map import canvas, colours
from rinf_ui.map.feeds import View
from rinf_ui.map.network import bounds_of, network
from rinf_ui.markup import alert, facts, table, write
from rinf_ui.parts import points, time, vehicles
from rinf_ui.visitor import api


def show() -> None:
    moment = time.timed_heading(tr("A vehicle's reach"), tr("Everywhere that it can get to from one point."))
    found = network(*moment)
    left, right = st.container(key="map-first").columns([1, 3], gap="medium")
    answer: Json = {}
    with left:
        origin, vehicle = (
            points.one(tr_in("place", "From"), "from", found),
            vehicles.choose(tr("None: any train")),
        )
        cautious = links.switch(tr("Avoid sections whose verdict is unknown"), "avoid_unknown")
        try:
            if origin:
                answer = api().post(
                    "/v1/reach",
                    {"from": origin, "vehicle": vehicle, "avoid_unknown": cautious, **moment.query},
                )
                write(
                    facts(
                        (tr("Within reach"), words.km(answer["reachable_km"])),
                        (tr("Points"), len(answer["points"])),
                    )
                )
            if not origin or answer["notice"]:
                alert(
                    "info",
                    translated(answer.get("notice") or "")
                    or tr("Choose a starting point, by name or on the map."),
                )
        except ProblemError as error:
            points.offer(error, "from")
    sections, start = answer.get("sections", ()), f"point:{answer.get('from')}"
    styles = {verdict: style._replace(width_px=4) for verdict, style in colours.VERDICTS.items()}
    shapes = [
        canvas.Shape(
            found.line(s["key"]),
            styles[s["verdict"]],
            f"{words.element_name(found.name(s['key']))}\n{words.verdict_text(s['verdict'])}",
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
            keys = [colours.Key(words.verdict_text(v), style) for v, style in styles.items() if v in seen]
            canvas.legend(tr("Reach"), [*keys, colours.Key(tr("Out of reach"), colours.BACKDROP)])
    fields = ("length_km", "open_km", "unknown_km", "reachable_km", "reachable_percent")
    if rows := [(n["dataset"], *(float(n[f]) for f in fields)) for n in answer.get("networks", ())]:
        columns = (
            tr("Length (km)"),
            tr("Open to it (km)"),
            tr("Unknown (km)"),
            tr("Within reach (km)"),
            tr("Within reach (%)"),
        )
        write(table((tr("Dataset"), *columns), sorted(rows, key=lambda row: (-row[4], -row[1]))))
