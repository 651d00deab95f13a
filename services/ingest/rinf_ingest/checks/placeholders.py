"""Values that stand in for a figure that the manager does not have."""

from collections.abc import Iterator

from rinf_contracts import values
from rinf_contracts.nodes import Node
from rinf_ingest.checks.entries import Entry
from rinf_ingest.checks.faults import Fault, Kind


def placeholder(_: Node, entry: Entry) -> Iterator[Fault]:
    parameter, applicable, value = entry
    if applicable == "Y" and values.is_placeholder(parameter, value):
        yield Kind.PLACEHOLDER.fault(
            "the value is too small to be real, and looks like a placeholder.",
            values.describe(parameter, value),
            of=parameter,
        )
