"""The questions that an undertaking has asked, or that a manager has been asked."""

import streamlit as st

from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr
from rinf_domain.languages.sentences import translated
from rinf_ui import links, words
from rinf_ui.client import Json, segment
from rinf_ui.markup import attempt, done, empty, facts, filled, lines, link, muted, table, tag, write
from rinf_ui.parts import lists, time
from rinf_ui.parts.changes import element_link
from rinf_ui.parts.questions import manager_name
from rinf_ui.visitor import api

_STATES = ("open", "answered", "declined", "withdrawn", "lapsed")
# The button, and what is said once it is pressed.
_STEPS = {
    "reply": (marked("Reply"), marked("Your reply is sent.")),
    "withdraw": (marked("Withdraw"), marked("You have withdrawn the question. The manager has been told.")),
    "decline": (marked("Decline"), marked("You have declined the question. The undertaking has been told.")),
}
_MOST_LINES = 6


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        time.heading(
            tr("Questions"), tr("A question counts as answered as soon as the register has the value.")
        )
        states = {state: words.label(state) for state in _STATES}
        state = links.choice(tr("Status"), "state", states, placeholder=tr("All"), width=180)
    page = lists.paged("/v1/questions", 10, state=state)
    if not page["items"]:
        check = link(tr("Route check"), links.address("route"))
        advice = filled(tr("Undertakings ask for missing values on the page {page}."), page=check)
        empty(tr("No questions"), advice)
    for question in page["items"]:
        with st.container(border=True), attempt():
            _summary(question)
            if st.toggle(tr("Places and replies"), key=f"more-{question['id']}"):
                _details(api().get(f"/v1/questions/{segment(question['id'])}"))
    lists.pager(page)


def _summary(question: Json) -> None:
    asks, disputed = question["org"] is not None, question["kind"] == "dispute"
    about = [
        f"{tr('Dispute') if disputed else tr('Question')} {question['id']}",
        tr("sent to {manager}", manager=manager_name(question)) if asks else tr("from an undertaking"),
        question["manager_contact"] if asks else None,
        words.instant(question["asked_at"]),
    ]
    places = tr(
        "{part} of {whole}",
        part=formats.number(question["open_count"]),
        whole=formats.number(question["place_count"]),
    )
    more = "…" if len(question["lines"]) > _MOST_LINES else ""
    said = (
        tag(
            "p", tag("b", tr("Manager") if one["side"] == "manager" else tr("Undertaking"), ": "), one["text"]
        )
        for one in question["messages"]
        if one["text"]
    )
    number = tag("small", question["parameter"])
    write(
        tag("h3", translated(question["name"]), " ", number, " ", words.status(question["state"])),
        muted(" · ".join(filter(None, about))),
        facts(
            (tr("The register gives"), "; ".join(map(translated, question["values"])) or None),
            (tr("Places still open"), places),
            (tr("Length"), words.km(question["open_km"]) if question["open_km"] else None),
            (tr("Lines"), ", ".join(question["lines"][:_MOST_LINES]) + more or None),
        ),
        lines([*said, None if asks else _answering(question)]),
    )


def _answering(question: Json) -> object:
    if question["state"] != "open":
        return None
    if question["kind"] == "dispute":
        return tr("To correct the value, open its places below.")
    address = links.address("gaps", parameter=question["parameter"], on=question["on"])
    return link(tr("Answer with a statement"), address)


def _place_row(place: Json, question: Json) -> tuple[object, ...]:
    track = place["track"] and tr("track {name}", name=place["track"])
    editing = links.address("edit", element=place["element"], parameter=question["parameter"])
    return (
        element_link(place["element"], words.element_name(place["name"])),
        ", ".join(filter(None, (track, translated(place["part"] or "")))),
        words.status(place["state"]),
        lines([translated(place["value"]), place["source"] and muted(translated(place["source"]))]),
        link(tr("Edit"), editing) if question["org"] is None else "",
    )


def _details(question: Json) -> None:
    rows = [_place_row(place, question) for place in question["places"]]
    write(table((tr("Place"), tr("Part"), tr("Status"), tr("Value now"), ""), rows))
    if question["state"] == "withdrawn":
        return
    text = st.text_input(tr("Your message"), key=f"message-{question['id']}").strip()
    ending = "decline" if question["org"] is None else "withdraw"
    with st.container(horizontal=True):
        for step in ("reply", ending) if question["state"] == "open" else ("reply",):
            label, said = _STEPS[step]
            if st.button(
                tr(label), key=f"{step}-{question['id']}", disabled=not (text or step == "withdraw")
            ):
                api().post(f"/v1/questions/{segment(question['id'])}/steps", {"step": step, "message": text})
                done(tr(said))
