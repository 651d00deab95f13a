"""From sending a change to its notifications, with many subscriptions on the Czech network.

It runs against a register that holds the Czech file and allows webhooks to 127.0.0.1. The server has
worked out how each watched route stands before the first timed change.
"""

import json
import random
import statistics
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import httpx

from benchmarks.figures import Figure, Reading
from rinf_contracts.identity import Role
from rinf_runtime.identity_provider.issuer import LocalIssuer
from tests.support.receivers import webhook_server
from tests.support.system import eventually

Json = dict[str, Any]
# A fresh bearer token for a role and an organisation.
Tokens = Callable[[Role, str], str]

DATASET, MANAGER = "CZ-0054", "0054"
SUBSCRIPTIONS_AN_ORG = 40
PAUSE_S = 1.0
SUBSCRIBING = "Subscribing, 2 clients, with a webhook each"
_TOKEN_AGE_S = 240
_QUIET_S = 4
_INBOX, _VERDICT = "the inbox's event stream", "a webhook with a changed verdict"
_PARAMETERS = ("IPP_MaxSpeed", "IPP_LoadCap", "ECS_VoltFreq", "CPE_Level", "ILL_Gauging", "IPL_Height")
_VEHICLES = (
    None,
    {"name": "railcar", "track_gauges_mm": [1435], "self_powered": True, "line_category": "A"},
    {"name": "freight diesel", "track_gauges_mm": [1435], "self_powered": True, "line_category": "C2"},
    {"name": "multi-system", "track_gauges_mm": [1435], "energy_systems": ["DC 3kV", "AC 25kV-50Hz"]},
)


class User:
    def __init__(self, client: httpx.Client, tokens: Tokens, role: Role, org: str) -> None:
        self._client, self._sign_in = client, partial(tokens, role, org)
        self._token, self._signed_in_at = self._sign_in(), time.monotonic()

    @property
    def headers(self) -> dict[str, str]:
        if time.monotonic() - self._signed_in_at > _TOKEN_AGE_S:
            self._token, self._signed_in_at = self._sign_in(), time.monotonic()
        return {"Authorization": f"Bearer {self._token}"}

    def post(self, path: str, body: Json) -> None:
        self._client.post(path, json=body, headers=self.headers).raise_for_status()


class Workload:
    """Seeded subscriptions and changes."""

    def __init__(self, client: httpx.Client) -> None:
        self._random = random.Random(777)
        self.sections, self._points = (list(_search(client, kind)) for kind in ("section", "point"))
        self._ends = sorted({section["start"] for section in self.sections} & {p["id"] for p in self._points})
        self.changed = [section for section in self.sections if MANAGER in section["managers"]]
        self._day = datetime.now(UTC).date()

    def subscription(self) -> Json:
        """30 % routes, nearly all distinct; 30 % lines; 25 % points; 14 % areas; 1 % the whole network."""
        draw, choice, sample = self._random.random(), self._random.choice, self._random.sample
        if draw < 0.30:
            return {
                "route": dict(zip(("from", "to"), sample(self._ends, 2), strict=True)),
                "vehicle": choice(_VEHICLES),
            }
        if draw >= 0.99:
            return {"manager": MANAGER, "parameters": [choice(_PARAMETERS)]}
        some = self._random.randint(1, 5)
        narrowed = {"parameters": sample(_PARAMETERS, 2)} if self._random.random() < 0.3 else {}
        if draw < 0.60:
            lines = [section["lines"][0] for section in sample(self.sections, some)]
            return {"lines": lines, "dataset": DATASET, **narrowed}
        if draw < 0.85:
            return {"points": sample(self._ends, some), **narrowed}
        ((x, y),), half = choice([p for p in self._points if p["coordinates"]])["coordinates"], 0.04 * some
        return {"area": {"bbox": [x - half, y - half, x + half, y + half]}, **narrowed}

    def change(self, label: str, section: Json | None = None) -> Json:
        """A future speed; or, one time in five, a gauge that stops every train and has detours looked for."""
        section = section or self._random.choice(self.changed)
        blocking = self._random.random() < 0.2
        parameter, value = (
            ("ITP_NomGauge", 1000) if blocking else ("IPP_MaxSpeed", self._random.randint(11, 19))
        )
        first = self._day + timedelta(self._random.randint(30, 3000))
        operation = {
            "op": "set",
            "section": {"line": section["lines"][0], "start": section["start"], "end": section["end"]},
            "parameter": parameter,
            "values": [str(value)],
            "valid_from": str(first),
            "valid_to": str(first + timedelta(3)),
        }
        return {"dataset": DATASET, "changes": [operation], "comment": label}


