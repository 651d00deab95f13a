"""The register's commands, as a user types them."""

import datetime
import functools
import http.server
import ipaddress
import json
import os
import pty
import ssl
import subprocess
import threading

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from rinf_cli.main import run
from tests.support.network import line_of_three, point, write_file
from tests.support.system import command, environment

AB = "L1|CZA|CZB"


@pytest.fixture
def call(tmp_path, monkeypatch, capfd):
    """In this process, which is quicker. Gives what was printed, as JSON with `--json`."""
    monkeypatch.setenv("RINF_DATA", str(tmp_path / "data"))
    monkeypatch.chdir(tmp_path)
    write_file(tmp_path / "first.xml", line_of_three())

    def call(*arguments, status=0):
        assert run(list(arguments)) == status, capfd.readouterr()
        out, err = capfd.readouterr()
        return json.loads(out) if "--json" in arguments else out + err

    return call


def test_import_answers_for_each_file_and_a_bad_one_holds_no_other_up(call, tmp_path):
    (tmp_path / "cut.xml").write_bytes((tmp_path / "first.xml").read_bytes()[:300])
    cut, good = call("import", "cut.xml", "first.xml", "--json", status=1)
    assert (cut["status"], cut["revision"]) == ("rejected", None)
    assert "cut off" in cut["reason"]
    assert [good[key] for key in ("dataset", "status", "revision", "added", "changed", "removed")] == [
        "CZ-9901", "accepted", 1, 5, 0, 0,
    ]  # fmt: skip
    assert {"code", "severity", "element", "line"} <= good["findings"][0].keys()


def test_validate_and_a_dry_run_store_nothing(call):
    assert "nothing stored: 5 added" in call("validate", "first.xml")
    assert call("import", "first.xml", "--dry-run", "--json")[0]["added"] == 5
    assert call("stats", "--json")["revision"] == 0


def test_a_change_shows_in_history_diff_search_and_export(call, tmp_path):
    call("import", "first.xml")
    slower = ("--dataset", "CZ-9901", "--section", AB, "--set", "max speed=80", "--valid-from", "2090-01-01")
    assert "100 km/h → 80 km/h (from 2090-01-01)" in call("change", *slower, "--dry-run")
    assert "revision 2" in call("change", *slower)

    assert "100 km/h → 80 km/h" in call("history", AB)
    assert [element["id"] for element in call("diff", "1", "2", "--json")["changed"]] == [AB]
    assert "80 km/h" in call("show", AB, "--on", "2090-01-01")
    assert "80 km/h" not in call("show", AB, "--on", "2090-01-01", "--as-of", "1")
    assert "Alfa – Bravo" in call("search", "--where", "speed < 100", "--on", "2090-01-01")
    assert "first.xml" in call("revisions")
    assert "mandatory-missing" in call("findings")
    call("export", "--format", "xml", "--dataset", "CZ-9901", "--as-of", "1", "-o", "out.xml")
    call("original", "1", "-o", "original.xml")
    files = [(tmp_path / name).read_bytes() for name in ("first.xml", "out.xml", "original.xml")]
    assert files[0] == files[1] == files[2]
    call("search", "alfa", "-o", "out.geojson")
    assert len(json.loads((tmp_path / "out.geojson").read_bytes())["features"]) == 2


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["import", "first.xml", "missing.xml"], 2, "missing.xml does not exist"),
        (["import", "http://127.0.0.1/first.xml"], 2, "only https"),
        (["import", "first.xml", "--dataset", "../x"], 2, "cannot name a dataset"),
        (["stats", "--on", "1.6.2026"], 2, "YYYY-MM-DD"),
        (["stats", "--as-of", "yesterday"], 2, "neither a revision number"),
        (["export", "--format", "pdf"], 2, "no format 'pdf'"),
        (["export", "-o", "nowhere/out.json"], 2, "nowhere/out.json"),
        (["change", "--set", "speed=80"], 2, "--dataset"),
        (["show", "Nowhere"], 1, "No point has"),
        (["imprt"], 2, "Did you mean `import`"),
    ],
)
def test_a_wrong_call_names_its_cause_and_changes_nothing(call, arguments, status, cause):
    assert cause in call(*arguments, status=status)
    assert call("stats", "--json")["revision"] == 0


def test_a_name_is_printed_as_text_and_never_as_markup_or_a_terminal_code(call, tmp_path):
    write_file(tmp_path / "odd.xml", [point("CZA", "[red]'; DROP TABLE packs; --\x9b31m")])
    call("import", "odd.xml")
    assert "[red]'; DROP TABLE packs; --\ufffd31m" in call("search", "'; drop table")


def test_a_terminal_shows_a_progress_bar(tmp_path):
    ours, theirs = pty.openpty()
    path = write_file(tmp_path / "first.xml", line_of_three())
    env = environment(tmp_path / "data", TERM="xterm")
    subprocess.run(command("import", path), env=env, stderr=theirs, stdout=subprocess.DEVNULL, check=True)
    shown = os.read(ours, 1 << 16).decode(errors="replace")
    os.close(ours)
    os.close(theirs)
    assert "first.xml" in shown
    assert "━" in shown


@pytest.fixture
def https(tmp_path):
    """The address of a server for `tmp_path`, whose certificate is `tmp_path/own.pem`."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.now(datetime.UTC)
    name, day = x509.Name.from_rfc4514_string("CN=test"), datetime.timedelta(days=1)
    loopback = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    pem = serialization.Encoding.PEM
    (tmp_path / "own.pem").write_bytes(
        builder.add_extension(loopback, critical=False).sign(key, hashes.SHA256()).public_bytes(pem)
        + key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "own.pem")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"https://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_file_is_fetched_from_an_https_address_whose_certificate_is_trusted(
    call, https, tmp_path, monkeypatch
):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    assert "CERTIFICATE_VERIFY_FAILED" in call("import", f"{https}/first.xml", status=1)
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "own.pem"))
    assert "answers 404" in call("import", f"{https}/missing.xml", status=1)
    (receipt,) = call("import", f"{https}/first.xml?key=secret", "--json")
    assert (receipt["added"], receipt["sources"][0]["name"]) == (5, "first.xml")
