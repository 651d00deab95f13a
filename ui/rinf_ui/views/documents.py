"""The documents that a manager's parameters name, and its local rules."""

import streamlit as st

from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr, tr_n
from rinf_domain.operations.documents import LANGUAGES
from rinf_ui import links
from rinf_ui.client import FileToSend, Json, segment
from rinf_ui.markup import attempt, empty, facts, lines, muted, pill, table, tag, write
from rinf_ui.parts import catalogue, changes, overlays, own_elements, time
from rinf_ui.visitor import api

_PROBLEMS = {
    "missing-document": marked("Not uploaded"),
    "missing-language": marked("Needs a second language"),
}
_MOST_LISTED, _MOST_UNBOXED = 200, 7


def show() -> None:
    time.heading(
        tr("Documents"), tr("Upload the documents that your parameters refer to, and your local rules.")
    )
    names = own_elements.datasets()
    if not names:
        empty(tr("No dataset yet"), tr("Upload a full file first."))
        return
    dataset = (
        links.choice(tr("Dataset"), "dataset", dict(zip(names, names, strict=True)), names[0], width=220)
        or ""
    )
    references = api().items("/v1/documents/references", dataset=dataset)
    references.sort(key=lambda each: not each.get("problem"))
    left, right = st.columns([2, 3], gap="large")
    with left, attempt():
        _form(dataset, references)
    with right:
        write(tag("h3", tr("Documents that your parameters refer to")))
        if references:
            _references(references)
        else:
            empty(
                tr("No parameter names a document"),
                tr("You can still upload a local rule for a point or section."),
            )
        with attempt():
            _published(dataset)


def _references(references: list[Json]) -> None:
    lacking = sum(bool(each.get("problem")) for each in references)
    write(facts((tr("References"), len(references)), (tr("Need a document"), lacking)))
    labels = catalogue.labels()
    rows = [
        (lines([each["name"], muted(_named_by(each, labels))]), _state(each))
        for each in references[:_MOST_LISTED]
    ]
    left_out = len(references) - len(rows)
    with st.container(height=420 if len(rows) > _MOST_UNBOXED else "content"):
        more = muted(tr("And {count} more.", count=formats.number(left_out))) if left_out else None
        write(table((tr("Reference"), tr("Status")), rows), more)


def _named_by(reference: Json, labels: dict[str, str]) -> str:
    parameter = labels.get(reference["number"], reference["number"])
    places = tr_n("{n} point or section", "{n} points and sections", reference["element_count"])
    return f"{parameter} · {places}"


def _state(reference: Json) -> object:
    problem: str = reference.get("problem") or ""
    return pill(tr(_PROBLEMS.get(problem, problem)), "warning") if problem else pill(tr("Published"), "good")


def _form(dataset: str, references: list[Json]) -> None:
    turn = st.session_state.get("documents", 0)
    file = st.file_uploader(tr("Document"), key=f"document-{turn}")
    offered = list(dict.fromkeys(each["name"] for each in references))
    languages = {code: overlays.language({"language": code}) for code in LANGUAGES}
    asked: Json = {
        "reference": st.selectbox(
            tr("Reference, if not the file's name"),
            offered,
            None,
            accept_new_options=True,
            placeholder=tr("Choose or type"),
        ),
        "language": st.multiselect(
            tr("Languages"),
            list(languages),
            format_func=languages.__getitem__,
            select_all=False,
            placeholder=tr("Choose one or more"),
        ),
        "title": st.text_input(tr("Title"), placeholder=tr("Optional")),
    }
    if st.toggle(tr("It is a local rule of a point or section")) and (
        chosen := own_elements.choose(time.now())
    ):
        asked[chosen["kind"]] = chosen["id"]
    with st.container(horizontal=True):
        asked["valid_from"] = st.date_input(tr("First day, if not today"), None, **links.DAY_OPTIONS)
        asked["valid_to"] = st.date_input(tr("Last day, if it ends"), None, **links.DAY_OPTIONS)
    if (
        st.button(tr("Publish the document"), type="primary", disabled=not (file and asked["language"]))
        and file
    ):
        sent = api().post("/v1/documents", FileToSend(file.name, file.getvalue()), dataset=dataset, **asked)
        st.session_state["documents"] = turn + 1
        changes.settle(sent["submission"], tr("The document"))


def _published(dataset: str) -> None:
    found = api().items("/v1/documents", dataset=dataset)
    if not found:
        return
    write(
        tag("h3", tr_n("{n} document", "{n} documents", len(found))),
        overlays.document_table(found[:_MOST_LISTED]),
    )
    labels = {each["id"]: f"{each['name']} ({overlays.language(each)}) [{each['id'][:8]}]" for each in found}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.selectbox(
            tr("Withdraw a document"), list(labels), None, labels.__getitem__, placeholder=tr("Choose one")
        )
        pressed = st.button(tr("Withdraw"), disabled=chosen is None)
    if pressed:
        sent = api().call("DELETE", f"/v1/documents/{segment(chosen)}")
        changes.settle(sent["submission"], tr("The withdrawal"))
