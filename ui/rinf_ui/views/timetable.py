"""Finding a free path, a line's time-distance graph, and modified paths for a closure."""

from datetime import timedelta

import streamlit as st

from rinf_contracts.identity import Role
from rinf_domain.languages import formats
from rinf_domain.languages.current import language
from rinf_domain.languages.messages import marked, tr, tr_in, tr_n
from rinf_domain.languages.sentences import translated
from rinf_ui import links, words
from rinf_ui.client import Json, ProblemError, given
from rinf_ui.map.network import network
from rinf_ui.markup import Tone, alert, bullets, empty, facts, folded, lines, link, muted, table, tag, write
from rinf_ui.parts import field_names, lists, points, time, vehicles
from rinf_ui.parts.diagrams import time_distance
from rinf_ui.parts.notifications.notification_text import plain
from rinf_ui.parts.paths.terms import WEEKDAYS, in_language, short_time, times_table
from rinf_ui.parts.route_tools import TRAIN_TYPES
from rinf_ui.parts.vehicle_form import plain_number
from rinf_ui.visitor import api, visitor

_MOST_PROPOSALS = 500
_GOALS = {"earliest": marked("The earliest arrival"), "quickest": marked("The shortest time")}
_FIGURES = {
    "length_m": marked("Train length (m)"),
    "trailing_mass_t": marked("Trailing mass (t)"),
    "max_speed_kmh": marked("Top speed (km/h)"),
}
_OUTCOMES = {
    "unchanged": marked("Same times"),
    "retimed": marked("New times"),
    "diverted": marked("Diversion"),
    "no_path": marked("No path"),
}
_MOST_VIA = 50


def show() -> None:
    time.heading(
        tr("Find a path"), tr("Find a free path through the day's trains, or see a line's trains as a graph.")
    )
    tabs = {
        marked("Find a path"): _find,
        marked("Time-distance graph"): _line_graph,
        marked("Round a closure"): _modified,
    }
    links.tabs("tab", tabs)


def _line() -> Json:
    found, typing = network(*time.now()), tr("Type a name")
    origin, destination, via, day = st.columns([3, 3, 3, 2])
    with origin:
        asked: Json = {"from": points.one(tr_in("place", "From"), "from", found, placeholder=typing)}
    with destination:
        asked["to"] = points.one(tr_in("place", "To"), "to", found, placeholder=typing)
    with via:
        asked["via"] = points.several(tr("Via"), "via", found)
    with day:
        asked["on"] = links.day(tr("Day"), "on", time.today())
    return asked


def _find() -> None:
    asked = _line()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        asked["train_type"] = links.choice(tr("Train type"), "train", in_language(TRAIN_TYPES), "freight")
        asked["after"] = links.text(tr("Leaves after"), "after", placeholder="hh:mm")
        usual = tr("If this is empty, the search covers 12 hours.")
        asked["before"] = links.text(tr("Leaves before"), "before", placeholder="hh:mm", help=usual)
        asked["arrive_by"] = links.text(tr("Arrives by"), "arrive_by", placeholder="hh:mm")
        asked["goal"] = links.choice(tr("Look for"), "goal", in_language(_GOALS), "earliest")
    with st.expander(tr("The train, its stops and its days")):
        asked |= _details()
    if not (asked["from"] and asked["to"]):
        advice = tr("If you choose no vehicle, the search takes a typical train.")
        alert("info", lines([tag("b", tr("Choose where the train starts and ends")), advice]))
        return
    try:
        with field_names.labelled(), st.spinner(tr("Looking for a free path")):
            answer = api().post("/v1/timetable/slots", given(asked))
    except ProblemError as error:
        points.offer(error, "from", "to", "via", "stops")
        return
    tone: Tone = "bad" if not answer["found"] else "warning" if answer["to_confirm"] else "good"
    alert(tone, translated(answer["headline"]))
    slot = _chosen(answer, asked) if answer["found"] else _obstacles(answer)
    doubts, assumed = (
        list(map(field_names.readable, answer[name])) for name in ("to_confirm", "assumptions")
    )
    write(
        folded(tr("To confirm"), bullets(doubts), opened=True) if doubts else None,
        folded(tr("Times at every point"), _times(slot["calls"])),
        folded(tr("Assumptions"), bullets(assumed)) if assumed else None,
    )
    day = (answer["days_in_the_way"] or answer["days"])[0]
    _graph({"proposed": slot["calls"], "on": day}, free=answer["found"])


