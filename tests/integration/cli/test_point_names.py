"""Commands that write take a point's name as `rinf route` does, and never guess."""

import json

import pytest

from rinf_cli.main import run
from tests.support.manual import execute


@pytest.fixture(scope="module")
def rinf(tmp_path_factory):
    folder = tmp_path_factory.mktemp("names")
    assert run(["demo", "--no-serve", "--data", str(folder / "demo")]) == 0
    (folder / "note.txt").write_text("A note.")

    def call(command):
        return execute(f"rinf {command.replace('NOTE', str(folder / 'note.txt'))} --data {folder / 'demo'}")

    renamed = call("change --dataset CZ-9901 --point Pečky --set OPName=Beroun")
    assert renamed[0] == 0, renamed
    return call


@pytest.mark.parametrize(
    ("adding", "listing"),
    [
        ("restriction add speed --speed 40", "restriction list --element Kolín"),
        ("document add NOTE --language cs", "document list --element Kolín"),
        ("statement add gauging=GC --manager 9901", "statement list"),
        (
            "evidence add gauging=GC --manager 9901 --org DEMO-RU --document NOTE --dated 2026-01-01",
            "evidence list --org DEMO-RU",
        ),
    ],
)
def test_a_name_is_stored_as_the_id_and_one_that_fits_two_points_is_refused(rinf, adding, listing):
    status, printed = rinf(f"{adding} --point Beroun")
    assert status != 0 and "'Beroun' fits 2 points" in printed
    status, printed = rinf(f"{adding} --point kolin")
    assert status == 0, printed
    assert "CZDEMO005" in json.dumps(json.loads(rinf(f"{listing} --json")[1])["items"])
