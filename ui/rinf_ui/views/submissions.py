"""What was submitted, what became of it, and who has acknowledged it."""

import streamlit as st

from rinf_contracts.identity import Role
from rinf_ui import links, words
from rinf_ui.client import Json, segment
from rinf_ui.markup import alert, empty, facts, lines, link, muted, table, tag, write
from rinf_ui.parts import changes, lists, time
from rinf_ui.visitor import api, visitor


def show() -> None:
    time.heading("Submissions", "Every file and change, with its outcome. Originals are kept as they came.")
    tabs = {"Submissions": _submissions}
    links.tabs("tab", tabs | ({"Acknowledgements": _acknowledgements} if visitor().has(Role.MANAGER) else {}))


def _submissions() -> None:
    if wanted := links.read("id"):
        st.button("All submissions", icon=":material/arrow_back:", on_click=links.put, kwargs={"id": None})
        _submission(api().get(f"/v1/submissions/{segment(wanted)}"))
        return
    page = lists.paged("/v1/submissions")
    if not page["items"]:
        empty("Nothing has been submitted", "Files and changes appear here as soon as they are received.")
        return
    rows = [
        (
            link(words.instant(each["received_at"]), links.address("submissions", id=each["id"])),
            each["dataset"] or "",
            lines(
                [
                    ", ".join(s["name"] for s in each.get("sources", ())) or "A change",
                    muted(each.get("reason") or ""),
                ]
            ),
            words.who(each),
            words.status(each["status"]),
            changes.revision_link(each["revision"]) if each.get("revision") else "",
            *(each.get(count, 0) for count in ("added", "changed", "removed")),
        )
        for each in page["items"]
    ]
    write(
        table(
            ("Received", "Dataset", "What", "By", "Status", "Revision", "Added", "Changed", "Removed"), rows
        )
    )
    lists.pager(page)


def _submission(receipt: Json) -> None:
    write(
        tag(
            "h3",
            f"{words.label(receipt['kind'])} for {receipt['dataset'] or 'no dataset'} ",
            words.status(receipt["status"]),
        ),
        facts(
            ("Received", words.instant(receipt["received_at"])),
            ("By", words.who(receipt)),
            ("Revision", changes.revision_link(receipt["revision"]) if receipt.get("revision") else None),
            *((words.label(count), receipt.get(count, 0)) for count in ("added", "changed", "removed")),
        ),
    )
    if receipt.get("reason"):
        alert("bad", receipt["reason"])
    for place, source in enumerate(receipt.get("sources", ())):
        with st.container(horizontal=True, vertical_alignment="center"):
            path = f"/v1/originals/{segment(receipt['id'])}/{source['sha256']}"
            lists.download("Original", source["name"], path, key=f"original-{place}")
            write(source["name"], muted(f" {source['size_bytes']:,} bytes · SHA-256 {source['sha256']}"))
    found = api().items(f"/v1/submissions/{segment(receipt['id'])}/findings")
    write(changes.findings(found) if found else muted("No findings."))


def _acknowledgements() -> None:
    page = lists.paged("/v1/acknowledgements")
    if not page["items"]:
        empty(
            "Nobody has been notified yet",
            "Once a change touches a subscription, you see here who has read it.",
        )
        return
    rows = [
        (
            changes.revision_link(each["revision"]),
            words.instant(each["recorded_at"]),
            each["comment"] or "",
            f"{len(each['acknowledged'])} of {each['notified']}",
            lines(f"{words.who(reader)}, {words.instant(reader['at'])}" for reader in each["acknowledged"]),
        )
        for each in page["items"]
    ]
    write(table(("Revision", "Recorded", "Comment", "Acknowledged", "By"), rows))
    lists.pager(page)
