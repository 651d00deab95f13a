"""Real nginx with the shipped file, in front of five servers that only say their names."""

import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest

from deploy.native.programs import Gateway
from rinf_cli.wiring import SERVICES
from tests.support.api import operations_by_service
from tests.support.stack import tools_needed

pytestmark = pytest.mark.stack


class SaysItsName(BaseHTTPRequestHandler):
    def do_GET(self):
        size = len(self.rfile.read(int(self.headers.get("content-length", 0))))
        self.send_response(200)
        self.send_header("Caller", self.headers["X-Forwarded-For"])
        self.end_headers()
        self.wfile.write(f"{self.server.name} {self.path} {size}".encode())

    do_POST = do_GET

    def log_message(self, *_):
        pass


@pytest.fixture
def upstreams():
    servers = {name: ThreadingHTTPServer(("127.0.0.1", 0), SaysItsName) for name in SERVICES}
    for name, server in servers.items():
        server.name = name
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    yield servers
    for server in servers.values():
        server.shutdown()
        server.server_close()


@pytest.fixture
def gateway(upstreams, tmp_path):
    nginx = Gateway(tmp_path, "gateway")
    with tools_needed():
        nginx.begin({name: [server.server_port] for name, server in upstreams.items()})
    try:
        nginx.wait()
        with httpx.Client(base_url=nginx.url) as client:
            yield client
    finally:
        nginx.kill()


def test_every_path_of_the_real_application_reaches_its_service(gateway, system):
    owned = operations_by_service(system).items()
    wanted = {re.sub(r"\{[^}]*\}", "x", operation.path): name for name, own in owned for operation in own}
    assert set(wanted.values()) == set(SERVICES)
    wanted["/auth/token"] = "ingest"
    assert {path: gateway.get(path).text.split()[0] for path in wanted} == wanted


def test_an_address_and_a_large_upload_pass_unchanged(gateway):
    address = "/v1/files/a%2Fb?name=%C4%8D.xml"
    assert gateway.post(address, content=bytes(20 << 20)).text == f"ingest {address} {20 << 20}"


def test_a_service_that_is_down_is_named_in_a_problem_document(gateway, upstreams):
    upstreams["route"].shutdown()
    upstreams["route"].server_close()
    answer = gateway.post("/v1/routes", json={})
    assert (answer.status_code, answer.headers["content-type"]) == (503, "application/problem+json")
    assert answer.json()["detail"] == "The route service does not answer."


def test_metrics_are_not_published(gateway):
    assert gateway.get("/metrics").json()["status"] == 404


def test_a_caller_cannot_choose_the_address_that_the_services_limit(gateway):
    assert gateway.get("/v1/stats", headers={"X-Forwarded-For": "192.0.2.1"}).headers["caller"] == "127.0.0.1"
