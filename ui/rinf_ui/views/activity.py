"""Who did what, and when."""

import streamlit as st
from markupsafe import Markup

from rinf_domain.languages import formats
from rinf_domain.languages.messages import tr
from rinf_ui import links, words
from rinf_ui.client import Json, given
from rinf_ui.markup import cards, empty, filled, folded, lines, muted, tag, write
from rinf_ui.parts import changes, lists, time
from rinf_ui.parts.audit.action_names import ACTION_NAMES
from rinf_ui.parts.notifications import comments

_OUTCOMES = ("done", "refused", "failed")
_LONGEST_TARGET, _LONGEST_DETAIL = 160, 400


def show() -> None:
    time.heading(tr("Activity log"), tr("Who changed what, and when. The newest entry comes first."))
    asked = _filters()
    page = lists.paged("/v1/audit/actions", 50, **asked)
    if not page["items"]:
        empty(tr("No entries fit"), tr("Widen the period, clear a filter, or also show reads."))
        return
    columns = (tr("When"), tr("Action"), tr("On what"), tr("Who"), tr("Outcome"))
    write(cards(columns, map(_row, page["items"])))
    lists.pager(page)


def _filters() -> Json:
    actions = {code: f"{tr(name)} ({code})" for code, name in ACTION_NAMES.items()}
    outcomes = {name: words.label(name) for name in _OUTCOMES}
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        asked = given(
            {
                "since": links.day(tr("First day"), "since", width=130),
                "until": links.day(tr("Last day"), "until", width=130),
                "user": links.text(tr("User"), "user", width=170),
                "org": links.text(tr("Organisation"), "org", width=130),
                "action": links.choice(
                    tr("Action"),
                    "action",
                    actions,
                    placeholder=tr("All"),
                    accept_new_options=True,
                    filter_mode="contains",
                    width=240,
                ),
                "outcome": links.choice(tr("Outcome"), "outcome", outcomes, placeholder=tr("All"), width=140),
            }
        )
        # Whoever asks for an action by name wants it, whether or not it changes anything.
        if not links.switch(tr("Also reads and sign-ins"), "reads") and "action" not in asked:
            asked["changes_only"] = "true"
        with st.popover(tr("Export"), icon=":material/download:"):
            for name in ("csv", "json"):
                lists.download(
                    name.upper(),
                    lists.file_name(name, "activity", time.today()),
                    "/v1/audit/export",
                    query={**asked, "format": name},
                    type="tertiary",
                )
    return asked


def _row(entry: Json) -> tuple[object, ...]:
    action = entry["action"]
    number = tr("Entry {number}", number=formats.number(entry["position"], grouped=False))
    return (
        lines([words.instant(entry["at"]), muted(number)]),
        lines([tr(ACTION_NAMES[action]), muted(action)]) if action in ACTION_NAMES else action,
        _subject(entry),
        lines([words.who(entry), muted(entry["channel"])]),
        words.status(entry["outcome"]),
    )


def _subject(entry: Json) -> Markup:
    detail, target = entry["detail"], entry["target"][:_LONGEST_TARGET]
    if entry["action"] == "revision.record" and isinstance(detail.get("revision"), int):
        revision = changes.revision_link(detail["revision"])
        target = filled(tr("Revision {number} of {dataset}"), number=revision, dataset=target)
    told = lines(tag("code", f"{name}: {value}"[:_LONGEST_DETAIL]) for name, value in given(detail).items())
    details = tag("div", folded(muted(tr("Details")), told), css="light") if told else None
    return lines([target, comments.local(detail.get("comment")), details])
