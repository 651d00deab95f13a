"""Searching without reading every element. It finds what `search.search` finds, in the same order."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from functools import cached_property
from typing import Self

import numpy as np

from rinf_domain.query.conditions import Matcher, parse_condition
from rinf_domain.query.geometry import Atlas
from rinf_domain.query.index_segment import Flags, IndexedSpan, IndexSegment
from rinf_domain.query.names import other_names, squeezed
from rinf_domain.query.search import (
    Declaration,
    FoundKeys,
    Hits,
    SearchQuery,
    datasets_asked,
    lines_of,
    managers_of,
    search,
    tests_of,
)
from rinf_domain.register.elements import NETWORK_KINDS, POINT, POINT_TAG, SECTION, id_of, section_id
from rinf_domain.register.nodes import Node
from rinf_domain.register.records import Record
from rinf_domain.register.snapshot import RecordId, Snapshot
from rinf_domain.register.standings import claim_key
from rinf_domain.register.validity import Period
from rinf_domain.text.folding import fold

# With more of the register changed than this, a new index is quicker than the old one and the changes.
_MOST_CHANGED_SHARE = 0.05


class SearchIndex:
    """Of one revision: a large segment that revisions share, and a small one of what differs from it."""

    def __init__(self, snapshot: Snapshot, like: Self | None = None) -> None:
        self.snapshot = snapshot
        held, now = like._held if like else {}, snapshot.records
        changed = [r for key, r in now.items() if held.get(key) is not r and r.kind in NETWORK_KINDS]
        # A record that left the mirror's cache comes back as another object with the same content.
        changed = [record for record in changed if held.get((record.dataset, record.key)) != record]
        self._outdated = held.keys() - now.keys() | {(r.dataset, r.key) for r in changed} & held.keys()
        if like and len(changed) + len(self._outdated) <= _MOST_CHANGED_SHARE * len(held):
            self._held: Mapping[RecordId, Record] = held
            self._segments: list[IndexSegment] = like._segments[:1] + (
                [IndexSegment(changed)] if changed else []
            )
        else:
            self._held = {(record.dataset, record.key): record for record in snapshot.select()}
            self._segments, self._outdated = [IndexSegment(self._held.values())], set()

    def find(self, query: SearchQuery, today: date, member_states: Mapping[str, str], atlas: Atlas) -> Hits:
        days, datasets = query.days(today), datasets_asked(self.snapshot, query, member_states)
        if (near := self._around_named_points(query)) is not None:
            keys: FoundKeys = [hit.key for hit in search(near, query, today, member_states, atlas)]
        else:
            # It also refuses a query that is not valid, whether or not there is anything to test.
            list(tests_of(query, atlas))
            found = [self._keys(segment, query, days, datasets, atlas) for segment in self._segments]
            keys = found[0] if len(found) == 1 else sorted({*found[0][:], *found[1][:]})
        return Hits(keys, self.snapshot, datasets, days)

    def has_data(self, dataset: str, day: date) -> bool:
        return any(
            self._in_force(segment, Period(day, day))[segment.having(_dataset, dataset)].any()
            for segment in self._segments
        )

    def _in_force(self, segment: IndexSegment, days: Period) -> Flags:
        chosen = segment.in_force(days)
        if segment is self._segments[0] and self._outdated:
            chosen &= ~_having_any(segment, _record_id, [f"{key} {name}" for name, key in self._outdated])
        return chosen

    def _keys(
        self, segment: IndexSegment, query: SearchQuery, days: Period, datasets: set[str], atlas: Atlas
    ) -> FoundKeys:
        chosen = self._in_force(segment, days)
        if query.kind:
            chosen &= segment.points == (query.kind == POINT)
        if query.dataset is not None or query.country:
            chosen &= _having_any(segment, _dataset, datasets)
        if line := (query.line or "").strip().casefold():
            chosen &= _having_any(segment, _lines, [line])
        if code := (query.manager or "").strip():
            chosen &= _having_any(segment, _managers, [code, code.zfill(4)])
        if query.where:
            certain, possible = segment.meeting([parse_condition(text) for text in query.where])
            if len(undecided := np.flatnonzero(chosen & possible)):
                matcher = Matcher(query.where)
                certain[undecided] = [matcher.matches(segment.rows[row].node) for row in undecided]
            chosen &= certain
        rows = np.flatnonzero(chosen)
        for test in tests_of(SearchQuery(bbox=query.bbox, polygon=query.polygon), atlas):
            rows = rows[np.array([test(_declaration(segment.rows[row])) for row in rows], dtype=bool)]
        return segment.keys_of(rows)

    @cached_property
    def _other_names(self) -> list[tuple[str, str]]:
        others = other_names(self.snapshot).items()
        return [(key, squeezed(name)) for (_, key), names in others for name in names]

    def _around_named_points(self, query: SearchQuery) -> Snapshot | None:
        """The points that could bear the name, id or code asked for, and the sections that end at them."""
        text = query.id or query.taf_tap or query.name or query.text
        if not text:
            return None
        by_name = not (query.id or query.taf_tap)
        words = fold(text).split()
        pieces = [piece for word in words for piece in _triples(word)]
        if by_name and not pieces:
            return self.snapshot
        codes, points = {squeezed(text), squeezed(text.removeprefix(f"{POINT}:"))}, set[str]()
        for segment in self._segments:
            points.update(key for code in codes for key in segment.keys[segment.having(_codes, code)])
            if by_name:
                rows = min((segment.having(_name_triples, piece) for piece in pieces), key=len).tolist()
                names = segment.derived(_names)
                for word in words:
                    rows = [row for row in rows if word in names[row]]
                points.update(segment.keys[rows])
        keys = {*points, f"{SECTION}:{text.removeprefix(f'{SECTION}:').strip()}"}
        for segment in self._segments if query.kind != POINT else ():
            keys.update(key for end in points for key in segment.keys[segment.having(_ends, id_of(end))])
        for key, name in self._other_names if by_name else ():
            if all(word in name for word in words):
                keys.add(key)
        # A claim holds the name that another manager gives to a shared point.
        keys.update([claim_key(key) for key, _ in self._other_names if key in keys])
        records = (record for key in keys for record in self.snapshot.declarations(key))
        return Snapshot(self.snapshot.revision, {(record.dataset, record.key): record for record in records})


def _having_any(
    segment: IndexSegment, terms_of: Callable[[IndexedSpan], Iterable[str]], terms: Iterable[str]
) -> Flags:
    return segment.flags(segment.having(terms_of, term) for term in terms)


def _declaration(row: IndexedSpan) -> Declaration:
    return Declaration(row.record.dataset, row.days, row.node)


def _record_id(row: IndexedSpan) -> list[str]:
    return [f"{row.record.key} {row.record.dataset}"]


def _dataset(row: IndexedSpan) -> list[str]:
    return [row.record.dataset]


def _lines(row: IndexedSpan) -> list[str]:
    return [line.casefold() for line in lines_of(row.node)]


def _managers(row: IndexedSpan) -> list[str]:
    return managers_of(_declaration(row))


def _ends(row: IndexedSpan) -> Iterable[str]:
    return () if row.node.tag == POINT_TAG else section_id(row.node)[1:]


def _codes(row: IndexedSpan) -> set[str]:
    points = _versions(row)
    taf_tap = [squeezed(code.get("Value") or "") for point in points for code in point.all("OPTafTapCode")]
    return {*(squeezed(point.value("UniqueOPID")) for point in points), *taf_tap, *(c[2:] for c in taf_tap)}


def _names(row: IndexedSpan) -> str:
    return " ".join({squeezed(point.value("OPName")) for point in _versions(row)})


def _name_triples(row: IndexedSpan) -> set[str]:
    return set(_triples(_names(row)))


def _versions(row: IndexedSpan) -> set[Node]:
    """A section is also found by the name that its end has on another day, or that a file merely declares."""
    return {span.node for span in row.record.declared} | {row.node} if row.node.tag == POINT_TAG else set()


def _triples(word: str) -> Iterator[str]:
    return (word[start : start + 3] for start in range(len(word) - 2))
