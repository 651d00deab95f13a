"""Works through what has to be judged again, a few at a time, once, whichever replica does it."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Protocol

import msgspec
import sqlalchemy as sa

from rinf_contracts.watches import VERDICTS_KEY, VERDICTS_TOPIC, Notice, Verdicts
from rinf_domain.register.snapshot import Snapshot
from rinf_route.certificates.repository import CertificateWatch
from rinf_route.compatibility import RULESET_VERSION
from rinf_route.evidence.repository import EvidenceLayers
from rinf_route.reassessment import repository
from rinf_route.reassessment.repository import Occasion, Subject
from rinf_route.reassessment.watches import name_of, verdict_lines
from rinf_route.routing.fixed_route import RouteStatuses
from rinf_route.routing.service import RoutingResources
from rinf_route.schema import reported
from rinf_route.watches.repository import courses_of
from rinf_runtime.messaging import outbox
from rinf_runtime.messaging.message_log import outgoing
from rinf_runtime.storage import mirror_tables

if TYPE_CHECKING:
    from rinf_route.capacity.path_watch import PathWatch

_AT_ONCE = 10
_NEW_RULES = (
    "The register's compatibility rules have been updated, so the verdict that you last saw may not hold."
)


class ReassessmentResources(RoutingResources, Protocol):
    @property
    def evidence(self) -> EvidenceLayers: ...


class Reassessment:
    def __init__(self, service: ReassessmentResources, paths: Callable[[], "PathWatch"]) -> None:
        self.name = f"{service.store.name}.reassessment"
        self._service, self._store, self._paths = service, service.store, paths
        self._certificates = CertificateWatch(
            service.store, service.mirror, service.evidence, service.planner
        )
        self._rules_checked = False

    def step(self, timeout_s: float = 0) -> bool:
        mark = self._store.committed.mark
        self._notice_new_rules()
        with self._store.read() as connection:
            due = repository.waiting(connection) and _is_level(connection)
        if not due:
            self._store.committed.wait(mark, timeout_s)
            return False
        with self._store.write() as connection:
            if _is_level(connection):
                snapshot = self._service.mirror.snapshot(mirror_tables.head(connection))
                for subject in _next_few(connection):
                    if told := tuple(self._judge(connection, snapshot, *subject)):
                        message = Verdicts(revision=snapshot.revision, late=True, notices=told)
                        outbox.send(connection, [outgoing(VERDICTS_TOPIC, VERDICTS_KEY, message)])
        return True

    def lag(self) -> int:
        with self._store.read() as connection:
            return repository.waiting(connection)

    def _notice_new_rules(self) -> None:
        if self._rules_checked:
            return
        with self._store.read() as connection:
            known = repository.judged_by(connection)
        if known != RULESET_VERSION:
            with self._store.write() as connection:
                repository.request_for_rules(connection, RULESET_VERSION)
        self._rules_checked = True

    def _judge(
        self, connection: sa.Connection, snapshot: Snapshot, kind: Subject, subject: str, occasion: Occasion
    ) -> Sequence[Notice]:
        today = self._service.context.today()
        if kind == "certificate":
            return self._certificates.reassess(connection, subject, snapshot, occasion.id)
        if kind == "path":
            judge = self._paths().recheck_traffic if occasion.traffic else self._paths().reassess
            return judge(connection, subject, snapshot, today, occasion.id)
        return list(self._of_watch(connection, snapshot, subject, occasion))

    def _of_watch(
        self, connection: sa.Connection, snapshot: Snapshot, watch_id: str, occasion: Occasion
    ) -> Iterator[Notice]:
        """A verdict is worked out, not stored, so what earlier rules said cannot be compared with."""
        if not (watched := courses_of(connection, watch_id)):
            return
        (org, first), today = watched[0], self._service.context.today()
        evidence, judge = self._service.evidence, self._service.planner.judge
        if occasion.evidence_before is None:
            before, now = None, RouteStatuses(evidence.over(snapshot, org), judge)
            title, cause = "Your route from {route} has been judged again under new rules", _NEW_RULES
        else:
            sides = (occasion.evidence_before, occasion.evidence_after)
            before, now = (RouteStatuses(evidence.layer(snapshot, ids), judge) for ids in sides)
            title, cause = (
                "Your route from {route} has a new verdict",
                "Your organisation's evidence has changed.",
            )
        lines = [line for _, course in watched for line in verdict_lines(course, now, before, today)]
        if lines:
            text = "\n".join(dict.fromkeys([cause, *lines]))
            # Named for what it says, so that two subscriptions to one route give one notification.
            digest = hashlib.sha256(msgspec.json.encode([first.query, first.vehicle, text])).hexdigest()
            yield Notice(
                id=f"watch-{digest[:32]}-{occasion.id}",
                org=org,
                kind="verdict",
                subject=watch_id,
                title=title.format(route=name_of(first, snapshot, today)),
                text=text,
            )


def _next_few(connection: sa.Connection) -> Iterator[tuple[Subject, str, Occasion]]:
    """A path meets the traffic of each running day, which is enough work under one write lock."""
    for _ in range(_AT_ONCE):
        taken = repository.take(connection, 1)
        yield from taken
        if not taken or taken[0][2].traffic:
            return


def _is_level(connection: sa.Connection) -> bool:
    """Whether every revision has been reported. Not so while the mirror is being rebuilt."""
    return mirror_tables.head(connection) == (
        connection.execute(sa.select(reported.c.revision)).scalar() or 0
    )
