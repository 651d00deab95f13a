"""Routes on CZ, SK, HU, HR and SI: warm, after a change, at an old revision, and from a cold process.

A warm planner has cached how the vehicle stands on each section and point, and what each section adds to
an answer. The search, the report and the summary are made anew for each question. A cold process has at
most the extracts in the data folder's `cache/`: the points' names, the sections' ends and lengths, and which
parameters each dataset gives.
"""

import gc
import random
import shutil
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.baselines import lxml_pass_s
from benchmarks.figures import Figure
from benchmarks.processes import Run, run_rinf
from rinf_cli.session import operator
from rinf_cli.wiring import System
from rinf_contracts.changes import Change
from rinf_contracts.route_query import RouteQuery
from rinf_domain.changes.operations import SetParameter
from rinf_domain.register.references import SectionRef
from rinf_domain.register.snapshot import Snapshot
from rinf_domain.vehicles.models import Vehicle
from rinf_route.routing.answers import answer, summary_answer
from rinf_route.routing.planner import Planner
from rinf_route.routing.plans import RoutePlan
from rinf_route.routing.requests import RouteRequest
from rinf_runtime.settings import Settings

DAY = date(2026, 6, 1)
PAIRS = 60
CHANGES = 3
# It may run almost everywhere, so its search covers as much of the network as the baseline's.
RAILCAR = Vehicle(name="railcar", track_gauges_mm=(1435,), self_powered=True, line_category="A")
DC_ONLY = Vehicle(
    name="dc-only",
    track_gauges_mm=(1435,),
    energy_systems=("DC 3kV",),
    self_powered=False,
    line_category="C2",
)
PRAHA, KOSICE = "CZ57076", "SK136002"
FIRST_COLD_ROUTE = "`rinf route`, the first after an import, which stored the extracts; no verdict is cached"
LATER_COLD_ROUTE = "`rinf route` from a cold process, with the stored extracts; no verdict is cached"
_SCIPY = "scipy's bare search, no vehicle"
_FROM_NOTHING = "building the graph from nothing"


def measure(folder: Path, czech_xml: Path) -> list[Figure]:
    """`folder` is a data folder that holds the five countries, just as `rinf import` left it."""
    with tempfile.TemporaryDirectory() as scratch:
        copy, imported = (shutil.copytree(folder, Path(scratch, name)) for name in ("data", "imported"))
        with System(Settings(data=str(copy))) as system:
            system.settle()
            figures = [*_warm(system.route.snapshot()), *_after_changes(system)]
        return [*figures, *_cold(imported, Path(scratch, "vehicle.json"), czech_xml)]


def _warm(snapshot: Snapshot) -> Iterator[Figure]:
    planner = Planner(lambda: DAY)
    numbers, matrix = _bare_graph(planner, snapshot)
    pairs = _joined_pairs(planner, snapshot, sorted(numbers))

    def summed_up(query: RouteQuery) -> object:
        return answer(planner.plan(query, RAILCAR, snapshot))

    def summary_alone(query: RouteQuery) -> object:
        return summary_answer(planner.plan(query, RAILCAR, snapshot))

    def baseline(query: RouteQuery) -> object:
        return dijkstra(matrix, indices=numbers[query.origin], return_predecessors=True)

    first_s = _medians_s(pairs, summed_up, baseline)
    yield Figure(
        "Route with its summary: first answer, its sections and points already judged", _SCIPY, *first_s, 3
    )
    again_s = _medians_s(pairs, summed_up, baseline)
    yield Figure("Warm route with its summary: all its sections and points cached", _SCIPY, *again_s, 3)
    alone_s = _medians_s(pairs, summary_alone, baseline)
    yield Figure("The same with no points, sections or stretches, as /v1/routes/summary", _SCIPY, *alone_s, 3)


def _bare_graph(planner: Planner, snapshot: Snapshot) -> tuple[dict[str, int], Any]:
    network = planner.network(snapshot, DAY, range(0))
    numbers, lengths_km = network.numbering.points, dict[tuple[int, int], float]()
    for section in filter(None, network.sections):
        start, end, km = numbers[section.id.start], numbers[section.id.end], section.distance_km or 0.001
        lengths_km[start, end] = lengths_km[end, start] = min(km, lengths_km.get((start, end), km))
    tails, heads = np.array(list(lengths_km), dtype=np.int32).T
    return numbers, csr_array((list(lengths_km.values()), (tails, heads)), shape=(len(numbers),) * 2)


