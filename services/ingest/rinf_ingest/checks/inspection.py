"""Runs the checks that need one element only.

Files repeat themselves. Each distinct leaf is checked once, and so is each distinct shape of a part:
its dates and the reports on its children.
"""

import re
from collections.abc import Callable, Iterable
from functools import cache, partial
from itertools import accumulate
from typing import NamedTuple

from rinf_domain.catalogue import ValueFormat
from rinf_domain.catalogue.obligations import NetworkUse
from rinf_domain.catalogue.places import LAYOUT_OF_TAG, Place
from rinf_domain.catalogue.values import problem
from rinf_domain.register.elements import SECTION_TAG
from rinf_domain.register.nodes import Node
from rinf_ingest.checks.entries import OPTIONAL_FIELDS, CheckedEntry, entry, fields
from rinf_ingest.checks.faults import DataFault, Kind
from rinf_ingest.checks.reports import NodeReport, Seen, moved, seen, summed
from rinf_ingest.checks.rules.conflicts import conflicting_values, slot
from rinf_ingest.checks.rules.coordinates import bad_coordinates
from rinf_ingest.checks.rules.dates import bad_dates
from rinf_ingest.checks.rules.duplicates import repeated_parts
from rinf_ingest.checks.rules.formats import bad_applicability, bad_value, label_mismatch
from rinf_ingest.checks.rules.lengths import zero_length
from rinf_ingest.checks.rules.mandatory import EntryDigest, missing_values, statement
from rinf_ingest.checks.rules.parameter_ids import doubtful_id
from rinf_ingest.checks.rules.placeholders import placeholder
from rinf_ingest.checks.rules.required_fields import missing_fields
from rinf_ingest.checks.rules.structure import CHILD_TAGS, stray_text, unknown_attributes, unknown_tag

_Check = Callable[[Node], Iterable[DataFault]]

# These may read a part's attributes and text, and whether its fields are blank, but no child's value.
PART_CHECKS: tuple[_Check, ...] = (unknown_attributes, stray_text, bad_dates, missing_fields)
LEAF_CHECKS: tuple[_Check, ...] = (unknown_attributes, stray_text, doubtful_id, bad_coordinates)
ENTRY_CHECKS: tuple[Callable[[Node, CheckedEntry], Iterable[DataFault]], ...] = (
    bad_applicability,
    bad_value,
    label_mismatch,
    placeholder,
    zero_length,
)

_LINK = "20"
_PLAIN_GRADIENTS = re.compile(r"(?:[+-]?[0-9]{1,3}(?:\.[0-9]+)?\([+-]?[0-9]{1,4}(?:\.[0-9]+)?\))+")
_NAMES = (ValueFormat.TEXT, ValueFormat.POINT_ID)


class _Shape(NamedTuple):
    report: NodeReport
    # Whether a parameter that takes one value stands twice.
    crowded: bool
    # The positions among the children of the parts, where there are several.
    parts: list[int]


