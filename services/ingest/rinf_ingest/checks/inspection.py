"""Runs the checks that need one element only. Files repeat themselves, so each distinct node is checked once."""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple

import msgspec

from rinf_contracts.elements import SECTION_TAG
from rinf_contracts.nodes import Node
from rinf_contracts.places import LAYOUT_OF_TAG, Place
from rinf_ingest.checks.conflicts import conflicting_values, slot
from rinf_ingest.checks.coordinates import bad_coordinates
from rinf_ingest.checks.dates import bad_dates
from rinf_ingest.checks.duplicates import repeated_parts
from rinf_ingest.checks.entries import Entry, entry
from rinf_ingest.checks.faults import Fault, Group, Kind
from rinf_ingest.checks.formats import bad_applicability, bad_value, label_mismatch
from rinf_ingest.checks.lengths import zero_length
from rinf_ingest.checks.mandatory import Statement, missing_values, statement
from rinf_ingest.checks.parameter_ids import doubtful_id
from rinf_ingest.checks.placeholders import placeholder
from rinf_ingest.checks.required_fields import missing_fields
from rinf_ingest.checks.structure import CHILD_TAGS, stray_text, unknown_attributes, unknown_tag

_Check = Callable[[Node], Iterable[Fault]]

PART_CHECKS: tuple[_Check, ...] = (unknown_attributes, stray_text, bad_dates, missing_fields, zero_length)
LEAF_CHECKS: tuple[_Check, ...] = (unknown_attributes, stray_text, doubtful_id, bad_coordinates)
ENTRY_CHECKS: tuple[Callable[[Node, Entry], Iterable[Fault]], ...] = (
    bad_applicability,
    bad_value,
    label_mismatch,
    placeholder,
)

_LINK = "20"
_TAG, _SIZE, _STATEMENT, _SLOT = map(attrgetter, ("tag", "size", "statement", "slot"))


class Seen(NamedTuple):
    """Alike faults under one node. `offset` places the first of them in `node.walk()`."""

    times: int
    offset: int
    detail: str | None


class Report(msgspec.Struct, eq=False, gc=False):
    tag: str
    # The number of nodes in `node.walk()`.
    size: int
    faults: dict[Group, Seen]
    statement: Statement | None = None
    slot: str | None = None

    def add(self, group: Group, offset: int, detail: str | None, times: int = 1) -> None:
        if earlier := self.faults.get(group):
            times += earlier.times
            if earlier.offset <= offset:
                offset, detail = earlier.offset, earlier.detail
        self.faults[group] = Seen(times, offset, detail)


class Inspection(dict[Node, Report]):
    """The report on each node, made when it is first asked for."""

    def __init__(self) -> None:
        self._faulty: set[Report] = set()
        self._statements: dict[Statement, Statement] = {}
        self._missing: dict[tuple[Place, frozenset[Statement]], dict[Group, Seen]] = {}

    def __missing__(self, node: Node) -> Report:
        children = list(map(self.__getitem__, node.children))
        report = self[node] = Report(node.tag, 1 + sum(map(_SIZE, children)), {})
        if node.tag in LAYOUT_OF_TAG:
            self._check_part(node, report, children)
        else:
            self._check_leaf(node, report)
        if children:
            self._gather(node, report, children)
        if node.tag == SECTION_TAG and node.value("SOLNature") == _LINK:
            # A link need not carry parameters.
            report.faults = {g: s for g, s in report.faults.items() if g.kind is not Kind.MANDATORY_MISSING}
        if report.faults:
            self._faulty.add(report)
        return report

    def offset(self, owner: Node, tag: str | None) -> int:
        """Where the first child with this tag stands in `owner.walk()`; 0, the owner, without one."""
        offset = 1
        for child in owner.children if tag else ():
            if child.tag == tag:
                return offset
            offset += self[child].size
        return 0

    def _check_leaf(self, node: Node, report: Report) -> None:
        faults = [fault for check in LEAF_CHECKS for fault in check(node)]
        if own := entry(node):
            faults += [fault for check in ENTRY_CHECKS for fault in check(node, own)]
            report.slot = slot(node, own)
            if not own.parameter.own_tag:
                made = statement(own)
                report.statement = self._statements.setdefault(made, made)
        for fault in faults:
            report.add(fault.group, 0, fault.detail)

    def _check_part(self, part: Node, report: Report, children: list[Report]) -> None:
        distinct = set(children)
        said = (LAYOUT_OF_TAG[part.tag].place, frozenset(filter(None, map(_STATEMENT, distinct))))
        if said not in self._missing:
            self._missing[said] = {fault.group: Seen(1, 0, fault.detail) for fault in missing_values(*said)}
        report.faults.update(self._missing[said])
        faults = [fault for check in PART_CHECKS for fault in check(part)]
        slots = list(filter(None, map(_SLOT, distinct)))
        if len(slots) > len(set(slots)):
            faults += conflicting_values(part.children)
        for fault in faults:
            report.add(fault.group, self.offset(part, fault.at), fault.detail)

    def _gather(self, owner: Node, report: Report, children: list[Report]) -> None:
        """Adds the children's faults, and those of their standing together."""
        tags, known = set(map(_TAG, children)), CHILD_TAGS.get(owner.tag, frozenset())
        faulty = self._faulty.intersection(children)
        has_parts = not tags.isdisjoint(LAYOUT_OF_TAG)
        if not faulty and not has_parts and tags <= known:
            return
        offsets = list(accumulate(map(_SIZE, children), initial=1))
        first = dict(zip(reversed(children), reversed(offsets[:-1]), strict=True))
        times = Counter(filter(faulty.__contains__, children))
        for child, count in times.items():
            # What stands in the wrong place is not read, so its content is not judged.
            for group, seen in child.faults.items() if child.tag in known else ():
                report.add(group, first[child] + seen.offset, seen.detail, seen.times * count)
        for node, offset in zip(owner.children, offsets, strict=False) if tags - known else ():
            if node.tag not in known:
                report.add(unknown_tag(owner, node).group, offset, None)
        if has_parts:
            places = [at for at, child in enumerate(children) if child.tag in LAYOUT_OF_TAG]
            for index, fault in repeated_parts([owner.children[at] for at in places]) if places[1:] else ():
                report.add(fault.group, offsets[places[index]], fault.detail)
