"""What was submitted, what became of it, and who has acknowledged it."""

import streamlit as st

from rinf_contracts.identity import Role
from rinf_domain.languages.messages import marked, tr, tr_n
from rinf_domain.languages.sentences import translated
from rinf_ui import links, words
from rinf_ui.client import Json, segment
from rinf_ui.markup import alert, empty, facts, lines, link, muted, table, tag, write
from rinf_ui.parts import changes, lists, own_elements, time
from rinf_ui.visitor import api, visitor


def show() -> None:
    time.heading(
        tr("Submissions"), tr("Every file and change, with its outcome. Originals are kept as they came.")
    )
    tabs = {marked("Submissions"): _submissions}
    links.tabs(
        "tab", tabs | ({marked("Acknowledgements"): _acknowledgements} if visitor().has(Role.MANAGER) else {})
    )


def _submissions() -> None:
    if wanted := links.read("id"):
        st.button(
            tr("All submissions"), icon=":material/arrow_back:", on_click=links.put, kwargs={"id": None}
        )
        _submission(api().get(f"/v1/submissions/{segment(wanted)}"))
        return
    page = lists.paged("/v1/submissions")
    if not page["items"]:
        empty(
            tr("Nothing has been submitted"),
            tr("Files and changes appear here as soon as they are received."),
        )
        return
    rows = [
        (
            link(words.instant(each["received_at"]), links.address("submissions", id=each["id"])),
            each["dataset"] or "",
            lines(
                [
                    ", ".join(s["name"] for s in each.get("sources", ())) or tr("A change"),
                    muted(translated(each.get("reason") or "")),
                ]
            ),
            words.who(each),
            words.status(each["status"]),
            changes.revision_link(each["revision"]) if each.get("revision") else "",
            *(each.get(count, 0) for count in ("added", "changed", "removed")),
        )
        for each in page["items"]
    ]
    columns = (tr("Received"), tr("Dataset"), tr("What"), tr("By"), tr("Status"), tr("Revision"))
    write(table((*columns, tr("Added"), tr("Changed"), tr("Removed")), rows))
    lists.pager(page)


def _submission(receipt: Json) -> None:
    what = tr("A file") if receipt["kind"] == "file" else tr("A change")
    write(
        tag("h3", what, " ", words.status(receipt["status"])),
        facts(
            (tr("Dataset"), receipt["dataset"] or None),
            (tr("Received"), words.instant(receipt["received_at"])),
            (tr("By"), words.who(receipt)),
            (tr("Revision"), changes.revision_link(receipt["revision"]) if receipt.get("revision") else None),
            *own_elements.effect_counts(receipt),
        ),
    )
    if receipt.get("reason"):
        alert("bad", translated(receipt["reason"]))
    for place, source in enumerate(receipt.get("sources", ())):
        with st.container(horizontal=True, vertical_alignment="center"):
            path = f"/v1/originals/{segment(receipt['id'])}/{source['sha256']}"
            lists.download(tr("Original"), source["name"], path, key=f"original-{place}")
            size = tr_n("{n} byte", "{n} bytes", source["size_bytes"])
            write(source["name"], muted(f" · {size} · SHA-256 ", tag("code", source["sha256"])))
    found = api().items(f"/v1/submissions/{segment(receipt['id'])}/findings")
    write(changes.findings(found) if found else muted(tr("No findings.")))


def _acknowledgements() -> None:
    page = lists.paged("/v1/acknowledgements")
    if not page["items"]:
        empty(
            tr("Nobody has been notified yet"),
            tr("Once a change touches a subscription, you see here who has read it."),
        )
        return
    rows = [
        (
            changes.revision_link(each["revision"]),
            words.instant(each["recorded_at"]),
            each["comment"] or "",
            tr("{count} of {total}", count=len(each["acknowledged"]), total=each["notified"]),
            lines(f"{words.who(reader)}, {words.instant(reader['at'])}" for reader in each["acknowledged"]),
        )
        for each in page["items"]
    ]
    write(table((tr("Revision"), tr("Recorded"), tr("Comment"), tr("Acknowledged"), tr("By")), rows))
    lists.pager(page)
