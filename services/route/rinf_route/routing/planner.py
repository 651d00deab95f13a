"""Finds routes. It keeps the networks and graphs that were used last, and makes new ones from them."""

import threading
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial
from itertools import chain, compress, count, pairwise, repeat
from math import inf
from operator import attrgetter, not_

from msgspec.structs import replace

from rinf_contracts.route_query import RouteQuery, minutes_of
from rinf_domain.errors import InvalidRequestError
from rinf_domain.operations.restrictions import RESTRICTIONS
from rinf_domain.register.snapshot import Snapshot
from rinf_domain.vehicles.models import Vehicle
from rinf_route.compatibility.outcomes import Check
from rinf_route.routing.checks.points import Activity
from rinf_route.routing.checks.sections import MAX_EMPTY_LINK_KM
from rinf_route.routing.movements.planning import allowed_path, closures_in_the_way, with_movements
from rinf_route.routing.network.disconnection import why_unjoined
from rinf_route.routing.network.network import Network
from rinf_route.routing.network.points import Point
from rinf_route.routing.plans import RoutePlan, Visit, datasets_beside
from rinf_route.routing.search.alternatives import alternatives
from rinf_route.routing.search.barred_points import is_barred, sections_barred_at
from rinf_route.routing.search.graph import PointsPassed, RoutingGraph
from rinf_route.routing.search.usual_route import judged_along
from rinf_route.routing.track_choice import TrackChooser, TrainTerms
from rinf_route.routing.traversal import Barrier, SectionTraversal, length_of
from rinf_runtime.caches import Recent

_NO_MINUTES = range(0)
# A route with less in its way than the usual one is worth naming up to this multiple of its length.
_NEAREST_DETOUR = 1.5
_exit, _gauge_mm, _section = attrgetter("exit"), attrgetter("gauge_mm"), attrgetter("section")
_verdict_of_visit = attrgetter("check.verdict")
# The same as `Visit(*fields)`, in a fifth of the time.
_visit_of: Callable[[tuple[int, str, Check | None]], Visit] = partial(tuple.__new__, Visit)


