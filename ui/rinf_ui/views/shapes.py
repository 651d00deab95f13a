"""A manager imports the true shapes of its sections, and sees which have none."""

import streamlit as st
from markupsafe import Markup

from rinf_domain.languages import formats
from rinf_domain.languages.messages import tr, tr_n
from rinf_domain.languages.sentences import translated
from rinf_ui import words
from rinf_ui.client import WAIT_S, FileToSend, Json, ProblemError, segment
from rinf_ui.markup import alert, attempt, empty, facts, muted, table, write
from rinf_ui.parts import changes, own_elements, time
from rinf_ui.visitor import api

_MOST_ROWS = 50


def show() -> None:
    moment = time.timed_heading(
        tr("Line shapes"), tr("A section without a shape is drawn as a straight line.")
    )
    if not (datasets := own_elements.datasets()):
        empty(tr("No dataset yet"), tr("Send your RINF file first. Shapes are matched to its sections."))
        return
    dataset = st.selectbox(tr("Dataset"), datasets, width=220)
    with attempt():
        _import(dataset)
    with attempt():
        query = {"dataset": dataset, **moment.query}
        shaped = api().get("/v1/geometry", used=True, limit=1, **query)["total"]
        missing = api().get("/v1/geometry", used=False, limit=_MOST_ROWS, **query)
        write(
            facts((tr("Sections with a shape"), shaped), (tr("Sections without a shape"), missing["total"]))
        )
        if rows := [(_section_link(one), translated(one["reason"] or "")) for one in missing["items"]]:
            write(table((tr("Section without a shape"), tr("Why")), rows))
            if more := missing["total"] - len(rows):
                write(muted(tr("And {count} more.", count=formats.number(more))))


def _section_link(entry: Json) -> Markup:
    key = f"section:{entry['section']}"
    return changes.element_link(key, words.element_name(entry["name"]))


def _import(dataset: str) -> None:
    files = st.file_uploader(
        tr("GeoJSON, Turtle, OpenStreetMap, or a shapefile as an archive or as all its files"),
        accept_multiple_files=True,
    )
    columns = st.columns(3, vertical_alignment="bottom")
    options = {
        "source": columns[0].text_input(tr("Source, if not the file's name")),
        "licence": columns[1].text_input(tr("Licence, which the map shows")),
        "crs": columns[2].text_input(tr("Coordinate system, if the file names none")),
    }
    with st.container(horizontal=True):
        trying = st.button(tr("Try the match"), disabled=not files)
        publishing = st.button(tr("Publish"), type="primary", disabled=not files)
    if trying or publishing:
        content = [FileToSend(file.name, file.getvalue()) for file in files]
        with st.spinner(tr("Matching the lines to your sections")):
            sent = api().post("/v1/geometry", content, dataset=dataset, dry_run=trying, **options)
        paths = [f"/v1/submissions/{segment(part['id'])}" for part in sent["submissions"]]
        if receipts := [api().get(path, wait=WAIT_S) for path in paths]:
            if reasons := [one["reason"] for one in receipts if one["status"] == "rejected"]:
                raise ProblemError(reasons[0])
            what = tr_n("The import of {n} shape", "The import of {n} shapes", sent["matched"])
            changes.settle(receipts[-1], what)
        _report(sent, published=publishing)


def _report(sent: Json, *, published: bool) -> None:
    if published and sent["matched"]:
        alert("info", tr("The register has these shapes already. Nothing changed."))
    counts = {tr("Matched by id"): "by_id", tr("By position"): "by_position", tr("Not matched"): "unmatched"}
    write(facts(*((label, sent[name]) for label, name in counts.items())))
    if rows := [
        (words.status(f["severity"]), translated(f["message"]), _examples(f)) for f in sent["findings"]
    ]:
        write(table((tr("Severity"), tr("Finding"), tr("Where")), rows))


def _examples(finding: Json) -> str:
    places = [
        f"{one['element'].partition(':')[2]}: {translated(one['detail'])}" for one in finding["occurrences"]
    ]
    more = [tr("and {count} more", count=formats.number(len(places) - 3))] if len(places) > 3 else []
    return "; ".join([*places[:3], *more])
