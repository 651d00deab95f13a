"""Searching one snapshot. A border point is one hit, with each neighbour's declaration."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple, Protocol, overload

import msgspec

from rinf_domain.errors import InvalidRequestError
from rinf_domain.query.conditions import Matcher
from rinf_domain.query.geometry import Area, Atlas, corners_in, numbers_in
from rinf_domain.query.names import other_names, squeezed
from rinf_domain.register.datasets import manager_of
from rinf_domain.register.elements import POINT, POINT_TAG, id_of, managers, on_day, section_id, with_name
from rinf_domain.register.nodes import Node
from rinf_domain.register.records import Record
from rinf_domain.register.snapshot import Snapshot
from rinf_domain.register.validity import Period, between
from rinf_domain.text.folding import fold

MAX_CONDITIONS = 12

Text = Annotated[str, msgspec.Meta(max_length=450)]


class SearchQuery(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    """Everything given must hold. A section has the names, ids and TAF TAP codes of its two ends."""

    # Words of a name, or an id or a TAF TAP code.
    text: Text | None = None
    name: Text | None = None
    id: Text | None = None
    taf_tap: Text | None = None
    line: Text | None = None
    manager: Text | None = None
    country: Text | None = None
    dataset: Text | None = None
    kind: Literal["point", "section"] | None = None
    # Such as `max speed >= 160`.
    where: tuple[Text, ...] = ()
    # The day. Default: today, unless a period is given.
    on: date | None = None
    # In force on any day of this period.
    valid_from: date | None = None
    valid_to: date | None = None
    # West, south, east, north.
    bbox: tuple[float, ...] | None = None
    # Corners as longitude and latitude.
    polygon: tuple[tuple[float, float], ...] | None = None

    def days(self, today: date) -> Period:
        if self.valid_from is None and self.valid_to is None:
            return Period(self.on or today, self.on or today)
        if self.on is not None or between(self.valid_from, self.valid_to).empty:
            raise InvalidRequestError("Give a day (`on`), or `valid_from` and `valid_to` in that order.")
        return between(self.valid_from, self.valid_to)


def typed_query(
    *, where: list[str] | None, bbox: str | None, polygon: str | None, **others: Any
) -> SearchQuery:
    """From a command's options or an address's parameters, where coordinates are text."""
    box = None if bbox is None else tuple(numbers_in(bbox))
    corners = None if polygon is None else corners_in(polygon)
    return SearchQuery(where=tuple(where or ()), bbox=box, polygon=corners, **others)


class Declaration(NamedTuple):
    """One dataset's content for some days."""

    dataset: str
    period: Period
    node: Node


class Hit(NamedTuple):
    key: str
    declarations: list[Declaration]


class FoundKeys(Protocol):
    def __len__(self) -> int: ...

    def __getitem__(self, span: slice, /) -> list[str]: ...


class Hits(Sequence[Hit]):
    """A hit is put together when it is read, so a first page does not pay for the rest."""

    def __init__(self, keys: FoundKeys, snapshot: Snapshot, datasets: Iterable[str], days: Period) -> None:
        self._keys, self.snapshot, self.datasets, self.days = keys, snapshot, tuple(sorted(datasets)), days

    @cached_property
    def keys(self) -> list[str]:
        return self._keys[:]

    def keys_in(self, span: slice) -> list[str]:
        return self._keys[span]

    def __len__(self) -> int:
        return len(self._keys)

    @overload
    def __getitem__(self, place: int) -> Hit: ...

    @overload
    def __getitem__(self, place: slice) -> list[Hit]: ...

    def __getitem__(self, place: int | slice) -> Hit | list[Hit]:
        return (
            list(map(self.hit, self._keys[place])) if isinstance(place, slice) else self.hit(self.keys[place])
        )

    def records(self, key: str) -> list[Record]:
        held = self.snapshot.records
        return [record for name in self.datasets if (record := held.get((name, key)))]

    def hit(self, key: str) -> Hit:
        found = [one for record in self.records(key) for one in declarations_in(record, self.days)]
        return Hit(key, sorted(found, key=lambda one: (one.dataset, one.period)))


def declarations_in(record: Record, days: Period) -> list[Declaration]:
    """For a single day, without the parts that are not in force."""
    found = []
    for period, node, _ in record.timeline:
        if period.overlaps(days):
            # An undated element is in force from its file's effective day, but was not written with it.
            written = (s.period for s in record.declared if s.node == node and s.period.end == period.end)
            shown = on_day(node, days.start) if days.start == days.end else node
            found.append(Declaration(record.dataset, next(written, period), shown))
    return found


