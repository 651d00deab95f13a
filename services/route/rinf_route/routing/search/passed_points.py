"""The checks of the points that a train passes, and which of them hold on another network."""

from itertools import islice

from rinf_domain.register.validity import Period
from rinf_route.compatibility.outcomes import Check
from rinf_route.routing.network.datasets import facts_on
from rinf_route.routing.network.network import Network
from rinf_route.routing.traversal import SectionTraversal

_Between = tuple[SectionTraversal, SectionTraversal]
# The check of a point that the train passes, by the passages before and after it.
PointsPassed = dict[_Between, Check]
# The days on which a point has the same tracks and tunnels, and its dataset.
_Terms = tuple[Period, str]


class PassedPoints:
    """For one vehicle on one network.

    Where a point or its restrictions change, the sections that end there get new passages, so that no check
    is found for them. What is left to compare is the day, and what the point's dataset owes.
    """

    def __init__(self, network: Network, base: "PassedPoints | None" = None, most: int = 0) -> None:
        """With more than `most` checks, too many of the base's are of passages that no longer hold."""
        self._network = network
        self.checks: PointsPassed = {}
        # Those that it took over. They come first in `checks`.
        self._inherited: dict[_Terms, list[_Between]] = {}
        if base and len(base.checks) <= most:
            self._inherit(base)

    def _inherit(self, base: "PassedPoints") -> None:
        self.checks, mine, theirs = base.checks.copy(), self._network, base._network
        groups = {terms: group[:] for terms, group in base._inherited.items()}
        lost = []
        for between in islice(self.checks, sum(map(len, groups.values())), None):
            point = theirs.point(between[0].exit)
            # Whose word holds at a shared point depends on more than its records.
            if len(point.records) == 1:
                terms = point.unchanged_around(theirs.day), point.records[0].dataset
                groups.setdefault(terms, []).append(between)
            else:
                lost.append(between)
        for (days, dataset), group in groups.items():
            facts = (facts_on(network.snapshot, dataset, network.day) for network in (mine, theirs))
            if days.covers(mine.day) and next(facts) == next(facts):
                self._inherited[days, dataset] = group
            else:
                lost += group
        for between in lost:
            del self.checks[between]
