"""The registry: the only writer of register data."""

import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

import msgspec
import sqlalchemy as sa

from rinf_contracts.messages import Receipt, Submission, Topic
from rinf_domain.register.packing import Pack
from rinf_domain.register.records import Record
from rinf_registry.elements.service import Queries
from rinf_registry.revisions.decisions import Batch
from rinf_registry.revisions.event_store import Events, RevisionRecorded
from rinf_registry.revisions.file_plans import FileInputs, PackedPlan, plan_full_file
from rinf_registry.schema import SCHEMA, decided, resume
from rinf_runtime.messaging import outbox
from rinf_runtime.messaging.consumer import Consumer
from rinf_runtime.messaging.message_log import Message, outgoing
from rinf_runtime.messaging.revisions import announcement
from rinf_runtime.service import Context, Service
from rinf_runtime.storage import mirror_tables

if TYPE_CHECKING:
    from rinf_registry.event_feed.service import EventFeed
    from rinf_registry.maps.service import Maps
    from rinf_registry.monitoring.service import Monitors
    from rinf_runtime.http.api import Api

_SUBMISSION = msgspec.json.Decoder(Submission)
_DECIDED = sa.select(decided.c.id).where(decided.c.id.in_(sa.bindparam("ids", expanding=True)))


class RegistryService(Service):
    def __init__(self, context: Context) -> None:
        super().__init__(context, SCHEMA)
        self.queries = Queries(self.mirror, context)
        self.workers.insert(0, Consumer(self.store, context.log, Topic.SUBMISSIONS, self._decide))
        if context.takes_pushes:
            from rinf_registry.event_feed.worker import EventPublisher

            self.server_workers.append(EventPublisher(self, self.event_feed, self.relay.lag))
        self._events: Events | None = None
        self._opening = threading.Lock()
        self._planned: dict[FileInputs, PackedPlan] = {}

    @property
    def events(self) -> Events:
        with self._opening:
            self._events = self._events or Events(self.context)
            return self._events

    @cached_property
    def event_feed(self) -> "EventFeed":
        from rinf_registry.event_feed.service import EventFeed

        return EventFeed(self.mirror)

    @cached_property
    def maps(self) -> "Maps":
        from rinf_registry.maps.service import Maps

        return Maps(self.mirror, self.queries, self.context.today)

    @cached_property
    def monitoring(self) -> "Monitors":
        from rinf_registry.monitoring.service import Monitors

        return Monitors(self.mirror, self.maps, self.context.today)

    def recover(self) -> None:
        """Bring the read models up to the events, and announce what was not yet announced."""
        with self.store.write() as connection:
            self._recover(connection)

    def plan_ahead(self, inputs: FileInputs) -> None:
        """For a file that is still being checked. The plan is used only for the very same inputs."""
        self._planned = {}
        # Whatever goes wrong will do so again in the file's turn, and is reported then.
        with suppress(Exception):
            self._planned = {inputs: plan_full_file(inputs, self.mirror, self.context.files)}

    def records_at_hand(self, revision: int, number: int, pack: Pack) -> Mapping[str, Record] | None:
        """Those of a pack that this process has planned ahead, or has opened."""
        for plan in self._planned.values():
            for dataset, packs in plan.packs.items():
                if packs[number : number + 1] == (pack,):
                    keys = set(pack.keys)
                    return {record.key: record for record in plan.records[dataset] if record.key in keys}
        return self.mirror.unpacked(revision, number)

    def close(self) -> None:
        if self._events:
            self._events.close()
        super().close()

    def _decide(self, connection: sa.Connection, messages: Sequence[Message]) -> int:
        if self._recover(connection):
            return 0
        submissions = [_SUBMISSION.decode(message.value) for message in messages]
        seen = set(connection.execute(_DECIDED, {"ids": [s.unique_id for s in submissions]}).scalars())
        if passed := _pass_over_replayed(connection, submissions):
            _mark_decided(connection, {submission.unique_id for submission in submissions[:passed]} - seen)
            return passed
        batch = Batch(self.context, self.mirror, mirror_tables.head(connection), submissions, self._planned)
        taken, earlier = 0, set(seen)
        for submission in submissions:
            if submission.unique_id not in seen and not batch.take(submission):
                break
            seen.add(submission.unique_id)
            taken += 1
        self.events.save(batch.events, connection)
        self._project(connection, batch.events, batch.unchanged)
        _mark_decided(connection, seen - earlier)
        return taken

    def _recover(self, connection: sa.Connection) -> bool:
        """Whether the events were ahead, as they are after a crash or the loss of the read models."""
        behind = False
        for events in self.events.batches(mirror_tables.head(connection)):
            behind = True
            self._project(connection, events)
            ids = {event.unique_id for event in events}
            if unknown := ids - set(connection.execute(_DECIDED, {"ids": list(ids)}).scalars()):
                _mark_decided(connection, unknown)
                last = events[-1]
                connection.execute(resume.delete())
                connection.execute(
                    resume.insert().values(
                        after_id=last.unique_id, recorded_at=last.content.revision.recorded_at
                    )
                )
        return behind

    def _project(
        self, connection: sa.Connection, events: Sequence[RevisionRecorded], unchanged: Sequence[Receipt] = ()
    ) -> None:
        mirror_tables.insert(connection, [event.content for event in events])
        # Revisions go first, so that whoever holds a receipt finds its revision in every service.
        messages = [announcement(event.content, self.context.files) for event in events]
        # A submission that made several revisions is answered with the last of them.
        receipts = [*(e.receipt for e in events if e.receipt.revision == e.originator_version), *unchanged]
        outbox.send(connection, messages + [outgoing(Topic.RECEIPTS, "register", r) for r in receipts])

    def apis(self) -> list["Api"]:
        """The HTTP routes of each feature. A command does not load them."""
        from rinf_registry.elements import api as elements
        from rinf_registry.elements import search_api as search
        from rinf_registry.event_feed import api as event_feed
        from rinf_registry.maps import api as maps
        from rinf_registry.monitoring import api as monitoring
        from rinf_registry.parameters import api as parameters

        return [
            maps.routes(self),
            monitoring.routes(self),
            parameters.routes(self),
            elements.routes(self),
            search.routes(self),
            event_feed.routes(self),
        ]


def _mark_decided(connection: sa.Connection, ids: set[str]) -> None:
    if ids:
        connection.execute(decided.insert(), [{"id": submission_id} for submission_id in ids])


def _pass_over_replayed(connection: sa.Connection, submissions: Sequence[Submission]) -> int:
    """How many of these came before the last event. One that changed nothing then must not do so now."""
    if (mark := connection.execute(sa.select(resume)).first()) is None:
        return 0
    for index, submission in enumerate(submissions):
        if submission.unique_id == mark.after_id or submission.received_at > mark.recorded_at:
            connection.execute(resume.delete())
            return index + 1 if submission.unique_id == mark.after_id else index
    return len(submissions)
