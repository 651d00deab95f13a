"""The trains that run: station boards, conflicts, and a manager's import and margins."""

from collections.abc import Callable
from datetime import date

import streamlit as st

from rinf_contracts.identity import Role
from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr, tr_in, tr_n
from rinf_domain.languages.sentences import translated
from rinf_domain.register.elements import SectionId, id_of
from rinf_ui import links, typed_numbers, words
from rinf_ui.client import Json, ProblemError
from rinf_ui.map.network import DrawnNetwork, network
from rinf_ui.markup import (
    alert,
    attempt,
    bullets,
    done,
    empty,
    facts,
    folded,
    lines,
    link,
    muted,
    table,
    tag,
    write,
)
from rinf_ui.parts import catalogue, field_names, lists, points, time
from rinf_ui.parts.paths.terms import in_language, short_time, times_table
from rinf_ui.visitor import api, public_link, visitor

_BOARDS = {
    "departures": marked("Departures"),
    "arrivals": marked("Arrivals"),
    "all": marked("All trains, for staff"),
}
_MARGINS = {
    "headway_s": marked("Headway (s)"),
    "crossing_s": marked("Crossing (s)"),
    "reoccupation_s": marked("Same station track (s)"),
}
_STOPS = {"": marked("passes"), "operational": marked("no boarding")}
_CONFLICTS = {
    "opposing": marked("Opposing trains"),
    "headway": marked("Headway too short"),
    "overtaking": marked("Overtaking"),
    "no_free_track": marked("No free track"),
    "track_too_short": marked("Track too short"),
    "closure": marked("Closure"),
}
_OUTCOMES = {
    "new": marked("New paths"),
    "replaced": marked("Replaced paths"),
    "unchanged": marked("Unchanged paths"),
    "outdated": marked("Outdated paths"),
    "cancellations": marked("Cancellations"),
}
_PAGE = 25
_EXAMPLES = 50


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        time.heading(tr("Trains"), tr("The trains at each station, and the conflicts between trains."))
        day = links.day(tr("Day"), "on", time.today(), width=125) or time.today()
        st.link_button(tr("On the map"), links.address("./", theme="trains", on=day), icon=":material/map:")
        st.link_button("GTFS", public_link("/v1/timetable/gtfs"), icon=":material/download:")
    tabs: dict[str, Callable[[], object]] = {marked("Station"): lambda: _board(day)}
    if visitor().has(Role.MANAGER, Role.NATIONAL_ENTITY, Role.UNDERTAKING):
        tabs[marked("Conflicts")] = lambda: _conflicts(day)
    if visitor().has(Role.MANAGER, Role.NATIONAL_ENTITY):
        tabs |= {marked("Import"): _import, marked("Past imports"): _past_imports}
    tabs[marked("Margins")] = _margins
    with attempt(), field_names.labelled():
        links.tabs("tab", tabs)


def _board(day: date) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        drawn, anew = network(day, time.now().revision), ["page"]
        # Chosen once, so that the board keeps its station when the day changes.
        if st.session_state.get("usual-station") not in points.largest(drawn):
            st.session_state["usual-station"] = _usual_station(drawn, day)
        point = points.one(
            tr("Station"),
            "point",
            drawn,
            default=st.session_state["usual-station"],
            placeholder=tr("Type a name"),
            width=340,
            resets=anew,
        )
        kind = links.choice(tr("Trains"), "list", in_language(_BOARDS), "departures", width=220, resets=anew)
        after = links.text(tr("Start time"), "after", placeholder="hh:mm", width=110, resets=anew)
    if not point:
        empty(tr("No stations"), tr("The register has no points on this day."))
        return
    try:
        with field_names.labelled():
            board = lists.paged("/v1/timetable/board", _PAGE, point=point, on=day, kind=kind, after=after)
    except ProblemError as error:
        points.offer(error, "point")
        return
    if not board["items"]:
        said = tr("No train at {station} on {day}", station=board["name"], day=formats.day(day))
        empty(said, tr("Try another station, day or time."))
        return
    shown = [_board_row(one) for one in board["items"]]
    # A departure board needs no arrivals, and a phone has no room for them.
    left_out = {"departures": ("arrival", "origin"), "arrivals": ("departure", "destination")}.get(
        kind or "", ()
    )
    titles = {
        "arrival": tr("Arrives"),
        "departure": tr("Leaves"),
        "train": tr("Train"),
        "origin": tr_in("train", "From"),
        "destination": tr_in("train", "To"),
        "track": tr("Track"),
        "note": tr("Note"),
    }
    columns = [name for name in titles if name not in left_out and any(row[name] for row in shown)]
    write(times_table([titles[name] for name in columns], ([row[name] for name in columns] for row in shown)))
    lists.pager(board)


def _usual_station(drawn: DrawnNetwork, day: date) -> str | None:
    """The largest that has trains, since a timetable may cover only some of the networks."""
    largest = points.largest(drawn)
    sections = api().get("/v1/timetable/sections", on=day)["items"]
    used = (SectionId.parse(id_of(one["key"])) for one in sections if one["trains"])
    ends = {end for section in used if section for end in (section.start, section.end)}
    return next((point for point in largest if point in ends), next(iter(largest), None))


def _board_row(train: Json) -> Json:
    notes = (tr(_STOPS.get(train["stop"], "")), translated(train["note"] or ""))
    return train | {
        "arrival": short_time(train["arrival"]) if train["stop"] or not train["departure"] else "",
        "departure": short_time(train["departure"]),
        "train": f"{translated(train['train'])} {train['name']}",
        "note": ", ".join(filter(None, notes)),
    }


