"""Listing and exporting the entries of the log."""

import csv
import io
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

import msgspec
import sqlalchemy as sa

from rinf_audit.audit_log.entries import AuditEntry, stamp
from rinf_audit.audit_log.repository import entry_of
from rinf_audit.schema import entries
from rinf_contracts.paging import Page, Window
from rinf_domain.errors import InvalidRequestError
from rinf_domain.register.record_time import parse_instant
from rinf_domain.text.folding import inert
from rinf_runtime.storage.store import Store

Outcome = Literal["done", "refused", "failed"]
Format = Literal["csv", "json"]

_ROWS_AT_ONCE = 2000
# The last word of each action that changes what is stored. Every revision is a `revision.record`.
_CHANGING_VERBS = (
    "acknowledge", "add", "agree", "ask", "cancel", "change", "create", "delete", "disable", "enable",
    "grant", "hand-over", "import", "issue", "load", "modify", "password", "put", "receive", "record",
    "remove", "renew", "replace", "restore", "resume", "revoke", "rotate", "rotate-key", "set", "settle",
    "skip", "step", "submit", "tie", "withdraw",
)  # fmt: skip


class Filter(NamedTuple):
    """`action` is a whole name or its first part. Both ends of the period count, and a day counts whole."""

    user: str | None = None
    org: str | None = None
    action: str | None = None
    outcome: Outcome | None = None
    since: str | None = None
    until: str | None = None
    changes_only: bool = False

    def conditions(self) -> list[sa.ColumnElement[bool]]:
        exact = {"user": self.user, "org": self.org, "outcome": self.outcome}
        chosen = [entries.c[name] == value for name, value in exact.items() if value]
        if self.action:
            family = sa.func.substr(entries.c.action, 1, len(self.action) + 1) == f"{self.action}."
            chosen.append(sa.or_(entries.c.action == self.action, family))
        if self.changes_only:
            chosen.append(sa.or_(*(entries.c.action.endswith(f".{verb}") for verb in _CHANGING_VERBS)))
        since = self.since and stamp(parse_instant(self.since, end_of_day=False))
        until = self.until and stamp(parse_instant(self.until))
        if since and until and until < since:
            raise InvalidRequestError(f"The period ends ({self.until}) before it starts ({self.since}).")
        if since:
            chosen.append(entries.c.at >= since)
        if until:
            chosen.append(entries.c.at <= until)
        return chosen


def listed(store: Store, chosen: Filter, window: Window) -> Page[AuditEntry]:
    """The newest first."""
    conditions = chosen.conditions()
    query = entries.select().where(*conditions).order_by(entries.c.at.desc(), entries.c.position.desc())
    with store.read() as connection:
        total = connection.execute(
            sa.select(sa.func.count()).select_from(entries).where(*conditions)
        ).scalar_one()
        page = query.offset(min(window.offset, total)).limit(min(window.limit, total))
        return window.holding([entry_of(row) for row in connection.execute(page)], total)


def exported(store: Store, chosen: Filter, size: int, form: Format) -> Iterator[bytes]:
    """Of the log's first `size` entries those chosen, in the log's order and in bounded memory."""
    batches = _batches(store, [*chosen.conditions(), entries.c.position < size])
    return _as_csv(batches) if form == "csv" else _as_json(batches)


def _batches(store: Store, conditions: list[sa.ColumnElement[bool]]) -> Iterator[list[AuditEntry]]:
    query = entries.select().where(*conditions).order_by(entries.c.position).limit(_ROWS_AT_ONCE)
    after = -1
    while True:
        with store.read() as connection:
            rows = connection.execute(query.where(entries.c.position > after)).all()
        if not rows:
            return
        yield [entry_of(row) for row in rows]
        after = rows[-1].position


def _as_json(batches: Iterable[list[AuditEntry]]) -> Iterator[bytes]:
    yield b"["
    for index, batch in enumerate(batches):
        yield (b",\n" if index else b"\n") + b",\n".join(map(msgspec.json.encode, batch))
    yield b"\n]\n"


def _as_csv(batches: Iterable[list[AuditEntry]]) -> Iterator[bytes]:
    # Without the byte-order mark, Excel reads names in a legacy code page.
    yield f"{','.join(AuditEntry.__struct_fields__)}\r\n".encode("utf-8-sig")
    for batch in batches:
        text = io.StringIO()
        csv.writer(text).writerows(map(_cell, msgspec.structs.astuple(entry)) for entry in batch)
        yield text.getvalue().encode()


def _cell(value: object) -> str:
    if isinstance(value, dict):
        return msgspec.json.encode(value).decode()
    return "" if value is None else inert(str(value))
