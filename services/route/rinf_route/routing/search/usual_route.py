"""Judges a vehicle along a route that was found without it."""

from collections.abc import Iterator, Sequence

from rinf_route.routing.network.network import Network
from rinf_route.routing.search.graph import RoutingGraph
from rinf_route.routing.traversal import SectionTraversal


def judged_along(graph: RoutingGraph, path: Sequence[SectionTraversal]) -> list[SectionTraversal]:
    """Between two changeover facilities, on the track gauge that has the least in its way."""
    if len(graph.judge.gauges) == 1:
        return graph.judged(path, 0)
    judged: list[SectionTraversal] = []
    for run in _between_changeovers(graph.network, path):
        on_each_gauge = (graph.judged(run, layer) for layer in range(len(graph.judge.gauges)))
        judged += min(on_each_gauge, key=_faults)
    return judged


def _faults(passages: Sequence[SectionTraversal]) -> tuple[int, int]:
    blocked = [passage for passage in passages if passage.barrier]
    return len(blocked), sum(o.verdict == "incompatible" for passage in blocked for o in passage.outcomes)


def _between_changeovers(
    network: Network, path: Sequence[SectionTraversal]
) -> Iterator[Sequence[SectionTraversal]]:
    first = 0
    for last, passage in enumerate(path, 1):
        if last == len(path) or network.point(passage.exit).changes_gauge:
            yield path[first:last]
            first = last
