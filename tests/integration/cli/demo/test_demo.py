import json
import shutil
import subprocess
from datetime import date, timedelta

import httpx
import pytest
from pypdf import PdfReader

from rinf_cli.demo import NOTE
from rinf_cli.demo.loading import STEPS
from rinf_cli.main import run
from rinf_runtime.demo_data import DEMO_WARNING
from tests.support.network import line_of_three, write_file
from tests.support.system import (
    command,
    environment,
    free_port,
    open_system,
    rinf,
    rinf_json,
    wait_until_ready,
)

DATASETS = ["AT-9903", "CZ-9901", "CZ-9906", "HU-9904", "HU-9905", "SK-9902"]


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    answer = rinf_json(folder, "demo", "--no-serve")
    assert (answer["datasets"], answer["note"]) == (DATASETS, NOTE)
    return folder


@pytest.fixture
def copy(loaded, tmp_path):
    return shutil.copytree(loaded, tmp_path / "copy")


def head(folder):
    with open_system(folder) as system:
        return system.registry.mirror.head()


@pytest.fixture
def route(loaded, capsys):
    def ask(first, last, vehicle, days=0):
        day = date.fromisoformat(json.loads((loaded / "demo.json").read_bytes())["day"]) + timedelta(days)
        options = ["--vehicle", loaded / "vehicles" / f"{vehicle}.json", "--on", day, "--data", loaded]
        run(["route", first, last, "--json", *map(str, options)])
        return json.loads(capsys.readouterr().out)

    return ask


@pytest.mark.parametrize(
    ("first", "last", "vehicle", "verdict"),
    [
        ("Praha hl.n.", "Wien Hbf", "multi-system-locomotive", "compatible"),
        ("Salzburg", "Debrecen", "multi-system-locomotive", "compatible"),
        ("České Budějovice", "Linz", "multi-system-locomotive", "conditional"),
        ("Nové Zámky", "Zvolen", "multi-system-locomotive", "unknown"),
        ("Praha hl.n.", "Liberec", "multi-system-locomotive", "incompatible"),
        ("Praha hl.n.", "Košice", "dc-multiple-unit", "compatible"),
        ("Praha hl.n.", "Wien Hbf", "dc-multiple-unit", "incompatible"),
        ("Praha hl.n.", "Liberec", "diesel-railcar", "compatible"),
    ],
)
def test_the_demo_shows_every_verdict(route, first, last, vehicle, verdict):
    assert route(first, last, vehicle)["verdict"] == verdict


def test_a_route_names_its_managers_with_a_contact(route):
    managers = route("Praha hl.n.", "Wien Hbf", "multi-system-locomotive")["managers"]
    assert [(one["name"], one["contact"]) for one in managers] == [
        ("Demo Rail Czechia", "czechia@example.org"),
        ("Demo Rail Austria", "austria@example.org"),
    ]


def test_the_planned_bridge_works_divert_a_heavy_locomotive_while_they_last(route):
    before, during, first_day_after = (
        route("Pardubice", "Česká Třebová", "multi-system-locomotive", days)["length_km"]
        for days in (29, 30, 91)
    )
    assert before == first_day_after < during


def test_loading_again_writes_nothing(copy):
    before = head(copy)
    assert NOTE in rinf(copy, "demo", "--no-serve").stdout
    assert head(copy) == before > len(DATASETS)


@pytest.mark.parametrize("step", list(STEPS)[1:])
def test_a_step_that_was_cut_short_runs_again_without_doubling_anything(copy, step):
    progress, before = json.loads((copy / "demo.json").read_bytes()), head(copy)
    progress["done"].remove(step)
    (copy / "demo.json").write_text(json.dumps(progress))
    assert run(["demo", "--no-serve", "--data", str(copy)]) == 0
    assert head(copy) == before


def test_a_real_registers_folder_is_refused_and_left_alone(tmp_path, capsys):
    folder = tmp_path / "real"
    file = write_file(tmp_path / "real.xml", line_of_three("0054"))
    assert run(["import", str(file), "--data", str(folder)]) == 0
    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    assert run(["demo", "--no-serve", "--data", str(folder)]) == 2
    assert "holds other data" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()} == before


def test_a_demo_folder_that_has_since_taken_real_data_is_refused(copy, tmp_path, capsys):
    file = write_file(tmp_path / "real.xml", line_of_three("0054"))
    assert run(["import", str(file), "--data", str(copy)]) == 0
    assert run(["demo", "--no-serve", "--data", str(copy)]) == 2
    assert "holds other data: CZ-0054" in capsys.readouterr().err


def test_without_a_folder_named_the_demo_takes_its_own(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RINF_DATA", raising=False)
    (tmp_path / "rinf-demo").mkdir()
    (tmp_path / "rinf-demo" / "demo.json").write_text("{}")
    assert run(["demo", "--no-serve"]) == 2
    assert "rinf-demo/demo.json is not the demo's own file" in capsys.readouterr().err


def test_the_demo_is_served_with_its_users(copy):
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    process = subprocess.Popen(command("demo", "--no-ui", "--port", port), env=environment(copy))
    try:
        wait_until_ready(process, url)
        assert httpx.get(f"{url}/v1/sign-in").json()["demo"] is True
    finally:
        process.terminate()
        process.wait(60)


@pytest.mark.parametrize("command", [["route-book"], ["certificate", "issue"]], ids=["book", "certificate"])
def test_every_page_that_a_command_makes_from_the_demos_folder_says_so(copy, tmp_path, command):
    run([*command, "Praha hl.n.", "Wien Hbf", "--data", str(copy), "-o", str(tmp_path / "paper.pdf")])
    pages = [page.extract_text() for page in PdfReader(tmp_path / "paper.pdf").pages]
    assert len(pages) > 1
    assert [DEMO_WARNING in page for page in pages] == [True] * len(pages)


def test_the_demos_path_is_fitted_into_a_timetable_without_conflicts(copy, capsys):
    def ask(*words):
        assert run([*words, "--data", str(copy), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    (path,) = ask("path", "list")["items"]
    for step in ("validate", "draft", "accept", "allocate"):
        path = ask("path", step, path["id"], "--org", "DEMO-RU" if step == "accept" else "9901")
    assert [call["name"] for call in path["timetable"] if call["activity"] == "traffic"] == ["Rousínov"]
    report = ask("timetable", "conflicts", "--on", path["days"][0])
    assert (path["status"], report["items"], report["trains"] > 100) == ("allocated", [], True)
