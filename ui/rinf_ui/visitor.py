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


def recognise() -> Visitor:
    """Asked anew on every run, so that a role taken away is gone at once."""
    if tokens.COOKIE not in st.session_state:
        st.session_state[tokens.COOKIE] = st.context.cookies.get(tokens.COOKIE)
    found = st.session_state["visitor"] = Visitor(Client())
    if (held := tokens.find(st.session_state[tokens.COOKIE])) and held.access_token():
        api = Client(held.access_token)
        try:
            me = api.get("/v1/me")
            found = Visitor(api, me["user"], frozenset(me["roles"]), me["org"], me["member_state"])
        except ProblemError as error:
            if error.status != 401:
                raise
    st.session_state["visitor"] = found
    return found


def visitor() -> Visitor:
    found: Visitor = st.session_state["visitor"]
    return found


def api() -> Client:
    return visitor().api


def public_link(path: str, **query: object) -> str:
    """Where a browser fetches something that needs no account straight from the API."""
    base = settings().api_for_browser(urlsplit(st.context.url or "").hostname)
    return f"{base}{path}?{urlencode(given(query), doseq=True)}".rstrip("?")
