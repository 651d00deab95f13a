"""Reads a topic, and stores its position in the same transaction as its effect."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from rinf_domain.errors import UnavailableError
from rinf_runtime.messaging.message_log import IdentifyingReader, Message, MessageLog, PruningReader, Reader
from rinf_runtime.storage.store import Store

if TYPE_CHECKING:
    from alembic.operations import Operations

# Returns how many of the messages it took, or None for all. It must drop those published twice.
Handler = Callable[[sa.Connection, Sequence[Message]], int | None]

metadata = sa.MetaData()
positions = sa.Table(
    "positions",
    metadata,
    sa.Column("consumer", sa.Text, primary_key=True),
    sa.Column("part", sa.Integer, primary_key=True),
    sa.Column("next_offset", sa.BigInteger, nullable=False),
    # Kafka's id of the topic that the offset counts in. A topic that is made again gets another.
    sa.Column("topic_id", sa.Text),
)

RESUME_ADVICE = "`rinf kafka resume` accepts the loss, and goes on with what the topic has."

_MINE = positions.c.consumer == sa.bindparam("name")
_SELECT = sa.select(positions.c.part, positions.c.next_offset, positions.c.topic_id).where(_MINE)
_UPDATE = positions.update().where(_MINE, positions.c.part == sa.bindparam("number"))


def add_topic_ids(operations: "Operations") -> None:
    """A migration of every service. A position without an id takes that of the topic that it next meets."""
    operations.add_column("positions", sa.Column("topic_id", sa.Text))


class GapError(UnavailableError):
    type = "gap"
    title = "Messages are missing from the log"


class Consumer:
    """Replicas all read every partition, and whichever takes the store's lock first handles a message.

    There is no consumer group to rebalance, so a killed replica delays nobody. One whose store is new starts
    with the first message that retention has left, unless it `needs_all`.
    """

    def __init__(
        self,
        store: Store,
        log: MessageLog,
        topic: str,
        handle: Handler,
        *,
        batch_size: int = 200,
        needs_all: bool = False,
    ) -> None:
        self.name = f"{store.name}.{topic}"
        self._store, self._log, self._topic = store, log, topic
        self._handle, self._batch_size, self._needs_all = handle, batch_size, needs_all
        self._idle_readers: list[Reader] = []
        store.consumed_topics.add(topic)

    def step(self, timeout_s: float = 0) -> bool:
        reader = self._take_reader()
        try:
            positions_read, known_id = self._positions_and_topic_id()
            messages = reader.read(positions_read, self._batch_size, timeout_s)
            topic_id = self._same_topic(reader, known_id) if messages else None
            start = self._start(reader) if messages and not positions_read else {}
        finally:
            self._idle_readers.append(reader)
        if not messages:
            return False
        with self._store.write() as connection:
            stored, stored_id = _stored(connection, self.name)
            if topic_id and stored_id not in (None, topic_id):
                return True
            fresh = self._in_sequence(messages, stored or start)
            taken = self._handle(connection, fresh) if fresh else 0
            self._advance(connection, stored, fresh[:taken], topic_id or stored_id)
        return True

    def lag(self) -> int:
        """How many messages are waiting."""
        reader = self._take_reader()
        try:
            ends = reader.ends()
        finally:
            self._idle_readers.append(reader)
        stored, _ = self._positions_and_topic_id()
        return sum(max(0, end - stored.get(partition, 0)) for partition, end in ends.items())

    def rewind(self, connection: sa.Connection) -> None:
        connection.execute(positions.delete().where(_MINE), {"name": self.name})

    def _take_reader(self) -> Reader:
        try:
            return self._idle_readers.pop()
        except IndexError:
            return self._log.reader(self._topic)

    def _positions_and_topic_id(self) -> tuple[dict[int, int], str | None]:
        return _from_rows(self._store.plain_rows(_SELECT, name=self.name))

    def _start(self, reader: Reader) -> dict[int, int]:
        return {0: reader.first_kept()} if isinstance(reader, PruningReader) and not self._needs_all else {}

    def _same_topic(self, reader: Reader, known_id: str | None) -> str | None:
        """The id of the topic that was just read, where the log has ids."""
        topic_id = reader.topic_id() if isinstance(reader, IdentifyingReader) else None
        if topic_id and known_id not in (None, topic_id):
            reader.close()
            raise GapError(
                f"The topic {self._topic} was deleted and made again, so the position of {self.name} "
                f"no longer holds. {RESUME_ADVICE}"
            )
        return topic_id

    def _in_sequence(self, messages: list[Message], stored: dict[int, int]) -> list[Message]:
        expected, fresh = dict(stored), []
        for message in messages:
            due = expected.get(message.partition, 0)
            if message.offset > due:
                raise GapError(
                    f"{self.name} expected offset {due} of partition {message.partition} and got "
                    f"{message.offset}. The messages between are gone. "
                    "If its store was lost or replaced, restore a backup."
                )
            if message.offset == due:
                fresh.append(message)
                expected[message.partition] = due + 1
        return fresh

    def _advance(
        self, connection: sa.Connection, stored: dict[int, int], taken: list[Message], topic_id: str | None
    ) -> None:
        for partition, offset in {message.partition: message.offset + 1 for message in taken}.items():
            place = {"next_offset": offset, "topic_id": topic_id}
            if partition in stored:
                connection.execute(_UPDATE, {"name": self.name, "number": partition, **place})
            else:
                connection.execute(positions.insert(), {"consumer": self.name, "part": partition, **place})


def position_in(store: Store, topic: str) -> int:
    """The next offset of the store's consumer, in a topic of one partition."""
    with store.read() as connection:
        return _stored(connection, f"{store.name}.{topic}")[0].get(0, 0)


def _stored(connection: sa.Connection, name: str) -> tuple[dict[int, int], str | None]:
    return _from_rows(connection.execute(_SELECT, {"name": name}).all())


def _from_rows(rows: Sequence[Sequence[Any]]) -> tuple[dict[int, int], str | None]:
    """The next offset of each partition, and the id of their topic."""
    return {part: next_offset for part, next_offset, _ in rows}, rows[0][2] if rows else None