class Inspection(dict[Node, NodeReport]):
    """The report on each node, made when it is first asked for."""

    def __init__(self, network: NetworkUse | None = None) -> None:
        self._report = cache(NodeReport)
        self._missing = cache(partial(_missing, network or NetworkUse()))
        self._shapes: dict[object, _Shape] = {}
        self._names = {
            tag: p for tag, p in fields().items() if p.format in _NAMES and tag not in OPTIONAL_FIELDS
        }
        self._sound: dict[object, NodeReport] = {}

    def __missing__(self, node: Node) -> NodeReport:
        if node.tag in LAYOUT_OF_TAG:
            report = self._part(node)
        elif alike := self._sound_kind(node):
            report = self._sound[alike] = self._sound.get(alike) or self._leaf(node)
        else:
            report = self._leaf(node)
        self[node] = report
        return report

    def offset(self, owner: Node, tag: str | None) -> int:
        """Where the first child with this tag stands in `owner.walk()`; 0, the owner, without one."""
        offset = 1
        for child in owner.children if tag else ():
            if child.tag == tag:
                return offset
            offset += self[child].size
        return 0

    def _sound_kind(self, node: Node) -> object | None:
        """Names, ids and gradients are most of the distinct leaves. Sound ones of a kind have one report."""
        if node.children or node.text:
            return None
        match node.attrs:
            case [("Value", value)] if node.tag in self._names:
                return None if problem(self._names[node.tag], value) else node.tag
            case [("ID", "ILL_GradProfile"), ("IsApplicable", "Y"), ("Value", value), *others]:
                return (node.tag, *others) if _PLAIN_GRADIENTS.fullmatch(value) else None
        return None

    def _leaf(self, node: Node) -> NodeReport:
        faults = [seen(fault) for check in LEAF_CHECKS for fault in check(node)]
        size, own = 1, entry(node)
        if node.children:
            children = tuple(map(self.__getitem__, node.children))
            size += sum([child.size for child in children])
            faults += _inherited(node, children, {child.tag for child in children})
        if own:
            faults += [seen(fault) for check in ENTRY_CHECKS for fault in check(node, own)]
        said = statement(own) if own and not own.parameter.own_tag else None
        value = own.value if own else ""
        link = node.tag == "SOLNature" and value == _LINK
        return self._report(
            node.tag, size, summed(faults) if faults else (), said, slot(node, own), not value, link
        )

    def _part(self, part: Node) -> NodeReport:
        children = tuple(map(self.__getitem__, part.children))
        key = (part.tag, part.attrs, part.text, children)
        if (shape := self._shapes.get(key)) is None:
            shape = self._shapes[key] = self._shape(part, children)
        more = [seen(fault) for fault in conflicting_values(part.children)] if shape.crowded else []
        if shape.parts and (repeats := list(repeated_parts([part.children[at] for at in shape.parts]))):
            offsets = _offsets(children)
            more += [seen(fault, offsets[shape.parts[index]]) for index, fault in repeats]
        if not more:
            return shape.report
        return self._part_report(part, shape.report.size, [*shape.report.faults, *more])

    def _shape(self, part: Node, children: tuple[NodeReport, ...]) -> _Shape:
        tags = {child.tag for child in children}
        said = frozenset([child.statement for child in children if child.statement])
        faults = [seen(fault, self.offset(part, fault.at)) for check in PART_CHECKS for fault in check(part)]
        faults += self._missing(LAYOUT_OF_TAG[part.tag].place, said)
        faults += _inherited(part, children, tags)
        if part.tag == SECTION_TAG and any(child.link for child in children):
            # A link need not carry parameters.
            faults = [each for each in faults if each.group.kind is not Kind.MANDATORY_MISSING]
        slots = [child.slot for child in children if child.slot]
        parts = [] if LAYOUT_OF_TAG.keys().isdisjoint(tags) else _parts(children)
        report = self._part_report(part, 1 + sum([child.size for child in children]), faults)
        return _Shape(report, len(slots) > len(set(slots)), parts if len(parts) > 1 else [])

    def _part_report(self, part: Node, size: int, faults: list[Seen]) -> NodeReport:
        return self._report(part.tag, size, summed(faults), None, None, False, False)


def _missing(network: NetworkUse, place: Place, statements: frozenset[EntryDigest]) -> list[Seen]:
    return [seen(fault) for fault in missing_values(place, statements, network)]


def _parts(children: tuple[NodeReport, ...]) -> list[int]:
    return [at for at, child in enumerate(children) if child.tag in LAYOUT_OF_TAG]


def _offsets(children: tuple[NodeReport, ...]) -> list[int]:
    return list(accumulate([child.size for child in children[:-1]], initial=1))


def _inherited(owner: Node, children: tuple[NodeReport, ...], tags: set[str]) -> list[Seen]:
    """The children's faults. A child in the wrong place is not read, so its content is not judged."""
    known = CHILD_TAGS.get(owner.tag, frozenset())
    strays, offset = tags - known, 1
    # Each with its first offset, and how often it stands.
    notable: dict[NodeReport, list[int]] = {}
    for child in children:
        if child.faults or (strays and child.tag in strays):
            notable.setdefault(child, [offset, 0])[1] += 1
        offset += child.size
    inherited: list[Seen] = []
    for child, (first, repeats) in notable.items():
        faults = (seen(unknown_tag(owner.tag, child.tag)),) if child.tag in strays else child.faults
        inherited += moved(faults, first, repeats)
    return inherited
