"""What the register said about a day at some earlier time, and what was corrected since."""

import streamlit as st

from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr
from rinf_domain.languages.sentences import translated
from rinf_ui import links, words
from rinf_ui.client import Json
from rinf_ui.map.network import DrawnNetwork, network
from rinf_ui.markup import alert, cards, empty, facts, filled, folded, lines, muted, pill, tag, write
from rinf_ui.parts import changes, element, lists, time
from rinf_ui.parts.notifications import comments
from rinf_ui.visitor import api


def show() -> None:
    moment = time.timed_heading(
        tr("Time-travel report"), tr("What the register said about a day, as it was known then.")
    )
    with st.container(horizontal=True):
        names = {each["name"]: each["name"] for each in api().items("/v1/datasets")}
        asked = {
            **moment.query,
            "dataset": links.choice(
                tr("Dataset"), "dataset", names, placeholder=tr("All"), width=200, resets=["page"]
            ),
            "element": links.text(
                tr("Point or section"),
                "element",
                placeholder=tr("Type a name or an id"),
                width=340,
            ),
        }
    tabs = {
        marked("What it said"): lambda: _said(asked),
        marked("Corrected since"): lambda: _corrected(asked),
    }
    links.tabs("tab", tabs)


def _said(asked: Json) -> None:
    report = lists.paged("/v1/audit/report", 15, **asked)
    known = tr("revision {number} of {latest}", number=report["revision"], latest=report["latest_revision"])
    write(
        facts(
            (tr("About the day"), formats.day(report["on"])),
            (tr("As known at"), known),
            (tr("Recorded"), words.instant(report["recorded_at"]) or None),
            (tr("Operational points"), report["points"]),
            (tr("Sections"), report["sections"]),
        )
    )
    if report["notice"]:
        alert("info", translated(report["notice"]))
    write(
        *(
            folded(
                tag("span", each["title"], muted(f" {each['dataset']} · {each['element']}")),
                *(element.part(content, opened=True) for content in each["content"]),
                opened=len(report["items"]) == 1,
            )
            for each in report["items"]
        )
    )
    lists.pager(report)


def _name(drawn: DrawnNetwork, correction: Json) -> str:
    """A correction's own title has a section's ends by their ids."""
    key = correction["element"]
    return drawn.name(key) if key in drawn.by_key else str(correction["title"])


def _corrected(asked: Json) -> None:
    page = lists.paged("/v1/audit/corrections", **asked)
    if not page["items"]:
        empty(
            tr("Nothing about this day has been changed since"),
            tr("Set “As known at” to an earlier revision."),
        )
        return
    drawn = network(*time.now())
    rows = [
        (
            filled(tr("Revision {number}"), number=changes.revision_link(each["revision"])),
            lines(
                [
                    words.instant(each["recorded_at"]),
                    pill(tr("Recorded after the day"), "warning") if each["retroactive"] else None,
                ]
            ),
            lines([words.who(each), muted(comments.local(each["comment"]))]),
            tag("b", words.element_name(_name(drawn, each))),
            lines(map(translated, each["summary"][:10])),
        )
        for each in page["items"]
    ]
    write(cards((tr("Revision"), tr("Recorded"), tr("By"), tr("Point or section"), tr("What")), rows))
    lists.pager(page)
