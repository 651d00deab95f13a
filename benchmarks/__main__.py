"""Runs the benchmarks, or the parts named, and prints the tables of docs/operators/performance.md."""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

from benchmarks import (
    geometry,
    history,
    imports,
    kafka,
    latency,
    load,
    maps,
    routes,
    running_time,
    scale,
    search,
    timetable,
    traffic,
)
from benchmarks.figures import Figure, Reading
from benchmarks.processes import run_rinf
from tests.support.system import free_port, server

_FIVE = ("CZ", "SK", "HU", "HR", "SI")
_LARGE = ("CZ", "BE", "SE", "HU")
_SERVING = {"RINF_WEBHOOK_ALLOW": "127.0.0.1", "RINF_MAX_REQUESTS_PER_MINUTE": "0"}
# Keycloak takes long to make a user, and each 40 subscriptions need one.
_SUBSCRIPTIONS_ON_KAFKA, _CHANGES_ON_KAFKA = 1000, 30

Results = Iterable[Figure | Reading]


class Bench:
    """The inputs, each made when a part first needs it."""

    def __init__(self, national: Path, scratch: Path) -> None:
        self.national, self.scratch = national, scratch
        self.five_files = [national / f"{name}.zip" for name in _FIVE]

    @cached_property
    def czech_xml(self) -> Path:
        return self.xml("CZ")

    def xml(self, country: str) -> Path:
        with zipfile.ZipFile(self.national / f"{country}.zip") as archive:
            return Path(archive.extract(archive.namelist()[0], self.scratch / country))

    @cached_property
    def five(self) -> Path:
        return self.register("five", self.five_files)

    @cached_property
    def everything(self) -> Path:
        return self.register("all", sorted(self.national.glob("*.zip")))

    def register(self, name: str, files: Iterable[Path]) -> Path:
        run_rinf(self.scratch / name, "import", *files)
        return self.scratch / name

    @contextmanager
    def stack(self, name: str, *options: str) -> Iterator[Path]:
        def command(*arguments: str) -> None:
            call = [sys.executable, "-m", "deploy.native", *arguments, "--folder", str(self.scratch / name)]
            subprocess.run(call, check=True, stdout=subprocess.DEVNULL, env=os.environ | _SERVING)

        try:
            command("up", *options)
            yield self.scratch / name
        finally:
            command("down")


def _load(bench: Bench) -> Results:
    folder = shutil.copytree(bench.five, bench.scratch / "load")
    with server(folder, **_SERVING) as (_, url):
        yield from load.measure(url, bench.scratch)


def _latency(bench: Bench) -> Results:
    folder = bench.register("latency", bench.five_files[:1])
    with server(folder, **_SERVING) as (_, url):
        yield from _named(
            "Embedded, 10,000 subscriptions", latency.measure(url, latency.local_tokens(folder))
        )


def _kafka(bench: Bench) -> Results:
    with bench.stack("servers", "--servers-only") as folder:
        yield from kafka.measure(bench.five_files[0], folder)


def _kafka_latency(bench: Bench) -> Results:
    folder, port = bench.register("subscribing", bench.five_files[:1]), free_port()
    with server(folder, **_SERVING) as (_, url):
        embedded = latency.subscriptions_a_second(url, latency.local_tokens(folder), _SUBSCRIPTIONS_ON_KAFKA)
    with bench.stack("stack", "--no-ui", "--port", str(port)) as folder:
        script = f'. "{folder}/env" && "$0" -m rinf_cli import "$1"'
        subprocess.run(
            ["sh", "-c", script, sys.executable, bench.five_files[0]], check=True, capture_output=True
        )
        url, tokens = f"http://127.0.0.1:{port}", latency.keycloak_tokens(folder)
        subscribing, *rest = latency.measure(url, tokens, _SUBSCRIPTIONS_ON_KAFKA, _CHANGES_ON_KAFKA)
    assert isinstance(subscribing, Reading)
    each = Figure(f"{subscribing.name}: time for each", "embedded", 1 / subscribing.value, 1 / embedded, 2)
    yield from _named(f"On Kafka, {_SUBSCRIPTIONS_ON_KAFKA:,} subscriptions", [each, subscribing, *rest])


def _named(form: str, results: Results) -> Results:
    for one in results:
        name = f"{form}: {one[0]}"
        yield one._replace(name=name) if isinstance(one, Reading) else one._replace(work=name)


PARTS: dict[str, Callable[[Bench], Results]] = {
    "import": lambda bench: imports.measure({name: bench.xml(name) for name in _LARGE}, bench.scratch),
    "routes": lambda bench: routes.measure(bench.five, bench.czech_xml),
    "search": lambda bench: search.measure(bench.everything, _SERVING),
    "running-time": lambda bench: running_time.measure(
        bench.register("running-time", bench.five_files[:1]),
        bench.czech_xml,
        bench.national.parent / "timetables" / "czptt-2026.tar.xz",
        bench.national.parent / "running" / "trains" / "local.yaml",
    ),
    "history": lambda bench: history.measure(bench.czech_xml, bench.scratch),
    "kafka": _kafka,
    "scale": lambda bench: scale.measure(bench.five_files, bench.scratch),
    "load": _load,
    "latency": _latency,
    "kafka-latency": _kafka_latency,
    "traffic": lambda bench: traffic.measure(bench.national, bench.czech_xml, bench.scratch),
    "path-search": lambda bench: timetable.measure(bench.national, bench.czech_xml, bench.scratch),
    "geometry": lambda bench: geometry.measure(bench.national, bench.scratch),
    "map": lambda bench: maps.measure(bench.everything),
}


def _amount(value: float, unit: str) -> str:
    value, unit = (value * 1000, "ms") if unit == "s" and value < 1 else (value, unit)
    return f"{value:,.0f} {unit}".strip() if value >= 100 else f"{value:.3g} {unit}".strip()


def _row(result: Figure | Reading) -> str:
    if isinstance(result, Reading):
        return f"| {result.name} | {_amount(result.value, result.unit)} |"
    measured, baseline = (_amount(value, result.unit) for value in (result.measured_s, result.baseline_s))
    aim = f"{result.limit:g}" + ("" if result.ratio <= result.limit else ", missed")
    return f"| {result.work} | {measured} | {result.baseline} | {baseline} | {result.ratio:.2f} | {aim} |"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("national", type=Path, help="a folder of national files: CZ.zip, SK.zip and so on")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; default: all")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}")
    results = []
    with tempfile.TemporaryDirectory(prefix="rinf-benchmarks-") as scratch:
        # PostgreSQL runs as a user of its own, who must reach its folder.
        Path(scratch).chmod(0o711)
        bench = Bench(given.national, Path(scratch))
        for part in given.parts or PARTS:
            for result in PARTS[part](bench):
                print(_row(result), file=sys.stderr)
                results.append(result)
    print(f"\n{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    print("\n| Work | Measured | Baseline | Measured | Ratio | Aim, at most |\n|---|--:|---|--:|--:|--:|")
    print("\n".join(_row(result) for result in results if isinstance(result, Figure)))
    print("\n| Reading | Measured |\n|---|--:|")
    print("\n".join(_row(result) for result in results if isinstance(result, Reading)))


main()