class Planner:
    def __init__(self, today: Callable[[], date], max_empty_link_km: float = MAX_EMPTY_LINK_KM) -> None:
        self._today, self._max_empty_link_km = today, max_empty_link_km
        # For a process that finds one route and ends: it searches without importing scipy.
        self.one_off = False
        self._networks: Recent[tuple[Snapshot, date, range], Network] = Recent(16)
        self._judges: Recent[TrainTerms, TrackChooser] = Recent(64)
        self._graphs: Recent[tuple[Network, TrainTerms, bool], RoutingGraph] = Recent(64)
        self._building = threading.RLock()

    def plan(
        self,
        query: RouteQuery,
        vehicle: Vehicle | None,
        snapshot: Snapshot,
        *,
        alternatives: int = 0,
        restricted: bool = True,
        explain: bool = True,
        nearest: bool = True,
    ) -> RoutePlan:
        """Not `restricted`, it passes over temporary restrictions.

        `explain` adds the notice, the closures gone round, and the usual route beside a detour.
        `nearest` shows, where there is no route, what is in the way.
        """
        minutes = minutes_of(query.hours) if restricted and RESTRICTIONS.records(snapshot) else _NO_MINUTES
        network = self.network(snapshot, query.on or self._today(), minutes)
        if not snapshot.records:
            return RoutePlan(query, vehicle, network, notice=snapshot.notice(network.day))
        query = resolved(query, network)
        graph = self.graph(network, terms_of(query, vehicle), fastest=query.prefer == "fastest")
        search = _Search(graph, query, self.one_off, vehicle)
        plan = search.best(alternatives, nearest)
        if vehicle and (explain if plan.found else nearest):
            self._add_usual(plan, graph, search)
        if explain and not (plan.found or plan.nearest):
            plan.notice = why_unjoined(network, search.waypoints, query.avoid)
        if (
            explain
            and plan.found
            and any(r.closes for listed in network.restrictions.values() for r in listed)
        ):
            self._name_avoided(plan, graph)
        return plan

    def network(self, snapshot: Snapshot, day: date, minutes: range) -> Network:
        key = snapshot, day, minutes
        if network := self._networks.get(key):
            return network
        with self._building:
            base = min(reversed(self._networks.values()), key=lambda n: _gap(n, snapshot, day), default=None)
            return self._networks.get(key) or self._networks.put(key, Network(snapshot, day, minutes, base))

    def judge(self, terms: TrainTerms) -> TrackChooser:
        terms = terms.unnamed()
        return self._judges.get(terms) or self._judges.put(
            terms, TrackChooser(terms, self._max_empty_link_km)
        )

    def graph(self, network: Network, terms: TrainTerms, *, fastest: bool = False) -> RoutingGraph:
        terms = terms.unnamed()
        key = network, terms, fastest
        if graph := self._graphs.get(key):
            return graph
        with self._building:
            alike = [g for g in self._graphs.values() if (g.judge.terms, g.fastest) == (terms, fastest)]
            base = min(
                alike[::-1], key=lambda g: _gap(g.network, network.snapshot, network.day), default=None
            )
            judge = base.judge if base else self.judge(terms)
            siblings = [other for other in self._graphs.values() if other.network is network]
            return self._graphs.get(key) or self._graphs.put(
                key, RoutingGraph(network, judge, fastest=fastest, base=base, siblings=siblings)
            )

    def _add_usual(self, plan: RoutePlan, graph: RoutingGraph, search: "_Search") -> None:
        terms = TrainTerms(any_direction=graph.judge.terms.any_direction)
        anyone = self.graph(plan.network, terms, fastest=graph.fastest)
        # No route for one vehicle is shorter than the shortest for any.
        within_km = (plan.length_km or 0) + 1 if plan.found and not graph.fastest else inf
        if not (path := _Search(anyone, plan.query, self.one_off).path(within_km)):
            return
        if plan.found and list(map(_section, path)) == list(map(_section, plan.passages)):
            return
        usual = search.along(judged_along(graph, path), found=False)
        # Equally short routes differ too, and so do the fastest for trains of different speeds.
        if plan.found and not (
            search.barred(usual) or usual.lacks_a_movement or any(p.barrier for p in usual.passages)
        ):
            return
        plan.usual = usual
        if not plan.found and not (plan.nearest and _is_nearer(plan.nearest, usual)):
            plan.nearest = usual

    def _name_avoided(self, plan: RoutePlan, graph: RoutingGraph) -> None:
        network, judge = plan.network, graph.judge
        permanent = self.network(network.snapshot, network.day, _NO_MINUTES)
        unrestricted = self.graph(permanent, judge.terms, fastest=graph.fastest)
        usual = _Search(unrestricted, plan.query, self.one_off).path() or ()
        now = (
            judge.passage(section, network.day, passage.forward, passage.gauge_mm, network.snapshot)
            for passage in usual
            if (section := network.section(passage.section.key)) and section.restrictions
        )
        closures = (r for p in now if p.barrier is Barrier.CLOSURE for r in p.restrictions if r.closes)
        plan.avoided = list(dict.fromkeys((*closures, *closures_in_the_way(graph, plan.query, usual))))


def terms_of(query: RouteQuery, vehicle: Vehicle | None) -> TrainTerms:
    return TrainTerms(vehicle, query.any_direction, query.avoid_unknown)


def resolved(query: RouteQuery, network: Network) -> RouteQuery:
    """The query with ids in the place of names, and with its day."""
    find = network.find
    query = replace(
        query,
        origin=find(query.origin),
        destination=find(query.destination),
        via=tuple(map(find, query.via)),
        avoid=tuple(map(find, query.avoid)),
        stops=tuple(map(find, query.stops)),
        stabling=tuple(map(find, query.stabling)),
        on=network.day,
    )
    for point_id in (query.origin, query.destination, *query.via, *query.stops, *query.stabling):
        if point_id in query.avoid:
            raise InvalidRequestError(f"The route cannot both avoid {network.point(point_id)} and reach it.")
    return query


def visits_of(
    judge: TrackChooser,
    query: RouteQuery,
    network: Network,
    points: Sequence[Point],
    gauges_mm: Sequence[int | None],
    passages: Sequence[SectionTraversal] = (),
    passed: PointsPassed | None = None,
) -> Iterator[Visit]:
    """`gauges_mm` has one entry a passage. The train stops at both ends.

    Without the `passages`, every declaration of a shared point counts.
    `passed` keeps checks between calls, and belongs to this judge and network alone.
    """
    last, halts = len(points) - 1, {*query.stops, *query.stabling}

    def at(place: int) -> list[Visit]:
        point = points[place]
        activities: list[Activity] = ["stop" if place in (0, last) or point.id in query.stops else "pass"]
        if point.id in query.stabling:
            activities.append("stabling")
        gauge_mm = gauges_mm[max(place - 1, 0)] if gauges_mm else None
        facts = gauge_mm, network.restrictions_at(point), datasets_beside(passages, place)
        return [
            Visit(place, one, judge.visit(network.snapshot, point, network.day, one, *facts))
            for one in activities
        ]

    if passed is None or last < 1:
        return chain.from_iterable(map(at, range(last + 1)))
    between = list(pairwise(passages))
    checks = list(map(passed.get, between))
    visits = list(map(_visit_of, zip(count(1), repeat("pass"), checks)))
    halting = {place for place in range(1, last) if points[place].id in halts} if halts else set()
    unknown = compress(count(1), map(not_, checks))
    # From the end, since a halt can put two visits in the place of one.
    for place in sorted(halting.union(unknown), reverse=True):
        visits[place - 1 : place] = found = at(place)
        if place not in halting:
            passed[between[place - 1]] = found[0].check
    return chain(at(0), visits, at(last))


