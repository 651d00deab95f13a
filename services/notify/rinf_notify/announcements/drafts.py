"""What one organisation is to be told, gathered from all its subscriptions, and the notification for it."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from itertools import islice

import msgspec

from rinf_contracts.watches import Notice
from rinf_notify import wording
from rinf_notify.change_selection import ChangeList, Selection
from rinf_notify.changes import AnnouncedChange
from rinf_notify.models import MOST_SHOWN, Notification, Subscribed, Subscription, WatchedVerdict

_LONGEST_VALUE = 500


def notification_id(prefix: str, org: str, *subject: object) -> str:
    """The same for a repeat, so that the inbox's primary key makes every entry appear once."""
    digest = hashlib.sha256(msgspec.json.encode([org, *subject])).hexdigest()
    return f"{prefix}-{digest[:16]}"


@dataclass
class Draft:
    # The name of the inbox.
    org: str
    # A notification with nothing in it yet.
    heading: Notification
    changes: ChangeList | None = None
    selection: Selection = 0
    subscriptions: dict[str, Subscription] = field(default_factory=dict)
    # What each subscription selected, by its id.
    selections: dict[str, Selection] = field(default_factory=dict)
    verdicts: list[WatchedVerdict] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    def add(self, subscription: Subscription, selection: Selection) -> None:
        self.subscriptions[subscription.id] = subscription
        self.selections[subscription.id] = self.selections.get(subscription.id, 0) | selection
        self.selection |= selection

    def written(self, earlier: Notification | None = None) -> Notification:
        """With an earlier edition, whose selection has been joined to this one, all that both say."""
        base = earlier or self.heading
        subscribed = (Subscribed(one.id, one.name) for one in self.subscriptions.values())
        verdicts = {one.subscription: one for one in (*base.verdicts, *self.verdicts)}
        notices = {one.id: one for one in base.notices}
        notices |= {one.id: one for one in self.notices if not _repeats(one, notices.get(one.id))}
        chosen = list(self.changes.selected(self.selection)) if self.changes else []
        content = msgspec.structs.replace(
            base,
            valid_from=_first_day(chosen, verdicts.values()),
            change_count=len(chosen),
            element_count=len({change.element for change in chosen}),
            verdict_count=len(verdicts),
            notice_count=len(notices),
            changes=tuple(map(_short, islice(chosen, MOST_SHOWN))),
            verdicts=tuple(sorted(verdicts.values(), key=wording.gravity, reverse=True)),
            notices=tuple(notices.values()),
            subscriptions=tuple(dict.fromkeys((*base.subscriptions, *subscribed))),
        )
        return msgspec.structs.replace(content, title=wording.title(content))


def _repeats(notice: Notice, earlier: Notice | None) -> bool:
    """Two subscriptions to one route bring the same notice, each with itself as the subject."""
    return earlier is not None and msgspec.structs.replace(notice, subject=earlier.subject) == earlier


def _first_day(changes: list[AnnouncedChange], verdicts: Iterable[WatchedVerdict]) -> date | None:
    days = {change.valid_from for change in changes}
    days |= {change.valid_from for verdict in verdicts for change in verdict.changes}
    return None if None in days else min(filter(None, days), default=None)


def _short(change: AnnouncedChange) -> AnnouncedChange:
    """A gradient profile runs to kilobytes. The paged changes have it whole."""
    before, after = change.before or "", change.after or ""
    if max(len(before), len(after), len(change.text) // 3) <= _LONGEST_VALUE:
        return change
    short_before, short_after = (wording.clipped(text, _LONGEST_VALUE) for text in (before, after))
    text = change.text.replace(before, short_before, 1).replace(after, short_after, 1)
    return msgspec.structs.replace(
        change,
        before=short_before or None,
        after=short_after or None,
        text=wording.clipped(text, 3 * _LONGEST_VALUE),
    )
