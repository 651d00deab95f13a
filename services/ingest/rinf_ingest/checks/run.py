"""Runs every check on a file, or on one element."""

from collections.abc import Callable, Iterable, Sequence

from rinf_domain.catalogue.obligations import NetworkUse
from rinf_domain.formats.document import Document, Located
from rinf_domain.register.elements import key_of
from rinf_domain.register.findings import Finding, Occurrence
from rinf_domain.register.network_use import network_use
from rinf_domain.register.nodes import Node
from rinf_ingest.checks.faults import DataFault
from rinf_ingest.checks.grouping import Grouping
from rinf_ingest.checks.inspection import Inspection
from rinf_ingest.checks.reports import Seen
from rinf_ingest.checks.rules.duplicates import repeated_elements
from rinf_ingest.checks.rules.end_points import missing_end_points
from rinf_ingest.checks.rules.header import bad_header
from rinf_ingest.checks.rules.islands import isolated_parts
from rinf_ingest.checks.rules.lengths import contradicted_lengths

# Each gives its faults with the index of the element that they concern.
NETWORK_CHECKS: tuple[Callable[[Sequence[Node]], Iterable[tuple[int, DataFault]]], ...] = (
    repeated_elements,
    missing_end_points,
    contradicted_lengths,
    isolated_parts,
)


class KnownFaults:
    """The faults that need one element only. Beside the element, they depend on what its network owes."""

    def __init__(self) -> None:
        self.network: NetworkUse | None = None
        self.by_element: dict[Node, tuple[Seen, ...]] = {}


def check_document(document: Document, known: KnownFaults | None = None) -> list[Finding]:
    """Takes over what `known` holds, and adds the rest to it."""
    nodes = [element.node for element in document.elements]
    known, network = known or KnownFaults(), network_use(document.member_state, nodes)
    if known.network != network:
        known.network, known.by_element = network, {}
    grouping, inspection = Grouping(), Inspection(network)
    for fault in bad_header(document):
        grouping.add(fault.group, None)
    for element in document.elements:
        if (faults := known.by_element.get(element.node)) is None:
            faults = known.by_element[element.node] = inspection[element.node].faults
        _add_faults(element, faults, grouping)
    for check in NETWORK_CHECKS:
        for index, fault in check(nodes):
            node, lines = document.elements[index]
            line = lines[inspection.offset(node, fault.at)] if lines else None
            grouping.add(fault.group, Occurrence(key_of(node), line, fault.detail))
    return grouping.findings()


def check_element(node: Node, member_state: str | None = None) -> list[Finding]:
    """The findings on a point or a section that need no other element. They have no line numbers."""
    grouping = Grouping()
    _add_faults(Located(node), Inspection(NetworkUse(member_state))[node].faults, grouping)
    return grouping.findings()


def _add_faults(element: Located, faults: tuple[Seen, ...], grouping: Grouping) -> None:
    if faults:
        grouping.add_seen(faults, key_of(element.node), element.lines)
