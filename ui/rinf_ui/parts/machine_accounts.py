"""The accounts that programs sign in with, on the users page."""

import streamlit as st

from rinf_contracts.identity import Role
from rinf_contracts.role_names import ROLE_NAMES
from rinf_domain.languages.messages import tr
from rinf_ui import links, words
from rinf_ui.client import Json, given, segment
from rinf_ui.markup import attempt, done, empty, table, tag, title, write
from rinf_ui.parts import catalogue
from rinf_ui.visitor import api

_PATH = "/v1/machine-accounts"
_NEW_SECRET = "machine-credentials"


def role_names() -> dict[str, str]:
    return {role.value: tr(name) for role, name in ROLE_NAMES.items()}


def roles_of(account: Json) -> str:
    return ", ".join(role_names().get(role, role) for role in account.get("roles", ()))


def acts_for(account: Json) -> str:
    if org := account.get("org"):
        return catalogue.organisation_labels([org])[org]
    return words.country(state) if (state := account.get("member_state")) else ""


def show() -> None:
    lead = tr("For a program, such as a nightly upload. It signs in with a client id and a secret.")
    title(tr("Machine accounts"), lead)
    accounts = api().items(_PATH)
    left, right = st.columns([3, 2], gap="large")
    with left:
        if made := st.session_state.pop(_NEW_SECRET, None):
            st.success(tr("Copy the secret now. It is not shown again."))
            st.code(
                f"RINF_CLIENT_ID={made['client_id']}\nRINF_CLIENT_SECRET={made['client_secret']}",
                None,
                wrap_lines=True,
            )
        if accounts:
            write(table((tr("Client id"), tr("Roles"), tr("Acts for")), map(_row, accounts)))
        else:
            empty(tr("No machine accounts yet"), tr("Add one with the form."))
    with right, attempt():
        names = {account["name"]: account["name"] for account in accounts}
        if name := links.choice(
            tr("Change a machine account"), "machine", names, placeholder=tr("Choose one")
        ):
            _change(name)
        else:
            _create()


def _row(account: Json) -> tuple[str, str, str]:
    return account["name"], roles_of(account), acts_for(account)


def _create() -> None:
    with st.form("new-machine-account"):
        write(tag("h3", tr("New machine account")))
        new = {
            "name": st.text_input(tr("Client id, such as nightly-upload")).strip(),
            "org": st.text_input(tr("Acts for the organisation or manager code")).strip(),
            "member_state": st.text_input(tr("Acts for the member state"), max_chars=2).upper(),
        }
        names = {role: name for role, name in role_names().items() if role != Role.ADMIN}
        roles = st.multiselect(
            tr("Its roles"),
            list(names),
            None,
            names.__getitem__,
            select_all=False,
            placeholder=tr("Choose one or more"),
        )
        pressed = st.form_submit_button(tr("Add the machine account"), type="primary")
    if pressed:
        st.session_state[_NEW_SECRET] = api().post(_PATH, given(new) | {"roles": roles})
        done(tr("The machine account {name} can sign in.", name=new["name"]))


def _change(name: str) -> None:
    path = f"{_PATH}/{segment(name)}"
    if st.button(tr("Renew the secret"), help=tr("The old secret stops working at once.")):
        st.session_state[_NEW_SECRET] = api().post(f"{path}/secret")
        done(tr("The machine account {name} has a new secret.", name=name))
    sure = st.checkbox(tr("I want to remove it. Its name cannot be used again."), key=f"remove-{name}")
    if st.button(tr("Remove the machine account"), disabled=not sure):
        api().call("DELETE", path)
        st.query_params.pop("machine", None)
        done(tr("The machine account {name} is removed.", name=name))
