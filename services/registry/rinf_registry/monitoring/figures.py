"""The figures of each member state and manager, on one day and over the years."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import NamedTuple

import msgspec

from rinf_domain.catalogue.obligations import NetworkUse
from rinf_domain.catalogue.values import LOAD_CATEGORIES
from rinf_domain.register.datasets import manager_of
from rinf_domain.register.elements import SECTION, SECTION_TAG, length_km, managers
from rinf_domain.register.network_use import network_use
from rinf_domain.register.nodes import Node
from rinf_domain.register.snapshot import Snapshot
from rinf_domain.register.validity import validity
from rinf_registry.maps.equipment import Equipment, Equipments
from rinf_registry.scanning.completeness import count, percent, tallies
from rinf_registry.scanning.parameter_reader import cut_to

NO_VALUE = "No value"
_GAPS_LISTED = 10


class Kilometres(msgspec.Struct, frozen=True, kw_only=True):
    """Of sections of line, not of tracks. A section counts where any of its tracks does."""

    on: date
    length_km: float
    electrified_km: float
    etcs_km: float
    km_by_load_category: dict[str, float]


class Gap(msgspec.Struct, frozen=True):
    number: str
    name: str
    due: int
    lacking: int


class NetworkFigures(Kilometres, frozen=True, kw_only=True):
    member_state: str
    # None for the whole state.
    manager: str | None
    points: int
    sections: int
    # None where nothing is due.
    core_percent: float | None
    compatibility_percent: float | None
    # The parameters that are lacking most often.
    gaps: list[Gap]
    # The last revision of the datasets that hold its elements, and the days since.
    recorded_at: datetime | None
    age_days: int | None
    # The latest start of validity among the elements in force.
    newest_valid_from: date | None
    notice: str | None = None


class Monitoring(msgspec.Struct, frozen=True):
    revision: int
    on: date
    member_states: list[NetworkFigures]
    managers: list[NetworkFigures]


class Trend(msgspec.Struct, frozen=True):
    revision: int
    days: list[Kilometres]


class Monitor(NamedTuple):
    snapshot: Snapshot
    # By dataset.
    states: Mapping[str, str]
    recorded_at: Mapping[str, datetime]
    today: date
    equipments: Equipments

    def standings(self, day: date) -> Monitoring:
        groups: dict[tuple[str, str], list[tuple[str, Node]]] = {}
        by_dataset: dict[str, list[Node]] = {}
        for dataset, node in self._in_force(day):
            by_dataset.setdefault(dataset, []).append(node)
            groups.setdefault((self.states[dataset], _manager(dataset, node)), []).append((dataset, node))
        networks = {name: network_use(self.states[name], nodes) for name, nodes in by_dataset.items()}
        by_state = [
            self._standing(
                day, state, None, [e for (s, _), own in groups.items() if s == state for e in own], networks
            )
            for state in sorted(set(self.states.values()))
        ]
        by_manager = [self._standing(day, *name, own, networks) for name, own in sorted(groups.items())]
        return Monitoring(self.snapshot.revision, day, by_state, by_manager)

    def trend(self, days: Sequence[date], state: str | None, manager: str | None) -> Trend:
        spans = [
            span
            for record in self.snapshot.select(SECTION)
            if state in (None, self.states[record.dataset])
            for span in record.timeline
            if manager is None or manager == _manager(record.dataset, span.node)
        ]
        found = [
            self._kilometres(day, (cut_to(span.node, day) for span in spans if span.period.covers(day)))
            for day in days
        ]
        return Trend(self.snapshot.revision, found)

    def _in_force(self, day: date) -> Iterator[tuple[str, Node]]:
        for record in self.snapshot.select():
            for span in record.spans_on(day):
                yield record.dataset, cut_to(span.node, day)

    def _standing(
        self,
        day: date,
        state: str,
        manager: str | None,
        own: list[tuple[str, Node]],
        networks: Mapping[str, NetworkUse],
    ) -> NetworkFigures:
        sections = [node for _, node in own if node.tag == SECTION_TAG]
        due, lacking = count(tally for name, node in own for tally in tallies(node, networks[name]))
        core, needed = [p for p in due if p.core], [p for p in due if p.route_compatibility]
        datasets = {name for name, _ in own} or {name for name in self.states if self.states[name] == state}
        recorded_at = max((self.recorded_at[n] for n in datasets if n in self.recorded_at), default=None)
        worst = sorted(lacking, key=lambda p: (-lacking[p], p.number))[:_GAPS_LISTED]
        notices = [] if own else [self.snapshot.notice(day, name) for name in sorted(datasets)]
        return NetworkFigures(
            **msgspec.structs.asdict(self._kilometres(day, sections)),
            member_state=state,
            manager=manager,
            points=len(own) - len(sections),
            sections=len(sections),
            core_percent=percent(sum(due[p] for p in core), sum(lacking[p] for p in core)),
            compatibility_percent=percent(sum(due[p] for p in needed), sum(lacking[p] for p in needed)),
            gaps=[Gap(p.number, p.name, due[p], lacking[p]) for p in worst],
            recorded_at=recorded_at,
            age_days=(self.today - recorded_at.date()).days if recorded_at else None,
            newest_valid_from=max(filter(None, (validity(node).valid_from for _, node in own)), default=None),
            notice=" ".join(filter(None, notices)) or None,
        )

    def _kilometres(self, day: date, sections: Iterable[Node]) -> Kilometres:
        lengths: dict[Equipment, list[float]] = {}
        for section in sections:
            lengths.setdefault(self.equipments.of(section), []).append(length_km(section) or 0)
        totals = {equipment: math.fsum(each) for equipment, each in lengths.items()}
        loads = {equipment.load for equipment in totals}
        in_order = [*(c for c in LOAD_CATEGORIES if c in loads), *(loads - {*LOAD_CATEGORIES, None})]
        return Kilometres(
            on=day,
            length_km=_sum(totals.values()),
            electrified_km=_sum(km for equipment, km in totals.items() if equipment.electrified),
            etcs_km=_sum(km for equipment, km in totals.items() if equipment.has_etcs),
            km_by_load_category={
                load or NO_VALUE: _sum(km for equipment, km in totals.items() if equipment.load == load)
                for load in (*in_order, *(loads & {None}))
            },
        )


def anniversaries(day: date, years_back: int, years_ahead: int) -> list[date]:
    """The same day of other years. For 29 February, the 28th."""
    years = range(max(day.year - years_back, date.min.year), min(day.year + years_ahead, date.max.year) + 1)
    other = day.replace(day=28) if (day.month, day.day) == (2, 29) else day
    return [day if year == day.year else other.replace(year=year) for year in years]


def _manager(dataset: str, element: Node) -> str:
    return element.value("SOLIMCode") or next(iter(managers(element)), manager_of(dataset))


def _sum(lengths_km: Iterable[float]) -> float:
    return round(math.fsum(lengths_km), 3)
