"""Dijkstra's search by scipy, for one set of weights."""

import threading
from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from math import inf

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from rinf_route.routing.search.layout import CHANGEOVER_WEIGHT
from rinf_route.routing.search.topology import Topology

Floats = NDArray[np.float64]
# A weight, and the arcs that have it.
_Way = tuple[float, list[int]]
_NO_WAY: _Way = (inf, [])


class CompiledSearch:
    """Its weights are never modified. An arc of infinite weight cannot be used."""

    def __init__(self, topology: Topology, weights: Sequence[float], avoid: Collection[int] = ()) -> None:
        self._topology = topology
        self._weights: Floats = np.array(weights)
        if avoid:
            self._weights[np.isin(topology.arc_heads // topology.layout.layers, list(avoid))] = inf
        self._along = self._weights[topology.run_arcs]
        self._of_edge = np.full(len(topology.edges), CHANGEOVER_WEIGHT)
        self._of_edge[: len(topology.run_starts)] = np.add.reduceat(self._along, topology.run_starts)
        of_cell = np.minimum.reduceat(self._of_edge[topology.cell_edges], topology.cell_starts)
        # Each search starts at one more vertex, whose two cells it sets. Making a matrix takes as long as
        # searching it, so searches take turns on this one.
        size = len(topology.vertices) + 1
        self._matrix = csr_array(
            (
                np.append(of_cell, (inf, inf)),
                np.concatenate([topology.columns, (0, size - 1)], dtype=np.int32),
                np.concatenate([topology.rows, [len(of_cell) + 2]], dtype=np.int32),
            ),
            shape=(size, size),
        )
        self._searching = threading.Lock()

    def path(self, waypoints: Sequence[int], likely_within: float = inf) -> list[int] | None:
        """The arcs of the lightest path through the points in order, keeping its gauge at each.

        `likely_within` is a weight that it is expected not to exceed. That saves time, and changes no result.
        """
        weight, arcs = self._lightest(waypoints, likely_within)
        if weight > likely_within:
            weight, arcs = self._lightest(waypoints, inf)
        return arcs if weight < inf else None

    def _lightest(self, waypoints: Sequence[int], limit: float) -> _Way:
        """It may miss any way that is heavier than the limit."""
        nodes_of = self._topology.layout.nodes_of
        best: dict[int, _Way] = {node: (0.0, []) for node in nodes_of(waypoints[0])}
        for point in waypoints[1:]:
            arrivals: dict[int, _Way] = {}
            for source, (weight, arcs) in best.items():
                for target, (more, further) in self._ways(source, nodes_of(point), limit):
                    if weight + more < arrivals.get(target, _NO_WAY)[0]:
                        arrivals[target] = weight + more, arcs + further
            if not arrivals:
                return _NO_WAY
            best = arrivals
        return min(best.values())

    def spread(self, point: int) -> tuple[dict[int, float], list[int]]:
        """The weight of the path to each point that can be reached, and the arcs that can be."""
        topology, layout = self._topology, self._topology.layout
        distances = np.full(layout.points * layout.layers, inf)
        for source in layout.nodes_of(point):
            distances[source] = 0
            distances[list(topology.vertices)] = np.minimum(
                distances[list(topology.vertices)], self._from(self._exits(source))[0][:-1]
            )
        # From the junctions and the start, along the runs.
        while (nearer := distances[topology.arc_tails] + self._weights < distances[topology.arc_heads]).any():
            onward = distances[topology.arc_tails[nearer]] + self._weights[nearer]
            np.minimum.at(distances, topology.arc_heads[nearer], onward)
        by_point = distances.reshape(-1, layout.layers).min(axis=1).tolist()
        usable = np.flatnonzero(np.isfinite(distances[topology.arc_tails] + self._weights))
        return {number: weight for number, weight in enumerate(by_point) if weight < inf}, usable.tolist()

    def _ways(self, source: int, targets: range, limit: float) -> Iterator[tuple[int, _Way]]:
        exits = self._exits(source)
        distances, previous = self._from(exits, limit)
        for target in targets:
            entries = (
                (distances.item(vertex) + way[0], vertex, way[1]) for vertex, way in self._entries(target)
            )
            weight, vertex, last = min(entries)
            direct = self._direct(source, target)
            if direct[0] <= weight:
                yield target, direct
            else:
                yield target, (weight, self._arcs(previous, vertex, exits) + last)

    def _from(self, exits: dict[int, _Way], limit: float = inf) -> tuple[Floats, NDArray[np.int32]]:
        """The search starts at one more vertex, which leads to the junctions on both sides of the source."""
        matrix, start = self._matrix, len(self._topology.vertices)
        # A junction has one exit, and the other cell then leads nowhere.
        (one, (one_weight, _)), (other, (other_weight, _)) = (*exits.items(), (start, _NO_WAY))[:2]
        with self._searching:
            matrix.data[-2:], matrix.indices[-2:] = (one_weight, other_weight), (one, other)
            found: tuple[Floats, NDArray[np.int32]] = dijkstra(
                matrix, indices=start, return_predecessors=True, limit=limit
            )
        return found

    def _exits(self, node: int) -> dict[int, _Way]:
        topology = self._topology
        if node in topology.vertices:
            return {topology.vertices[node]: (0.0, [])}
        ways = [
            (self._part(edge, place, None), topology.edges[edge].head) for edge, place in topology.inner[node]
        ]
        return {vertex: way for way, vertex in sorted(ways, reverse=True)}

    def _entries(self, node: int) -> list[tuple[int, _Way]]:
        topology = self._topology
        if node in topology.vertices:
            return [(topology.vertices[node], (0.0, []))]
        return [
            (topology.edges[edge].tail, self._part(edge, 0, place)) for edge, place in topology.inner[node]
        ]

    def _direct(self, source: int, target: int) -> _Way:
        """The way between two nodes of one run that passes no junction."""
        places = dict(self._topology.inner.get(target, ()))
        for edge, place in self._topology.inner.get(source, ()):
            if places.get(edge, 0) >= place:
                return self._part(edge, place, places[edge])
        return _NO_WAY

    def _part(self, edge: int, first: int, last: int | None) -> _Way:
        arcs, offset = self._topology.edges[edge].arcs[first:last], self._topology.run_bounds[edge] + first
        return sum(self._along[offset : offset + len(arcs)].tolist()), arcs

    def _arcs(self, previous: NDArray[np.int32], vertex: int, exits: dict[int, _Way]) -> list[int]:
        topology, pieces = self._topology, []
        before, start, cells, edges = previous.item, len(topology.vertices), topology.cells, topology.edges
        while (earlier := before(vertex)) < start:
            parallel = cells[earlier, vertex]
            lightest = parallel[0] if len(parallel) == 1 else min(parallel, key=self._of_edge.item)
            pieces.append(edges[lightest].arcs)
            vertex = earlier
        return list(chain(exits[vertex][1], *reversed(pieces)))
