"""Uploading a full file: first its findings and what it would change, then the confirmation."""

from collections.abc import Sequence

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from rinf_domain.languages.messages import tr, tr_n
from rinf_domain.languages.sentences import translated
from rinf_ui import links, words
from rinf_ui.client import PAGE_LIMIT, WAIT_S, Json, given
from rinf_ui.map.network import network
from rinf_ui.markup import alert, bullets, facts, muted, tag, write
from rinf_ui.parts import changes, lists, own_elements, time
from rinf_ui.visitor import api, public_link

_OVERWRITTEN = "overwritten-change"
_MOST_NAMED = 5
# More findings than this scroll in a box, so that the confirmation stays near.
_MOST_UNBOXED = 8


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        time.heading(
            tr("Upload a file"),
            tr("A full file replaces its dataset. Nothing is published until you confirm."),
        )
        st.link_button(tr("Spreadsheet template"), public_link("/v1/template"), icon=":material/download:")
    turn = st.session_state.get("uploads", 0)
    label = tr("RINF XML, a zip, Excel, CSV or Turtle. Several files are merged into one dataset.")
    files = st.file_uploader(label, accept_multiple_files=True, key=f"files-{turn}")
    options = _options()
    if not files:
        return
    asked = ([file.file_id for file in files], options)
    if st.session_state.get("preview", [None])[0] != asked:
        with st.spinner(tr("Reading and checking the file")):
            preview = api().post("/v1/files/preview", lists.uploads(files), limit=PAGE_LIMIT, **options)
        st.session_state["preview"] = asked, preview
    preview = st.session_state["preview"][1]
    _outcome(preview)
    _findings(preview)
    if preview["status"] != "rejected":
        _overwritten(preview)
        _confirmation(files, options, turn)
        _differences(preview)


def _options() -> Json:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        options: Json = {
            "dataset": st.selectbox(
                tr("Dataset"),
                own_elements.datasets(),
                None,
                accept_new_options=True,
                placeholder=tr("As the file says"),
                width=220,
            ),
            "effective": st.date_input(
                tr("In force from, if not today"), None, width=220, **links.DAY_OPTIONS
            ),
        }
        with st.popover(tr("For spreadsheets")):
            options |= _spreadsheet_options()
        options["allow_mass_withdrawal"] = (
            st.checkbox(tr("Allow this file to remove more than half of the network")) or None
        )
    return given(options)


def _spreadsheet_options() -> Json:
    editions = {year: tr("The {year} edition", year=year) for year in ("2019", "2014", "2011")}
    choices = {
        "edition": (tr("Columns are numbered as in"), editions),
        "decimal_mark": (tr("Decimal mark"), {"point": tr("Point: 4.7"), "comma": tr("Comma: 4,7")}),
        "date_order": (tr("Dates"), {"dmy": tr("Day first"), "mdy": tr("Month first")}),
    }
    detect = tr("Detect from the file")
    options: Json = {"member_state": st.text_input(tr("Member state, where the sheet has none"), max_chars=2)}
    for name, (label, labels) in choices.items():
        options[name] = st.selectbox(label, list(labels), None, labels.__getitem__, placeholder=detect)
    options["encoding"] = st.text_input(tr("Encoding, such as windows-1250"), placeholder=detect)
    return options


def _outcome(preview: Json) -> None:
    if preview["status"] == "rejected":
        alert("bad", tag("h3", tr("This file would be rejected")), translated(preview.get("reason") or ""))
        return
    findings = [finding["severity"] for finding in preview.get("findings", ())]
    write(
        tag("h3", tr("What this file would do")),
        facts(
            (tr("Dataset"), preview["dataset"]),
            *own_elements.effect_counts(preview),
            (tr("Kinds of error"), findings.count("error")),
            (tr("Kinds of warning"), findings.count("warning")),
        ),
    )


def _findings(preview: Json) -> None:
    if found := [each for each in preview.get("findings", ()) if each["code"] != _OVERWRITTEN]:
        note = tr(
            "Findings do not stop a file. Its data is published as written, with the findings beside it."
        )
        rejected = preview["status"] == "rejected"
        write(tag("h3", tr("Findings")), None if rejected else tag("p", note, css="muted"))
        with st.container(height=300 if len(found) > _MOST_UNBOXED else "content"):
            write(changes.findings(found))


def _overwritten(preview: Json) -> None:
    """It stands right above the button, since confirming undoes somebody's work."""
    for finding in (each for each in preview.get("findings", ()) if each["code"] == _OVERWRITTEN):
        drawn, count = network(*time.now()), finding["count"]
        keys = [one["element"] for one in finding["occurrences"][:_MOST_NAMED]]
        headline = tr_n(
            "This file overwrites edits on {n} point or section",
            "This file overwrites edits on {n} points or sections",
            count,
        )
        alert(
            "warning",
            tag("h3", headline),
            tr("They were edited after the last file. If an edit still holds, make it again afterwards."),
            bullets(words.element_name(drawn.name(key)) for key in keys),
            muted(tr("And {count} more.", count=count - len(keys))) if count > len(keys) else None,
        )


def _confirmation(files: Sequence[UploadedFile], options: Json, turn: int) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        comment = st.text_input(tr("Comment, which subscribers read"), width=520)
        confirmed = st.button(tr("Confirm and publish"), type="primary")
    if confirmed:
        with st.spinner(tr("Publishing")):
            receipt = api().post("/v1/files", lists.uploads(files), wait=WAIT_S, comment=comment, **options)
        st.session_state["uploads"] = turn + (receipt["status"] != "rejected")
        changes.settle(receipt, tr("The file"))


def _differences(preview: Json) -> None:
    if any(preview["difference"].get("counts", {}).values()):
        write(tag("h3", tr("Differences")))
        changes.comparison_map("upload", preview["difference"], time.now(), 440)
        changes.comparison_list(preview["difference"])
