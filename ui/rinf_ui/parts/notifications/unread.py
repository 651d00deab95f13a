"""How many notifications wait to be acknowledged."""

from time import monotonic

import streamlit as st

from rinf_domain.languages import formats
from rinf_ui.client import ProblemError
from rinf_ui.visitor import api

# Every request is an entry of the activity log, so not every click asks.
_KEPT_S = 30


def counted(title: str) -> str:
    """Such as `Inbox (3)`."""
    until, count = st.session_state.get("unread", (0, 0))
    if monotonic() >= until:
        try:
            count = api().get("/v1/notifications", acknowledged="false", limit=1)["total"]
        except ProblemError:
            count = 0
        st.session_state["unread"] = monotonic() + _KEPT_S, count
    return f"{title} ({formats.number(count)})" if count else title


def forget() -> None:
    st.session_state.pop("unread", None)
