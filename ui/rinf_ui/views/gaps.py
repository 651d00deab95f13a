"""What a manager's data lacks, ranked by what it holds up, and the statements that answer it."""

from collections.abc import Iterator
from datetime import date

import streamlit as st

from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr, tr_in, tr_n
from rinf_domain.languages.sentences import translated
from rinf_ui import links, words
from rinf_ui.client import Json, given, segment
from rinf_ui.markup import attempt, cards, empty, lines, link, muted, table, tag, write
from rinf_ui.parts import changes, stated_values, time
from rinf_ui.visitor import api, visitor

_ORDERS = {
    "questions": marked("Questions"),
    "watched_routes": marked("Watched routes"),
    "km": marked("Kilometres"),
}
_MARKS = {**stated_values.MARKS, "harmonised": marked("Harmonised")}
_MOST_LINES = 3


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        time.heading(
            tr("Gaps and statements"), tr("Give a missing value once, for a track, a line or your network.")
        )
        day = links.day(tr("Day"), "on", time.today(), width=125) or time.today()
    with attempt():
        links.tabs(
            "tab", {marked("Gaps"): lambda: _gaps(day), marked("Statements"): lambda: _statements(day)}
        )


def _gaps(day: date) -> None:
    left, right = st.columns([5, 4], gap="large")
    with left:
        order = links.choice(
            tr("Rank by"), "order", {name: tr(text) for name, text in _ORDERS.items()}, "questions", width=200
        )
        gaps = api().items("/v1/gaps", on=day, order=order)
        if gaps:
            write(cards((tr("Parameter"), tr("What it holds up"), ""), map(_row, gaps)))
        else:
            empty(tr("No gaps"), tr("On this day, your data has every value that route checks need."))
    with right:
        write(
            tag("h3", tr("Give a missing value")),
            muted(tr("A statement is used only where your data has no value. Your files are not changed.")),
        )
        if numbers := stated_values.chosen_parameters([gap["parameter"] for gap in gaps]):
            own = (at["line"] for gap in gaps if gap["parameter"] in numbers for at in gap["lines"])
            _form(numbers, day, list(dict.fromkeys(own)))


def _row(gap: Json) -> tuple[object, ...]:
    named = ", ".join(at["line"] for at in gap["lines"][:_MOST_LINES])
    if (more := len(gap["lines"]) - _MOST_LINES) > 0:
        where = tr("lines {names} and {count} more", names=named, count=formats.number(more))
    else:
        where = tr("lines {names}", names=named) if named else tr(words.PLACES[gap["place"]])
    chosen = list(dict.fromkeys([*links.read_all("parameter"), gap["parameter"]]))
    return (
        lines([translated(gap["name"]), muted(f"{gap['parameter']} · {where}")]),
        lines(_effects(gap)),
        link(tr_in("verb", "Answer"), links.address("gaps", parameter=chosen, order=links.read("order"))),
    )


def _effects(gap: Json) -> Iterator[str]:
    if count := len(gap["questions"]):
        yield tr_n("{n} open question", "{n} open questions", count)
    if count := gap["watched_routes"]:
        yield tr_n("{n} watched route", "{n} watched routes", count)
    if gap["unknown_km"]:
        yield tr("Verdict unknown on {length}", length=words.km(gap["unknown_km"]))
    if (rest_km := round(gap["length_km"] - gap["unknown_km"], 3)) > 0:
        yield muted(tr("To confirm on {length}", length=words.km(rest_km)))


@st.fragment
def _form(numbers: list[str], day: date, own_lines: list[str]) -> None:
    with attempt():
        values = stated_values.form(numbers, day, _MARKS, own_lines)
        own = [each["name"] for each in api().items("/v1/datasets") if each["manager"] == visitor().org]
        dataset = st.selectbox(tr("Dataset"), own) if len(own) > 1 else None
        note = st.text_input(
            tr("Note"), placeholder=tr("Optional, such as where the value is published")
        ).strip()
        label = tr_n("Publish {n} statement", "Publish {n} statements", len(numbers))
        if st.button(label, type="primary", disabled=not values):
            batch = {"dataset": dataset, "statements": [given({**value, "note": note}) for value in values]}
            sent = api().post("/v1/statements", batch)
            links.put(parameter=None, as_of=None)
            warnings = (translated(one["message"]) for one in sent["submission"].get("findings", ()))
            changes.settle(sent["submission"], " ".join([*warnings, tr("Your answer")]))


def _statements(day: date) -> None:
    found = api().items("/v1/statements", manager=visitor().org, on=day)
    if not found:
        empty(tr("No statements"), tr("Answer a gap to make one."))
        return
    rows = [
        (
            lines([translated(each["name"]), muted(f"{each['parameter']} · {each['id']}")]),
            lines([translated(each["value"]), muted(each.get("note", ""))]),
            translated(each["scope"]),
            words.days(each),
            lines([words.reach(each["reach"]), translated(each["reach"]["warning"] or "")]),
        )
        for each in found
    ]
    write(table((tr("Parameter"), tr("Value"), tr("It holds for"), tr("Days"), tr("Gaps filled")), rows))
    labels = {
        f"{each['dataset']}/{each['id']}": f"{translated(each['name'])}, {translated(each['scope'])}"
        for each in found
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = links.choice(
            tr("Withdraw a statement"), "statement", labels, placeholder=tr("Choose one"), width=520
        )
        if st.button(tr("Withdraw from {day}", day=formats.day(day)), disabled=chosen is None) and chosen:
            dataset, _, statement_id = chosen.partition("/")
            sent = api().call("DELETE", f"/v1/statements/{segment(statement_id)}", dataset=dataset, on=day)
            changes.settle(sent["submission"], tr("The withdrawal"))
