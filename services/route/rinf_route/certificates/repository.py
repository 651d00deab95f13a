"""The certificates that the register keeps, and telling their holders when a revision overtakes one."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import msgspec
import sqlalchemy as sa
import zstandard

from rinf_contracts.signatures import RevokedKey
from rinf_contracts.watches import Notice
from rinf_domain.register.datasets import state_of
from rinf_domain.register.elements import NETWORK_KINDS, POINT, SECTION, id_of, kind_of, point_key
from rinf_domain.register.snapshot import Snapshot
from rinf_domain.statements.snapshots import as_written
from rinf_route.dependents import RevisionStep
from rinf_route.evidence.repository import EvidenceLayers
from rinf_route.routing.network.sections import ends_of
from rinf_route.routing.planner import Planner
from rinf_route.schema import certificate_keys, certificates
from rinf_runtime.caches import Recent
from rinf_runtime.storage.mirror import Mirror
from rinf_runtime.storage.store import Store

if TYPE_CHECKING:
    from rinf_route.certificates.models import CertificateRequest, ChangedValue, KeptCertificate

# A search may come to find any element.
ANY_ELEMENT = "*"
# Any revision may open a route that a refusal found none of.
ANY_REVISION = "*revision"
MOST_CHANGES = 100
_IN_A_NOTICE = 10


class CertificateWatch:
    """Every revision passes through here, so it imports the rest only once a certificate is concerned."""

    def __init__(
        self,
        store: Store,
        mirror: Mirror,
        evidence: EvidenceLayers | None = None,
        planner: Planner | None = None,
    ) -> None:
        self._planner = planner
        self._evidence = evidence or EvidenceLayers(store)
        self._store, self._mirror = store, mirror
        self._questions: Recent[str, CertificateRequest] = Recent(16_384)

    def notices(self, connection: sa.Connection, step: RevisionStep) -> list[Notice]:
        notices = []
        for row, before, after in self._overtaken(connection, step):
            notices += _record(connection, row, before, after, step.revision, str(step.revision))
        # The first gives the notification its title, which must not depend on the random ids.
        return sorted(notices, key=lambda notice: notice.title)

    def reassess(
        self, connection: sa.Connection, certificate_id: str, snapshot: Snapshot, occasion: str
    ) -> list[Notice]:
        """After the rules or its holder's evidence have changed. One whose key is revoked lies on nothing."""
        watched = sa.exists().where(certificate_keys.c.certificate == certificate_id)
        row = connection.execute(sa.select(certificates).filter_by(id=certificate_id).where(watched)).first()
        if row is None:
            return []
        states = self._mirror.member_states(snapshot.revision)
        return _record(connection, row, *self._compared(row, snapshot, states), snapshot.revision, occasion)

    def broken_by(self, step: RevisionStep) -> int:
        with self._store.read() as connection:
            return sum(was.current and not now.current for _, was, now in self._overtaken(connection, step))

    def _overtaken(
        self, connection: sa.Connection, step: RevisionStep
    ) -> Iterator[tuple[sa.Row[Any], "KeptCertificate", "KeptCertificate"]]:
        if not connection.execute(sa.select(certificates.c.id).limit(1)).first():
            return
        ids = _lying_on(connection, [*step.judged_anew, ANY_REVISION])
        networked = any(record.kind in NETWORK_KINDS for record in step.records)
        searches = _lying_on(connection, [ANY_ELEMENT] if networked else [])
        if not (ids or searches):
            return
        from rinf_route.certificates.currency import search_differs

        # A proposed revision may bring a dataset that the register has not seen yet.
        states = {name: state_of(name) for name in step.after.datasets} | self._mirror.member_states(
            step.revision
        )
        if searches:
            sides = _surroundings(step)
            questions = {one: self._question(connection, one) for one in searches}
            moved = {asked for asked in set(questions.values()) if search_differs(asked, sides, states)}
            ids |= {one for one, asked in questions.items() if asked in moved}
        for certificate_id in sorted(ids):
            row = connection.execute(sa.select(certificates).filter_by(id=certificate_id)).one()
            # One issued after this revision was compared with it then.
            if row.revision < step.revision:
                yield row, *self._compared(row, step.after, states)

    def _compared(
        self, row: sa.Row[Any], snapshot: Snapshot, states: Mapping[str, str]
    ) -> tuple["KeptCertificate", "KeptCertificate"]:
        """Its state as it is stored, and as it is in the snapshot."""
        from rinf_route.certificates.currency import changes_in
        from rinf_route.certificates.models import KeptCertificate, SignedCertificate

        content = msgspec.json.decode(unpacked(row.document), type=SignedCertificate).certificate
        before = msgspec.json.decode(row.state, type=KeptCertificate)
        seen = self._evidence.relied_on(snapshot, content.holder, content.evidence)
        return before, with_changes(before, changes_in(content, seen, states, self._planner))

    def _question(self, connection: sa.Connection, certificate_id: str) -> "CertificateRequest":
        from rinf_route.certificates.models import question_of

        if question := self._questions.get(certificate_id):
            return question
        stored = connection.execute(sa.select(certificates.c.document).filter_by(id=certificate_id))
        return self._questions.put(certificate_id, question_of(unpacked(stored.scalar_one())))


