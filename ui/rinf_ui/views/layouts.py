"""Station plans for everyone. A manager also imports, ties and withdraws its layouts here."""

import streamlit as st

from rinf_contracts.identity import Role
from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr
from rinf_domain.languages.sentences import translated
from rinf_ui import links, words
from rinf_ui.client import FileToSend, Json, given, segment
from rinf_ui.markup import attempt, empty, facts, table, tag, write
from rinf_ui.parts import changes, lists, own_elements, time
from rinf_ui.parts.diagrams import station_plans
from rinf_ui.visitor import api, visitor

_MOVEMENTS = {
    "through": marked("Runs through"),
    "reversal": marked("Must reverse"),
    "none": marked("No connection"),
}
_COUNTED = {
    "net_elements": marked("Net elements"),
    "switches": marked("Switches"),
    "signals": marked("Signals"),
    "buffer_stops": marked("Buffer stops"),
}
_MOST_PLACES = 12


def show() -> None:
    moment = time.timed_heading(
        tr("Station plans"), tr("Where a point has a track layout, routes follow its switches.")
    )
    own = own_elements.datasets() if visitor().has(Role.MANAGER) else []
    layouts = {f"{one['dataset']}/{one['id']}": one for one in api().items("/v1/layouts", **moment.query)}
    if layouts:
        options = {key: f"{one['name']} ({one['dataset']})" for key, one in layouts.items()}
        chosen = layouts[links.choice(tr("Point"), "layout", options, next(iter(options)), width=420) or ""]
        with attempt():
            _layout(chosen, moment, is_own=chosen["dataset"] in own)
    else:
        empty(tr("No track layouts"), tr("Routes assume that every track of a point leads to every other."))
    if own:
        with st.expander(tr("Import a layout"), expanded=not layouts), attempt():
            _import(own, moment)


def _layout(chosen: Json, moment: time.Moment, *, is_own: bool) -> None:
    path = f"/v1/layouts/{segment(chosen['id'])}"
    report = api().get(path, dataset=chosen["dataset"], **moment.query)
    counts = ((tr(label), report[name]) for name, label in _COUNTED.items())
    write(facts(*counts, (tr("In force"), words.days(report))))
    with station_plans.plan(chosen["id"], chosen["dataset"], moment.query, chosen["name"]):
        file_name = lists.file_name("ttl", "layout", chosen["name"], moment.on)
        query = {"dataset": chosen["dataset"], **moment.query}
        lists.download(tr("Layout as Turtle"), file_name, f"{path}/export", query=query)
    towards = report["towards"]
    rows = [
        (
            towards.get(one["from"], one["from"]),
            towards.get(one["to"], one["to"]),
            tr(_MOVEMENTS[one["movement"]]),
        )
        for one in report["connections"]
    ]
    if rows:
        write(tag("h4", tr("Connections")), table((tr("From"), tr("To"), tr("A train")), rows))
    if findings := [
        (words.status(f["severity"]), translated(f["message"]), _places(f)) for f in report["findings"]
    ]:
        write(tag("h4", tr("Findings")), table((tr("Severity"), tr("Finding"), tr("Where")), findings))
    if is_own:
        with st.expander(tr("Tie a track or section to the layout, or withdraw the layout")):
            if report["point"]:
                _tie(report, path, moment)
            if st.button(tr("Withdraw the layout from {day}", day=formats.day(moment.on))):
                sent = api().call("DELETE", path, dataset=report["dataset"], on=moment.on)
                changes.settle(sent["submission"], tr("The withdrawal"))


def _places(finding: Json) -> str:
    places = [translated(one.get("detail") or "") or one["element"] for one in finding["occurrences"]]
    more = len(places) - _MOST_PLACES
    return "; ".join(
        places[:_MOST_PLACES] + [tr("and {count} more", count=formats.number(more))] * (more > 0)
    )


def _tie(report: Json, path: str, moment: time.Moment) -> None:
    sections = {
        tr("Section towards {name} ({section})", name=name, section=section): section
        for section, name in report["towards"].items()
    }
    what = st.selectbox(tr("What to tie"), [tr("A track of the point"), *sections])
    section = sections.get(what)
    track = st.text_input(tr("Track"), placeholder=tr("Optional") if section else tr("Required")).strip()
    elements = [
        one["id"]
        for one in api().get(f"{path}/topology", dataset=report["dataset"], **moment.query)["elements"]
    ]
    ends = [*report["open_ends"], *(f"{name}:{side}" for name in elements for side in ("origin", "end"))]
    to = st.multiselect(
        tr("Where a train leaves for the section") if section else tr("Net elements"),
        list(dict.fromkeys(ends)) if section else elements,
        help=tr("To see a track's id, open the plan's SVG and point at the track."),
        placeholder=tr("Leave empty to remove the tie"),
    )
    if st.button(tr("Publish the tie"), type="primary", disabled=not (section or track)):
        body = given({"section": section, "track": track, "to": to, "valid_from": moment.on})
        sent = api().post(f"{path}/ties", body, dataset=report["dataset"])
        changes.settle(sent["submission"], tr("The tie"))


def _import(datasets: list[str], moment: time.Moment) -> None:
    file = st.file_uploader(tr("ERA's ontology as Turtle, railML 2, or OpenStreetMap as PBF or XML"))
    dataset = st.selectbox(tr("Dataset"), datasets)
    point = st.text_input(
        tr("Point, by id or name"), placeholder=tr("Leave empty to find it by position")
    ).strip()
    if file and st.button(tr("Publish from {day}", day=formats.day(moment.on)), type="primary"):
        content = FileToSend(file.name, file.getvalue())
        sent = api().post("/v1/layouts", content, dataset=dataset, point=point, valid_from=moment.on)
        links.put(layout=f"{sent['dataset']}/{sent['id']}")
        changes.settle(sent["submission"], tr("The layout of {name}", name=sent["name"]))
