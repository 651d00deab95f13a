"""A service's own copy of the register, at every revision. It is a read model of the revisions."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

import msgspec
import sqlalchemy as sa

from rinf_contracts.messages import Revision
from rinf_contracts.paging import Page, Window
from rinf_domain.errors import NotFoundError
from rinf_domain.register.datasets import DIRECTORY, member_state, state_of
from rinf_domain.register.nodes import Node
from rinf_domain.register.packing import Pack, unpack_records
from rinf_domain.register.record_time import AsOf, parse_as_of
from rinf_domain.register.records import Record
from rinf_domain.register.snapshot import Extract, RecordId, Snapshot
from rinf_runtime.caches import Recent
from rinf_runtime.storage import mirror_tables
from rinf_runtime.storage.mirror_tables import headers, latest, packs, revisions, versions
from rinf_runtime.storage.packed_snapshot import PackedSnapshot
from rinf_runtime.storage.store import Store
from rinf_runtime.storage.stored_extracts import StoredExtracts

T = TypeVar("T")
_PackId = tuple[int, int]
# A pack's records by key, if they are in memory. It takes the pack's revision and number, and the pack.
RecordsAtHand = Callable[[int, int, Pack], Mapping[str, Record] | None]
# Further than this from any snapshot at hand, looking each record up is quicker than reading on.
_NEAR_REVISIONS = 300

_REVISION = msgspec.msgpack.Decoder(Revision)
_PACK = msgspec.msgpack.Decoder(Pack)


def _located_as_of(column: str) -> sa.ScalarSelect[Any]:
    return (
        sa.select(versions.c[column])
        .where(versions.c.key == latest.c.key, versions.c.dataset == latest.c.dataset)
        .where(versions.c.revision <= sa.bindparam("as_of"))
        .order_by(versions.c.revision.desc())
        .limit(1)
        .scalar_subquery()
    )


_LOCATIONS = sa.select(
    latest.c.dataset,
    latest.c.key,
    *(
        sa.case((latest.c.revision <= sa.bindparam("as_of"), latest.c[name]), else_=_located_as_of(name))
        for name in ("revision", "pack")
    ),
)
_LOCATIONS_OF_KEYS = _LOCATIONS.where(latest.c.key.in_(sa.bindparam("keys", expanding=True)))
_LOCATIONS_IN_DATASET = _LOCATIONS.where(latest.c.dataset == sa.bindparam("dataset"))
_PACKS = sa.select(packs.c.revision, packs.c.dataset, packs.c.pack).where(
    packs.c.revision.in_(sa.bindparam("revisions", expanding=True)), packs.c.number == sa.bindparam("number")
)
_LATEST_PACKS = (
    sa.select(packs.c.revision, packs.c.number, packs.c.dataset, packs.c.pack)
    .where(sa.tuple_(packs.c.revision, packs.c.number).in_(sa.select(latest.c.revision, latest.c.pack)))
    .order_by(packs.c.revision, packs.c.number)
)


class Mirror:
    """Reads only what is committed. A revision never changes, so whatever is cached stays true."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._packs: Recent[_PackId, dict[str, Record]] = Recent(2048)
        self._snapshots: Recent[int, Snapshot] = Recent(8)
        self._member_states: Recent[int, dict[str, str]] = Recent(8)
        self._building = threading.Lock()
        self._extracts: StoredExtracts | None = None

    def head(self) -> int:
        number: int = self._store.plain_rows(mirror_tables.HEAD)[0][0]
        return number

    def resolve(self, as_of: AsOf) -> int:
        """The revision that was the latest at that moment; 0 is the empty register."""
        moment = parse_as_of(as_of)
        if isinstance(moment, datetime):
            query = sa.select(revisions.c.number).where(revisions.c.recorded_at <= moment)
            newest_first = query.order_by(revisions.c.recorded_at.desc(), revisions.c.number.desc())
            return self._first(newest_first) or 0
        head = self.head()
        if moment is not None and not 0 <= moment <= head:
            raise NotFoundError(f"There is no revision {moment}. The latest is {head}.")
        return head if moment is None else moment

    def revision(self, number: int) -> Revision:
        query = sa.select(revisions.c.revision).where(revisions.c.number == number)
        stored = self._first(query) if 0 < number < 2**31 else None
        if stored is None:
            raise NotFoundError(f"There is no revision {number}. The latest is {self.head()}.")
        return _REVISION.decode(stored)

    def revisions(self, window: Window, dataset: str | None = None) -> Page[Revision]:
        """The newest first."""
        chosen = [revisions.c.dataset == dataset] if dataset else []
        query = sa.select(revisions.c.revision).where(*chosen).order_by(revisions.c.number.desc())
        with self._store.read() as connection:
            rows = connection.execute(query.offset(window.offset).limit(window.limit)).scalars().all()
            total = connection.execute(sa.select(sa.func.count(revisions.c.number)).where(*chosen))
            return window.holding([_REVISION.decode(row) for row in rows], total.scalar_one())

    def last_revision(self, dataset: str, revision: int) -> Revision | None:
        """The dataset's latest revision up to this one."""
        chosen = (revisions.c.dataset == dataset, revisions.c.number <= revision)
        stored = self._first(
            sa.select(revisions.c.revision).where(*chosen).order_by(revisions.c.number.desc())
        )
        return stored and _REVISION.decode(stored)

    def header(self, dataset: str, revision: int) -> Node | None:
        """The root of the dataset's latest full file."""
        chosen = (headers.c.dataset == dataset, headers.c.revision <= revision)
        stored = self._first(sa.select(headers.c.header).where(*chosen).order_by(headers.c.revision.desc()))
        return stored and msgspec.msgpack.decode(stored, type=Node)

    def datasets(self, revision: int) -> list[str]:
        query = sa.select(revisions.c.dataset).where(revisions.c.number <= revision).distinct()
        with self._store.read() as connection:
            return sorted(set(connection.execute(query).scalars()) - {DIRECTORY})

    def member_states(self, revision: int) -> dict[str, str]:
        """By dataset: what its latest file says or, where none came, what its name begins with."""
        if (states := self._member_states.get(revision)) is None:
            recorded = revision <= self.head()
            roots = {dataset: self.header(dataset, revision) for dataset in self.datasets(revision)}
            states = {name: member_state(root) if root else state_of(name) for name, root in roots.items()}
            if recorded:
                self._member_states.put(revision, states)
        return dict(states)

    def check_dataset(self, dataset: str | None, revision: int) -> None:
        if dataset is not None and self.last_revision(dataset, revision) is None:
            known = ", ".join(self.datasets(revision)) or "none yet"
            raise NotFoundError(f"There is no dataset {dataset!r} at revision {revision}. Datasets: {known}.")

    def records(self, keys: Iterable[str], revision: int) -> list[Record]:
        """These elements in every dataset that has them, without opening the whole register."""
        batches = _batches(sorted(set(keys)))
        return [
            record for batch in batches for record in self._found(_LOCATIONS_OF_KEYS, revision, keys=batch)
        ]

    def dataset_records(self, dataset: str, revision: int) -> list[Record]:
        return self._found(_LOCATIONS_IN_DATASET, revision, dataset=dataset)

    def holds(self, *kinds: str) -> bool:
        """Whether there has ever been a record of one of these kinds, without opening the register."""
        keys = sa.or_(*(latest.c.key.startswith(f"{kind}:") for kind in kinds))
        return self._first(sa.select(latest.c.key).where(keys)) is not None

    def record_ids(self) -> list[RecordId]:
        """Of every record that there is or was."""
        with self._store.read() as connection:
            return list(connection.execute(sa.select(latest.c.dataset, latest.c.key)).tuples())

    def first_declared(self, key: str) -> list[str]:
        """The datasets that have had this key, in the order in which they came."""
        query = sa.select(versions.c.dataset).filter_by(key=key).group_by(versions.c.dataset)
        with self._store.read() as connection:
            return list(connection.execute(query.order_by(sa.func.min(versions.c.revision))).scalars())

    def written_of_kind(self, kind: str, after: int, up_to: int) -> list[tuple[int, str]]:
        """The revision and key of each record of a kind that these revisions wrote. It opens no pack."""
        # The bounds are letters, so the index serves whatever order the database gives to punctuation.
        key, beyond = versions.c.key, kind[:-1] + chr(ord(kind[-1]) + 1)
        chosen = (key >= kind, key < beyond, key.startswith(f"{kind}:"))
        query = sa.select(versions.c.revision, key).where(
            *chosen, versions.c.revision.between(after + 1, up_to)
        )
        with self._store.read() as connection:
            return sorted(connection.execute(query).tuples())

    def records_of_kind(self, kind: str, revision: int) -> list[Record]:
        return self.records((key for _, key in self.written_of_kind(kind, 0, revision)), revision)

    def last_touched(self, dataset: str, key: str) -> int:
        """The latest revision that changed this element, or 0."""
        return self._first(sa.select(latest.c.revision).filter_by(key=key, dataset=dataset)) or 0

    def history(self, key: str, revision: int) -> Iterator[tuple[int, Record]]:
        """Each version of an element, in every dataset, with its revision, the oldest first."""
        query = sa.select(versions.c.revision, versions.c.pack).where(
            versions.c.key == key, versions.c.revision <= revision
        )
        with self._store.read() as connection:
            rows = connection.execute(query.order_by(versions.c.revision)).tuples().all()
        opened = self._open((number, pack) for number, pack in rows)
        return ((number, opened[number, pack][key]) for number, pack in rows)

    def touched(self, after: int, up_to: int) -> list[Record]:
        """The records that the revisions in between wrote, in order. An element may come more than once."""
        query = sa.select(packs.c.revision, packs.c.number).where(packs.c.revision.between(after + 1, up_to))
        with self._store.read() as connection:
            rows = connection.execute(query.order_by(packs.c.revision, packs.c.number)).all()
        opened = self._open((row.revision, row.number) for row in rows)
        return [record for row in rows for record in opened[row.revision, row.number].values()]

    def snapshot(self, as_of: AsOf = None) -> Snapshot:
        revision = self.resolve(as_of)
        if (cached := self._snapshots.get(revision)) is not None:
            return cached
        with self._building:
            return self._snapshots.get(revision) or self._snapshots.put(revision, self._build(revision))

    @contextmanager
    def packed(self, cache_file: Path) -> Iterator[None]:
        """For a process with one question: the latest snapshot unpacks only what that needs."""
        self._extracts = StoredExtracts(cache_file)
        try:
            yield
        finally:
            self._extracts = None
            for snapshot in self._snapshots.values():
                if isinstance(snapshot, PackedSnapshot):
                    snapshot.save_extracts()

    def _packed(self, revision: int, extracts: StoredExtracts) -> Snapshot | None:
        """None unless the revision is the latest."""
        with self._store.read() as connection:
            rows = connection.execute(_LATEST_PACKS).tuples().all()
            # A revision that came meanwhile may have taken the place of a pack that this one needs.
            if mirror_tables.head(connection) != revision:
                return None
        return PackedSnapshot(revision, ((name, _PACK.decode(pack)) for _, _, name, pack in rows), extracts)

    def unpacked(self, revision: int, number: int) -> Mapping[str, Record] | None:
        """The records of a pack that has been opened lately."""
        return self._packs.get((revision, number))

    def store_extracts(
        self, cache_file: Path, wanted: Iterable[Extract[Any]], at_hand: RecordsAtHand
    ) -> None:
        """Of the packs whose records are at hand, so that no later command has to unpack them."""
        with self._store.read() as connection:
            rows = connection.execute(_LATEST_PACKS).tuples().all()
        held, known = [], {}
        for revision, number, dataset, stored in rows:
            held.append((dataset, pack := _PACK.decode(stored)))
            if records := at_hand(revision, number, pack):
                known[dataset, pack.data, pack.keys] = records
        PackedSnapshot(self.head(), held, StoredExtracts(cache_file)).store_extracts(wanted, known)

    def _build(self, revision: int) -> Snapshot:
        near = min(self._snapshots.values(), key=lambda held: abs(held.revision - revision), default=None)
        if near is None and self._extracts and (packed := self._packed(revision, self._extracts)):
            return packed
        if near is None or abs(near.revision - revision) > _NEAR_REVISIONS:
            return Snapshot(revision, _by_id(self._found(_LOCATIONS, revision)))
        if near.revision < revision:
            return near.after(self.touched(near.revision, revision), revision)
        undone = _by_id(self.touched(revision, near.revision))
        kept = {record_id: record for record_id, record in near.records.items() if record_id not in undone}
        earlier = _by_id(self.records((key for _, key in undone), revision))
        return Snapshot(revision, earlier | kept)

    def _found(self, query: sa.Select[Any], revision: int, **values: object) -> list[Record]:
        with self._store.read() as connection:
            rows = connection.execute(query, {"as_of": revision, **values}).tuples().all()
        located = sorted((dataset, key, (number, pack)) for dataset, key, number, pack in rows if number)
        opened = self._open(pack_id for _, _, pack_id in located)
        return [opened[pack_id][key] for _, key, pack_id in located]

    def _open(self, pack_ids: Iterable[_PackId]) -> dict[_PackId, dict[str, Record]]:
        opened: dict[_PackId, dict[str, Record]] = {}
        # Most revisions have one pack, so asking by pack number needs few queries.
        missing: defaultdict[int, list[int]] = defaultdict(list)
        for pack_id in dict.fromkeys(pack_ids):
            if (cached := self._packs.get(pack_id)) is None:
                missing[pack_id[1]].append(pack_id[0])
            else:
                opened[pack_id] = cached
        for number, wanted in missing.items():
            for batch in _batches(wanted):
                with self._store.read() as connection:
                    rows = connection.execute(_PACKS, {"number": number, "revisions": batch}).tuples().all()
                for revision, dataset, pack in rows:
                    records = {r.key: r for r in unpack_records(dataset, _PACK.decode(pack))}
                    opened[revision, number] = self._packs.put((revision, number), records)
        return opened

    def _first(self, query: sa.Select[Any]) -> Any:
        with self._store.read() as connection:
            return connection.execute(query.limit(1)).scalar()


def _by_id(records: Iterable[Record]) -> dict[RecordId, Record]:
    return {(record.dataset, record.key): record for record in records}


def _batches(items: list[T]) -> Iterator[list[T]]:
    return (items[offset : offset + 500] for offset in range(0, len(items), 500))
