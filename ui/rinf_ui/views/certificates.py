"""An undertaking's certificates, and whether each is still current."""

import streamlit as st

from rinf_domain.languages.current import language
from rinf_domain.languages.messages import tr
from rinf_ui import links, words
from rinf_ui.client import Json, segment
from rinf_ui.markup import empty, filled, link, tag, write
from rinf_ui.parts import certificates, lists, time, vehicles
from rinf_ui.visitor import api


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        time.heading(tr("Certificates"), tr("Your inbox tells you when a certificate is no longer current."))
        outdated = links.switch(tr("Only those that are no longer current"), "outdated")
    page = lists.paged("/v1/certificates", 10, current="false" if outdated else None)
    if not page["items"]:
        check = link(tr("Check a route"), links.address("route"))
        advice = filled(tr("{check_a_route} and press Keep the certificate."), check_a_route=check)
        empty(tr("No certificates"), advice)
    for each in page["items"]:
        with st.container(border=True):
            _card(each)
    lists.pager(page)


def _card(kept: Json) -> None:
    state = words.status("current" if kept["current"] else "no_longer_current")
    write(
        tag("h3", certificates.subject(kept), " ", state),
        certificates.particulars(kept),
        certificates.changes_since(kept),
    )
    path = f"/v1/certificates/{segment(kept['id'])}/file"
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        for name in ("pdf", "json"):
            file = lists.file_name(name, "certificate", kept["subject"], kept["day"], kept["id"][:8])
            lists.download(name.upper(), file, path, query={"format": name, "language": language()})
        renewable = kept["kind"] == "route" and not kept["current"]
        if renewable and st.button(tr("Check the route again"), key=f"again-{kept['id']}", type="primary"):
            asked = api().get(path, format="json")["certificate"]["query"]
            vehicles.check_route(
                asked["route"] | {"on": max(kept["day"], str(time.today()))}, asked.get("vehicle")
            )
