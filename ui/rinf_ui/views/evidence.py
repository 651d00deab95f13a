"""An undertaking's own evidence, such as a manager's letter."""

import streamlit as st

from rinf_domain.languages import formats
from rinf_domain.languages.messages import tr
from rinf_domain.languages.sentences import translated
from rinf_ui import links, words
from rinf_ui.client import Json, segment
from rinf_ui.markup import attempt, bullets, done, empty, muted, pill, tag, write
from rinf_ui.parts import catalogue, lists, stated_values, time
from rinf_ui.visitor import api


def show() -> None:
    time.heading(
        tr("Own evidence"),
        tr(
            "Record a value that a manager has sent you. It counts only for your organisation, "
            "and only until the register has that value."
        ),
    )
    left, right = st.columns(2, gap="large")
    with left:
        page = lists.paged("/v1/evidence", 10)
        if not page["items"]:
            empty(tr("No evidence"), tr("What you record appears here."))
        for each in page["items"]:
            with st.container(border=True), attempt():
                _entry(each)
        lists.pager(page)
    with right, attempt():
        _form()


def _entry(evidence: Json) -> None:
    path, used = f"/v1/evidence/{segment(evidence['id'])}", evidence["reach"]["elements"]
    state = pill(tr("In use"), "good") if used else pill(tr("Not in use"))
    about = tr(
        "Dated {day} · recorded by {user}", day=formats.day(evidence["dated"]), user=evidence["recorded_by"]
    )
    said = filter(None, [*evidence["descriptions"], evidence["reach"]["warning"]])
    write(
        tag("h3", evidence["title"], " ", words.status("withdrawn") if evidence["withdrawn_at"] else state),
        muted(f"{evidence['id']} · {about}"),
        bullets(map(translated, said)),
        None if evidence["withdrawn_at"] else tag("p", _extent(evidence)),
    )
    with st.container(horizontal=True, gap="xsmall"):
        lists.download(tr("Document"), evidence["file_name"], f"{path}/document")
        if not evidence["withdrawn_at"] and st.button(tr("Withdraw"), key=f"withdraw-{evidence['id']}"):
            api().call("DELETE", path)
            done(tr("The evidence no longer counts."))


def _extent(evidence: Json) -> str:
    if not evidence["reach"]["elements"]:
        return tr("Today it fills no gap in the register.")
    return tr("Gaps that it fills today: {extent}.", extent=words.reach(evidence["reach"]))


def _form() -> None:
    write(tag("h3", tr("Record evidence")))
    file = st.file_uploader(tr("The document"), max_upload_size=5)
    managers = catalogue.organisation_labels(
        each["manager"] for each in api().items("/v1/datasets") if each["manager"]
    )
    with st.container(horizontal=True):
        title = st.text_input(tr("Its title"), placeholder=tr("Such as letter 12/2026")).strip()
        dated = st.date_input(tr("Its date"), time.today(), **links.DAY_OPTIONS)
    manager = st.selectbox(
        tr("Manager"),
        list(managers),
        None,
        lambda code: managers.get(code, code),
        accept_new_options=True,
    )
    if not (numbers := stated_values.chosen_parameters()):
        return
    values = stated_values.form(numbers, dated, stated_values.MARKS)
    if not (ready := values and file and manager):
        st.caption(tr("To record it, give the document, the manager and a value."))
    if st.button(tr("Record it"), type="primary", disabled=not ready) and file:
        document = {
            "title": title or file.name,
            "dated": dated,
            "file_name": file.name,
            "document": file.getvalue(),
        }
        added = api().post(
            "/v1/evidence", {**document, "values": [{**v, "manager": manager} for v in values]}
        )
        links.put(parameter=None)
        done(f"{tr('Recorded as {id}.', id=added['id'])} {_extent(added)}")
