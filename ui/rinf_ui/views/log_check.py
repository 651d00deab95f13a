"""Checks that nobody has altered the activity log or the revisions."""

import msgspec
import streamlit as st

from rinf_domain.languages.messages import marked, tr, tr_in, tr_n
from rinf_domain.languages.sentences import translated
from rinf_ui.client import Json, ProblemError
from rinf_ui.markup import alert, facts, table, tag, write
from rinf_ui.parts import lists, time
from rinf_ui.visitor import api

_FAULTS = {
    "edited": marked("An entry was edited"),
    "removed": marked("An entry was removed"),
    "reordered": marked("Entries were reordered"),
    "added": marked("An entry was added"),
    "checkpoint": marked("The register's checkpoint"),
    "kept-checkpoint": marked("Your checkpoint"),
    "revision": marked("Revision"),
    "stalled": marked("The log is behind"),
}


def show() -> None:
    time.heading(
        tr("Verify the log"),
        tr("Checks that nobody has edited, removed or reordered an entry of the log, or a revision."),
    )
    write(
        tr(
            "A checkpoint is a signed fingerprint of the log. Keep one outside the register, and give it "
            "here next time. Without it, this check cannot notice that the whole log was rewritten."
        )
    )
    file = st.file_uploader(tr("A checkpoint that you kept earlier (optional)"), max_upload_size=1)
    with st.container(horizontal=True, gap="xsmall"):
        pressed = st.button(tr("Verify now"), type="primary")
        lists.download(
            tr("A checkpoint to keep"),
            lists.file_name("json", "checkpoint", time.today()),
            "/v1/audit/checkpoint",
        )
    if not pressed:
        return
    with st.spinner(tr("Verifying")):
        found = (
            api().post("/v1/audit/verify", _checkpoint(file.getvalue()))
            if file
            else api().get("/v1/audit/verify")
        )
    if found["verified"]:
        alert("good", tag("h3", "✓ ", tr("The log is intact")))
    else:
        alert(
            "bad",
            tag("h3", "✕ ", tr_n("{n} fault", "{n} faults", found["fault_count"])),
            tr("Tell the register's operator."),
        )
    rows = [
        (tr(_FAULTS[fault["kind"]]), fault.get("position"), translated(fault["message"]))
        for fault in found["faults"]
    ]
    write(
        facts(
            (tr("Entries"), found["size"]),
            (tr("Revisions"), found["revisions"]),
            (tr("Entries in your checkpoint"), found["kept_size"]),
        ),
        tag("p", tr("Root hash"), " ", tag("code", found["root"]), css="muted"),
        table((tr("Kind"), tr_in("log", "Entry"), tr("Fault")), rows) if rows else None,
    )


def _checkpoint(content: bytes) -> Json:
    try:
        return msgspec.json.decode(content.removeprefix(b"\xef\xbb\xbf"), type=Json)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        raise ProblemError(tr("That file is not a checkpoint. Use one that this page gave you.")) from None
