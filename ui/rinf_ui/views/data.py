"""The datasets: what they hold, their exports, findings, documents and revisions."""

import streamlit as st
from markupsafe import Markup

from rinf_domain.languages.messages import marked, tr
from rinf_ui import links, words
from rinf_ui.client import Json
from rinf_ui.markup import empty, link, table, write
from rinf_ui.parts import changes, lists, overlays, time
from rinf_ui.parts.time import Moment
from rinf_ui.visitor import api, public_link


def show() -> None:
    moment = time.timed_heading(
        tr("Datasets and downloads"), tr("Each publisher's data, exactly as it was submitted.")
    )
    datasets = api().items("/v1/datasets", as_of=moment.revision)
    if not datasets:
        empty(tr("There is no data yet"), tr("A manager can upload a file after signing in."))
        return
    names = {each["name"]: each["name"] for each in datasets}

    def chosen() -> str | None:
        return links.choice(tr("Dataset"), "dataset", names, next(iter(names)), width=220, resets=["page"])

    links.tabs(
        "tab",
        {
            marked("Downloads"): lambda: _downloads(datasets, moment),
            marked("Findings"): lambda: _findings(chosen(), moment),
            marked("Documents"): lambda: _documents(chosen(), moment),
            marked("Revisions"): _revisions,
        },
    )


def _downloads(datasets: list[Json], moment: Moment) -> None:
    on = moment.on if links.switch(tr("Only what is in force on the day"), "in_force") else None
    counts = {
        each["dataset"]: each for each in api().get("/v1/stats", on=on, as_of=moment.revision)["datasets"]
    }

    def files(name: str) -> Markup:
        asked = {"dataset": name, "on": on, "as_of": moment.revision}
        each = (
            link(label, public_link("/v1/export", format=f, **asked))
            for f, (label, _) in lists.FORMATS.items()
        )
        return Markup(" · ").join(each)

    rows = [
        (
            each["name"],
            words.country(each["member_state"]),
            counts[each["name"]]["points"],
            counts[each["name"]]["sections"],
            round(counts[each["name"]]["length_km"]),
            "; ".join(map(words.days, each["validity"])),
            files(each["name"]),
        )
        for each in datasets
    ]
    write(
        table(
            (
                tr("Dataset"),
                tr("Country"),
                tr("Points"),
                tr("Sections"),
                "km",
                tr("Has data"),
                tr("Download"),
            ),
            rows,
        )
    )
    with st.container(horizontal=True):
        st.link_button(tr("Spreadsheet template"), public_link("/v1/template"), icon=":material/download:")
        st.link_button(tr("The HTTP API"), public_link("/docs"), icon=":material/api:")


def _findings(dataset: str | None, moment: Moment) -> None:
    if found := api().items("/v1/findings", dataset=dataset, as_of=moment.revision):
        write(changes.findings(found))
    else:
        empty(tr("No findings"), tr("The register's checks found nothing doubtful in this dataset."))


def _documents(dataset: str | None, moment: Moment) -> None:
    page = lists.paged("/v1/documents", 50, dataset=dataset, **moment.query)
    if not page["items"]:
        empty(tr("No documents"), tr("The manager has not published any for this day."))
        return
    write(overlays.document_table(page["items"]))
    lists.pager(page)


def _revisions() -> None:
    page = lists.paged("/v1/revisions")
    rows = [
        (
            changes.revision_link(each["number"]),
            words.instant(each["recorded_at"]),
            each["dataset"],
            words.who(each),
            each.get("comment") or ", ".join(source["name"] for source in each.get("sources", ())),
            *(each[count] for count in ("added", "changed", "removed")),
        )
        for each in page["items"]
    ]
    write(
        table(
            (
                tr("Revision"),
                tr("Recorded"),
                tr("Dataset"),
                tr("By"),
                tr("What"),
                tr("Added"),
                tr("Changed"),
                tr("Removed"),
            ),
            rows,
        )
    )
    lists.pager(page)
