"""What the checks have to say about one node and all under it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import msgspec

from rinf_ingest.checks.faults import DataFault, Group
from rinf_ingest.checks.rules.mandatory import EntryDigest


class Seen(NamedTuple):
    """Alike faults under one node. `offset` places the first of them in `node.walk()`."""

    group: Group
    times: int
    offset: int
    detail: str | None


class NodeReport(msgspec.Struct, frozen=True, eq=False, gc=False):
    """Compared by identity: nodes that differ in nothing that a check cares about share one report."""

    tag: str
    # The number of nodes in `node.walk()`.
    size: int
    faults: tuple[Seen, ...]
    # What the checks of the owner need to know.
    statement: EntryDigest | None
    slot: str | None
    blank: bool
    link: bool


def seen(fault: DataFault, offset: int = 0) -> Seen:
    return Seen(fault.group, 1, offset, fault.detail)


def moved(faults: Iterable[Seen], by: int, repeats: int) -> Iterator[Seen]:
    """A child's faults as its owner sees them."""
    for group, times, offset, detail in faults:
        # Twice as quick as `Seen(...)`, and a national file has such faults by the hundred thousand.
        yield tuple.__new__(Seen, (group, times * repeats, offset + by, detail))


def summed(faults: Iterable[Seen]) -> tuple[Seen, ...]:
    """One for each group, with the place and detail of the first."""
    groups: dict[Group, Seen] = {}
    for each in faults:
        if other := groups.get(each.group):
            first = other if other.offset <= each.offset else each
            each = Seen(each.group, each.times + other.times, first.offset, first.detail)
        groups[each.group] = each
    return tuple(groups.values())