def _conflicts(day: date) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        until = links.day(tr("Last day"), "until", width=125)
        drawn, every = network(day, time.now().revision), {"placeholder": tr("All"), "resets": ["page"]}
        point = points.one(tr("At or next to a point"), "at", drawn, width=280, **every)
        line = links.text(tr("Line"), "line", width=150, **every)
        train = links.text(tr("Train number"), "train", width=130, **every)
        exact = links.switch(tr("Without margins"), "no_margins")
    query = {"on": day, "until": until, "point": point, "line": line, "train": train, "margins": not exact}
    with st.spinner(tr("Looking for conflicts")):
        report = api().get("/v1/timetable/conflicts", **query)
    if report["total"]:
        counts = facts(*((tr(_CONFLICTS[kind]), count) for kind, count in report["counts"].items()))
        alert("warning", tag("h3", tr_n("{n} conflict", "{n} conflicts", report["total"])), counts)
    else:
        alert("info" if report["notes"] else "good", tr("No conflict."))
    hints = [
        link(translated(h["text"]), links.address("./", element=h["elements"][0])) for h in report["hints"]
    ]
    outdated = tr_n(
        "The register may be out of date at {n} place",
        "The register may be out of date at {n} places",
        len(hints),
    )
    write(muted(lines(map(translated, report["notes"]))), folded(outdated, bullets(hints)) if hints else None)
    items = sorted(report["items"], key=lambda one: one["margin_only"])
    offset = min(lists.page_number() - 1, max(0, len(items) - 1) // _PAGE) * _PAGE
    if items:
        columns = (tr("When"), tr("Place"), tr("What happens"))
        write(table(columns, map(_conflict_row, items[offset:][:_PAGE])))
        lists.pager({"offset": offset, "limit": _PAGE, "total": len(items)})


def _conflict_row(conflict: Json) -> tuple[object, ...]:
    count, first = len(conflict["days"]), formats.day(conflict["days"][0])
    days = first if count == 1 else tr_n("{n} day from {day}", "{n} days from {day}", count, day=first)
    what = lines([tag("b", tr(_CONFLICTS[conflict["kind"]])), translated(conflict["text"])])
    return lines([short_time(conflict["start"]), muted(days)]), conflict["place"], what


def _import() -> None:
    label = tr("CZPTT messages, singly or in zip or tar archives. They count only on your own lines.")
    files = st.file_uploader(label, accept_multiple_files=True)
    skip = st.checkbox(tr("Import the rest if some messages cannot be read"))
    if not st.button(tr_in("verb", "Import"), type="primary", disabled=not files):
        return
    with st.spinner(tr("Reading and checking")):
        receipt = api().post("/v1/timetable/imports", lists.uploads(files), skip_unreadable=skip)
    counts = facts(*((tr(title), receipt[name]) for name, title in _OUTCOMES.items()))
    alert("good", tag("h3", tr_n("Imported {n} path", "Imported {n} paths", receipt["paths"])), counts)
    rows = [
        (
            words.status(one["severity"]),
            folded(
                translated(one["message"]),
                bullets(f"{o['element']}: {translated(o['detail'])}" for o in one["occurrences"][:_EXAMPLES]),
            ),
            one["count"],
        )
        for one in receipt["findings"]
    ]
    if rows:
        write(table((tr("Severity"), tr("Finding"), tr("Count")), rows))


def _past_imports() -> None:
    imports = api().items("/v1/timetable/imports")
    if not imports:
        empty(tr("You have imported no timetable"), tr("Open the tab Import to send one."))
        return
    rows = [
        (
            one["number"],
            words.instant(one["imported_at"]),
            one["imported_by"],
            ", ".join(one["managers"]),
            tr("Withdrawn by {user}", user=one["withdrawn_by"]) if one["withdrawn_at"] else tr("In use"),
        )
        for one in imports
    ]
    write(table((tr("Import"), tr("When"), tr("By"), tr("Managers"), tr("Status")), rows))
    if latest := next((one["number"] for one in imports if not one["withdrawn_at"]), None):
        sure = st.checkbox(
            tr("Import {number} was wrong. Restore the timetable as it was before.", number=latest)
        )
        if st.button(tr("Withdraw import {number}", number=latest), disabled=not sure):
            api().call("DELETE", f"/v1/timetable/imports/{latest}")
            done(tr("Import {number} is withdrawn.", number=latest))


def _margins() -> None:
    found, titles = api().get("/v1/timetable/settings"), in_language(_MARGINS)
    managers = catalogue.organisation_labels(one["manager"] for one in found["items"])
    rows = [
        (managers[one["manager"]], one["line"] or tr("All"), *(one[name] for name in _MARGINS))
        for one in found["items"]
    ]
    rows.append((tr("Assumed elsewhere"), tr("All"), *(found["defaults"][name] for name in _MARGINS)))
    write(
        muted(tr("The shortest times between two trains. Where none are set, the last row is assumed.")),
        table((tr("Manager"), tr("Line"), *titles.values()), rows),
    )
    if not visitor().has(Role.MANAGER):
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        line = st.text_input(tr("Line"), placeholder=tr("All your lines"), width=180).strip() or None
        held: Json = next(
            (one for one in found["items"] if (one["manager"], one["line"]) == (visitor().org, line)), {}
        )
        margins = {
            name: typed_numbers.whole(label, 0, 3600, held.get(name), key=f"{name}-{line}", width=190)
            for name, label in titles.items()
        }
        saving = st.button(tr("Save"), type="primary")
    if saving:
        api().call("PUT", "/v1/timetable/settings", {"manager": visitor().org, "line": line, **margins})
        done(tr("The margins are saved."))
