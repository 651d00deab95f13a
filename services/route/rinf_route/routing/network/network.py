"""The network of one revision and day, made from nothing or from its difference to another."""

import operator
import threading
import zlib
from collections.abc import Iterable
from datetime import date
from functools import cached_property
from itertools import compress, islice

from rinf_domain.operations.restrictions import Restriction
from rinf_domain.query.names import Names
from rinf_domain.register.elements import POINT, SECTION, id_of, kind_of, point_key
from rinf_domain.register.snapshot import Snapshot
from rinf_domain.register.standings import STANDING
from rinf_route.routing.network.datasets import take_over_facts
from rinf_route.routing.network.lineside import limiting_items_on
from rinf_route.routing.network.points import Point, has_changeover
from rinf_route.routing.network.restrictions import restrictions_during
from rinf_route.routing.network.sections import SECTION_OUTLINES, Section, section_on
from rinf_runtime.storage.packed_snapshot import PackedSnapshot


class Numbering:
    """Numbers that points and sections keep in every network, so that one can be made from another."""

    def __init__(self) -> None:
        self.points: dict[str, int] = {}
        self.point_ids: list[str] = []
        # The keys of the sections that end at each point.
        self.touching: dict[str, list[str]] = {}
        self.slots: dict[str, int] = {}
        self.keys: list[str] = []
        self.ends: list[tuple[int, int]] = []
        # Between 0 and 1, from the key alone: equally short routes are told apart the same way every time.
        self.lots: list[float] = []
        self._lock = threading.Lock()

    def slot(self, section: Section) -> int:
        with self._lock:
            if section.key not in self.slots:
                self.add(section.key, section.id.start, section.id.end)
            return self.slots[section.key]

    def add(self, key: str, start: str, end: str) -> None:
        """A section that has no slot yet. Not while other threads use the numbering."""
        self.ends.append((self._point(start, key), self._point(end, key)))
        self.lots.append(zlib.crc32(key.encode()) / 2**32)
        self.keys.append(key)
        self.slots[key] = len(self.slots)

    def _point(self, point_id: str, key: str) -> int:
        self.touching.setdefault(point_id, []).append(key)
        if point_id not in self.points:
            self.point_ids.append(point_id)
            self.points[point_id] = len(self.points)
        return self.points[point_id]


