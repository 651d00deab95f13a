"""Routes over HTTP on a warm server: for a vehicle never seen, and from 32 clients. Each is logged.

Warm means that the server has cached how the railcar stands on the sections and points of these routes.
It has each section's JSON, and searches and writes the rest of each answer anew. A rule's result is cached by
the vehicle's fields that it read.
"""

import http.client
import random
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from importlib.resources import files
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import msgspec
from msgspec.structs import replace

from benchmarks.figures import Figure, Reading
from benchmarks.routes import DAY, RAILCAR
from rinf_domain.vehicles.models import Vehicle
from tests.support.system import eventually, free_port

CLIENTS, PAIRS, NEW_VEHICLES = 32, 25, 9
_LOAD_S = 4
_PATHS = {"whole": "/v1/routes", "summary": "/v1/routes/summary"}
_ANOTHER_TYPE = "a fully described vehicle of another type; few results are cached"
_NUMBERS = {
    "max_speed_kmh": 100,
    "length_m": 50,
    "mass_t": 60,
    "axle_load_t": 7,
    "cant_deficiency_mm": 100,
    "min_wheel_diameter_mm": 760,
    "min_curve_radius_m": 90,
    "min_crest_radius_m": 250,
    "min_hollow_radius_m": 300,
    "stopping_distance_m": 380,
    "brake_heat_gradient_mm_per_m": 50,
    "parking_brake_gradient_mm_per_m": 50,
}

_Pair = tuple[str, str]


def measure(url: str, scratch: Path) -> Iterator[Figure | Reading]:
    query = {"country": "CZ", "kind": "point", "where": "type = station", "limit": "1000", "on": str(DAY)}
    found = httpx.get(f"{url}/v1/search", params=query, timeout=600, trust_env=False).raise_for_status()
    stations, chance = [item["id"] for item in found.json()["items"]], random.Random(777)
    pairs = [(chance.choice(stations), chance.choice(stations)) for _ in range(PAIRS)]
    bodies, folder = [_question(pair, RAILCAR) for pair in pairs], scratch / "answers"
    folder.mkdir()
    with _connected(url) as connection:
        for name, path in _PATHS.items():
            for number, body in enumerate(bodies):
                (folder / f"{name}-{number}").write_bytes(_post(connection, path, body))
        yield from _never_seen(connection, pairs[:NEW_VEHICLES])
    with _bare_server(folder) as bare_url:
        for name, path in _PATHS.items():
            own = _per_second(url, [(path, body) for body in bodies])
            bare = _per_second(bare_url, [(f"/{name}-{number}", body) for number, body in enumerate(bodies)])
            work = (
                f"{PAIRS} warm routes in turn, {CLIENTS} clients, one vehicle, {name} answer: time for each"
            )
            yield Figure(work, "bare FastAPI returning the same bytes", 1 / own, 1 / bare, 8)
            yield Reading(f"Warm routes over HTTP, {CLIENTS} clients, {name} answer", own, "a second")


def _never_seen(connection: http.client.HTTPConnection, pairs: list[_Pair]) -> Iterator[Figure]:
    def timed_s(pair: _Pair, vehicle: Vehicle) -> float:
        body, started = _question(pair, vehicle), time.perf_counter()
        _post(connection, _PATHS["whole"], body)
        return time.perf_counter() - started

    def vehicles(number: int) -> dict[str, Vehicle]:
        numbers = {name: value + number for name, value in _NUMBERS.items()}
        return {
            "known values under a new name; all is cached": replace(RAILCAR, name=f"railcar {number}"),
            "a new speed and length; other rules' results are cached": replace(
                RAILCAR, max_speed_kmh=80 + number, length_m=40 + number
            ),
            f"{len(numbers)} new figures; other rules' results are cached": replace(RAILCAR, **numbers),
        }

    times_s: defaultdict[str, list[tuple[float, float]]] = defaultdict(list)
    for number, pair in enumerate(pairs):
        for name, vehicle in vehicles(number).items():
            times_s[name].append((timed_s(pair, vehicle), timed_s(pair, vehicle)))
    # Each type is new only once, so there are as many times as there are examples.
    for pair, vehicle in zip(pairs, _described_types(), strict=False):
        times_s[_ANOTHER_TYPE].append((timed_s(pair, vehicle), timed_s(pair, vehicle)))
    for name, both in times_s.items():
        first_s, known_s = map(statistics.median, zip(*both, strict=True))
        yield Figure(f"First route over HTTP for {name}", "the same vehicle, once known", first_s, known_s, 3)


def _described_types() -> list[Vehicle]:
    """The map's examples: a railcar, a multiple unit and a locomotive, with all their equipment."""
    examples = sorted((files("rinf_ui") / "assets" / "vehicles").iterdir(), key=lambda file: file.name)
    return [msgspec.json.decode(file.read_bytes(), type=Vehicle) for file in examples]


def _question(pair: _Pair, vehicle: Vehicle) -> bytes:
    return msgspec.json.encode({"from": pair[0], "to": pair[1], "vehicle": vehicle, "on": DAY})


def _connected(url: str) -> closing[http.client.HTTPConnection]:
    # The standard library's client leaves more of the cores to the server.
    return closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=120))


def _post(connection: http.client.HTTPConnection, path: str, body: bytes) -> bytes:
    connection.request("POST", path, body, {"Content-Type": "application/json"})
    answer = connection.getresponse()
    content = answer.read()
    if answer.status != http.client.OK:
        raise RuntimeError(f"{path} answered {answer.status}: {content[:200]!r}")
    return content


def _per_second(url: str, requests: list[tuple[str, bytes]]) -> float:
    started = time.perf_counter()

    def ask(client: int) -> int:
        done = 0
        with _connected(url) as connection:
            while time.perf_counter() - started < _LOAD_S:
                _post(connection, *requests[(client + done) % len(requests)])
                done += 1
        return done

    with ThreadPoolExecutor(CLIENTS) as pool:
        return sum(pool.map(ask, range(CLIENTS))) / (time.perf_counter() - started)


@contextmanager
def _bare_server(folder: Path) -> Iterator[str]:
    port = free_port()
    url = f"http://127.0.0.1:{port}"

    def ready() -> bool:
        try:
            return httpx.get(f"{url}/docs", trust_env=False).is_success
        except httpx.TransportError:
            return False

    with subprocess.Popen([sys.executable, "-m", "benchmarks.bare_server", str(port), folder]) as process:
        try:
            eventually(ready)
            yield url
        finally:
            process.terminate()
