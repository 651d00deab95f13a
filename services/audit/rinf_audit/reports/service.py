"""Time travel: what the register said on a day as known at a moment, and what was corrected afterwards."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime
from itertools import chain

import msgspec
import sqlalchemy as sa

from rinf_contracts.paging import Page, Window
from rinf_domain.catalogue.places import LAYOUT_OF_TAG
from rinf_domain.errors import LimitError, NotFoundError
from rinf_domain.events.derivation import differences_on, events_between
from rinf_domain.query.names import Names, UnknownPointError
from rinf_domain.register.differences import Difference, Effect
from rinf_domain.register.elements import POINT, SECTION, SECTION_FORM, SectionId, point_key, section_key
from rinf_domain.register.nodes import Node
from rinf_domain.register.packing import Pack, unpack_records
from rinf_domain.register.readings import PartView, part_view, title
from rinf_domain.register.record_time import AsOf
from rinf_domain.register.records import Record
from rinf_domain.register.snapshot import nothing_in_force
from rinf_domain.text.json_input import did_you_mean
from rinf_runtime.storage.mirror import Mirror
from rinf_runtime.storage.mirror_tables import packs, versions
from rinf_runtime.storage.store import Store

MAX_ELEMENTS = 200
_REVISIONS_AT_ONCE = 500


class RecordedDeclaration(msgspec.Struct, frozen=True):
    """What one dataset said of one element. A restriction has `attributes` in place of `content`."""

    dataset: str
    element: str
    title: str
    content: list[PartView]
    attributes: list[dict[str, str]]


class TimeTravelReport(Page[RecordedDeclaration], kw_only=True):
    on: date
    revision: int
    recorded_at: datetime | None
    latest_revision: int
    # A border point counts once for each dataset in `points`, and once in `distinct_points`.
    points: int
    distinct_points: int
    sections: int
    notice: str | None


class Correction(msgspec.Struct, frozen=True, kw_only=True):
    """What one revision changed in one element for the day. `retroactive`: the day was over by then."""

    revision: int
    recorded_at: datetime
    user: str
    org: str | None
    comment: str | None
    retroactive: bool
    dataset: str
    element: str
    title: str
    effect: Effect
    summary: list[str]
    differences: list[Difference]


class TimeTravel:
    """One question: a day, a moment, and the whole register, a dataset or some elements."""

    def __init__(
        self,
        store: Store,
        mirror: Mirror,
        on: date,
        as_of: AsOf = None,
        dataset: str | None = None,
        elements: Sequence[str] = (),
    ) -> None:
        self._store, self._mirror, self._on, self._dataset = store, mirror, on, dataset or None
        self._revision, self._latest = mirror.resolve(as_of), mirror.head()
        if dataset and dataset not in (known := mirror.datasets(self._latest)):
            raise NotFoundError(f"There is no dataset {dataset!r}.{did_you_mean(dataset, known)}")
        if len(elements) > MAX_ELEMENTS:
            raise LimitError(f"A report takes at most {MAX_ELEMENTS} elements. Ask for the dataset instead.")
        self._keys = {self._key(element) for element in elements}

    def report(self, window: Window) -> TimeTravelReport:
        records = self._known()
        in_force = sorted((r for r in records if r.spans_on(self._on)), key=lambda r: (r.dataset, r.key))
        subject = ", ".join(sorted(self._keys)) or self._dataset or "the register"
        return TimeTravelReport(
            items=[_statement(record, record.on(self._on)) for record in window.cut(in_force)],
            total=len(in_force),
            offset=window.offset,
            limit=window.limit,
            on=self._on,
            revision=self._revision,
            recorded_at=self._mirror.revision(self._revision).recorded_at if self._revision else None,
            latest_revision=self._latest,
            points=sum(record.kind == POINT for record in in_force),
            distinct_points=len({record.key for record in in_force if record.kind == POINT}),
            sections=sum(record.kind == SECTION for record in in_force),
            notice=nothing_in_force(records, self._on, subject),
        )

    def corrections(self, window: Window) -> Page[Correction]:
        """The oldest first. One that a later revision undid is listed too."""
        said = {(record.dataset, record.key): record for record in self._known()}
        items, total = [], 0
        for number, record in self._written_since():
            earlier = said.get((record.dataset, record.key)) or Record(record.dataset, record.key)
            said[record.dataset, record.key] = record
            if _differs(earlier, record, self._on):
                if window.offset <= total < window.offset + window.limit:
                    items.append(self._correction(number, earlier, record))
                total += 1
        return window.holding(items, total)

    def _key(self, element: str) -> str:
        section = SectionId.parse(element.removeprefix(f"{SECTION}:"))
        meant = section_key(*section) if section else point_key(element)
        for key in chain((element, meant), () if section else self._named(element)):
            if any(self._dataset in (None, r.dataset) for r in self._mirror.records([key], self._latest)):
                return key
        raise NotFoundError(
            f"{self._dataset or 'The register'} has never held {element!r}. "
            f"Give a point's name or unique OP ID, or a section as {SECTION_FORM}."
        )

    def _named(self, name: str) -> Iterator[str]:
        """The point that bore the name as known then, and the one that bears it now."""
        for revision in dict.fromkeys((self._revision, self._latest)):
            snapshot = self._mirror.snapshot(revision)
            with suppress(UnknownPointError):
                yield point_key(Names(snapshot).find(name, snapshot, self._on))

    def _known(self) -> list[Record]:
        if self._keys:
            found = self._mirror.records(self._keys, self._revision)
            return [record for record in found if self._dataset in (None, record.dataset)]
        if self._dataset:
            return self._mirror.dataset_records(self._dataset, self._revision)
        return list(self._mirror.snapshot(self._revision).records.values())

    def _written_since(self) -> Iterator[tuple[int, Record]]:
        query = packs.select().order_by(packs.c.revision, packs.c.number)
        if self._dataset:
            query = query.where(packs.c.dataset == self._dataset)
        if self._keys:
            holds = (versions.c.revision == packs.c.revision, versions.c.pack == packs.c.number)
            query = query.where(sa.exists().where(versions.c.key.in_(self._keys), *holds))
        for first in range(self._revision + 1, self._latest + 1, _REVISIONS_AT_ONCE):
            among = packs.c.revision.between(first, min(first + _REVISIONS_AT_ONCE - 1, self._latest))
            with self._store.read() as connection:
                rows = connection.execute(query.where(among)).all()
            for row in rows:
                for record in unpack_records(row.dataset, msgspec.msgpack.decode(row.pack, type=Pack)):
                    if not self._keys or record.key in self._keys:
                        yield row.revision, record

    def _correction(self, number: int, earlier: Record, later: Record) -> Correction:
        revision, before, after = self._mirror.revision(number), earlier.on(self._on), later.on(self._on)
        differences = differences_on(events_between(earlier, later), self._on)
        return Correction(
            revision=number,
            recorded_at=revision.recorded_at,
            user=revision.user,
            org=revision.org,
            comment=revision.comment,
            retroactive=self._on < revision.recorded_at.date(),
            dataset=later.dataset,
            element=later.key,
            title=title((after or before)[0]),
            effect="changed" if before and after else "added" if after else "removed",
            summary=[difference.words for difference in differences],
            differences=differences,
        )


def _differs(earlier: Record, later: Record, day: date) -> bool:
    before, after = ([span.node for span in record.spans_on(day)] for record in (earlier, later))
    if before == after or len(before) != len(after):
        return before != after
    return bool(differences_on(events_between(earlier, later), day))


def _statement(record: Record, nodes: list[Node]) -> RecordedDeclaration:
    content = [part_view(node) for node in nodes if node.tag in LAYOUT_OF_TAG]
    attributes = [dict(part.attrs) for node in nodes if node.tag not in LAYOUT_OF_TAG for part in node.walk()]
    return RecordedDeclaration(record.dataset, record.key, title(nodes[0]), content, attributes)