class Network:
    """A section that is the same as in the base is the same object, and what is known of it stays true."""

    def __init__(self, snapshot: Snapshot, day: date, minutes: range, base: "Network | None" = None) -> None:
        self.snapshot, self.day, self.minutes = snapshot, day, minutes
        self.restrictions = restrictions_during(snapshot, day, minutes)
        self.lineside = limiting_items_on(snapshot, day)
        self.numbering: Numbering = base.numbering if base else Numbering()
        # By slot. A number stands for a section that is read only when needed, and is its least length in km.
        self.held: list[Section | float | None] = list(base.held) if base else []
        self._read_later: dict[int, Section | None] = {}
        self._unmeasured: set[str] = set(base._unmeasured) if base else set()
        self._points: dict[str, Point] = {}
        self._names: Names | None = None
        self._changeovers: frozenset[str] | None = None
        if base is None and isinstance(snapshot, PackedSnapshot):
            self._outline()
            return
        stale = self._inherit(base) if base else dict.fromkeys(r.key for r in snapshot.select(SECTION))
        for key in stale:
            self._read(key)

    @cached_property
    def sections(self) -> list[Section | None]:
        """By slot. This reads them all."""
        return list(map(self.section_in, range(len(self.held))))

    def point(self, point_id: str) -> Point:
        if point_id not in self._points:
            self._points[point_id] = Point(self.snapshot, point_id, self.day)
        return self._points[point_id]

    def points(self, point_ids: list[str]) -> list[Point]:
        try:
            return list(map(self._points.__getitem__, point_ids))
        except KeyError:
            return list(map(self.point, point_ids))

    def restrictions_at(self, point: Point) -> tuple[Restriction, ...]:
        return self.restrictions.get(point_key(point.id), ())

    def find(self, text: str) -> str:
        """The id of the point with this id or name."""
        text = text.strip()
        if self.snapshot.declarations(point_key(text)) or self.serves(text):
            return text
        self._names = self._names or Names(self.snapshot)
        return self._names.find(text, self.snapshot, self.day)

    def serves(self, point_id: str) -> bool:
        """Whether a section in force ends at the point."""
        return any(map(self.section, self.numbering.touching.get(point_id, ())))

    def section(self, key: str) -> Section | None:
        slot = self.numbering.slots.get(key)
        return self.section_in(slot) if slot is not None and slot < len(self.held) else None

    def section_in(self, slot: int) -> Section | None:
        if not isinstance(section := self.held[slot], float):
            return section
        if slot not in self._read_later:
            self._read_later[slot] = section_on(
                self.snapshot, self.numbering.keys[slot], self.day, self.minutes
            )
        return self._read_later[slot]

    def changeovers(self) -> frozenset[str]:
        """The points where a vehicle can change its track gauge."""
        if self._changeovers is None:
            records = self.snapshot.select(POINT)
            ids = {id_of(r.key) for r in records if any(has_changeover(span.node) for span in r.timeline)}
            self._changeovers = frozenset(point_id for point_id in ids if self.point(point_id).changes_gauge)
        return self._changeovers

    def _outline(self) -> None:
        """Numbers the sections in force without unpacking any."""
        day, numbering, least_km = self.day, self.numbering, dict[str, float]()
        for part in self.snapshot.extracts(SECTION_OUTLINES):
            for key, start, end, first, last, length_km in part:
                if first <= day <= last:
                    if length_km is None:
                        self._unmeasured.add(key)
                    if key not in least_km:
                        numbering.add(key, start, end)
                        least_km[key] = length_km or 0.0
        self.held += least_km.values()

    def _inherit(self, base: "Network") -> Iterable[str]:
        """Takes over what still holds, and gives the keys of the sections to read again."""
        revised = changed_keys(base.snapshot, self.snapshot)
        take_over_facts(base.snapshot, self.snapshot, revised)
        stale = revised | _dated_keys(self.snapshot, base.day, self.day)
        points = {id_of(key) for key in stale if kind_of(key) == POINT}
        self._points = base._points.copy()
        for point_id in points:
            self._points.pop(point_id, None)
            # Their kilometres tell which way a section's gradients fall.
            stale.update(self.numbering.touching.get(point_id, ()))
        lined = self.lineside.keys() | base.lineside.keys()
        stale.update(key for key in lined if self.lineside.get(key) != base.lineside.get(key))
        if not any(kind_of(key) == POINT for key in revised):
            self._names = base._names
        if not points:
            self._changeovers = base._changeovers
        for key in self.restrictions.keys() | base.restrictions.keys():
            if key in stale or self.restrictions.get(key) != base.restrictions.get(key):
                stale.update(self.numbering.touching.get(id_of(key), ()) if kind_of(key) == POINT else [key])
            elif kind_of(key) == POINT and self.day != base.day:
                # Whether a point is closed depends on which of its tracks are in force.
                stale.update(self.numbering.touching.get(id_of(key), ()))
        return {key for key in stale if kind_of(key) == SECTION} | (self._unmeasured if points else set())

    def _read(self, key: str) -> None:
        section = section_on(self.snapshot, key, self.day, self.minutes)
        slot = self.numbering.slot(section) if section else self.numbering.slots.get(key)
        if slot is not None:
            self.held.extend([None] * (slot + 1 - len(self.held)))
            self.held[slot] = section
        if section and section.length_km is None:
            self._unmeasured.add(key)


def changed_keys(one: Snapshot, other: Snapshot) -> set[str]:
    """The elements whose records differ. Quickest where one snapshot was made from the other."""
    if one is other:
        return set()
    moved = list(map(operator.is_not, one.records.values(), other.records.values()))
    keys = set()
    for mine, theirs in ((one.records, other.records), (other.records, one.records)):
        for record in (*compress(mine.values(), moved), *islice(mine.values(), len(moved), None)):
            if theirs.get((record.dataset, record.key)) is not record:
                # A point that has a new owner holds for other sections, even if no value has changed.
                keys.add(record.key.removeprefix(f"{STANDING}:"))
    return keys


def _dated_keys(snapshot: Snapshot, one: date, other: date) -> set[str]:
    """The elements that begin, end or are redeclared between two days."""
    if one == other:
        return set()
    return {
        record.key
        for record in snapshot.records.values()
        for (start, end), _, _ in record.timeline
        if (start <= one <= end) != (start <= other <= end)
    }
