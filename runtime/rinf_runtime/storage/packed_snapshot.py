"""A snapshot that unpacks a record only when it is asked for, for a process that asks one question."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property, partial
from typing import Any, TypeVar

import msgspec

from rinf_domain.register.datasets import DIRECTORY
from rinf_domain.register.elements import NETWORK_KINDS
from rinf_domain.register.packing import OpenedPack, Pack
from rinf_domain.register.records import Record
from rinf_domain.register.snapshot import Extract, RecordId, Snapshot
from rinf_runtime.storage.stored_extracts import StoredExtracts

T = TypeVar("T")


class _HeldPack:
    def __init__(self, dataset: str, pack: Pack) -> None:
        self.dataset, self.pack = dataset, pack
        # Those that no later pack has replaced.
        self.keys = pack.keys

    @cached_property
    def opened(self) -> OpenedPack:
        return OpenedPack(self.dataset, self.pack)

    @cached_property
    def digest(self) -> bytes:
        digest = hashlib.sha256(msgspec.msgpack.encode((self.dataset, self.pack.keys, self.keys)))
        digest.update(self.pack.data)
        return digest.digest()

    @cached_property
    def kinds(self) -> set[str]:
        # Keys that lie between two of one kind are of that kind too.
        ends = {key.partition(":")[0] for key in (min(self.keys), max(self.keys))}
        return ends if len(ends) == 1 else {key.partition(":")[0] for key in self.keys}

    def keys_of(self, kinds: Iterable[str]) -> list[str]:
        prefixes = tuple(f"{kind}:" for kind in kinds)
        return [key for key in self.keys if key.startswith(prefixes)]


class _PackedRecords(Mapping[RecordId, Record]):
    def __init__(self, packs: list[_HeldPack]) -> None:
        self.by_dataset: dict[str, dict[str, _HeldPack]] = {}
        for held in reversed(packs):
            newer = self.by_dataset.setdefault(held.dataset, {})
            if not newer.keys().isdisjoint(held.keys):
                held.keys = tuple(key for key in held.keys if key not in newer)
            newer.update(dict.fromkeys(held.keys, held))

    def __getitem__(self, record_id: RecordId) -> Record:
        dataset, key = record_id
        return self.by_dataset[dataset][key].opened[key]

    def __iter__(self) -> Iterator[RecordId]:
        return ((dataset, key) for dataset, keys in sorted(self.by_dataset.items()) for key in sorted(keys))

    def __len__(self) -> int:
        return sum(map(len, self.by_dataset.values()))


class PackedSnapshot(Snapshot):
    """`packs` come with their datasets, the oldest first. It is for one thread."""

    def __init__(self, revision: int, packs: Iterable[tuple[str, Pack]], stored: StoredExtracts) -> None:
        held = [_HeldPack(dataset, pack) for dataset, pack in packs]
        self._records, self._stored = _PackedRecords(held), stored
        self._packs = sorted((one for one in held if one.keys), key=lambda one: one.dataset)
        super().__init__(revision, self._records)
        self.datasets = sorted({one.dataset for one in self._packs} - {DIRECTORY})

    def declarations(self, key: str) -> list[Record]:
        holding = (self._records.by_dataset[dataset].get(key) for dataset in self.datasets)
        return [held.opened[key] for held in holding if held]

    def select(self, *kinds: str, dataset: str | None = None) -> Iterator[Record]:
        kinds = kinds or tuple(NETWORK_KINDS)
        ids = [(held.dataset, key) for held in self._holding(kinds, dataset) for key in held.keys_of(kinds)]
        return map(self._records.__getitem__, sorted(ids))

    def extracts(self, extract: Extract[T], dataset: str | None = None) -> Iterator[T]:
        def make(held: _HeldPack) -> T:
            keys = held.keys_of(extract.kinds)
            if extract.tags is None:
                return extract.make([held.opened[key] for key in keys])
            return extract.make(held.opened.with_only(extract.tags, keys))

        for held in self._holding(extract.kinds, dataset):
            yield self._stored.get(extract, held.digest, partial(make, held))

    def store_extracts(
        self,
        wanted: Iterable[Extract[Any]],
        known: Mapping[tuple[str, bytes, tuple[str, ...]], Mapping[str, Record]],
    ) -> None:
        """Of the packs whose records are `known`, by dataset, data and keys."""

        def make(extract: Extract[T], held: _HeldPack, records: Mapping[str, Record]) -> T:
            return extract.make([records[key] for key in held.keys_of(extract.kinds)])

        for extract in wanted:
            for held in self._holding(extract.kinds, None):
                if records := known.get((held.dataset, held.pack.data, held.pack.keys)):
                    self._stored.add(extract, held.digest, partial(make, extract, held, records))
        self.save_extracts()

    def save_extracts(self) -> None:
        self._stored.save(lambda: [held.digest for held in self._packs])

    def _holding(self, kinds: Iterable[str], dataset: str | None) -> list[_HeldPack]:
        packs = (held for held in self._packs if dataset in (None, held.dataset))
        return [held for held in packs if not held.kinds.isdisjoint(kinds)]
