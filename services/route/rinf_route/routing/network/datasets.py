"""What the rules must know of a whole dataset: its member state, and the parameters that it gives."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from itertools import chain
from operator import itemgetter
from weakref import WeakKeyDictionary

from rinf_domain.catalogue.obligations import NetworkUse
from rinf_domain.register.datasets import state_of
from rinf_domain.register.elements import NETWORK_KINDS
from rinf_domain.register.network_use import network_use
from rinf_domain.register.nodes import Node
from rinf_domain.register.records import Record
from rinf_domain.register.snapshot import Extract, Snapshot
from rinf_domain.register.validity import ALWAYS, Period, merged, stretches

# The facts, each with the day from which it holds. The first day is `date.min`.
_Steps = tuple[tuple[date, NetworkUse], ...]
_RECORDS_A_LOT = 128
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
    suspects = set()
    for key in keys:
        for record in after.declarations(key):
            earlier = before.records.get((record.dataset, key))
            if record.dataset not in suspects and _given(filter(None, [earlier])) != _given([record]):
                suspects.add(record.dataset)
    return {dataset for dataset in suspects if _steps(before, dataset) != _steps(after, dataset)}


def _given(records: Iterable[Record]) -> set[tuple[Period, frozenset[str]]]:
    spans = (span for record in records for span in record.timeline)
    return {(span.period, network_use(None, (span.node,)).given) for span in spans}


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
