"""The embedded message log: one partition a topic, in a SQLite file that processes can share."""

import sqlite3
import threading
import time
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from rinf_domain.errors import UnavailableError
from rinf_runtime.messaging.message_log import Message, Outgoing
from rinf_runtime.signals import Signal
from rinf_runtime.storage.schema import Instant, Schema
from rinf_runtime.storage.store import Store

if TYPE_CHECKING:
    from alembic.operations import Operations

# How soon a reader sees what another process published.
POLL_S = 0.1
# Few enough not to hold up those who publish.
_PRUNED_AT_ONCE = 2000

_metadata = sa.MetaData()
_messages = sa.Table(
    "messages",
    _metadata,
    sa.Column("topic", sa.Text, primary_key=True),
    sa.Column("position", sa.BigInteger, primary_key=True),
    sa.Column("key", sa.Text, nullable=False),
    sa.Column("value", sa.LargeBinary, nullable=False),
)


def _mark_columns() -> list[sa.Column[Any]]:
    return [
        sa.Column("topic", sa.Text, primary_key=True),
        sa.Column("position", sa.BigInteger, primary_key=True),
        sa.Column("at", Instant, nullable=False),
    ]


def _add_marks(operations: "Operations") -> None:
    operations.create_table("marks", *_mark_columns())


# Every message before this position had been published by then.
_marks = sa.Table("marks", _metadata, *_mark_columns())
SCHEMA = Schema("log", _metadata, (_add_marks,))

_END = "SELECT coalesce(max(position) + 1, 0) FROM messages WHERE topic = ?"
_FIRST = "SELECT coalesce(min(position), 0) FROM messages WHERE topic = ?"
_READ = (
    sa.select(_messages.c.position, _messages.c.key, _messages.c.value)
    .where(_messages.c.topic == sa.bindparam("topic"), _messages.c.position >= sa.bindparam("first"))
    .order_by(_messages.c.position)
    .limit(sa.bindparam("most"))
)
_APPEND = "INSERT INTO messages (topic, position, key, value) VALUES (?, ?, ?, ?)"


class SqliteLog:
    def __init__(self, folder: Path) -> None:
        self._store = Store(SCHEMA, folder)
        self._published: defaultdict[str, Signal] = defaultdict(Signal)
        self._other_writers = _OtherWriters(self._store, self._published)

    def publish(self, messages: Sequence[Outgoing]) -> None:
        if not messages:
            return
        ends: dict[str, int] = {}
        with self._store.write() as connection:
            rows = []
            for topic, key, value in messages:
                if topic not in ends:
                    ends[topic] = connection.exec_driver_sql(_END, (topic,)).scalar_one()
                rows.append((topic, ends[topic], key, value))
                ends[topic] += 1
            connection.exec_driver_sql(_APPEND, rows)
        for topic in ends:
            self._published[topic].fire()

    def reader(self, topic: str) -> "SqliteReader":
        return SqliteReader(self._store, topic, self._published[topic], self._other_writers)

    def mark_ends(self, topics: Collection[str], now: datetime) -> None:
        """Notes that all messages so far are at least this old."""
        with self._store.write() as connection:
            for topic in topics:
                end = connection.exec_driver_sql(_END, (topic,)).scalar_one()
                connection.execute(
                    _marks.insert().prefix_with("OR IGNORE").values(topic=topic, position=end, at=now)
                )

    def prune(self, topic: str, taken: int, published_by: datetime) -> int:
        """Deletes some messages that lie before `taken` and are old enough, and says how many."""
        mark = _marks.c
        old = sa.select(sa.func.max(mark.position)).where(mark.topic == topic, mark.at <= published_by)
        with self._store.write() as connection:
            first, end = (connection.exec_driver_sql(one, (topic,)).scalar_one() for one in (_FIRST, _END))
            # The last message stays, since the next one's position follows from it.
            keep_from = min(taken, connection.execute(old).scalar() or 0, end - 1, first + _PRUNED_AT_ONCE)
            for table in (_marks, _messages):
                gone = connection.execute(
                    table.delete().where(table.c.topic == topic, table.c.position < keep_from)
                )
        return gone.rowcount

    def check(self) -> None:
        self._store.check()

    def close(self) -> None:
        self._other_writers.close()
        self._store.close()


class _OtherWriters:
    """One thread looks for what other processes publish, on behalf of all the readers that wait."""

    def __init__(self, store: Store, published: Mapping[str, Signal]) -> None:
        self._store, self._published = store, published
        self._thread: threading.Thread | None = None
        self._starting, self._closed = threading.Lock(), threading.Event()

    def watch(self) -> None:
        with self._starting:
            if not (self._thread and self._thread.is_alive()):
                self._thread = threading.Thread(target=self._poll, name="log.other-writers", daemon=True)
                self._thread.start()

    def close(self) -> None:
        self._closed.set()
        if self._thread:
            self._thread.join()

    def _poll(self) -> None:
        ends: dict[str, int] = {}
        seen = None
        # A reader meets the same error at its next read, and reports it.
        with suppress(UnavailableError, sqlite3.Error), self._store.read() as connection:
            driver: Any = connection.connection.driver_connection
            while not self._closed.wait(POLL_S):
                if seen == (seen := driver.execute("PRAGMA data_version").fetchall()):
                    continue
                for topic, signal in list(self._published.items()):
                    ((end,),) = driver.execute(_END, (topic,)).fetchall()
                    if ends.get(topic) != end:
                        ends[topic] = end
                        signal.fire()


class SqliteReader:
    def __init__(
        self, store: Store, topic: str, published: Signal, other_writers: _OtherWriters | None = None
    ) -> None:
        self._store, self._topic, self._published = store, topic, published
        self._other_writers = other_writers or _OtherWriters(store, {topic: published})

    def read(self, positions: Mapping[int, int], limit: int, timeout_s: float) -> list[Message]:
        deadline = time.monotonic() + timeout_s
        while True:
            mark = self._published.mark
            rows = self._store.plain_rows(_READ, topic=self._topic, first=positions.get(0, 0), most=limit)
            left_s = deadline - time.monotonic()
            if rows or left_s <= 0:
                return [Message(0, *row) for row in rows]
            self._other_writers.watch()
            self._published.wait(mark, left_s)
            if self._published.mark == mark:
                return []

    def ends(self) -> dict[int, int]:
        with self._store.read() as connection:
            return {0: connection.exec_driver_sql(_END, (self._topic,)).scalar_one()}

    def first_kept(self) -> int:
        with self._store.read() as connection:
            first: int = connection.exec_driver_sql(_FIRST, (self._topic,)).scalar_one()
        return first

    def close(self) -> None:
        """It holds no connection between calls."""
