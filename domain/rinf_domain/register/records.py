"""What the register holds about one element at one revision: its content, day by day."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import NamedTuple

import msgspec

from rinf_domain.register.elements import as_known, kind_of, on_day
from rinf_domain.register.nodes import Node
from rinf_domain.register.validity import START, Period, dated, validity, written_day


class Span(NamedTuple):
    """The content that holds for some days. The period rules, whatever dates the node was written with."""

    period: Period
    node: Node
    # Which occurrence in the file this is. The pieces that a change cuts from one occurrence share it.
    origin: int = 0


Spans = tuple[Span, ...]
_Editing = Callable[[Node, Period], Node | None]


class Record(msgspec.Struct, frozen=True, gc=False):
    """Spans overlap only where a file declared an element twice for the same days; both are kept."""

    dataset: str
    key: str
    # What is in force on each day, earlier files included.
    timeline: Spans = ()
    # The latest full file, with the changes since.
    declared: Spans = ()

    @property
    def kind(self) -> str:
        return kind_of(self.key)

    def spans_on(self, day: date) -> list[Span]:
        return [span for span in self.timeline if span.period.covers(day)]

    def on(self, day: date) -> list[Node]:
        """The content in force on a day, without the parts that are not."""
        return [on_day(span.node, day) for span in self.spans_on(day)]

    def as_declared(self) -> list[Node]:
        return [dated(span.node, span.period) for span in self.declared]


def declare(record: Record, nodes: Sequence[Node], effective: date, *, first_file: bool) -> Record:
    """The record after a full file. With no nodes, the file withdraws the element."""
    if _repeats(record, nodes, effective):
        return record
    if _is_export(record, nodes):
        declared = record.declared
    else:
        known = [span.node for span in (*record.declared, *record.timeline)]
        nodes = sorted(as_known(nodes, known), key=validity)
        declared = tuple(Span(validity(node), node, origin) for origin, node in enumerate(nodes))
    undated_start = date.min if first_file else effective
    written = [
        Span(Period(period.valid_from or written_day(node.get(START)) or undated_start, period.end), node)
        for period, node, _ in declared
    ]
    overwritten = Period(start=min([effective, *(span.period.start for span in written)]))
    timeline = _joined([*_outside(record.timeline, overwritten), *_in_force(written)])
    if _same_spans(declared, record.declared):
        declared = record.declared
    if _same_spans(timeline, record.timeline):
        timeline = record.timeline
    return Record(record.dataset, record.key, timeline, declared)


def _repeats(record: Record, nodes: Sequence[Node], effective: date) -> bool:
    """Whether the file says again what is in force, as it does for most elements. False is always safe."""
    if len(nodes) != 1 or len(record.declared) != 1 or record.timeline[-1:] != record.declared:
        return False
    period, node, origin = record.declared[0]
    first_day = min(effective, period.start)
    is_history = all(span.period.end < first_day for span in record.timeline[:-1])
    return is_history and not origin and not period.empty and period == validity(node) and node == nodes[0]


def _is_export(record: Record, nodes: Sequence[Node]) -> bool:
    """Whether these are the pieces that changes have cut, each with the dates that an export writes on it."""
    if len(nodes) != len(record.declared) or all(s.period == validity(s.node) for s in record.declared):
        return False
    exported = record.as_declared()
    return Counter(as_known(nodes, exported)) == Counter(exported)


def amend(record: Record, period: Period, in_force: _Editing, as_declared: _Editing | None = None) -> Record:
    """Edit the content of these days only. Where the edit gives None, the element is withdrawn."""

    def amended(spans: Spans, edit: _Editing) -> Spans:
        inside = []
        for span in spans:
            days = span.period.within(period)
            if not days.empty and (node := edit(span.node, days)) is not None:
                inside.append(Span(days, node, span.origin))
        return _joined([*_outside(spans, period), *inside])

    timeline, declared = amended(record.timeline, in_force), amended(record.declared, as_declared or in_force)
    return Record(record.dataset, record.key, timeline, declared)


def put(record: Record, period: Period, node: Node) -> Record:
    """Make this the element's whole content for these days."""
    touched = [span for span in record.declared if span.period.overlaps(period)] or record.declared[-1:]
    origin = touched[0].origin if touched else 0
    timeline = _joined([*_outside(record.timeline, period), Span(period, node)])
    declared = _joined([*_outside(record.declared, period), Span(period, node, origin)])
    return Record(record.dataset, record.key, timeline, declared)


def _same_spans(one: Spans, other: Spans) -> bool:
    def contents(spans: Spans) -> list[tuple[Period, int]]:
        return sorted((span.period, hash(span.node)) for span in spans)

    return contents(one) == contents(other) and {s.node for s in one} == {s.node for s in other}


def _in_force(spans: Iterable[Span]) -> list[Span]:
    return [span for span in spans if not span.period.empty]


def _outside(spans: Spans, period: Period) -> list[Span]:
    return [span._replace(period=rest) for span in spans for rest in span.period.outside(period)]


def _joined(spans: list[Span]) -> Spans:
    """In order of time, with neighbours of equal content made one, so that a change undone leaves no seam."""
    if len(spans) < 2:
        return tuple(spans)
    result: list[Span] = []
    ending: dict[tuple[int, Node, int], list[int]] = {}
    for span in sorted(spans, key=lambda span: (span.period, span.origin)):
        waiting = ending.get((span.period.start.toordinal() - 1, span.node, span.origin))
        if waiting and not span.period.empty:
            index = waiting.pop()
            result[index] = span._replace(period=Period(result[index].period.start, span.period.end))
        else:
            index = len(result)
            result.append(span)
        if not span.period.empty:
            ending.setdefault((span.period.end.toordinal(), span.node, span.origin), []).append(index)
    return tuple(sorted(result, key=lambda span: (span.period, span.origin)))
