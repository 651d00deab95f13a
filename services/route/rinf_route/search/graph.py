"""One network as one vehicle sees it.

A section is judged only once a search wants to use it. Until then it weighs the least that it could, so a
lightest path whose sections have all been judged is the lightest there is.
"""

import operator
import threading
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import compress, count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rinf_route.judging import Judge
from rinf_route.network.network import Network
from rinf_route.network.sections import Section
from rinf_route.passages import Barrier, Passage
from rinf_route.search.topology import Floats, Topology, Weighted

# After this many searches that ran into unjudged sections, judging them all is quicker.
_LAZY_ROUNDS = 60
# Too little to outweigh a metre. It settles ties, and gives a section of no length a weight.
_TIE = 1e-8
# A section with neither length nor coordinates is used only where nothing else leads.
_UNMEASURED_KM = 10_000.0
_SLOW_KMH = 40.0
# In the search for the nearest route, how much more a blocked kilometre counts.
_BLOCKED_FACTOR = {Barrier.VEHICLE: 25.0, Barrier.CLOSURE: 25.0, Barrier.TRACK: 1000.0}


class _View(NamedTuple):
    weighted: Weighted
    judged: NDArray[np.bool_]


class Graph:
    def __init__(self, network: Network, judge: Judge, *, fastest: bool, base: "Graph | None" = None) -> None:
        self.network, self.judge, self.fastest = network, judge, fastest
        self.topology: Topology = _topology(network, len(judge.gauges), base.topology if base else None)
        self._width = 2 * self.topology.layers
        self._lock = threading.Lock()
        self._views: dict[bool, _View] = {}
        self._passages: dict[int, Passage] = {}
        self._weights = np.full(self.topology.arcs, np.inf)
        self._penalties = np.zeros(self.topology.arcs)
        self._judged = np.ones(self.topology.arcs, dtype=np.bool_)
        self._forget(self._inherit(base) if base else range(len(network.sections)))

    def search(
        self,
        waypoints: Sequence[str],
        avoid: Collection[str] = (),
        *,
        through_barriers: bool = False,
        dearer: Mapping[str, float] | None = None,
    ) -> list[Passage] | None:
        """The best path through the points in order. `dearer` multiplies the weights of sections, by key."""
        if len(set(waypoints)) == 1:
            return []
        numbers = self._numbers(waypoints)
        if len(numbers) < len(waypoints):
            return None
        for attempt in count():
            if self.fastest or attempt == _LAZY_ROUNDS:
                self._judge_all()
            weighted, judged = self._view(through_barriers)
            arcs = self._dearer(weighted, dearer).without(self._numbers(avoid)).path(numbers)
            if arcs is None or judged[arcs].all():
                break
            self._judge(arcs)
        return None if arcs is None else [self._passages[arc] for arc in arcs]

    def reach(self, origin: str, avoid: Collection[str] = ()) -> tuple[dict[str, float], list[Passage]]:
        """The weight of the path to each point that can be reached, and the passages that can be."""
        if not (numbers := self._numbers([origin])):
            return {origin: 0.0}, []
        self._judge_all()
        topology, ids = self.topology, self.network.numbering.point_ids
        weighted = self._view(through_barriers=False).weighted.without(self._numbers(avoid))
        distances = weighted.distances(numbers[0])
        by_point = distances.reshape(-1, topology.layers).min(axis=1)
        usable = np.isfinite(distances[topology.tails[: topology.arcs]] + weighted.weights)
        reached = {ids[point]: by_point.item(point) for point in np.flatnonzero(np.isfinite(by_point))}
        return reached, [self._passages[arc] for arc in np.flatnonzero(usable).tolist()]

    def passages(self) -> list[Passage]:
        """Every section in force, each way and on each gauge."""
        self._judge_all()
        return list(self._passages.values())

    def _numbers(self, point_ids: Iterable[str]) -> list[int]:
        numbers = (self.network.numbering.points.get(point_id) for point_id in point_ids)
        return [number for number in numbers if number is not None and number < self.topology.points]

    def _inherit(self, base: "Graph") -> list[int]:
        """Takes over what the base has judged, and gives the slots for which that no longer holds."""
        shared = min(self.topology.arcs, base.topology.arcs)
        with base._lock:
            self._passages = base._passages.copy()
            self._weights[:shared] = base._weights[:shared]
            self._penalties[:shared] = base._penalties[:shared]
            self._judged[:shared] = base._judged[:shared]
        mine, theirs, day = self.network.sections, base.network.sections, self.network.day
        stale = set(compress(count(), map(operator.is_not, mine, theirs)))
        stale.update(range(min(len(mine), len(theirs)), max(len(mine), len(theirs))))
        if day != base.network.day:
            stale.update(arc // self._width for arc, p in self._passages.items() if not p.holds.covers(day))
        for slot in stale:
            for arc in range(slot * self._width, (slot + 1) * self._width):
                self._passages.pop(arc, None)
        return [slot for slot in stale if slot < self.topology.slots]

    def _forget(self, stale: Sequence[int]) -> None:
        slots, sections = list(stale), self.network.sections
        least = [self._length(sections[slot], slot) if slot < len(sections) else np.inf for slot in slots]
        column = np.array(least).reshape(-1, 1)
        self._weights.reshape(-1, self._width)[slots] = column
        self._penalties.reshape(-1, self._width)[slots] = 0
        self._judged.reshape(-1, self._width)[slots] = np.isinf(column)

    def _length(self, section: Section | None, slot: int) -> float:
        if section is None:
            return np.inf
        distance_km = _UNMEASURED_KM if section.distance_km is None else section.distance_km
        return distance_km + _TIE * (1 + self.network.numbering.lots[slot])

    def _judge_all(self) -> None:
        if not self._judged.all():
            self._judge(np.flatnonzero(~self._judged).tolist())

    def _judge(self, arcs: list[int]) -> None:
        with self._lock:
            self._views = {}
            for arc in arcs:
                slot, rest = divmod(arc, self._width)
                if not self._judged[arc] and (section := self.network.sections[slot]):
                    backward, layer = divmod(rest, self.topology.layers)
                    gauge_mm = self.judge.gauges[layer]
                    self._learn(arc, self.judge.passage(section, self.network.day, not backward, gauge_mm))

    def _learn(self, arc: int, passage: Passage) -> None:
        weight = self._length(passage.section, arc // self._width) + 3 * _TIE * passage.rank
        if self.fastest:
            weight *= 60 / (passage.lowest_speed_kmh or _SLOW_KMH)
        self._passages[arc] = passage
        self._weights[arc] = weight
        self._penalties[arc] = (weight + 1) * _BLOCKED_FACTOR[passage.barrier] if passage.barrier else 0
        self._judged[arc] = True

    def _view(self, through_barriers: bool) -> _View:
        if view := self._views.get(through_barriers):
            return view
        with self._lock:
            penalties = self._penalties if through_barriers else np.where(self._penalties, np.inf, 0)
            view = _View(Weighted(self.topology, self._weights + penalties), self._judged.copy())
            self._views[through_barriers] = view
            return view

    def _dearer(self, weighted: Weighted, factors: Mapping[str, float] | None) -> Weighted:
        if not factors:
            return weighted
        weights: Floats = weighted.weights.copy()
        slots = [self.network.numbering.slots[key] for key in factors]
        weights.reshape(-1, self._width)[slots] *= np.array(list(factors.values())).reshape(-1, 1)
        return Weighted(self.topology, weights)


def _topology(network: Network, layers: int, base: Topology | None) -> Topology:
    numbers = network.numbering.points
    facilities = network.changeovers() if layers > 1 else ()
    changeovers = frozenset(numbers[point_id] for point_id in facilities if point_id in numbers)
    if base and base.slots >= len(network.sections) and base.changeovers == changeovers:
        return base
    return Topology(network.numbering.ends[: len(network.sections)], layers, changeovers)
