"""A route between two points, checked for a vehicle."""

import streamlit as st

from rinf_domain.languages.messages import marked, tr, tr_in
from rinf_ui import links, words
from rinf_ui.client import Json, ProblemError, given
from rinf_ui.map import canvas, colours
from rinf_ui.map.feeds import View
from rinf_ui.map.network import DrawnNetwork, bounds_of, network
from rinf_ui.markup import alert, attempt
from rinf_ui.parts import charts, points, questions, route_report, route_tools, time, vehicles
from rinf_ui.parts.diagrams import station_plans
from rinf_ui.parts.time import Moment
from rinf_ui.visitor import api

_POINT_FIELDS = ("from", "to", "via", "avoid", "stops", "stabling")
_HEIGHT_PX = 470


def show() -> None:
    moment = time.timed_heading(
        tr("Route check"), tr("Can this vehicle run from here to there, on this day?")
    )
    found = network(*moment)
    left, right = st.container(key="map-first").columns([1, 3], gap="medium")
    with left:
        query, vehicle = _question(found, moment)
    request = {**query, "as_of": moment.revision, "vehicle": vehicle}
    answer: Json = {}
    with right:
        with st.container():
            if "from" in query and "to" in query:
                try:
                    with st.spinner(tr("Checking the route…")):
                        answer = api().post("/v1/routes", {**request, "alternatives": 2})
                except ProblemError as error:
                    points.offer(error, *_POINT_FIELDS)
            else:
                alert(
                    "info",
                    tr(
                        "Choose the end, by name or on the map."
                        if "from" in query
                        else "Choose the start, by name or on the map."
                    ),
                )
            routes = _routes(answer)
            number = links.read("option") or ""
            route = routes.get(number) or next(iter(routes.values()), None)
            if answer:
                route_report.banner(answer, route or answer)
        with st.container(key="stage-route"):
            _map(found, moment, route, [other for other in routes.values() if other is not route])
    if route is None:
        return
    if len(routes) > 1:
        with left:
            labels = {n: _label(n, one, routes["1"]) for n, one in routes.items()}
            links.choice(
                tr("Alternatives") if answer["found"] else tr("Blocked routes"), "option", labels, "1"
            )
    if number in routes and number != "1":
        query = {**query, "via": _through(route, routes["1"], query)}
        request |= query
    _results(route, query, request, moment, usable=answer["found"])


def _question(found: DrawnNetwork, moment: Moment) -> tuple[Json, Json | None]:
    query: Json = {
        "from": points.one(tr_in("place", "From"), "from", found, resets=["option"]),
        "to": points.one(tr_in("place", "To"), "to", found, resets=["option"]),
        "via": points.several(tr("Via"), "via", found),
    }
    vehicle = vehicles.choose()
    with st.popover(tr("More options"), icon=":material/tune:", width="stretch"):
        query["avoid"] = points.several(tr("Avoid"), "avoid", found)
        query["stops"] = points.several(tr("Stops, where platforms are checked"), "stops", found)
        query["stabling"] = points.several(tr("Stabling, where sidings are checked"), "stabling", found)
        query["prefer"] = links.choice(
            tr("Prefer"), "prefer", {"shortest": tr("Shortest"), "fastest": tr("Fastest")}, "shortest"
        )
        query["hours"] = links.text(
            tr("Hours of the journey"), "hours", placeholder=tr("Such as {example}", example="08:00-12:30")
        )
        query["avoid_unknown"] = links.switch(tr("Avoid sections whose verdict is unknown"), "avoid_unknown")
        query["any_direction"] = links.switch(
            tr("Allow running against a track's normal direction"), "any_direction"
        )
    return given({**query, "on": moment.on}), vehicle


def _routes(answer: Json) -> dict[str, Json]:
    """With no route, those that show what is in the way: the usual one, and one with less in its way."""
    routes = [answer, *answer["alternatives"]] if answer.get("found") else []
    for blocked in () if routes else (answer.get("usual"), answer.get("nearest")):
        if blocked and blocked not in routes:
            routes.append(blocked)
    return {str(number): route for number, route in enumerate(routes, 1)}


def _own_points(route: Json, first: Json) -> list[Json]:
    shared = {point["id"] for point in first["points"]}
    return [point for point in route["points"] if point["id"] not in shared]


