"""The shape of the graph, and Dijkstra's search over it for given weights.

A vehicle with several track gauges gets a layer of the graph for each. An arc is one section, in one
direction, in one layer. After those come the arcs between layers, at the changeover facilities.
"""

from collections.abc import Collection, Sequence
from itertools import permutations

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

_CHANGEOVER_WEIGHT = 1e-4


class Topology:
    def __init__(self, ends: Sequence[tuple[int, int]], layers: int, changeovers: frozenset[int]) -> None:
        self.slots, self.layers, self.changeovers = len(ends), layers, changeovers
        self.arcs = 2 * self.slots * layers
        pairs = np.array(ends, dtype=np.intp).reshape(-1, 2)
        self.points = int(pairs.max(initial=-1)) + 1
        self.nodes = self.points * layers
        moves = [
            (p * layers + a, p * layers + b) for p in changeovers for a, b in permutations(range(layers), 2)
        ]
        between = np.array([move for move in moves if move[0] < self.nodes], dtype=np.intp).reshape(-1, 2)
        self.tails, self.heads = (
            np.concatenate([(points.reshape(-1, 1) * layers + np.arange(layers)).ravel(), between[:, side]])
            for side, points in enumerate((pairs, pairs[:, ::-1]))
        )
        # A sparse matrix has one cell for two nodes, so parallel sections share one and the lightest counts.
        codes = self.tails * self.nodes + self.heads
        self.order = np.argsort(codes, kind="stable")
        self.cells, first = np.unique(codes[self.order], return_index=True)
        self.bounds = np.append(first, len(codes))
        self.columns = self.heads[self.order[first]].astype(np.int32)
        self.rows = np.searchsorted(self.tails[self.order[first]], np.arange(self.nodes + 1)).astype(np.int32)

    def nodes_of(self, point: int) -> range:
        return range(point * self.layers, (point + 1) * self.layers)


class Weighted:
    """Never modified, so threads search it at once. An arc of infinite weight cannot be used."""

    def __init__(self, topology: Topology, weights: Floats) -> None:
        self.topology = topology
        self.weights = weights
        between = np.full(len(topology.tails) - topology.arcs, _CHANGEOVER_WEIGHT)
        self._sorted = np.concatenate([weights, between])[topology.order]
        lightest = np.minimum.reduceat(self._sorted, topology.bounds[:-1])
        self._matrix = csr_array((lightest, topology.columns, topology.rows), shape=(topology.nodes,) * 2)

    def without(self, points: Collection[int]) -> "Weighted":
        if not points:
            return self
        entered = self.topology.heads[: self.topology.arcs] // self.topology.layers
        return Weighted(self.topology, np.where(np.isin(entered, list(points)), np.inf, self.weights))

    def path(self, waypoints: Sequence[int]) -> list[int] | None:
        """The arcs of the lightest path through the points in order, keeping its gauge at each."""
        best: dict[int, tuple[float, list[int]]] = {
            n: (0.0, []) for n in self.topology.nodes_of(waypoints[0])
        }
        for point in waypoints[1:]:
            arrivals: dict[int, tuple[float, list[int]]] = {}
            for source, (weight, arcs) in best.items():
                distances, previous = dijkstra(self._matrix, indices=source, return_predecessors=True)
                for target in self.topology.nodes_of(point):
                    if (total := weight + distances[target]) < arrivals.get(target, (np.inf,))[0]:
                        arrivals[target] = total, arcs + self._arcs(previous, source, target)
            if not arrivals:
                return None
            best = arrivals
        return min(best.values())[1]

    def distances(self, point: int) -> Floats:
        """From the point to every node."""
        sources = list(self.topology.nodes_of(point))
        distances: Floats = dijkstra(self._matrix, indices=sources, min_only=True)
        return distances

    def _arcs(self, previous: Indices, source: int, target: int) -> list[int]:
        topology, nodes = self.topology, [target]
        while nodes[-1] != source:
            nodes.append(previous.item(nodes[-1]))
        passed = np.array(nodes[::-1], dtype=np.intp)
        cells = np.searchsorted(topology.cells, passed[:-1] * topology.nodes + passed[1:])
        first, last = topology.bounds[cells], topology.bounds[cells + 1]
        for index in np.flatnonzero(last - first > 1):
            first[index] += self._sorted[first[index] : last[index]].argmin()
        arcs = topology.order[first]
        found: list[int] = arcs[arcs < topology.arcs].tolist()
        return found
