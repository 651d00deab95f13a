"""Checks that a certificate is this register's, unaltered, and still current."""

import streamlit as st

from rinf_domain.languages.messages import tr
from rinf_domain.languages.sentences import translated
from rinf_ui.client import FileToSend, Json
from rinf_ui.markup import alert, tag, write
from rinf_ui.parts import certificates, time
from rinf_ui.visitor import api


def show() -> None:
    time.heading(
        tr("Verify a certificate"), tr("Did this register issue it, is it unaltered, and does it still hold?")
    )
    file = st.file_uploader(tr("The certificate, as PDF or JSON"), max_upload_size=64)
    if file is None:
        return
    found = api().post("/v1/certificates/verify", FileToSend(file.name, file.getvalue()))
    _outcome(found)
    if summary := found.get("certificate"):
        write(
            tag("h3", certificates.subject(summary)),
            certificates.particulars(summary),
            certificates.changes_since(found),
        )


def _outcome(found: Json) -> None:
    reason = translated(found.get("reason") or "")
    if not found["authentic"]:
        alert("bad", tag("h3", tr("✕ Not authentic")), reason, " ", tr("Do not rely on this file."))
    elif found["certificate"].get("refusal"):
        alert(
            "bad",
            tag("h3", tr("✕ A refusal: there is no route")),
            tr("It is authentic and still current. It is no permission to run.")
            if found["current"]
            else tr("It is authentic and no longer current. It is no permission to run."),
        )
    elif found["current"]:
        unchanged = tr("Nothing that it attests has changed since.")
        alert("good", tag("h3", tr("✓ Authentic and current")), unchanged)
    else:
        advice = reason or tr("The data has changed since. Check the route again for a new one.")
        alert("warning", tag("h3", tr("! Authentic, but not current")), advice)
