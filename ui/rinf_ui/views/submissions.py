"""What was submitted, what became of it, and who has acknowledged it."""

import streamlit as st

from rinf_contracts.identity import Role
from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr, tr_n
from rinf_domain.languages.sentences import translated
from rinf_domain.register.datasets import DIRECTORY
from rinf_ui import links, words
from rinf_ui.client import PAGE_LIMIT, Client, Json, segment
from rinf_ui.markup import alert, cards, empty, facts, filled, lines, link, muted, table, tag, write
from rinf_ui.parts import changes, lists, own_elements, time
from rinf_ui.parts.notifications import comments
from rinf_ui.visitor import api, visitor


def show() -> None:
    time.heading(
        tr("Submissions"), tr("Every file and change, with its outcome. Originals are kept as they came.")
    )
    if visitor().has(Role.MANAGER):
        links.tabs(
            "tab", {marked("Submissions"): _submissions, marked("Acknowledgements"): _acknowledgements}
        )
    else:
        _submissions()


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
    by_revision = _comments(page["items"])
    columns = (tr("Received"), tr("What"), tr("Dataset"), tr("By"), tr("Status"), tr("Outcome"))
    write(cards(columns, (_row(each, by_revision.get(each.get("revision"))) for each in page["items"])))
    lists.pager(page)


def _comments(receipts: list[Json]) -> dict[int | None, str | None]:
    """By revision. A receipt has no comment of its own."""
    if not (numbers := [each["revision"] for each in receipts if each.get("revision")]):
        return {}
    newer = max(time.now().revision - max(numbers), 0)
    span = min(max(numbers) - min(numbers) + 1, PAGE_LIMIT)
    listed = Client().get("/v1/revisions", offset=newer, limit=span)["items"]
    return {each["number"]: each.get("comment") for each in listed}


def _row(receipt: Json, comment: str | None) -> tuple[object, ...]:
    files = ", ".join(source["name"] for source in receipt.get("sources", ()))
    counts = (f"{label}: {formats.number(n)}" for label, n in own_elements.effect_counts(receipt) if n)
    revision = receipt.get("revision")
    published = revision and filled(tr("Revision {number}"), number=changes.revision_link(revision))
    return (
        link(words.instant(receipt["received_at"]), links.address("submissions", id=receipt["id"])),
        lines([files, comments.local(comment)]) or tr("A change"),
        tr("Organisations") if receipt["dataset"] == DIRECTORY else receipt["dataset"] or "",
        words.who(receipt),
        words.status(receipt["status"]),
        lines([published, muted(translated(receipt.get("reason") or "") or ", ".join(counts))]),
    )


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
            comments.local(each["comment"]),
            tr("{count} of {total}", count=len(each["acknowledged"]), total=each["notified"]),
            lines(f"{words.who(reader)}, {words.instant(reader['at'])}" for reader in each["acknowledged"]),
        )
        for each in page["items"]
    ]
    write(table((tr("Revision"), tr("Recorded"), tr("Comment"), tr("Acknowledged"), tr("By")), rows))
    lists.pager(page)