def _details() -> Json:
    left, right = st.columns(2, gap="large")
    with left:
        asked: Json = {"vehicle": vehicles.choose(tr("None: a typical train"))}
        with st.container(horizontal=True, vertical_alignment="bottom"):
            typed = {name: links.text(tr(label), name) for name, label in _FIGURES.items()}
        asked |= {name: text and plain_number(text) for name, text in typed.items()}
    with right:
        asked["stops"] = points.several(tr("Stops"), "stops", network(*time.now()))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            asked["until"] = links.day(tr("The same times until"), "until")
            days = in_language(WEEKDAYS)
            asked["weekdays"] = links.choices(tr("Runs on"), "weekdays", days, placeholder=tr("Every day"))
        careful = tr("Wait for other trains only where the track lengths are known")
        asked["known_lengths_only"] = links.switch(careful, "known")
    return asked


def _chosen(answer: Json, asked: Json) -> Json:
    slots = {str(number): slot for number, slot in enumerate(answer["choices"], 1)}
    labels = {
        number: f"{number}. {short_time(slot['departure'])} – {short_time(slot['arrival'])}"
        + (f" · {tr('Diversion')}" if slot["diverted"] else "")
        for number, slot in slots.items()
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        slot: Json = slots[links.choice(tr("Free paths"), "choice", labels, "1", width=320) or "1"]
        minutes, lost_min = (formats.local_number(f"{slot[name]:g}") for name in ("minutes", "lost_min"))
        write(
            facts(
                (tr("Journey time"), f"{minutes} min"),
                (tr("Lost to other trains"), f"{lost_min} min"),
                (tr("Traffic stops"), slot["traffic_stops"]),
            )
        )
        if not visitor().has(Role.UNDERTAKING):
            write(muted(tr("An undertaking that signs in can request this path here.")))
        elif st.button(tr("Request this path"), type="primary"):
            _request(slot, asked)
    return slot


def _request(slot: Json, asked: Json) -> None:
    """A request takes the shortest route, so any other is pinned down by its points."""
    ids, route = (
        [call["point"] for call in slot["calls"]],
        {name: asked[name] for name in ("from", "to", "via", "stops")},
    )
    shortest = api().post("/v1/routes", given(route | {"on": asked["on"], "vehicle": asked["vehicle"]}))
    if [point["id"] for point in shortest["points"]] != ids:
        route["via"] = ids[1:-1][:: len(ids) // _MOST_VIA + 1]
    days, names = int(slot["departure"][:-6]) // 24, list(WEEKDAYS)
    links.go(
        "paths",
        tab=marked("New request"),
        on=asked["on"] + timedelta(days),
        until=asked["until"] and asked["until"] + timedelta(days),
        weekdays=[names[(names.index(name) + days) % 7] for name in asked["weekdays"]],
        departure=short_time(slot["departure"]).partition(" ")[0],
        train_type=asked["train_type"],
        vehicle=links.read("vehicle"),
        **{name: asked[name] for name in _FIGURES},
        **route,
    )


def _obstacles(answer: Json) -> Json:
    nearest: Json = answer["nearest"]
    rows = [(short_time(one["start"]), one["place"], translated(one["text"])) for one in answer["in_the_way"]]
    if rows:
        title = tr(
            "In the way on {day}, when leaving at {time}",
            day=formats.day(answer["days_in_the_way"][0]),
            time=short_time(nearest["departure"]),
        )
        write(folded(title, table((tr("Time"), tr("Place"), tr("Conflict")), rows), opened=True))
    return nearest


def _stop(call: Json) -> str:
    if call["fit_known"] is False:
        return tr("Traffic stop; it is not known whether the train fits")
    return {"wanted": tr("Planned stop"), "traffic": tr("Traffic stop"), None: ""}[call["stop"]]


def _times(calls: list[Json]) -> object:
    rows = [
        (
            float(call["distance_km"]),
            lines([call["name"], muted(_stop(call))]),
            short_time(call["arrival"]) if call["stop"] and call is not calls[0] else "",
            short_time(call["departure"]) if call is not calls[-1] else "",
        )
        for call in calls
    ]
    return times_table(("km", tr("Point"), tr("Arrives"), tr("Leaves or passes")), rows)


def _line_graph() -> None:
    asked = _line()
    with st.container(horizontal=True):
        asked["start"] = links.text(tr("Start time"), "start", placeholder="hh:mm", width=160)
        asked["end"] = links.text(tr("End time"), "end", placeholder="hh:mm", width=160)
    if not (asked["from"] and asked["to"]):
        empty(tr("Choose the two ends of a line"), tr("The graph shows its trains, conflicts and closures."))
        return
    try:
        with field_names.labelled():
            _graph(given(asked))
    except ProblemError as error:
        points.offer(error, "from", "to", "via")


def _graph(asked: Json, *, free: bool = False) -> None:
    graph = api().post("/v1/timetable/graph", asked)
    conflicts = tr("Conflicts between other trains") if free else tr("Conflicts")
    titles = {"conflicts": conflicts, "closures": tr("Closures")}
    with st.container(horizontal=True, vertical_alignment="center"):
        others = sum(not train["proposed"] for train in graph["trains"])
        write(facts((tr("Trains"), others), *((title, len(graph[name])) for name, title in titles.items())))
        ends = (graph["points"][end]["name"] for end in (0, -1))
        name = lists.file_name(
            "pdf", "time-distance", *ends, graph["on"], time_distance.clock(graph["start_s"])[:5]
        )
        lists.download(tr("Graph as PDF"), name, "/v1/timetable/graph/pdf", asked, {"language": language()})
    time_distance.draw(graph)
    for name, title in titles.items():
        rows = [
            (
                short_time(time_distance.clock(mark["start_s"])),
                graph["points"][mark["first_place"]]["name"],
                translated(plain(mark["text"])),
            )
            for mark in graph[name]
        ]
        if rows:
            write(folded(title, table((tr("Time"), tr("At or after"), tr("What happens")), rows)))


def _modified() -> None:
    if not visitor().has(Role.MANAGER, Role.UNDERTAKING):
        empty(tr("This needs the role of a manager or an undertaking"), link(tr("Sign in"), "sign-in"))
        return
    with st.container(horizontal=True):
        day = links.day(tr("Day"), "on", time.today(), width=160)
        closures = {
            f"{one['dataset']}/{one['id']}": f"{words.element_name(one['title'])} · {one['id']}"
            for one in api().items("/v1/restrictions", on=day, kind="closure")
        }
        chosen = links.choice(tr("Closure"), "closure", closures, placeholder=tr("Choose one"))
    if not chosen:
        empty(
            tr("Choose a closure") if closures else tr("There is no closure on this day"),
            tr("The register proposes a new path for each train that the closure hits."),
        )
        return
    dataset, _, closure_id = chosen.partition("/")
    many = links.switch(tr("Show up to {count} trains, which takes longer", count=_MOST_PROPOSALS), "many")
    with st.spinner(tr("Looking for a free path")):
        body: Json = {"restriction": closure_id, "dataset": dataset, "on": day}
        body |= {"limit": _MOST_PROPOSALS} if many else {}
        _proposals(api().post("/v1/timetable/modified-paths", body))


def _proposals(found: Json) -> None:
    if not found["total"]:
        advice = tr("Only imported and allocated trains count. Check that the timetable covers this day.")
        empty(tr("It hits no train."), advice)
        return
    items = found["items"]
    said = [
        tr("Trains that it hits: {count}.", count=formats.number(found["total"])),
        tr_n("The first {n} is shown.", "The first {n} are shown.", len(items))
        * (found["total"] > len(items)),
        tr("The proposals reserve nothing."),
    ]
    alert("info", " ".join(filter(None, said)))
    rows = [
        (translated(one["train"]), tr(_OUTCOMES[one["outcome"]]), translated(one["text"])) for one in items
    ]
    write(
        table((tr("Train"), tr("Proposal"), tr("What happens")), rows) if rows else None,
        bullets(map(translated, found["to_confirm"])),
        *(
            folded(tr("Times of {train}", train=one["train"]), _times(one["calls"]))
            for one in items
            if one["calls"]
        ),
    )
