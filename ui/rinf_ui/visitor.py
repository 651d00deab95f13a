"""Who is looking, and their way to the API."""

from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

import streamlit as st

from rinf_contracts.identity import Role
from rinf_ui import tokens
from rinf_ui.client import Client, ProblemError, given
from rinf_ui.settings import settings


class Visitor(NamedTuple):
    api: Client
    user: str | None = None
    roles: frozenset[str] = frozenset()
    org: str | None = None
    member_state: str | None = None

    def has(self, *roles: Role) -> bool:
        return not self.roles.isdisjoint(roles)


def recognise() -> None:
    """The API is asked once for each token, and judges every later call for itself."""
    state = st.session_state
    if tokens.COOKIE not in state:
        state[tokens.COOKIE] = st.context.cookies.get(tokens.COOKIE)
    state["visitor"] = Visitor(Client())
    held = tokens.find(state[tokens.COOKIE])
    if held is None or (token := held.access_token()) is None:
        return
    api = Client(held.access_token)
    if state.get("me", [None])[0] != token:
        try:
            state["me"] = token, api.get("/v1/me")
        except ProblemError as error:
            if error.status != 401:
                raise
            return
    me = state["me"][1]
    state["visitor"] = Visitor(api, me["user"], frozenset(me["roles"]), me["org"], me["member_state"])


def visitor() -> Visitor:
    found: Visitor = st.session_state["visitor"]
    return found


def api() -> Client:
    return visitor().api


def public_link(path: str, **query: object) -> str:
    """Where a browser fetches something that needs no account straight from the API."""
    base = settings().api_for_browser(urlsplit(st.context.url or "").hostname)
    return f"{base}{path}?{urlencode(given(query), doseq=True)}".rstrip("?")
