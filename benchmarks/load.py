"""Routes over HTTP from 32 clients, with the server idle otherwise and while it imports a file."""

import http.client
import random
import statistics
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import msgspec

from benchmarks.figures import Reading
from benchmarks.routes import DAY, RAILCAR

CLIENTS = 32
_IDLE_S = 10


def measure(url: str, token: str, national_file: Path) -> Iterator[Reading]:
    """The token may submit the file, which the register does not hold yet."""
    with httpx.Client(base_url=url, timeout=600, trust_env=False) as client:
        query = {"country": "CZ", "kind": "point", "where": "type = station", "limit": "1000", "on": str(DAY)}
        stations = [
            item["id"] for item in client.get("/v1/search", params=query).raise_for_status().json()["items"]
        ]

        def importing() -> None:
            headers = {"Authorization": f"Bearer {token}"}
            receipt = client.post("/v1/files", content=national_file.read_bytes(), headers=headers).json()
            while receipt["status"] == "pending":
                receipt = client.get(f"/v1/submissions/{receipt['id']}?wait=60", headers=headers).json()
            if not receipt.get("revision"):
                raise RuntimeError(f"The import made no revision: {receipt}")

        _during(url, stations, lambda: time.sleep(3))
        for when, work in (("otherwise idle", lambda: time.sleep(_IDLE_S)), ("during an import", importing)):
            seconds, answers = _during(url, stations, work)
            waits = [1000 * wait_s for _, wait_s in answers]
            yield Reading(f"Routes over HTTP, {CLIENTS} clients, {when}", len(answers) / seconds, "a second")
            yield Reading("Their median wait", statistics.median(waits), "ms")
            yield Reading("Their errors", sum(not fine for fine, _ in answers), f"of {len(answers):,}")
        yield Reading("That import", seconds, "s")


def _during(
    url: str, stations: list[str], work: Callable[[], None]
) -> tuple[float, list[tuple[bool, float]]]:
    done = threading.Event()

    def ask(_: int) -> list[tuple[bool, float]]:
        answers = []
        # The standard library's client leaves more of the two cores to the server.
        with closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=120)) as connection:
            while not done.is_set():
                origin, destination = random.sample(stations, 2)
                body = msgspec.json.encode({"from": origin, "to": destination, "vehicle": RAILCAR, "on": DAY})
                asked = time.perf_counter()
                connection.request("POST", "/v1/routes", body, {"Content-Type": "application/json"})
                answer = connection.getresponse()
                fine = b'"length_km"' in answer.read() and answer.status == http.client.OK
                answers.append((fine, time.perf_counter() - asked))
        return answers

    with ThreadPoolExecutor(CLIENTS) as pool:
        started, clients = time.perf_counter(), pool.map(ask, range(CLIENTS))
        try:
            work()
        finally:
            done.set()
        answers = [answer for client in clients for answer in client]
    return time.perf_counter() - started, answers