def end_signed_with(connection: sa.Connection, key: RevokedKey, revision: int) -> tuple[int, list[Notice]]:
    """No later revision is compared with them. Gives their number, and what their holders are told."""
    from rinf_route.certificates.models import ChangedValue, KeptCertificate, signature_of

    change = ChangedValue(
        element="",
        name="The signature",
        what=f"the key {key.kid}",
        before="valid",
        after="revoked. Issue it again",
    )
    ended, notices = 0, []
    for certificate_id in (
        connection.execute(sa.select(certificate_keys.c.certificate).distinct()).scalars().all()
    ):
        row = connection.execute(sa.select(certificates).filter_by(id=certificate_id)).one()
        if signature_of(unpacked(row.document)).kid == key.kid:
            before = msgspec.json.decode(row.state, type=KeptCertificate)
            notices += _record(connection, row, before, with_changes(before, [change]), revision, "revoked")
            connection.execute(certificate_keys.delete().filter_by(certificate=certificate_id))
            ended += 1
    return ended, notices


def _record(
    connection: sa.Connection,
    row: sa.Row[Any],
    before: "KeptCertificate",
    after: "KeptCertificate",
    revision: int,
    occasion: str,
) -> list[Notice]:
    connection.execute(certificates.update().filter_by(id=row.id).values(state_columns(after, revision)))
    return [_notice(row.org, after, occasion)] if row.org and before.current and not after.current else []


def with_changes(kept: "KeptCertificate", changes: "list[ChangedValue]") -> "KeptCertificate":
    return msgspec.structs.replace(
        kept, current=not changes, change_count=len(changes), changes=changes[:MOST_CHANGES]
    )


def state_columns(kept: "KeptCertificate", revision: int) -> dict[str, Any]:
    return {"state": msgspec.json.encode(kept), "current": kept.current, "revision": revision}


def packed(document: bytes) -> bytes:
    return zstandard.compress(document)


def unpacked(stored: bytes) -> bytes:
    return zstandard.decompress(stored)


def _lying_on(connection: sa.Connection, keys: Iterable[str]) -> set[str]:
    wanted, ids = sorted(keys), set[str]()
    for start in range(0, len(wanted), 500):
        batch = certificate_keys.c.key.in_(wanted[start : start + 500])
        ids.update(connection.execute(sa.select(certificate_keys.c.certificate).where(batch)).scalars())
    return ids


def _surroundings(step: RevisionStep) -> list[Snapshot]:
    """Before and after, all that a search could find differently. A section is found by its ends too."""
    keys = {record.key for record in step.records if record.kind in NETWORK_KINDS}
    if points := {id_of(key) for key in keys if kind_of(key) == POINT}:
        keys |= {r.key for r in step.after.select(SECTION) if not points.isdisjoint(ends_of(r.key))}
    keys |= {point_key(end) for key in keys for end in ends_of(key)}
    return [
        Snapshot(side.revision, {at: record for at, record in side.records.items() if at[1] in keys})
        for side in map(as_written, (step.before, step.after))
    ]


def _notice(org: str, kept: "KeptCertificate", occasion: str) -> Notice:
    shown = kept.changes[:_IN_A_NOTICE]
    more = [f"And {kept.change_count - len(shown):,} more"] if kept.change_count > len(shown) else []
    return Notice(
        id=f"certificate-{kept.id}-{occasion}",
        org=org,
        kind="certificate",
        subject=kept.id,
        title=f"The certificate for {kept.day} ({kept.subject}) is no longer current",
        text="\n".join(f"{line}." for line in (*(change.words for change in shown), *more)),
        keys=tuple(dict.fromkeys(change.element for change in kept.changes if change.element)),
        detail={"change_count": kept.change_count, "changes": msgspec.to_builtins(shown)},
    )
