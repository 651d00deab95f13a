"""Several values where a parameter can have one."""

from collections.abc import Iterable, Iterator

from rinf_contracts import values
from rinf_contracts.catalogue import Parameter
from rinf_contracts.nodes import Node
from rinf_ingest.checks.entries import Entry, entry
from rinf_ingest.checks.faults import Fault, Kind, shortened


def slot(node: Node, own: Entry | None) -> str | None:
    """Names what an entry fills, if only one value fits in it."""
    if own is None or own.parameter.repeatable or own.applicable != "Y" or not own.value:
        return None
    return f"{own.parameter.number} {node.get('Set') or ''}"


def conflicting_values(children: Iterable[Node]) -> Iterator[Fault]:
    filled: dict[tuple[str, Parameter], dict[str, None]] = {}
    for child in children:
        if (own := entry(child)) and (name := slot(child, own)):
            filled.setdefault((name, own.parameter), {})[values.describe(own.parameter, own.value)] = None
    for (_, parameter), written in filled.items():
        if len(written) > 1:
            detail = shortened(", ".join(written))
            yield Kind.CONFLICTING_VALUES.fault("takes one value, but has several.", detail, of=parameter)
