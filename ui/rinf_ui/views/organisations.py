"""The directory of organisations. Anyone reads it, and an admin keeps it."""

import streamlit as st

from rinf_contracts.identity import Role
from rinf_domain.languages.messages import tr
from rinf_ui import links
from rinf_ui.client import WAIT_S, Json, ProblemError, segment
from rinf_ui.markup import attempt, done, muted, table, tag, write
from rinf_ui.parts import time
from rinf_ui.visitor import api, visitor


def show() -> None:
    time.heading(tr("Organisations"), tr("Who stands behind each code, and how to reach them."))
    entries = {entry["code"]: entry for entry in api().items("/v1/organisations")}
    rows = [
        (code, e["name"] or "", e["contact"] or "", _states(e["member_states"]))
        for code, e in entries.items()
    ]
    listing = table((tr("Code"), tr("Name"), tr("Contact"), tr("May publish in")), rows, sortable=True)
    if not visitor().has(Role.ADMIN):
        write(listing)
        return
    left, right = st.columns([3, 2], gap="large")
    with left:
        write(listing)
    with right, attempt():
        labels = {code: f"{code} {entry['name'] or ''}" for code, entry in entries.items()}
        code = links.choice(tr("Change an organisation"), "code", labels, placeholder=tr("Choose one"))
        _edit(entries.get(code or "", {}))


def _states(states: list[str] | None) -> object:
    return muted(tr("Not set")) if states is None else ", ".join(states) or tr("No member state")


def _edit(entry: Json) -> None:
    with st.form(f"organisation-{entry}"):
        write(tag("h3", tr("Organisation {code}", code=entry["code"]) if entry else tr("New organisation")))
        code = entry.get("code") or st.text_input(tr("Code"), max_chars=64).strip()
        name = st.text_input(tr("Name"), entry.get("name") or "")
        contact = st.text_input(tr("Contact, which anyone can read"), entry.get("contact") or "")
        states = st.text_input(
            tr("Member states in which it may publish"),
            ", ".join(entry.get("member_states") or ()),
            placeholder=tr("Such as {example}", example="CZ, SK"),
            help=tr(
                "Empty: the state of its accounts, and those in which the register already names its code."
            ),
        )
        barred = st.checkbox(tr("May not publish at all"), entry.get("member_states") == [])
        pressed = st.form_submit_button(tr("Save"), type="primary")
    if not pressed:
        return
    if not (code and name.strip()):
        raise ProblemError(tr("Give the code and the name."))
    member_states = [] if barred else states.replace(",", " ").split() or None
    body = {"name": name, "contact": contact, "member_states": member_states}
    receipt = api().call("PUT", f"/v1/organisations/{segment(code)}", body, wait=WAIT_S)
    if receipt["status"] == "rejected":
        raise ProblemError(receipt["reason"])
    done(tr("The organisation {code} is saved.", code=code))
