"""Past a limit the refusal is clear, from a server that has less memory than the input would take."""

import http.client
import resource
import sys
import zipfile
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import pytest

from rinf_runtime.http.rates import RateLimit
from tests.support.network import line_of_three, set_speed, write_file
from tests.support.system import eventually, rinf, rinf_json, server

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are set with Linux's prlimit")

MB = 1 << 20
ROOT = b'<RINFData><MemberStateCode Code="CZ" Version="1"/>'


def manager_of(folder):
    token = rinf(folder, "token", "--role", "infrastructure-manager", "--org", "9901").stdout.strip()
    return {"Authorization": f"Bearer {token}"}


def data_bytes(pid):
    status = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) << 10 for line in status if line.startswith("VmData"))


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    rinf(folder / "data", "import", write_file(folder / "first.xml", line_of_three()))
    headers = manager_of(folder / "data")
    with (
        server(folder / "data", RINF_MAX_UNPACKED_MB="400", RINF_MAX_UPLOAD_MB="300") as (process, url),
        httpx.Client(base_url=url, headers=headers, timeout=120) as client,
    ):
        client.post("/v1/routes", json={"from": "CZA", "to": "CZC"}).raise_for_status()
        cap = data_bytes(process.pid) + 250 * MB
        resource.prlimit(process.pid, resource.RLIMIT_DATA, (cap, cap))
        yield client
        assert client.get("/v1/stats").json()["revision"] == 1


def refused(answer, status, cause):
    assert (answer.status_code, answer.headers["content-type"]) == (status, "application/problem+json")
    assert cause in answer.json()["detail"]


def test_an_upload_that_announces_too_much_is_refused_before_it_is_read(capped):
    connection = http.client.HTTPConnection(urlsplit(str(capped.base_url)).netloc, timeout=60)
    headers = {"Authorization": capped.headers["Authorization"], "Content-Length": str(5000 * MB)}
    connection.request("POST", "/v1/files", headers=headers)
    answer = connection.getresponse()
    assert (answer.status, b"larger than 300 MB" in answer.read()) == (413, True)
    connection.close()


def test_an_upload_of_unknown_size_is_cut_off_at_the_limit(capped):
    refused(capped.post("/v1/files", content=(b" " * MB for _ in range(301))), 413, "larger than 300 MB")


def test_an_archive_that_unpacks_to_too_much_is_refused(capped, tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "bomb.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("bomb.xml", "w") as member,
    ):
        member.write(ROOT)
        for _ in range(401):
            member.write(b" " * MB)
    refused(capped.post("/v1/files", content=(tmp_path / "bomb.zip").read_bytes()), 413, "400 MB unpacked")


@pytest.mark.parametrize(
    ("content", "status", "cause"),
    [
        (lambda: ROOT + b"<a>" * 5_000_000, 413, "nested more than 16"),
        (lambda: ROOT + b'<a b="' + b"x" * 50 * MB, 413, "longer than 4 MB"),
        (lambda: ROOT + b"<a>" + b"x" * 50 * MB, 413, "a text is longer"),
        (lambda: ROOT + b"<OperationalPoint>" + b"<a/>" * 5_000_000, 413, "more than 1,000,000 tags"),
        (
            lambda: b'<!DOCTYPE r [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>' + ROOT + b"&b;",
            422,
            "DTD is not allowed",
        ),
        (lambda: b'<!DOCTYPE r [<!ENTITY a SYSTEM "other.xml">]>' + ROOT + b"&a;", 422, "DTD is not allowed"),
    ],
)
def test_xml_that_is_built_to_exhaust_is_refused(capped, content, status, cause):
    refused(capped.post("/v1/files", content=content()), status, cause)


@pytest.mark.parametrize(
    ("path", "body", "status", "cause"),
    [
        ("/v1/changes", b'{"comment": "' + b"x" * 9 * MB + b'"}', 413, "larger than 8 MB"),
        ("/v1/changes", b"[" * 100_000, 413, "nested more than 32"),
        ("/v1/changes", {"dataset": "CZ-9901", "changes": [set_speed("CZA", "CZB", 1)] * 1001}, 422, "1000"),
        ("/v1/routes", {"from": "CZA", "to": "CZC", "via": ["CZB"] * 51}, 422, "50"),
        ("/v1/search", {"polygon": [[15, 50]] * 1001}, 413, "1,000 corners"),
        ("/v1/search?limit=1001", {}, 422, "1000"),
    ],
    ids=["size", "nesting", "operations", "via", "polygon", "page"],
)
def test_json_past_a_limit_is_refused(capped, path, body, status, cause):
    answer = capped.post(path, content=body) if isinstance(body, bytes) else capped.post(path, json=body)
    refused(answer, status, cause)


def test_a_caller_who_asks_too_often_is_told_to_wait_and_holds_nobody_else_up(tmp_path):
    headers = manager_of(tmp_path)
    with server(tmp_path, RINF_MAX_REQUESTS_PER_MINUTE="3") as (_, url):
        answers = [httpx.get(f"{url}/v1/stats", headers=headers) for _ in range(6)]
        assert [answer.status_code for answer in answers] == [200] * 3 + [429] * 3
        assert 1 <= int(answers[-1].headers["Retry-After"]) <= 20
        assert httpx.get(f"{url}/v1/stats").is_success


def test_the_allowance_of_requests_comes_back_with_time():
    now = [0.0]
    limit = RateLimit(2, lambda: now[0])
    assert [limit.refusal("a") for _ in range(2)] == [None, None]
    assert [limit.refusal("a").again for _ in range(2)] == [False, True]
    now[0] = 30
    assert [limit.refusal("a") is None for _ in range(2)] == [True, False]


def test_a_full_disk_gives_a_clear_error_and_loses_nothing_acknowledged(tmp_path):
    """A cap on file size fails each write that would grow a file, as a full disk does."""
    folder = tmp_path / "data"
    rinf(folder, "import", write_file(tmp_path / "first.xml", line_of_three()))
    headers, acknowledged = manager_of(folder), []
    with server(folder) as (process, url), httpx.Client(base_url=url, headers=headers, timeout=60) as client:

        def send(speed):
            change = {"dataset": "CZ-9901", "changes": [set_speed("CZA", "CZB", speed)]}
            answer = client.post("/v1/changes", json=change)
            if answer.status_code == 202:
                acknowledged.append(answer.json()["id"])
            return answer

        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (400_000, resource.RLIM_INFINITY))
        answer = next(answer for speed in range(101, 400) if (answer := send(speed)).status_code != 202)
        refused(answer, 503, "database cannot be used")
        assert acknowledged
        assert client.get("/v1/stats").json()["sections"] == 2

        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        assert send(60).status_code == 202
        receipts = [client.get(f"/v1/submissions/{sent}?wait=60").json() for sent in acknowledged]
        assert [receipt["revision"] for receipt in receipts] == list(range(2, 2 + len(acknowledged)))
        eventually(lambda: client.get("/readyz").is_success)
    assert rinf_json(folder, "stats")["revision"] == 1 + len(acknowledged)
