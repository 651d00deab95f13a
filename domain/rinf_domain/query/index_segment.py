"""Some points and sections as columns, from distinct values to their places and days. Never modified."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rinf_domain.catalogue import Parameter
from rinf_domain.catalogue.places import LAYOUT_OF_TAG, Place
from rinf_domain.query.conditions import SearchCondition
from rinf_domain.register.elements import POINT, on_day
from rinf_domain.register.nodes import Node
from rinf_domain.register.readings import Value, parameter_of, read_entry
from rinf_domain.register.records import Record
from rinf_domain.register.validity import ALWAYS, Period, stretches, validity

Numbers = NDArray[np.int32]
Flags = NDArray[np.bool_]
_TAGS = {tag: number for number, tag in enumerate(LAYOUT_OF_TAG)}
_A_PART = 0
_NO_ROWS: Numbers = np.array([], dtype=np.int32)


class IndexedSpan(NamedTuple):
    """An element's content for some days. A search of one day sees only the parts in force on it."""

    record: Record
    days: Period
    node: Node
    for_one_day: bool
    for_a_period: bool


class _Entries(dict[Node, int]):
    """Numbers the distinct entries of one kind of part, at the speed of C for those that it knows."""

    def __init__(self, place: Place, distinct: list[tuple[Place, Node]]) -> None:
        self._place, self._distinct = place, distinct

    def __missing__(self, child: Node) -> int:
        if child.tag in LAYOUT_OF_TAG:
            return _A_PART
        self._distinct.append((self._place, child))
        number = self[child] = len(self._distinct)
        return number


class _Parts(NamedTuple):
    """Every element and every part of one, each after the part that holds it."""

    nodes: list[Node]
    rows: Numbers
    # An element is its own parent.
    parents: Numbers
    tags: Numbers


class _Column(NamedTuple):
    """Where one parameter stands: for each of its entries the part, and its place among the distinct ones."""

    distinct: list[Value]
    parts: Numbers
    values: Numbers


class KeysOfRows:
    """Only the keys of a page are looked up."""

    def __init__(self, keys: NDArray[np.object_], rows: NDArray[np.intp]) -> None:
        self._keys, self._rows = keys, rows

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, span: slice) -> list[str]:
        keys: list[str] = self._keys[self._rows[span]].tolist()
        return keys