def search(
    snapshot: Snapshot,
    query: SearchQuery,
    today: date,
    member_states: Mapping[str, str],
    atlas: Atlas | None = None,
) -> list[Hit]:
    """Points before sections; the closest names first, and otherwise by id."""
    days = query.days(today)
    atlas = atlas or Atlas(snapshot.select(POINT), days.start)
    tests = list(tests_of(query, atlas))
    datasets = datasets_asked(snapshot, query, member_states)
    hits: dict[str, list[Declaration]] = {}
    matched = set()
    others = other_names(snapshot) if query.name or query.text else {}
    for record in snapshot.select(*filter(None, [query.kind])):
        if record.dataset in datasets:
            for declaration in declarations_in(record, days):
                hits.setdefault(record.key, []).append(declaration)
                renamed = (_named(declaration, name) for name in others.get((record.dataset, record.key), ()))
                if any(all(test(one) for test in tests) for one in (declaration, *renamed)):
                    matched.add(record.key)
    wanted = squeezed(query.name or query.text or "")

    def closeness(hit: Hit) -> tuple[bool, bool, bool, str]:
        first = hit.declarations[0].node
        name = squeezed(first.value("OPName")) if wanted else ""
        return first.tag != POINT_TAG, name != wanted, not name.startswith(wanted), name + hit.key

    found = (Hit(key, sorted(hits[key], key=lambda d: (d.dataset, d.period))) for key in matched)
    return sorted(found, key=closeness)


def _named(declaration: Declaration, name: str) -> Declaration:
    return Declaration(declaration.dataset, declaration.period, with_name(declaration.node, name))


def datasets_asked(snapshot: Snapshot, query: SearchQuery, member_states: Mapping[str, str]) -> set[str]:
    country = (query.country or "").strip().upper()
    return {
        name
        for name in snapshot.datasets
        if query.dataset in (None, name) and country in ("", member_states.get(name))
    }


def tests_of(query: SearchQuery, atlas: Atlas) -> Iterator[Callable[[Declaration], bool]]:
    def at_a_point(test: Callable[[Node, str], bool], text: str) -> Callable[[Declaration], bool]:
        def holds(declaration: Declaration) -> bool:
            node = declaration.node
            points = [node] if node.tag == POINT_TAG else map(atlas.points.get, section_id(node)[1:])
            return any(point and test(point, text) for point in points)

        return holds

    def or_section(test: Callable[[Declaration], bool], text: str) -> Callable[[Declaration], bool]:
        if "|" not in text:
            return test
        wanted = (id_of(text) if text.startswith("section:") else text).strip()
        return lambda d: d.node.tag != POINT_TAG and str(section_id(d.node)) == wanted

    if len(query.where) > MAX_CONDITIONS:
        raise InvalidRequestError(f"A search has at most {MAX_CONDITIONS} conditions.")
    if query.text:
        yield or_section(at_a_point(_has_text, query.text), query.text)
    if query.name:
        yield at_a_point(_has_name, query.name)
    if query.id:
        yield or_section(at_a_point(_has_id, query.id), query.id)
    if query.taf_tap:
        yield at_a_point(_has_taf_tap, query.taf_tap)
    if line := (query.line or "").strip().casefold():
        yield lambda d: line in (name.casefold() for name in lines_of(d.node))
    if code := (query.manager or "").strip():
        yield lambda d: not {code, code.zfill(4)}.isdisjoint(managers_of(d))
    areas = [
        *([] if query.bbox is None else [Area.box(query.bbox)]),
        *([] if query.polygon is None else [Area(query.polygon)]),
    ]
    if areas:
        yield lambda d: all(area.touches(atlas.line(d.node)) for area in areas)
    if query.where:
        matcher = Matcher(query.where)
        yield lambda d: matcher.matches(d.node)


def lines_of(element: Node) -> list[str]:
    located = (place.get("NationalIdentNum") or "" for place in element.all("OPRailwayLocation"))
    names = (name.strip() for name in (element.value("SOLLineIdentification"), *located))
    return list(dict.fromkeys(filter(None, names)))


def managers_of(declaration: Declaration) -> list[str]:
    """A point with no track or siding names no manager, and counts as its publisher's."""
    return managers(declaration.node) or list(filter(None, [manager_of(declaration.dataset)]))


def _has_name(point: Node, text: str) -> bool:
    name = fold(point.value("OPName"))
    words = fold(text).split()
    return bool(words) and (all(word in name for word in words) or "".join(words) in name.replace(" ", ""))


def _has_id(point: Node, text: str) -> bool:
    return squeezed(point.value("UniqueOPID")) == squeezed(text.removeprefix("point:"))


def _has_taf_tap(point: Node, text: str) -> bool:
    codes = [squeezed(code.get("Value") or "") for code in point.all("OPTafTapCode")]
    # People leave the country out.
    return bool(wanted := squeezed(text)) and any(wanted in (code, code[2:]) for code in codes)


def _has_text(point: Node, text: str) -> bool:
    return _has_name(point, text) or _has_id(point, text) or _has_taf_tap(point, text)
