"""Checks that nobody has altered the activity log or the revisions."""

import msgspec
import streamlit as st

from rinf_ui import words
from rinf_ui.client import Json, ProblemError
from rinf_ui.markup import alert, facts, table, tag, write
from rinf_ui.parts import lists, time
from rinf_ui.visitor import api


def show() -> None:
    time.heading(
        "Verify the log", "Recomputes the log's hash tree, and compares each revision with its entry."
    )
    label = "A checkpoint that you kept earlier, if any. Only that shows a log rewritten from end to end."
    file = st.file_uploader(label, max_upload_size=1)
    with st.container(horizontal=True, gap="xsmall"):
        pressed = st.button("Verify now", type="primary")
        lists.download("A checkpoint to keep", "checkpoint.json", "/v1/audit/checkpoint")
    if not pressed:
        return
    with st.spinner("Verifying"):
        found = (
            api().post("/v1/audit/verify", _checkpoint(file.getvalue()))
            if file
            else api().get("/v1/audit/verify")
        )
    if found["verified"]:
        alert("good", tag("h3", "✓ The log is intact"))
    else:
        alert(
            "bad",
            tag("h3", f"✕ {words.counted(found['fault_count'], 'fault')}"),
            "Tell the register's operator.",
        )
    rows = [
        (words.label(fault["kind"]), fault.get("position"), fault["message"]) for fault in found["faults"]
    ]
    write(
        facts(
            ("Entries", found["size"]),
            ("Revisions", found["revisions"]),
            ("Entries in your checkpoint", found["kept_size"]),
        ),
        tag("p", "Root hash ", tag("code", found["root"]), css="muted"),
        table(("Kind", "Entry", "Fault"), rows) if rows else None,
    )


def _checkpoint(content: bytes) -> Json:
    try:
        return msgspec.json.decode(content.removeprefix(b"\xef\xbb\xbf"), type=Json)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        raise ProblemError("That file is no checkpoint. Use one that this page gave you.") from None
