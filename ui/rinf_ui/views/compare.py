"""What was added, removed and changed between two days or revisions."""

from datetime import timedelta

import streamlit as st

from rinf_domain.languages import formats
from rinf_domain.languages.messages import tr
from rinf_ui import links
from rinf_ui.client import PAGE_LIMIT
from rinf_ui.markup import empty, muted, tag, write
from rinf_ui.parts import changes, time
from rinf_ui.visitor import api

_USUAL_SPAN = timedelta(days=365)


def show() -> None:
    time.heading(
        tr("Compare"), tr("What was added, removed and changed between two days, two revisions, or both.")
    )
    # Whoever picks a revision asks what was published since, not also what a year has changed.
    of_revisions = links.read("from_as_of") or links.read("as_of")
    last = links.read_day("on") or time.today()
    # From the earlier of the two, so that an old day carried over from the map is not compared backwards.
    usual = last if of_revisions else max(links.FIRST_DAY, min(last, time.today()) - _USUAL_SPAN)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        first = time.controls(tr("From the day"), tr("as known at"), "from_", usual)
        second = time.controls(tr("To the day"), tr("as known at"))
        names = [each["name"] for each in api().items("/v1/datasets")]
        dataset = links.choice(
            tr("Dataset"), "dataset", dict(zip(names, names, strict=True)), placeholder=tr("All"), width=170
        )
        declared = links.switch(tr("All days, as declared"), "declared")
    days = {} if declared else {"on": first.on, "to_day": second.on}
    sides = {"from": first.revision, "to": second.revision, **days}
    found = api().get("/v1/diff", **sides, dataset=dataset, limit=PAGE_LIMIT)
    comparison, overlays = changes.without_overlays(found)
    before, after = (
        tr(
            "revision {number}" if declared else "revision {number} on {day}",
            number=side.revision,
            day=formats.day(side.on),
        )
        for side in (first, second)
    )
    write(tag("p", tr("Before: {before}. After: {after}.", before=before, after=after)))
    if overlays:
        write(muted(overlays))
    if not any(comparison["counts"].values()):
        empty(
            tr("No point or section differs"),
            tr("Choose other days, or an earlier revision for the first side."),
        )
        return
    changes.comparison_map("compare", comparison, second, 520)
    changes.comparison_list(comparison, None if declared else second.on)