def _joined_pairs(planner: Planner, snapshot: Snapshot, points: list[str]) -> list[RouteQuery]:
    chance = random.Random(777)
    pairs: dict[RouteQuery, None] = {}
    while len(pairs) < PAIRS:
        origin, destination = chance.sample(points, 2)
        query = RouteQuery(origin=origin, destination=destination)
        if planner.plan(query, RAILCAR, snapshot).found:
            pairs[query] = None
    return list(pairs)


def _medians_s(
    queries: Sequence[RouteQuery],
    work: Callable[[RouteQuery], object],
    baseline: Callable[[RouteQuery], object],
) -> tuple[float, float]:
    """In turns of ten pairs, so that both meet the same load on the machine."""
    worked: list[float] = []
    based: list[float] = []
    for first in range(0, len(queries), 10):
        worked += [_timed_s(work, query) for query in queries[first : first + 10]]
        based += [_timed_s(baseline, query) for query in queries[first : first + 10]]
    return statistics.median(worked), statistics.median(based)


def _timed_s(work: Callable[[Any], object], argument: object) -> float:
    started = time.perf_counter()
    work(argument)
    return time.perf_counter() - started


def _after_changes(system: System) -> Iterator[Figure]:
    """The baseline starts from records that are already in memory; the work reads its revision itself."""
    service, first = system.route, system.route.snapshot()

    def route(as_of: int | None) -> RoutePlan:
        return service.plan(
            RouteRequest(origin=PRAHA, destination=KOSICE, vehicle=DC_ONLY, on=DAY, as_of=as_of)
        )

    def from_nothing(_: object) -> object:
        planner = Planner(lambda: DAY)
        return planner.plan(RouteQuery(origin=PRAHA, destination=KOSICE), DC_ONLY, first)

    changed, built = [], []
    for number, passage in enumerate([p for p in route(None).passages if not p.link][:CHANGES]):
        slower = SetParameter(
            section=SectionRef(**passage.section.id._asdict()),
            parameter="IPP_MaxSpeed",
            values=[11 + number],
            valid_from=DAY,
        )
        system.ingest.submit_change(Change(dataset=passage.dataset, changes=[slower]), operator())
        system.settle()
        gc.collect()
        changed.append(_timed_s(route, None))
        built.append(_timed_s(from_nothing, None))
    from_nothing_s = statistics.median(built)
    yield Figure(
        "First route after a one-section change",
        _FROM_NOTHING,
        statistics.median(changed),
        from_nothing_s,
        0.1,
    )
    # Each of these lacks a whole country that the one before has, and none has been opened yet.
    old = [_timed_s(route, revision) for revision in range(first.revision - 1, first.revision - 4, -1)]
    yield Figure(
        "First route as of an old revision, with one to three countries fewer",
        _FROM_NOTHING,
        statistics.median(old),
        from_nothing_s,
        1,
    )


def _cold(folder: Path, vehicle_file: Path, czech_xml: Path) -> Iterator[Figure]:
    vehicle_file.write_bytes(msgspec.json.encode(DC_ONLY))
    first, later = cold_routes(folder, "Praha hl.n.", "Košice", vehicle_file)
    baseline, baseline_s = "the lxml pass of the Czech file", lxml_pass_s(czech_xml)
    yield Figure(FIRST_COLD_ROUTE, baseline, first.seconds, baseline_s, 0.35)
    yield Figure(LATER_COLD_ROUTE, baseline, later.seconds, baseline_s, 0.35)


def cold_routes(folder: Path, origin: str, destination: str, vehicle_file: Path) -> tuple[Run, Run]:
    """The first command on a data folder that has seen only `rinf import`, and the median of three more."""
    question = "route", origin, destination, "--vehicle", vehicle_file, "--on", DAY
    first, *later = (run_rinf(folder, *question) for _ in range(4))
    if any(run.answer != first.answer for run in later):
        raise RuntimeError("The route differs once the extracts are stored.")
    return first, sorted(later, key=lambda run: run.seconds)[1]
