"""The day and the "as known at" control, and the heading that carries them.

They ask without the user's token, so that the activity log is not filled with their requests.
"""

from datetime import UTC, date, datetime
from typing import NamedTuple

import streamlit as st

from rinf_domain.languages.messages import tr
from rinf_ui import links, words
from rinf_ui.client import Client
from rinf_ui.markup import tag, write

_REVISIONS_LISTED = 100


class Moment(NamedTuple):
    """A day, and the revision that the user's "as known at" stands for."""

    on: date
    revision: int

    @property
    def query(self) -> dict[str, object]:
        return {"on": self.on.isoformat(), "as_of": self.revision}


def today() -> date:
    return datetime.now(UTC).date()


def now() -> Moment:
    latest = Client().get("/v1/revisions", limit=1)["items"]
    return Moment(today(), latest[0]["number"] if latest else 0)


def controls(
    day_label: str = "", known_label: str = "", prefix: str = "", usual: date | None = None
) -> Moment:
    listed = Client().get("/v1/revisions", limit=_REVISIONS_LISTED)["items"]
    day = links.day(day_label or tr("Day"), f"{prefix}on", usual or today(), width=125)
    options = {
        str(each["number"]): f"{each['number']} · {each['dataset']} · {words.instant(each['recorded_at'])}"
        for each in listed
    }
    as_of = links.choice(
        known_label or tr("As known at"),
        f"{prefix}as_of",
        options,
        placeholder=tr("Now"),
        accept_new_options=True,
        filter_mode="contains",
        width=160,
        help=tr(
            "What the register said at an earlier time. Pick a revision, or type its number, a day or "
            "an instant such as 2026-06-01T12:00Z."
        ),
    )
    if as_of is None or as_of in options:
        return Moment(day or today(), int(as_of) if as_of else listed[0]["number"] if listed else 0)
    return Moment(day or today(), Client().get("/v1/map/themes/manager", on=day, as_of=as_of)["revision"])


def heading(title: str, lead: str) -> None:
    write(tag("h1", title), tag("p", lead, css="muted"))


def timed_heading(title: str, lead: str) -> Moment:
    with st.container(horizontal=True, vertical_alignment="bottom", key="heading"):
        heading(title, lead)
        return controls()
