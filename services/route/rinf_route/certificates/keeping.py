"""The certificates that the register keeps, and telling their holders when a revision overtakes one."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import msgspec
import sqlalchemy as sa
import zstandard

from rinf_contracts.datasets import state_of
from rinf_contracts.elements import NETWORK_KINDS
from rinf_contracts.overlays import element_of
from rinf_contracts.watches import Notice
from rinf_route.dependents import Step
from rinf_route.schema import certificate_keys, certificates
from rinf_runtime.mirror import Mirror
from rinf_runtime.store import Store

if TYPE_CHECKING:
    from rinf_route.certificates.shapes import Change, KeptCertificate

# A search may come to find any element.
ANY_ELEMENT = "*"
MOST_CHANGES = 100
_IN_A_NOTICE = 10


class Keeper:
    """Every revision passes through here, so it imports the rest only once a certificate is concerned."""

    def __init__(self, store: Store, mirror: Mirror) -> None:
        self._store, self._mirror = store, mirror

    def notices(self, connection: sa.Connection, step: Step) -> list[Notice]:
        notices = []
        for row, before, after in self._overtaken(connection, step):
            state = state_columns(after, step.revision)
            connection.execute(certificates.update().filter_by(id=row.id).values(state))
            if row.org and before.current and not after.current:
                notices.append(_notice(row.org, after, step.revision))
        return notices

    def broken_by(self, step: Step) -> int:
        with self._store.read() as connection:
            return sum(was.current and not now.current for _, was, now in self._overtaken(connection, step))

    def _overtaken(
        self, connection: sa.Connection, step: Step
    ) -> Iterator[tuple[sa.Row[Any], "KeptCertificate", "KeptCertificate"]]:
        if not (ids := _concerned(connection, step)):
            return
        from rinf_route.certificates.currency import changes_in
        from rinf_route.certificates.shapes import KeptCertificate, SignedCertificate

        # A proposed revision may bring a dataset that the register has not seen yet.
        states = {name: state_of(name) for name in step.after.datasets} | self._mirror.member_states(
            step.revision
        )
        for certificate_id in ids:
            row = connection.execute(sa.select(certificates).filter_by(id=certificate_id)).one()
            # One issued after this revision was compared with it then.
            if row.revision < step.revision:
                content = msgspec.json.decode(unpacked(row.document), type=SignedCertificate).certificate
                before = msgspec.json.decode(row.state, type=KeptCertificate)
                yield row, before, with_changes(before, changes_in(content, step.after, states))


def with_changes(kept: "KeptCertificate", changes: "list[Change]") -> "KeptCertificate":
    return msgspec.structs.replace(
        kept, current=not changes, change_count=len(changes), changes=changes[:MOST_CHANGES]
    )


def state_columns(kept: "KeptCertificate", revision: int) -> dict[str, Any]:
    return {"state": msgspec.json.encode(kept), "current": kept.current, "revision": revision}


def packed(document: bytes) -> bytes:
    return zstandard.compress(document)


def unpacked(stored: bytes) -> bytes:
    return zstandard.decompress(stored)


def _concerned(connection: sa.Connection, step: Step) -> list[str]:
    if not connection.execute(sa.select(certificates.c.id).limit(1)).first():
        return []
    keys = set(step.keys)
    for record in step.records:
        lying_on = (
            [ANY_ELEMENT] if record.kind in NETWORK_KINDS else [element_of(s.node) for s in record.timeline]
        )
        keys.update(filter(None, lying_on))
        # A restriction that is lifted or moved no longer says where it was.
        if record.kind not in NETWORK_KINDS and (
            earlier := step.before.records.get((record.dataset, record.key))
        ):
            keys.update(filter(None, (element_of(span.node) for span in earlier.timeline)))
    wanted, ids = sorted(keys), set[str]()
    for start in range(0, len(wanted), 500):
        batch = certificate_keys.c.key.in_(wanted[start : start + 500])
        ids.update(connection.execute(sa.select(certificate_keys.c.certificate).where(batch)).scalars())
    return sorted(ids)


def _notice(org: str, kept: "KeptCertificate", revision: int) -> Notice:
    shown = kept.changes[:_IN_A_NOTICE]
    more = [f"And {kept.change_count - len(shown):,} more"] if kept.change_count > len(shown) else []
    return Notice(
        id=f"certificate-{kept.id}-{revision}",
        org=org,
        kind="certificate",
        subject=kept.id,
        title=f"The certificate for {kept.day} ({kept.subject}) is no longer current",
        text="\n".join(f"{line}." for line in (*(change.words for change in shown), *more)),
        keys=tuple(dict.fromkeys(change.element for change in kept.changes)),
        detail={"change_count": kept.change_count, "changes": msgspec.to_builtins(shown)},
    )
