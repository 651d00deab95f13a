"""An organisation's notifications, to read and acknowledge."""

import streamlit as st
from markupsafe import Markup

from rinf_contracts.identity import Role
from rinf_domain.languages import formats
from rinf_domain.languages.messages import tr, tr_n
from rinf_domain.languages.sentences import translated
from rinf_ui import links, words
from rinf_ui.client import Json, segment
from rinf_ui.markup import attempt, empty, folded, lines, link, muted, pill, table, tag, write
from rinf_ui.parts import catalogue, lists, time
from rinf_ui.parts.changes import element_link
from rinf_ui.parts.notifications import comments, unread
from rinf_ui.parts.notifications.notification_text import notice_line, plain, shortened
from rinf_ui.visitor import api, visitor

_REFRESH_S = 30
_UNFOLDED = 6


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        time.heading(
            tr("Inbox"),
            tr("News of your subscriptions, certificates, paths and questions. Times are local."),
        )
        links.switch(tr("Only those to acknowledge"), "open")
    _entries()


@st.fragment(run_every=_REFRESH_S)
def _entries() -> None:
    with attempt():
        page = lists.paged("/v1/notifications", 10, acknowledged="false" if links.read("open") else None)
        if not page["items"]:
            empty(tr("Nothing to read"), tr("New entries appear here by themselves."))
        for each in page["items"]:
            with st.container(border=True):
                _entry(each)
        lists.pager(page)