def measure(
    url: str, tokens: Tokens, subscriptions: int = 10_000, changes: int = 100
) -> list[Figure | Reading]:
    """Every subscription has a webhook. One more undertaking follows it all on its event stream."""
    sent: dict[str, float] = {}
    streamed: dict[str, tuple[float, Json]] = {}
    called: list[tuple[float, bytes]] = []
    with httpx.Client(base_url=url, timeout=120, trust_env=False) as client, webhook_server() as hook:
        hook.on_call = lambda call: called.append((time.perf_counter(), call.body))
        work, manager = Workload(client), User(client, tokens, Role.MANAGER, MANAGER)

        def send(label: str, section: Json | None = None) -> None:
            change, _ = work.change(label, section), manager.headers
            sent[label] = time.perf_counter()
            manager.post("/v1/changes", change)

        per_second = _subscribe_all(client, tokens, work, subscriptions, hook.url)
        # Watches are taken in order, so a verdict on this last one shows that all are in.
        probe, section = User(client, tokens, Role.UNDERTAKING, "probe"), work.changed[0]
        probe.post("/v1/subscriptions", {"manager": MANAGER})
        route = {"from": section["start"], "to": section["end"]}
        probe.post("/v1/subscriptions", {"route": route, "vehicle": _VEHICLES[1]})
        _follow(url, probe, streamed)
        send("warm-up", section)
        eventually(lambda: "warm-up" in streamed and streamed["warm-up"][1]["verdicts"], 900)
        _until_quiet(called)

        paced = [f"paced {number}" for number in range(changes)]
        for label in paced:
            send(label)
            time.sleep(PAUSE_S)
        _until_quiet(called)
        found = _latencies({label: sent[label] for label in paced}, streamed, called)
        return [Reading(SUBSCRIBING, per_second, "a second"), *found]


def subscriptions_a_second(url: str, tokens: Tokens, count: int) -> float:
    with httpx.Client(base_url=url, timeout=120, trust_env=False) as client, webhook_server() as hook:
        return _subscribe_all(client, tokens, Workload(client), count, hook.url)


def _search(client: httpx.Client, kind: str) -> Iterator[Json]:
    offset = 0
    query: Json = {"dataset": DATASET, "kind": kind, "limit": 1000}
    while (
        items := client.get("/v1/search", params={**query, "offset": offset})
        .raise_for_status()
        .json()["items"]
    ):
        yield from items
        offset += len(items)
    if not offset:
        raise SystemExit(f"The register has no {kind} of {DATASET} in force. Import the Czech file first.")


def _subscribe_all(client: httpx.Client, tokens: Tokens, work: Workload, count: int, webhook: str) -> float:
    """How many were made a second. Signing in is not timed."""
    bodies = [{**work.subscription(), "webhook": webhook} for _ in range(count)]

    def subscribe(user: User, first: int) -> None:
        for body in bodies[first : first + SUBSCRIPTIONS_AN_ORG]:
            user.post("/v1/subscriptions", body)

    with ThreadPoolExecutor(2) as pool:
        firsts = range(0, count, SUBSCRIPTIONS_AN_ORG)
        users = list(pool.map(lambda first: User(client, tokens, Role.UNDERTAKING, f"RU{first}"), firsts))
        started = time.perf_counter()
        list(pool.map(subscribe, users, firsts))
    return count / (time.perf_counter() - started)


def _follow(url: str, user: User, streamed: dict[str, tuple[float, Json]]) -> None:
    """Keeps, for each change, when it first appeared and its latest edition."""

    def read() -> None:
        after = 0
        with suppress(httpx.TransportError):
            while True:
                address = f"{url}/v1/notifications/stream?after={after}"
                with httpx.stream(
                    "GET", address, headers=user.headers, timeout=60, trust_env=False
                ) as answer:
                    for line in answer.raise_for_status().iter_lines():
                        if line.startswith("data: "):
                            told = json.loads(line.removeprefix("data: "))
                            first_seen, _ = streamed.get(told["comment"], (time.perf_counter(), None))
                            streamed[told["comment"]], after = (first_seen, told), told["sequence"]

    threading.Thread(target=read, daemon=True).start()


def _until_quiet(called: list[tuple[float, bytes]]) -> None:
    seen = -1
    while seen != len(called):
        seen = len(called)
        time.sleep(_QUIET_S)


def _latencies(
    sent: dict[str, float], streamed: dict[str, tuple[float, Json]], called: list[tuple[float, bytes]]
) -> list[Figure | Reading]:
    calls = [(at, told) for at, body in called if (told := json.loads(body)["data"])["comment"] in sent]
    groups = {
        _INBOX: [streamed[label][0] - at for label, at in sent.items()],
        "a webhook": [at - sent[told["comment"]] for at, told in calls],
        _VERDICT: [
            at - sent[told["comment"]]
            for at, told in calls
            if any(one["changes"] for one in told["verdicts"])
        ],
    }
    slowest_s = {}
    readings: list[Figure | Reading] = [Reading("Webhooks a change, mean", len(calls) / len(sent), "")]
    for name, seconds in groups.items():
        if len(seconds) > 1:
            percentiles = statistics.quantiles(seconds, n=100, method="inclusive")
            readings.append(Reading(f"Change to {name}, median", 1000 * percentiles[49], "ms"))
            readings.append(Reading(f"Change to {name}, 99th percentile", 1000 * percentiles[98], "ms"))
            slowest_s[name] = percentiles[98]
    if _VERDICT in slowest_s:
        work = (
            f"Change to {_VERDICT}, 99th percentile; watched routes and judged sections cached, detours not"
        )
        readings.append(Figure(work, "the inbox's", slowest_s[_VERDICT], slowest_s[_INBOX], 2))
    return readings


def local_tokens(data: Path) -> Tokens:
    issuer = LocalIssuer(data / "auth")
    return lambda role, org: issuer.issue(f"bench@{org}", [role], org, "CZ")


def keycloak_tokens(stack: Path) -> Tokens:
    from tests.support.servers import KeycloakWithUsers

    keycloak = KeycloakWithUsers(stack)
    return lambda role, org: keycloak.token([role], org, "CZ")
