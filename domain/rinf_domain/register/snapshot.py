"""The whole register as it was known at one revision."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

from rinf_domain.register.datasets import DIRECTORY
from rinf_domain.register.elements import NETWORK_KINDS
from rinf_domain.register.nodes import Node
from rinf_domain.register.records import Record
from rinf_domain.register.validity import Period, merged

RecordId = tuple[str, str]
T = TypeVar("T")


class Extract(NamedTuple, Generic[T]):
    """The little that a reader needs of every record of some kinds. It may be stored, as this `shape`.

    `make` reads nothing but its records, and calls only its own module and the domain. With `tags`, an
    element may come with only those of its children.
    """

    name: str
    kinds: tuple[str, ...]
    make: Callable[[list[Record]], T]
    shape: Any
    tags: frozenset[str] | None = None


class Snapshot:
    """Never modified. A record that did not change is the same object in the next snapshot."""

    def __init__(self, revision: int, records: Mapping[RecordId, Record]) -> None:
        self.revision = revision
        self.records = records
        # By the prefixes of their keys, and their dataset.
        self._selected: dict[tuple[tuple[str, ...], str | None], list[Record]] = {}

    @cached_property
    def datasets(self) -> list[str]:
        return sorted({dataset for dataset, _ in self.records} - {DIRECTORY})

    @property
    def written(self) -> "Snapshot":
        """Without what a layer has filled in."""
        return self

    def after(self, records: Iterable[Record], revision: int) -> "Snapshot":
        changed = {(record.dataset, record.key): record for record in records}
        later = Snapshot(revision, {**self.records, **changed})
        for chosen, selected in list(self._selected.items()):
            if not _among(changed.values(), *chosen):
                later._selected[chosen] = selected
        return later

    def declarations(self, key: str) -> list[Record]:
        """An element's record in each dataset that has one: two for a border point."""
        found = (self.records.get((dataset, key)) for dataset in self.datasets)
        return [record for record in found if record is not None]

    def select(self, *kinds: str, dataset: str | None = None) -> Iterator[Record]:
        """The records of these kinds; by default, points and sections."""
        chosen = tuple(f"{kind}:" for kind in kinds or NETWORK_KINDS), dataset
        if (selected := self._selected.get(chosen)) is None:
            selected = _among(self.records.values(), *chosen)
            # A caller can name any dataset, and must not fill the memory so.
            if selected or dataset is None:
                self._selected[chosen] = selected
        return iter(selected)

    def extracts(self, extract: Extract[T], dataset: str | None = None) -> Iterator[T]:
        """One for each part of the records. Together the parts hold every record once."""
        yield extract.make(list(self.select(*extract.kinds, dataset=dataset)))

    def in_force(self, day: date, *kinds: str, dataset: str | None = None) -> Iterator[tuple[Record, Node]]:
        for record in self.select(*kinds, dataset=dataset):
            for node in record.on(day):
                yield record, node

    def notice(self, day: date, dataset: str | None = None) -> str | None:
        """What to tell a user when nothing is in force on the day; None when something is."""
        return nothing_in_force(self.select(dataset=dataset), day, dataset or "the register")


def _among(records: Iterable[Record], prefixes: tuple[str, ...], dataset: str | None) -> list[Record]:
    return [
        one for one in records if (dataset is None or one.dataset == dataset) and one.key.startswith(prefixes)
    ]


def days_with_data(records: Iterable[Record]) -> list[Period]:
    return merged(span.period for record in records for span in record.timeline)


def nothing_in_force(records: Iterable[Record], day: date, subject: str) -> str | None:
    periods = days_with_data(records)
    if any(period.covers(day) for period in periods):
        return None
    if not periods:
        return f"There is no data for {subject}, on any day."
    return f"Nothing is in force for {subject} on {day}. It has data for: {', '.join(map(str, periods))}."
