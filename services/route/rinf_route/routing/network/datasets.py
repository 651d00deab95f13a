"""What the rules must know of a whole dataset: its member state, and the parameters that it gives."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from functools import lru_cache
from itertools import chain
from operator import itemgetter
from weakref import WeakKeyDictionary

from rinf_domain.catalogue.obligations import NetworkUse
from rinf_domain.register.datasets import state_of
from rinf_domain.register.elements import NETWORK_KINDS, kind_of
from rinf_domain.register.network_use import network_use
from rinf_domain.register.nodes import Node
from rinf_domain.register.records import Record
from rinf_domain.register.snapshot import Extract, Snapshot
from rinf_domain.register.validity import ALWAYS, Period, merged, stretches

# The facts, each with the day from which it holds. The first day is `date.min`.
_Steps = tuple[tuple[date, NetworkUse], ...]
_RECORDS_A_LOT = 128
# With more changed elements than this, reading their datasets again is quicker.
_MOST_COMPARED = 200
_known: WeakKeyDictionary[Snapshot, dict[str, _Steps]] = WeakKeyDictionary()


def member_state_code(dataset: str) -> str | None:
    """None where the dataset's name does not begin with one."""
    state = state_of(dataset).upper()
    return state if len(state) == 2 and state.isalpha() else None


def facts_on(snapshot: Snapshot, dataset: str, day: date) -> NetworkUse:
    steps = _steps(snapshot, dataset)
    return steps[bisect_right(steps, day, key=itemgetter(0)) - 1][1]


def facts_periods(snapshot: Snapshot, dataset: str) -> list[Period]:
    """Between the ends of these periods, the facts do not change."""
    return [Period(day) for day, _ in _steps(snapshot, dataset)[1:]]


def with_other_facts(before: Snapshot, after: Snapshot, keys: Iterable[str]) -> set[str]:
    """The datasets whose facts differ, where only the elements with these keys do."""
    suspects = _suspects(before, after, keys)
    return {dataset for dataset in suspects if _steps(before, dataset) != _steps(after, dataset)}


def take_over_facts(known_of: Snapshot, snapshot: Snapshot, keys: Collection[str]) -> None:
    """Saves reading whole datasets again. `keys` must be those of all the elements whose records differ."""
    if known_of is not snapshot and len(keys) <= _MOST_COMPARED and (known := _known.get(known_of)):
        suspects = _suspects(known_of, snapshot, keys)
        kept = {dataset: steps for dataset, steps in known.copy().items() if dataset not in suspects}
        _known.setdefault(snapshot, {}).update(kept)


def _suspects(one: Snapshot, other: Snapshot, keys: Iterable[str]) -> set[str]:
    """The datasets in which one of these elements gives other parameters, or on other days."""
    suspects: set[str] = set()
    for key in (key for key in keys if kind_of(key) in NETWORK_KINDS):
        for dataset in {
            record.dataset for side in (one, other) for record in side.declarations(key)
        } - suspects:
            if _given(one.records.get((dataset, key))) != _given(other.records.get((dataset, key))):
                suspects.add(dataset)
    return suspects


def _given(record: Record | None) -> dict[str, list[Period]]:
    periods: defaultdict[str, list[Period]] = defaultdict(list)
    for period, node, _ in record.timeline if record else ():
        for xml_id in _given_in((node,)):
            periods[xml_id].append(period)
    return {xml_id: merged(given) for xml_id, given in periods.items()}


def _given_by_period(records: list[Record]) -> list[tuple[Period, frozenset[str]]]:
    """In lots, so that after a change only one lot is read again."""
    lots, count = defaultdict[tuple[Period, int], list[Node]](list), 1 + len(records) // _RECORDS_A_LOT
    for record in records:
        for period, node, _ in record.timeline:
            lots[period, hash(node) % count].append(node)
    return list({(period, _given_in(tuple(nodes))) for (period, _), nodes in lots.items()})


@lru_cache(maxsize=4096)
def _given_in(elements: tuple[Node, ...]) -> frozenset[str]:
    return network_use(None, elements).given


PARAMETERS_GIVEN = Extract(
    "given", tuple(NETWORK_KINDS), _given_by_period, list[tuple[Period, frozenset[str]]]
)


def _steps(snapshot: Snapshot, dataset: str) -> _Steps:
    known = _known.get(snapshot) or _known.setdefault(snapshot, {})
    if dataset not in known:
        periods: defaultdict[str, set[Period]] = defaultdict(set)
        for period, xml_ids in chain.from_iterable(snapshot.extracts(PARAMETERS_GIVEN, dataset)):
            for xml_id in xml_ids:
                periods[xml_id].add(period)
        days = {xml_id: merged(given) for xml_id, given in periods.items()}
        steps = []
        for start, _ in stretches({ALWAYS}.union(*days.values())):
            given = frozenset(xml_id for xml_id, held in days.items() if any(p.covers(start) for p in held))
            steps.append((start, NetworkUse(member_state_code(dataset), given)))
        known[dataset] = tuple(steps)
    return known[dataset]