def _is_nearer(other: RoutePlan, usual: RoutePlan) -> bool:
    """Whether it is not much longer, and has far less in its way."""
    blocked = [sum(p.obstruction * length_of([p]) for p in plan.passages) for plan in (other, usual)]
    short = length_of(other.passages) <= _NEAREST_DETOUR * length_of(usual.passages)
    return short and blocked[0] < blocked[1] / 2


def _gap(network: Network, snapshot: Snapshot, day: date) -> tuple[bool, int]:
    return network.day != day, abs(network.snapshot.revision - snapshot.revision)


class _Search:
    def __init__(
        self, graph: RoutingGraph, query: RouteQuery, plain: bool, vehicle: Vehicle | None = None
    ) -> None:
        """`vehicle` is the graph's, under the name that the caller gave it."""
        self._vehicle = vehicle
        self._graph, self._query, self._network, self._plain = graph, query, graph.network, plain
        self.waypoints = [query.origin, *(query.via or query.stops), query.destination]
        # The sections that a point at their end bars, by key.
        self._barred: dict[str, float] = {}

    def path(self, likely_within: float = inf) -> list[SectionTraversal] | None:
        path = self._graph.search(
            self.waypoints,
            self._query.avoid,
            dearer=self._barred,
            plain=self._plain,
            likely_within=likely_within,
        )
        return allowed_path(self._graph, self._query, self.waypoints, self._barred, path)

    def best(self, others: int, nearest: bool = True) -> RoutePlan:
        while (path := self.path()) is not None:
            plan = self.along(path, found=True)
            if not (barred := self.barred(plan)):
                break
            self._barred |= dict.fromkeys(barred, inf)
        else:
            return self._none() if nearest else RoutePlan(self._query, self._vehicle, self._network)
        if missed := self._missed(plan):
            raise InvalidRequestError(
                f"The route does not pass {missed}, so the train cannot stop there. Add it to the via points."
            )
        if others:
            paths = alternatives(self._graph, path, self.waypoints, self._query.avoid, others, self._barred)
            plans = (self.along(other, found=True) for other in paths)
            plan.alternatives = [
                p for p in plans if not (self.barred(p) or self._missed(p) or p.lacks_a_movement)
            ]
        return plan

    def _none(self) -> RoutePlan:
        query, network = self._query, self._network
        plan = RoutePlan(query, self._vehicle, network)
        path = self._graph.search(self.waypoints, query.avoid, through_barriers=True, plain=self._plain)
        if path is not None:
            plan.nearest = self.along(path, found=False)
        return plan

    def along(self, path: list[SectionTraversal], *, found: bool) -> RoutePlan:
        query, network, judge = self._query, self._network, self._graph.judge
        points = network.points([query.origin, *map(_exit, path)])
        gauges_mm, passed = list(map(_gauge_mm, path)), self._graph.points_passed
        visits = visits_of(judge, query, network, points, gauges_mm, path, passed) if judge.checker else ()
        return with_movements(
            RoutePlan(query, self._vehicle, network, found, path, points, list(visits)), judge
        )

    def barred(self, plan: RoutePlan) -> set[str]:
        """The keys of sections at the points that the train may not pass, some of the plan's among them."""
        judge, network, keys = self._graph.judge, self._network, set[str]()
        if not any(map(judge.bars, set(map(_verdict_of_visit, plan.visits)))):
            return keys
        for place, activity, check in plan.visits:
            if activity == "pass" and judge.bars(check.verdict):
                point, beside = plan.points[place], plan.passages[place - 1 : place + 1]
                guilty = [p for p in beside if is_barred(judge, network, point, p.section, [p.gauge_mm])]
                keys.update(passage.section.key for passage in guilty or beside)
                keys.update(sections_barred_at(judge, network, point))
        return keys

    def _missed(self, plan: RoutePlan) -> Point | None:
        wanted = (*self._query.stops, *self._query.stabling)
        passed = {point.id for point in plan.points} if wanted else ()
        return next((self._network.point(point_id) for point_id in wanted if point_id not in passed), None)