class IndexSegment:
    """Rows are in the order of their keys. Each further structure is built when a search first needs it."""

    def __init__(self, records: Iterable[Record]) -> None:
        self.records = sorted(records, key=lambda record: (record.key, record.dataset))
        self._texts: dict[Callable[[IndexedSpan], str], list[str]] = {}
        self._columns: dict[Parameter, _Column] = {}
        self._terms: dict[Callable[[IndexedSpan], Iterable[str]], dict[str, Numbers]] = {}

    @cached_property
    def rows(self) -> list[IndexedSpan]:
        return [row for record in self.records for row in _rows_of(record)]

    @cached_property
    def keys(self) -> NDArray[np.object_]:
        return np.array([row.record.key for row in self.rows], dtype=object)

    def keys_of(self, rows: NDArray[np.intp]) -> KeysOfRows:
        """Each key once. `rows` ascend."""
        return KeysOfRows(self.keys, rows[np.diff(self._key_numbers[rows], prepend=-1) != 0])

    @cached_property
    def _key_numbers(self) -> Numbers:
        return np.cumsum(self.keys != np.roll(self.keys, 1), dtype=np.int32)

    @cached_property
    def points(self) -> Flags:
        return np.array([row.record.kind == POINT for row in self.rows], dtype=bool)

    def in_force(self, days: Period) -> Flags:
        starts, ends, for_one_day, for_a_period = self._days
        seen = for_one_day if days.start == days.end else for_a_period
        flags: Flags = (seen > 0) & (starts <= days.end.toordinal()) & (ends >= days.start.toordinal())
        return flags

    def having(self, terms_of: Callable[[IndexedSpan], Iterable[str]], term: str) -> Numbers:
        """The rows for which a function gives this term."""
        if terms_of not in self._terms:
            found: defaultdict[str, list[int]] = defaultdict(list)
            for number, row in enumerate(self.rows):
                for own in terms_of(row):
                    found[own].append(number)
            self._terms[terms_of] = {own: np.array(rows, dtype=np.int32) for own, rows in found.items()}
        return self._terms[terms_of].get(term, _NO_ROWS)

    def derived(self, text_of: Callable[[IndexedSpan], str]) -> list[str]:
        """What a function gives for each row."""
        if text_of not in self._texts:
            self._texts[text_of] = list(map(text_of, self.rows))
        return self._texts[text_of]

    def flags(self, chosen: Iterable[Numbers]) -> Flags:
        flags = np.zeros(len(self.rows), dtype=bool)
        for rows in chosen:
            flags[rows] = True
        return flags

    def meeting(self, conditions: Sequence[SearchCondition]) -> tuple[Flags, Flags]:
        """The rows that meet all conditions, and those that only a look at the whole element can decide.

        The first have them all on one part and the parts that hold it. The others need two kinds of part.
        """
        parts, met = self._parts, [self._parts_meeting(condition) for condition in conditions]
        if len(met) == 1:
            return self._rows_with(met[0]), self.flags(())
        together, somewhere = np.ones(len(parts.nodes), dtype=bool), np.ones(len(self.rows), dtype=bool)
        for own in met:
            # Parts lie at most two deep: a tunnel of a track of a section.
            together &= own | own[parts.parents] | own[parts.parents[parts.parents]]
            somewhere &= self._rows_with(own)
        helping = np.flatnonzero(np.logical_or.reduce(met))
        helping = helping[parts.parents[helping] != helping]
        kinds = np.zeros(len(self.rows), dtype=np.int32)
        np.bitwise_or.at(kinds, parts.rows[helping], 1 << parts.tags[helping])
        certain = self._rows_with(together)
        return certain, somewhere & ~certain & (kinds & (kinds - 1) > 0)

    def _rows_with(self, parts: Flags) -> Flags:
        return self.flags([self._parts.rows[parts]])

    def _parts_meeting(self, condition: SearchCondition) -> Flags:
        """Each distinct value is judged once."""
        answered, passed = np.zeros((2, len(self._parts.nodes)), dtype=bool)
        plain = condition._replace(negated=False)
        anything = plain._replace(test=bool)
        for column in map(self._column, condition.parameters):
            values = column.distinct
            passing = np.array([plain.met_by([value]) for value in values], dtype=bool)
            passed[column.parts[passing[column.values]]] = True
            if condition.negated:
                given = [condition.mark is not None or anything.met_by([value]) for value in values]
                answered[column.parts[np.array(given, dtype=bool)[column.values]]] = True
        met: Flags = answered & ~passed if condition.negated else passed
        return met

    def _column(self, parameter: Parameter) -> _Column:
        if parameter not in self._columns:
            distinct, by_parameter, entries, owners = self._entries
            own = by_parameter.get(parameter, [])
            places = np.full(len(distinct) + 1, -1, dtype=np.int32)
            values: dict[Value, int] = {}
            read = (read_entry(*distinct[number - 1]).value for number in own)
            places[own] = [values.setdefault(value, len(values)) for value in read]
            found = np.flatnonzero(places[entries] >= 0)
            self._columns[parameter] = _Column(list(values), owners[found], places[entries[found]])
        return self._columns[parameter]

    @cached_property
    def _days(self) -> Numbers:
        days = [(r.days.start.toordinal(), r.days.end.toordinal(), *r[3:]) for r in self.rows]
        return np.ascontiguousarray(np.array(days, dtype=np.int32).reshape(-1, 4).T)

    @cached_property
    def _parts(self) -> _Parts:
        nodes = [row.node for row in self.rows]
        rows = list(range(len(nodes)))
        parents = rows.copy()
        # The list grows as it is read.
        for number, owner in enumerate(nodes):
            for part in [child for child in owner.children if child.tag in _TAGS]:
                nodes.append(part)
                rows.append(rows[number])
                parents.append(number)
        tags = [_TAGS[part.tag] for part in nodes]
        return _Parts(nodes, *(np.array(numbers, dtype=np.int32) for numbers in (rows, parents, tags)))

    @cached_property
    def _entries(
        self,
    ) -> tuple[list[tuple[Place, Node]], dict[Parameter | None, list[int]], Numbers, Numbers]:
        """The distinct entries, their numbers by parameter, and of every entry its number and its part."""
        nodes, distinct = self._parts.nodes, list[tuple[Place, Node]]()
        number_of = {
            tag: _Entries(layout.place, distinct).__getitem__ for tag, layout in LAYOUT_OF_TAG.items()
        }
        numbered = chain.from_iterable(map(number_of[part.tag], part.children) for part in nodes)
        entries = np.fromiter(numbered, dtype=np.int32)
        owners = np.repeat(np.arange(len(nodes), dtype=np.int32), [len(part.children) for part in nodes])
        by_parameter: defaultdict[Parameter | None, list[int]] = defaultdict(list)
        for number, entry in enumerate(distinct, 1):
            by_parameter[parameter_of(*entry)].append(number)
        return distinct, by_parameter, entries, owners


def _rows_of(record: Record) -> Iterator[IndexedSpan]:
    if not record.timeline and record.declared:
        # In force on no day, but its name still leads to the sections that end at it.
        yield IndexedSpan(record, ALWAYS, record.declared[0].node, False, False)
    for period, node, _ in record.timeline:
        dated = {days for days in _part_days(node) if days.within(period) != period}
        yield IndexedSpan(record, period, node, not dated, True)
        for stretch in stretches(dated) if dated else ():
            if not (days := stretch.within(period)).empty:
                yield IndexedSpan(record, days, on_day(node, days.start), True, False)


def _part_days(owner: Node) -> Iterator[Period]:
    for child in owner.children:
        if child.tag in _TAGS:
            yield validity(child) if child.attrs else ALWAYS
            yield from _part_days(child)
