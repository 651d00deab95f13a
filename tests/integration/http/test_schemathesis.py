"""Generated requests, valid and not, against every route of the demo network."""

import json
import os

import pytest
import requests
import schemathesis
from fastapi.testclient import TestClient
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode

from rinf_cli.main import run
from rinf_cli.wiring import System
from rinf_contracts.identity import Role
from rinf_runtime.settings import Settings
from tests.support.shared import ROOT
from tests.support.system import bearer

DOCUMENT = json.loads((ROOT / "contracts/openapi.json").read_text(encoding="utf-8"))
ROUTES = [f"{method.upper()} {path}" for path, methods in DOCUMENT["paths"].items() for method in methods]
EXAMPLES = int(os.environ.get("RINF_TEST_EXAMPLES", 12))


class Fuzzed:
    """No worker runs by itself, and no generated address is ever looked up or called."""

    def __init__(self, system):
        self.system, self.client = system, TestClient(system.app())
        self.headers = bearer(system, *Role, org="9901", member_state="CZ")
        self.schema = schemathesis.openapi.from_dict(DOCUMENT)
        sections = self.client.get("/v1/search?kind=section&dataset=CZ-9901&limit=1").json()["items"]
        line, start, end = sections[0]["id"].split("|")
        # Random names stop at "no such point". Real ones let the other fields reach the code behind it.
        self.real = {"from": start, "to": end, "dataset": "CZ-9901"}
        self.real["section"] = {"line": line, "start": start, "end": end}

    def made_real(self, value):
        if isinstance(value, list):
            return [self.made_real(item) for item in value]
        if isinstance(value, dict):
            kept = {name: item for name, item in value.items() if name not in ("as_of", "via", "avoid")}
            return {name: self.real.get(name) or self.made_real(item) for name, item in kept.items()}
        return value

    def send(self, case, real):
        if isinstance(case.body, dict):
            case.body = {name: item for name, item in case.body.items() if name not in ("webhook", "email")}
        query = {name: value for name, value in (case.query or {}).items() if name != "wait"}
        case.query = query | ({"seconds": 0} if case.path.endswith("/stream") else {})
        if real:
            case.body = self.made_real(case.body)
            case.query = {
                name: value for name, value in case.query.items() if name not in ("as_of", "dataset")
            }
        sent = case.as_transport_kwargs(base_url="http://testserver")
        prepared = requests.Request(
            **{name: sent.get(name) for name in ("method", "url", "params", "json", "data", "files")}
        ).prepare()
        headers = {**prepared.headers, **self.headers}
        return self.client.request(prepared.method, prepared.url, content=prepared.body, headers=headers)


@pytest.fixture(scope="module")
def fuzzed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fuzzed")
    assert run(["demo", "--no-serve", "--data", str(folder)]) == 0
    with System(Settings(data=str(folder), max_requests_per_minute=0)) as system:
        yield Fuzzed(system)


@pytest.mark.parametrize("route", ROUTES)
def test_no_request_gives_a_server_error_or_an_answer_that_the_contract_does_not_describe(fuzzed, route):
    method, path = route.split()
    operation = fuzzed.schema[path][method]
    cases = operation.as_strategy() | operation.as_strategy(generation_mode=GenerationMode.NEGATIVE)

    @settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    @given(cases, st.booleans())
    def ask(case, real):
        answer = fuzzed.send(case, real)
        assert answer.status_code < 500, answer.text
        if answer.status_code >= 400:
            assert answer.headers["content-type"] == "application/problem+json"
        elif answer.headers.get("content-type") == "application/json":
            operation.validate_response(answer)

    ask()
    # Whatever was accepted must not stop a worker.
    fuzzed.system.settle()