def _through(route: Json, first: Json, query: Json) -> list[str]:
    """Points that make the register take an alternative, so that every file is about the route shown."""
    own = _own_points(route, first)
    wanted = {point["id"] for point in (*own[:: max(1, len(own) // 6)], *own[-1:])}
    names = {str(text).casefold() for text in query.get("via", ())}
    return [
        p["id"]
        for p in route["points"]
        if p["id"] in wanted or {p["id"].casefold(), (p["name"] or "").casefold()} & names
    ]


def _label(number: str, route: Json, first: Json) -> str:
    own = _own_points(route, first)
    via = " " + tr("via {point}", point=own[len(own) // 2]["name"]) if own else ""
    verdict = f" · {words.verdict_text(route['verdict'])}" if route["verdict"] else ""
    return f"{number}. {words.km(route['length_km'])}{via}{verdict}"


def _map(found: DrawnNetwork, moment: Moment, route: Json | None, others: list[Json]) -> None:
    sections = route["sections"] if route else []
    lengths: dict[str | None, float] = {}
    aside = colours.Style("#7fa3c9", 3)
    usable = bool(route and route["found"])
    other_name = tr("Alternative") if usable else tr("Another blocked route")
    # Under the route, another would fill the gaps of its dashes.
    own = {section["key"] for section in sections}
    apart = [s for other in others for s in other["sections"] if s["key"] not in own]
    shapes = [canvas.Shape(s["coordinates"], aside, other_name) for s in apart]
    usual = [s for s in route["usual"]["sections"] if s["blocked"]] if route and route.get("usual") else []
    barred = colours.Style(colours.VERDICTS["incompatible"].colour, 3)
    shapes += [canvas.Shape(s["coordinates"], barred, tr("The usual route is barred here")) for s in usual]
    for section in sections:
        verdict = "incompatible" if section["blocked"] else section["verdict"]
        lengths[verdict] = lengths.get(verdict, 0) + (section["length_km"] or 0)
        about = f"{words.km(section['length_km'])} · {words.verdict_text(verdict)}"
        text = f"{section['from_name']} – {section['to_name']}\n{about}"
        shapes.append(
            canvas.Shape(
                section["coordinates"] or found.line(section["key"]),
                colours.VERDICTS[verdict],
                text,
                section["key"],
            )
        )
    # A short blocked section would be lost in a long route.
    shapes += [
        s._replace(places=s.places[:1]) for s in shapes if s.style == colours.VERDICTS["incompatible"]
    ][:1]
    ends = (
        [route["points"][0]["id"], route["points"][-1]["id"]]
        if route and route["points"]
        else links.read_all("from")
    )
    pins = [(place, found.name(f"point:{end}")) for end in ends for place in found.line(f"point:{end}")]
    bounds = bounds_of(place for section in sections for place in section["coordinates"]) or found.bounds
    camera = canvas.Camera(bounds, 530, _HEIGHT_PX, shift_px=-110)
    canvas.draw("route", View(*moment), camera, shapes, pins=pins, on_click=_pick)
    if lengths:
        keys = [
            colours.Key(words.verdict_text(v), s, words.km(lengths[v]))
            for v, s in colours.VERDICTS.items()
            if v in lengths
        ]
        keys += [colours.Key(other_name, aside)] * bool(others)
        keys += [colours.Key(tr("Barred on the usual route"), barred)] * bool(usual)
        canvas.legend(tr("Route") if usable else tr("Blocked route"), keys)


def _pick(row: Json) -> None:
    """The first click is the start, the second the end, and each further one a point to pass."""
    if point_id := points.clicked(row):
        name = next((name for name in ("from", "to") if not links.read(name)), None)
        links.put(**{name: point_id} if name else {"via": [*links.read_all("via"), point_id]}, option=None)


def _gradients(request: Json) -> list[Json]:
    """They come with the running time. Where there is none, its tab says why."""
    try:
        found = api().post("/v1/routes/running-time", request | {"train_type": "freight", "profile": True})
    except ProblemError:
        return []
    return list(found["profile"]["gradients"])


def _results(route: Json, query: Json, request: Json, moment: Moment, *, usable: bool) -> None:
    about = (route_report.title(route), (request["vehicle"] or {}).get("name"), moment.on)
    route_tools.actions(query, request["vehicle"], moment.revision, about, found=usable)

    def result() -> None:
        route_report.causes(route)
        questions.route_step(route, query, request["vehicle"])
        route_report.summary(route)
        with st.container(key="strip", gap=None):
            charts.strip(route, _gradients(request) if usable else [], network(*moment).rank_by_id)
        route_report.particulars(route)

    tabs = {marked("Result"): result, marked("Sections"): lambda: route_report.sections(route)}
    if route.get("movements"):
        tabs[marked("Station plans")] = lambda: station_plans.of_route(route)
    if usable:
        tabs[marked("Running time")] = lambda: route_tools.running_time(request)
        tabs[marked("Route book")] = lambda: route_tools.route_book(request, about)
    tabs[marked("Days ahead")] = lambda: route_tools.days_ahead(request, moment.on)
    with attempt():
        links.tabs("tab", tabs)
