"""One network as one vehicle sees it.

A section is judged only once a search wants to use it. Until then it weighs the least that it could, so a
lightest path whose sections have all been judged is the lightest there is.
"""

import operator
import threading
from array import array
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import compress, count, filterfalse
from math import inf
from typing import TYPE_CHECKING

from rinf_domain.register.validity import Period
from rinf_route.routing.network.datasets import facts_on, member_state_code
from rinf_route.routing.network.network import Network
from rinf_route.routing.network.sections import Section
from rinf_route.routing.search.layout import GraphLayout
from rinf_route.routing.search.passed_points import PassedPoints
from rinf_route.routing.search.passed_points import PointsPassed as PointsPassed
from rinf_route.routing.search.plain import PlainSearch
from rinf_route.routing.track_choice import TrackChooser
from rinf_route.routing.traversal import SectionTraversal

if TYPE_CHECKING:
    from rinf_route.routing.search.compiled import CompiledSearch
    from rinf_route.routing.search.topology import Topology

# After this many searches that ran into unjudged sections, importing scipy pays; then, judging all in reach.
_PLAIN_ROUNDS, _LAZY_ROUNDS = 30, 100
# Too little to outweigh a metre. It settles ties, and gives a section of no length a weight.
_TIE = 1e-8
# A section with neither length nor coordinates is used only where nothing else leads.
_UNMEASURED_KM = 10_000.0
_SLOW_KMH, _TOP_KMH = 40.0, 600.0
# A train up to this speed keeps close to it on most lines, so few sections need judging to find its route.
_STEADY_KMH = 120.0


