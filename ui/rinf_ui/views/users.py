"""Users and their roles."""

import streamlit as st

from rinf_domain.languages.messages import tr
from rinf_ui import links, words
from rinf_ui.client import Json, given, segment
from rinf_ui.markup import attempt, cards, done, empty, tag, write
from rinf_ui.parts import machine_accounts, time
from rinf_ui.visitor import api


def show() -> None:
    time.heading(
        tr("Users"), tr("Who may sign in, and in which roles. Reading the register needs no account.")
    )
    users = api().items("/v1/users")
    left, right = st.columns([3, 2], gap="large")
    with left:
        rows = [
            (
                user["name"],
                machine_accounts.roles_of(user),
                machine_accounts.acts_for(user),
                words.status("enabled" if user.get("enabled", True) else "disabled"),
            )
            for user in users
        ]
        if rows:
            write(cards((tr("User"), tr("Roles"), tr("Acts for"), tr("Status")), rows))
        else:
            empty(tr("No accounts yet"), tr("Create the first one with the form."))
    with right, attempt():
        by_name = {user["name"]: user for user in users}
        name = links.choice(
            tr("Change a user"), "user", {name: name for name in by_name}, placeholder=tr("Choose one")
        )
        if name:
            _change(by_name[name])
        else:
            _create()
    with attempt():
        machine_accounts.show()


def _roles(held: list[str]) -> list[str]:
    names = machine_accounts.role_names()
    return st.multiselect(
        tr("Roles"),
        list(names),
        held,
        names.__getitem__,
        select_all=False,
        placeholder=tr("Choose one or more"),
    )


def _create() -> None:
    with st.form("new-user"):
        write(tag("h3", tr("New user")))
        new = {
            "name": st.text_input(tr("User name")).strip(),
            "password": st.text_input(tr("Password"), type="password", autocomplete="new-password"),
            "roles": _roles([]),
            "org": st.text_input(tr("Organisation or manager code")).strip(),
            "member_state": st.text_input(tr("Member state, for a national entity"), max_chars=2).upper(),
        }
        pressed = st.form_submit_button(tr("Create the user"), type="primary")
    if pressed:
        done(tr("The user {name} can sign in.", name=api().post("/v1/users", given(new))["name"]))


def _change(user: Json) -> None:
    path, held = f"/v1/users/{segment(user['name'])}", user.get("roles", [])
    with st.form(f"user-{user}"):
        roles = _roles(held)
        password = st.text_input(
            tr("New password, if it changes"), type="password", autocomplete="new-password"
        )
        enabled = st.checkbox(tr("May sign in"), user.get("enabled", True))
        pressed = st.form_submit_button(tr("Save"), type="primary")
    if not pressed:
        return
    if password:
        api().call("PUT", f"{path}/password", {"password": password})
    for role in sorted(set(roles) ^ set(held), key=lambda role: role in held):
        api().call("PUT" if role in roles else "DELETE", f"{path}/roles/{role}")
    if enabled != user.get("enabled", True):
        api().post(f"{path}/{'enable' if enabled else 'disable'}")
    done(tr("The user {name} is saved.", name=user["name"]))