def _entry(entry: Json) -> None:
    path, read_at = f"/v1/notifications/{segment(entry['id'])}", entry.get("acknowledged_at")
    state = (
        pill(tr("Acknowledged by {user}", user=entry["acknowledged_by"]), "good")
        if read_at
        else pill(tr("New"), "info")
    )
    changes, count = entry.get("changes", ()), entry.get("change_count", 0)
    listed = table(("", ""), map(_change_row, changes)) if changes else None
    if count > _UNFOLDED:
        listed = folded(tr_n("{n} change", "{n} changes", count), listed)
    comment = entry.get("comment") or ""
    repeated = any(comment in text for text in (entry["title"], *_listed(entry)))
    write(
        tag("h3", _title(entry), " ", state),
        *_verdicts(entry),
        *_notices(entry),
        None
        if repeated
        else tag("p", tr("The manager's comment: {comment}", comment=comments.local(comment))),
        listed,
    )
    if count > len(changes) and st.toggle(tr("Show all changes"), key=f"all-{entry['id']}"):
        every = api().items(f"{path}/changes")
        rows = [
            {
                tr("Where"): words.element_name(c["title"]),
                tr("Change"): _change_text(c),
                tr("Days"): words.days(c),
            }
            for c in every
        ]
        st.dataframe(rows, hide_index=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        # The key holds the edition, so a press never acknowledges what came after the entry was drawn.
        key = f"acknowledge-{entry['id']}-{entry['edition']}"
        if not read_at and st.button(tr("Acknowledge"), key=key, type="primary"):
            api().post(f"{path}/acknowledge", edition=entry["edition"])
            unread.forget()
            st.rerun()
        write(tag("small", muted(_origin(entry))))


def _title(entry: Json) -> str:
    """The register's own title repeats a verdict or a change, which the card shows anyway."""
    if routes := list(dict.fromkeys(each["name"] for each in _turning(entry))):
        title = (
            tr("{route}: the verdict changes", route=routes[0])
            if len(routes) == 1
            else tr("The verdict changes on several routes")
        )
    elif entry.get("notices"):
        return _notice_title(entry["notices"][0])
    elif entry.get("changes"):
        count, places = entry["change_count"], entry["element_count"]
        where = (
            words.element_name(entry["changes"][0]["title"])
            if places == 1
            else tr_n("{n} point or section", "{n} points and sections", places)
        )
        title = f"{where}: {tr_n('{n} change', '{n} changes', count)}"
    else:
        return translated(entry["title"])
    return tr("Reminder: {title}", title=title) if entry["kind"] == "reminder" else title


def _notice_title(notice: Json) -> str:
    """A step of a path request ends with the code of whoever took it."""
    title, code = translated(notice["title"]), notice["title"].rpartition(" ")[2]
    if notice["kind"] == "path-request" and title.endswith(code):
        return title.removesuffix(code) + catalogue.organisation_labels([code])[code]
    return title


def _origin(entry: Json) -> str:
    said = tr(
        "Received {day} · revision {revision}",
        day=formats.day(entry["created_at"]),
        revision=entry["revision"],
    )
    told = {each["name"] for each in _turning(entry)}
    names = [each["name"] for each in entry.get("subscriptions", ()) if each["name"] not in told]
    return " · ".join([said, *dict.fromkeys(names)])


def _change_row(change: Json) -> tuple[object, object]:
    # A restriction's own text has its days, and their times too.
    days = None if change["record"].startswith("restriction:") else muted(" · ", words.days(change))
    text = tag("span", _change_text(change), days)
    return element_link(change["element"], words.element_name(change["title"])), text


def _change_text(change: Json) -> str:
    return comments.attachment(change["text"]) or translated(plain(change["text"]))


def _listed(entry: Json) -> list[str]:
    return [change["text"] for change in entry.get("changes", ())]


def _turning(entry: Json) -> list[Json]:
    return [each for each in entry.get("verdicts", ()) if each.get("changes")]


def _verdicts(entry: Json) -> list[Markup]:
    """Routes that fare alike stand together."""
    names: dict[Markup, dict[str, None]] = {}
    for each in _turning(entry):
        for change in each["changes"]:
            turn = words.verdict(change["before"]) + " → " + words.verdict(change["after"])
            told = lines([turn + " " + words.days(change), *_why(change, _listed(entry))])
            names.setdefault(told, {})[each["name"]] = None
    alone = len({each["name"] for each in _turning(entry)}) == 1
    return [
        _paragraph([*(() if alone else (tag("b", name) for name in routes)), told])
        for told, routes in names.items()
    ]


def _notices(entry: Json) -> list[Markup]:
    """Notices with the same text stand together above it."""
    alike: dict[tuple[str, Markup | None], list[str]] = {}
    for notice in entry.get("notices", ()):
        titles = alike.setdefault((notice.get("text") or "", _next_page(notice)), [])
        if (title := _notice_title(notice)) not in (_title(entry), *titles):
            titles.append(title)
    return [
        _paragraph(
            [
                *(tag("b", title) for title in titles),
                *map(notice_line, dict.fromkeys(shortened(text, _listed(entry)).splitlines())),
                page,
            ]
        )
        for (text, page), titles in alike.items()
    ]


def _paragraph(rows: list[object]) -> Markup:
    return tag("div", lines(rows), css="paragraph")


def _next_page(notice: Json) -> Markup | None:
    """Where its reader can act on it."""
    kind = notice["kind"]
    side = notice.get("side") or ("undertaking" if visitor().has(Role.UNDERTAKING) else "manager")
    if kind.startswith("path-"):
        page = "paths" if side == "undertaking" else "path-desk"
        return link(tr("Open the request"), links.address(page, id=notice["subject"]))
    pages = {
        "question": (tr("Open the questions"), "questions" if side == "undertaking" else "manager-questions"),
        "certificate": (tr("Open the certificates"), "certificates"),
        "claim": (tr("Open the agreements"), "agreements"),
        "verdict": (tr("Open the subscriptions"), "subscriptions"),
        "webhook-switched-off": (tr("Open the subscriptions"), "subscriptions"),
    }
    return link(pages[kind][0], links.address(pages[kind][1])) if kind in pages else None


def _why(change: Json, listed: list[str]) -> list[str]:
    reasons = [
        translated(one) for one in dict.fromkeys(shortened(r, listed) for r in change.get("reasons", ()))
    ]
    if detour := change.get("detour"):
        length, via = words.km(detour["length_km"]), ", ".join(detour["via"])
        reasons.append(tr("Detour: {length} via {points}", length=length, points=via))
    return reasons
