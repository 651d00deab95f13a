"""Search on a warm server, against DuckDB on a flat table and SPARQL on our own export."""

import statistics
import time
from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from pathlib import Path

import duckdb
import httpx
import pandas
import pyoxigraph

from benchmarks.figures import Figure, Reading
from rinf_cli.wiring import System
from rinf_contracts.paging import Window
from rinf_domain.catalogue import values
from rinf_domain.query.geometry import Atlas
from rinf_domain.query.search import SearchQuery
from rinf_domain.register.elements import all_parts
from rinf_domain.register.readings import entries
from rinf_domain.register.snapshot import Snapshot
from rinf_registry.elements.summaries import Summaries
from rinf_registry.exports import FORMATS
from rinf_runtime.settings import Settings
from tests.support.system import server

DAY = date(2023, 12, 20)
# No two timed searches ask the same, and none asks what the warming did.
_WARMING, _TIMED = range(40, 200, 10), range(45, 165, 4)
_SQL = """
    SELECT key, count(*) OVER () FROM (
        SELECT DISTINCT key FROM entry
        WHERE parameter = 'IPP_MaxSpeed' AND number >= ? AND ? BETWEEN first AND last
    ) ORDER BY key LIMIT 100
"""
_SPARQL = """
    PREFIX era: <http://data.europa.eu/949/>
    SELECT DISTINCT ?section {{
        ?track era:maximumPermittedSpeed ?speed . FILTER(?speed >= {})
        ?section era:hasPart ?track
    }} ORDER BY ?section
"""


def _query(speed: int) -> SearchQuery:
    return SearchQuery(where=(f"max speed >= {speed}",), on=DAY)


def _medians_s(*searches: Callable[[int], object]) -> list[float]:
    """They take turns, so that a busy moment of the machine slows them all."""
    times: list[list[float]] = [[] for _ in searches]
    for speed in (*_WARMING, *_TIMED):
        for own, run in zip(times, searches, strict=True):
            started = time.perf_counter()
            run(speed)
            own.append(time.perf_counter() - started)
    return [statistics.median(own[len(_WARMING) :]) for own in times]


def _flat_table(snapshot: Snapshot) -> duckdb.DuckDBPyConnection:
    """One row a value, sorted so that DuckDB can pass over the other parameters."""
    rows = [
        (
            record.key,
            entry.id,
            entry.value.value,
            values.number(entry.value.value),
            span.period.start,
            span.period.end,
        )
        for record in snapshot.select()
        for span in record.timeline
        for part in all_parts(span.node)
        for entry in entries(part)
    ]
    database = duckdb.connect()
    database.register(
        "rows", pandas.DataFrame(rows, columns=["key", "parameter", "value", "number", "first", "last"])
    )
    database.execute("CREATE TABLE entry AS SELECT * FROM rows ORDER BY parameter, number")
    database.unregister("rows")
    return database


def measure(folder: Path, serving: dict[str, str]) -> Iterator[Figure | Reading]:
    with System(Settings(data=str(folder))) as system:
        system.settle()
        queries, snapshot = system.registry.queries, system.registry.mirror.snapshot()
        started = time.perf_counter()
        total = queries.search(_query(160), Window()).total
        yield Reading("A server's first search, which builds the index", time.perf_counter() - started, "s")
        database, graph = _flat_table(snapshot), pyoxigraph.Store()
        graph.bulk_load(
            b"".join(FORMATS["turtle"].write(queries.everything(on=DAY))), pyoxigraph.RdfFormat.TURTLE
        )

        def in_duckdb(speed: int) -> list[tuple[str, int]]:
            return database.execute(_SQL, [speed, DAY]).fetchall()

        def in_sparql(speed: int) -> list[object]:
            return list(graph.query(_SPARQL.format(speed)))  # type: ignore[arg-type]

        def on_a_new_day(speed: int) -> object:
            query = SearchQuery(where=_query(speed).where, on=date.fromordinal(DAY.toordinal() - speed))
            return queries.search(query, Window())

        def with_no_summaries(speed: int) -> object:
            hits = queries.finder.hits(snapshot, _query(speed))
            return Summaries().of(hits, hits.keys_in(Window().span), Atlas.of(snapshot, DAY)), len(hits)

        for name, found in (
            ("rinf", total),
            ("DuckDB", in_duckdb(160)[0][1]),
            ("SPARQL", len(in_sparql(160))),
        ):
            yield Reading(f"Sections with 160 km/h or more, by {name}", found, "")
        own, fresh, unseen, flat, sparql = _medians_s(
            lambda speed: queries.search(_query(speed), Window()),
            on_a_new_day,
            with_no_summaries,
            in_duckdb,
            in_sparql,
        )
    work = "Warm search by parameter, first page with its total; index and summaries cached"
    yield Figure(work, "DuckDB on a flat table, giving keys alone", own, flat, 1)
    on_another_day = (
        "The same on a day never asked; index cached, and the summaries that hold on that day too"
    )
    yield Figure(on_another_day, "DuckDB, as above", fresh, flat, 1)
    yield Figure(
        "The same for a page never shown: only the index is cached", "DuckDB, as above", unseen, flat, 1
    )
    yield Figure(work, "SPARQL in pyoxigraph on our export", own, sparql, 0.1)
    with server(folder, **serving) as (_, url), httpx.Client(base_url=url, timeout=120) as client:

        def over_http(path: str, speed: int) -> object:
            return client.get(path, params={"where": _query(speed).where, "on": str(DAY)}).raise_for_status()

        searched, simplest = _medians_s(partial(over_http, "/v1/search"), partial(over_http, "/v1/sign-in"))
    yield Figure(
        "Warm search over HTTP; index and summaries cached",
        "the API's simplest request, `GET /v1/sign-in`",
        searched,
        simplest,
        10,
    )
