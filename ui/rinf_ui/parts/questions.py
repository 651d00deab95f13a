"""The step from a route's report to the managers: asking for what it lacks, and disputing what it has."""

import streamlit as st

from rinf_contracts.identity import Role
from rinf_domain.languages.messages import tr, tr_n
from rinf_domain.languages.sentences import translated
from rinf_ui import links
from rinf_ui.client import Json
from rinf_ui.markup import attempt, done, link, muted, tag, write
from rinf_ui.visitor import api, visitor


def route_step(route: Json, query: Json, vehicle: Json | None) -> None:
    """A value that forces a detour stands only in the report of the usual route."""
    report = route.get("report")
    if vehicle is None or not report:
        return
    lacking = [c for c in (*report["unknown"], *report["to_confirm"]) if "manager" in c["missing"]]
    usual = route["usual"]["report"]["blocking"] if route.get("usual") else ()
    against = (*report["blocking"], *usual, *report["conditions"])
    titles = {c["title"]: translated(c["title"]) for c in against if c["parameters"] and not c["missing"]}
    if not (lacking or titles):
        return
    if not visitor().has(Role.UNDERTAKING):
        if lacking:
            write(muted(tr("An undertaking that signs in can ask the managers for the missing values here.")))
        return
    body = {"route": query, "vehicle": vehicle}
    with st.container(border=True), attempt():
        write(
            tag("b", tr("Ask the managers.")),
            " ",
            tr("They see the places on their own network and your message, but not your name or vehicle."),
            " ",
            link(tr("Your questions"), links.address("questions")),
            " · ",
            link(tr("Your own evidence"), links.address("evidence")),
        )
        message = st.text_input(tr("Message to the managers"), placeholder=tr("Needed for a dispute")).strip()
        with st.container(horizontal=True, vertical_alignment="bottom"):
            asking = tr("Ask for the missing values")
            if lacking and st.button(asking, icon=":material/help:", type="primary"):
                _send({**body, "message": message})
            if titles:
                label = tr("A value that you believe is wrong")
                title = st.selectbox(label, list(titles), None, titles.__getitem__, width=340)
                if st.button(tr("Dispute it"), disabled=not (title and message)):
                    _send({**body, "dispute": title, "message": message})


def manager_name(question: Json) -> str:
    """The register says `manager 0099` where it knows no name."""
    name, code = question["manager_name"], question["manager"]
    return tr("manager {code}", code=code) if name.removesuffix(code).strip() == "manager" else str(name)


def _send(body: Json) -> None:
    asked = api().post("/v1/questions", body)
    sent = [question for question in asked["questions"] if question["id"] in asked["sent"]]
    said = []
    if names := ", ".join(dict.fromkeys(map(manager_name, sent))):
        said.append(
            tr_n("{n} question sent to {names}.", "{n} questions sent to {names}.", len(sent), names=names)
        )
    if earlier := len(asked["questions"]) - len(sent):
        said.append(
            tr_n(
                "You had already asked {n} question about this route.",
                "You had already asked {n} questions about this route.",
                earlier,
            )
        )
    said.append(
        tr("Your inbox will tell you when there is an answer.")
        if asked["questions"]
        else tr("There is nothing to ask.")
    )
    done(" ".join(said))