class RoutingGraph:
    def __init__(
        self,
        network: Network,
        judge: TrackChooser,
        *,
        fastest: bool,
        base: "RoutingGraph | None" = None,
        siblings: Sequence["RoutingGraph"] = (),
    ) -> None:
        """`base` is this vehicle's on another network. `siblings` are other vehicles' on this network."""
        self.network, self.judge, self.fastest = network, judge, fastest
        own_kmh = judge.checker.whole.max_speed_kmh if fastest and judge.checker else None
        self._top_kmh = own_kmh if own_kmh and _SLOW_KMH <= own_kmh <= _STEADY_KMH else _TOP_KMH
        self._passed: PassedPoints = (
            PassedPoints(network, base._passed, 4 * len(base._passages)) if base else PassedPoints(network)
        )
        self.points_passed = self._passed.checks
        as_wide = [other for other in siblings if other._layout.layers == len(judge.gauges)]
        shaped = base or max(as_wide, key=lambda other: other._topology is not None, default=None)
        self._layout: GraphLayout = _layout(network, len(judge.gauges), shaped._layout if shaped else None)
        alike = [other for other in (base, *as_wide) if other and other._layout is self._layout]
        self._topology: Topology | None = next(filter(None, (other._topology for other in alike)), None)
        self._width = 2 * self._layout.layers
        self._lock = threading.Lock()
        self._compiled: dict[bool, CompiledSearch] = {}
        self._passages: dict[int, SectionTraversal] = {}
        # Each distinct period for which a passage holds, and each distinct list of a passage's datasets.
        self._periods: set[Period] = set()
        self._datasets: set[tuple[str, ...]] = set()
        # Each arc's weight where barriers are impassable, and where they only cost more.
        self._open, self._forced = array("d"), array("d")
        self._rounds = 0
        for slot in self._inherit(base) if base else ():
            for arc in range(slot * self._width, (slot + 1) * self._width):
                self._open[arc] = self._forced[arc] = self._least(slot)
                self._passages.pop(arc, None)
        twins = (other for other in alike if (other.fastest, other._top_kmh) == (fastest, self._top_kmh))
        twin = None if base else next(twins, None)
        new = twin._unjudged if twin else self._least_from(len(self._open) // self._width)
        if not base:
            self._unjudged = new
        if twin and "_plain" in vars(twin):
            self._plain = twin._plain
        self._open.extend(new)
        self._forced.extend(new)

    def search(
        self,
        waypoints: Sequence[str],
        avoid: Collection[str] = (),
        *,
        through_barriers: bool = False,
        dearer: Mapping[str, float] | None = None,
        plain: bool = False,
        likely_within: float = inf,
    ) -> list[SectionTraversal] | None:
        """The best path through the points in order. `dearer` multiplies the weights of sections, by key.

        `likely_within` is a guess at its greatest weight, which only saves time.
        """
        if len(set(waypoints)) == 1:
            return [] if self.network.serves(waypoints[0]) else None
        numbers, avoided = self._numbers(waypoints), set(self._numbers(avoid))
        if len(numbers) < len(waypoints):
            return None
        for attempt in count():
            # For a fast train, the least that a section could take in time is far below what it does take.
            if self._rounds >= _LAZY_ROUNDS or (
                self.fastest and self._top_kmh > _STEADY_KMH and attempt == 2
            ):
                self._rounds = 0
                self._flood(numbers, through_barriers)
            known = len(self._passages)
            if plain and attempt < _PLAIN_ROUNDS:
                arcs = self._plain.path(self._weights(through_barriers, dearer), numbers, avoided)
            else:
                arcs = self._compile(through_barriers, avoided, dearer).path(numbers, likely_within)
            if arcs is None:
                break
            self._judge(arcs)
            # Otherwise this search, or another thread's, has just raised some weights.
            if len(self._passages) == known:
                return list(map(self._passages.__getitem__, arcs))
            self._rounds += 1
        return None

    def reach(
        self, origin: str, avoid: Collection[str] = (), dearer: Mapping[str, float] | None = None
    ) -> tuple[dict[str, float], list[SectionTraversal]]:
        """The weight of the path to each point that can be reached, and the passages that can be."""
        if not (numbers := self._numbers([origin])):
            return {origin: 0.0}, []
        self._judge_all()
        weights, arcs = self._compile(False, self._numbers(avoid), dearer).spread(numbers[0])
        ids = self.network.numbering.point_ids
        return {ids[point]: weight for point, weight in weights.items()}, [
            self._passages[arc] for arc in arcs
        ]

    def within_reach(self, origins: Iterable[str]) -> set[str]:
        """The points that `reach` gives, and perhaps more, without judging any section beyond them."""
        reached = self._flood(self._numbers(origins), through_barriers=False)
        return {self.network.numbering.point_ids[point] for point in reached}

    def passages(self) -> list[SectionTraversal]:
        """Every section in force, each way and on each gauge."""
        self._judge_all()
        return list(self._passages.values())

    def judged(self, path: Iterable[SectionTraversal], layer: int) -> list[SectionTraversal]:
        """A path from another graph of the same network, as this vehicle runs it on one of its gauges."""
        slots, layers = self.network.numbering.slots, self._layout.layers
        arcs = [(2 * slots[p.section.key] + (not p.forward)) * layers + layer for p in path]
        self._judge(arcs)
        return list(map(self._passages.__getitem__, arcs))

    def passages_from(self, point_id: str) -> list[SectionTraversal]:
        """Over each section that ends at the point, on each gauge."""
        layers = self._layout.layers
        ways = (way for point in self._numbers([point_id]) for way, _ in self._leaving[point])
        arcs = [way * layers + layer for way in ways for layer in range(layers)]
        self._judge(arcs)
        return [self._passages[arc] for arc in arcs if arc in self._passages]

    def weight_of(self, path: Iterable[SectionTraversal]) -> float:
        """In km or, where the fastest is wanted, in minutes."""
        return sum((passage.section.distance_km or 0) * self._per_km(passage) for passage in path)

    def _per_km(self, passage: SectionTraversal) -> float:
        return 60 / min(passage.lowest_speed_kmh or _SLOW_KMH, self._top_kmh) if self.fastest else 1

    @cached_property
    def _leaving(self) -> list[list[tuple[int, int]]]:
        return self._layout.leaving()

    @cached_property
    def _plain(self) -> PlainSearch:
        return PlainSearch(self._layout, self._unjudged[:: self._width])

    def _compile(
        self, through_barriers: bool, avoid: Collection[int], dearer: Mapping[str, float] | None
    ) -> "CompiledSearch":
        usual = not (avoid or dearer)
        if usual and (search := self._compiled.get(through_barriers)):
            return search
        from rinf_route.routing.search.compiled import CompiledSearch
        from rinf_route.routing.search.topology import Topology

        with self._lock:
            self._topology = self._topology or Topology(self._layout)
            search = CompiledSearch(self._topology, self._weights(through_barriers, dearer), avoid)
            if usual:
                self._compiled[through_barriers] = search
            return search

    def _weights(self, through_barriers: bool, dearer: Mapping[str, float] | None) -> Sequence[float]:
        weights = self._forced if through_barriers else self._open
        if dearer:
            weights = weights[:]
            for key, factor in dearer.items():
                first = self.network.numbering.slots[key] * self._width
                for arc in range(first, first + self._width):
                    weights[arc] *= factor
        return weights

    def _numbers(self, point_ids: Iterable[str]) -> list[int]:
        numbers = map(self.network.numbering.points.get, point_ids)
        return [number for number in numbers if number is not None and number < self._layout.points]

    def _inherit(self, base: "RoutingGraph") -> set[int]:
        """Takes over what the base has judged, and gives the slots for which that no longer holds."""
        with base._lock:
            self._passages, self._open, self._forced = base._passages.copy(), base._open[:], base._forced[:]
            periods, self._datasets = base._periods.copy(), base._datasets.copy()
        mine, theirs, day = self.network.held, base.network.held, self.network.day
        stale = set(compress(count(), map(operator.is_not, mine, theirs)))
        stale.update(range(min(len(mine), len(theirs)), len(base._layout.ends)))
        self._periods = {period for period in periods if period.covers(day)}
        if self._periods != periods:
            stale.update(arc // self._width for arc, p in self._passages.items() if not p.holds.covers(day))
        if self.judge.checker and (self.network.snapshot, day) != (base.network.snapshot, base.network.day):
            other = {names for names in self._datasets if any(self._reads_anew(name, base) for name in names)}
            judged = self._passages.items() if other else ()
            stale.update(arc // self._width for arc, p in judged if p.section.datasets in other)
        return stale

    def _reads_anew(self, dataset: str, base: "RoutingGraph") -> bool:
        """Whether a section of the dataset may stand otherwise than in the base, though it is the same."""
        mine, theirs = self.network, base.network
        area = self.judge.checker.whole.area_of_use if self.judge.checker else None
        # Beyond the area of use, the points and sections up to the border count.
        if (
            area is not None
            and member_state_code(dataset) not in area
            and mine.snapshot is not theirs.snapshot
        ):
            return True
        return facts_on(mine.snapshot, dataset, mine.day) != facts_on(theirs.snapshot, dataset, theirs.day)

    @cached_property
    def _unjudged(self) -> "array[float]":
        """The weights before any vehicle is judged. Never modified, so siblings share them."""
        return self._least_from(0)

    def _least_from(self, first_slot: int) -> "array[float]":
        slots, per_km = len(self._layout.ends), 60 / self._top_kmh if self.fastest else 1
        least = list(
            map(_length, self.network.held[first_slot:slots], self.network.numbering.lots[first_slot:])
        )
        least += [inf] * (slots - first_slot - len(least))
        by_slot, by_arc = (
            array("d", [km * per_km for km in least]),
            array("d", bytes(8 * self._width * len(least))),
        )
        for arc in range(self._width):
            by_arc[arc :: self._width] = by_slot
        return by_arc

    def _least(self, slot: int) -> float:
        return self._length(slot) * (60 / self._top_kmh if self.fastest else 1)

    def _length(self, slot: int) -> float:
        held = self.network.held
        return _length(held[slot], self.network.numbering.lots[slot]) if slot < len(held) else inf

    def _judge_all(self) -> None:
        self._judge(range(self._layout.arcs))

    def _flood(self, starts: Collection[int], through_barriers: bool) -> set[int]:
        """Judges every arc that a train from these points can get to, and gives the points."""
        weights, layers = self._weights(through_barriers, None), self._layout.layers
        reached, front = set(starts), set(starts)
        while front:
            ways = [way for point in front for way in self._leaving[point]]
            arcs = {way * layers + layer: point for way, point in ways for layer in range(layers)}
            self._judge(arcs)
            front = {point for arc, point in arcs.items() if weights[arc] < inf} - reached
            reached |= front
        return reached

    def _judge(self, arcs: Collection[int]) -> None:
        if not (
            arcs := [arc for arc in filterfalse(self._passages.__contains__, arcs) if self._forced[arc] < inf]
        ):
            return
        with self._lock:
            self._compiled = {}
            for arc in arcs:
                slot, rest = divmod(arc, self._width)
                if (
                    arc not in self._passages
                    and self._forced[arc] < inf
                    and (section := self.network.section_in(slot))
                ):
                    backward, layer = divmod(rest, self._layout.layers)
                    gauge_mm = self.judge.gauges[layer]
                    day, snapshot = self.network.day, self.network.snapshot
                    self._learn(arc, self.judge.passage(section, day, not backward, gauge_mm, snapshot))

    def _learn(self, arc: int, passage: SectionTraversal) -> None:
        weight = (
            _length(passage.section, self.network.numbering.lots[arc // self._width])
            + 3 * _TIE * passage.rank
        ) * self._per_km(passage)
        self._open[arc] = inf if passage.barrier else weight
        self._forced[arc] = weight + (weight + 1) * passage.obstruction
        self._periods.add(passage.holds)
        self._datasets.add(passage.section.datasets)
        self._passages[arc] = passage


def _length(section: Section | float | None, lot: float) -> float:
    if section is None:
        return inf
    distance_km = section if isinstance(section, float) else section.distance_km
    return (_UNMEASURED_KM if distance_km is None else distance_km) + _TIE * (1 + lot)


def _layout(network: Network, layers: int, base: GraphLayout | None) -> GraphLayout:
    """It never has fewer slots than the base's."""
    numbering, slots = network.numbering, max(len(network.held), len(base.ends) if base else 0)
    ends = base.ends if base and len(base.ends) == slots else numbering.ends[:slots]
    points = base.points if base and ends is base.ends else max(map(max, ends), default=-1) + 1
    numbers = (
        numbering.points.get(point_id, points) for point_id in (network.changeovers() if layers > 1 else ())
    )
    changeovers = frozenset(number for number in numbers if number < points)
    if base and ends is base.ends and changeovers == base.changeovers:
        return base
    return GraphLayout(ends, points, layers, changeovers)
