"""Connections given as text: parameters 1.1.1.0.1.2 and 1.2.4.1 of Regulation (EU) 2019/777.

They tell neither a track's ends nor whether the list is complete. So they give a warning, and bar no route.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import pairwise

from rinf_domain.catalogue.values import applicability
from rinf_domain.register.nodes import Node
from rinf_route.compatibility.register_values import readings
from rinf_route.routing.network.points import Point
from rinf_route.routing.plans import RoutePlan
from rinf_route.routing.traversal import SectionTraversal

_OF_TRACK, _OF_POINT = "TRK_Connectivity", "OPInternalConnection"
TrackPairs = tuple[tuple[str, str], ...]


def unconnected_texts(plan: RoutePlan) -> Iterator[tuple[str, str]]:
    """Each with the id of its point. Where a layout was checked, that decides."""
    for place, (arriving, leaving) in enumerate(pairwise(plan.passages), 1):
        if not _connections(arriving.track) or place in plan.movements or arriving.dataset != leaving.dataset:
            continue
        point = plan.points[place]
        come, go = _tracks_at(arriving, point), _tracks_at(leaving, point)
        if go and not _is_connected(point, arriving, come, go):
            text = (
                f"The register shows no open connection at {point} from track {' or '.join(come)} "
                f"to track {' or '.join(go)}. Confirm the way with the manager."
            )
            yield point.id, text


def declares_connections(passage: SectionTraversal) -> bool:
    return bool(_connections(passage.track))


def _is_connected(point: Point, arriving: SectionTraversal, come: list[str], go: list[str]) -> bool:
    nodes = (node for dataset, node in point.declarations if dataset == arriving.dataset)
    entries = (entry for node in nodes for entry in node.all(_OF_POINT))
    pairs = _pairs(one.get("Value") or "" for one in entries if _is_given(one))
    closed = {r.track for r in arriving.restrictions if r.closes and r.point == point.id}
    reached = set(come) - closed
    while more := {to for start, to in pairs if start in reached and to not in closed} - reached:
        reached |= more
    return not reached.isdisjoint(go)


def _is_given(entry: Node) -> bool:
    return applicability(entry.get("IsApplicable") or "Y") == "Y"


def _tracks_at(passage: SectionTraversal, point: Point) -> list[str]:
    side = 0 if passage.section.id.start == point.id else 1
    return sorted({pair[side] for pair in _connections(passage.track)})


@lru_cache(maxsize=65_536)
def _connections(track: Node | None) -> TrackPairs:
    """Each is a track of the section's start point, and one of its end point."""
    return () if track is None else _pairs(readings(track, frozenset({_OF_TRACK}))[_OF_TRACK].values)


def _pairs(texts: Iterable[str]) -> TrackPairs:
    names = ([name.strip() for name in text.split(",")] for text in texts)
    return tuple((pair[0], pair[1]) for pair in names if len(pair) == 2 and all(pair))
