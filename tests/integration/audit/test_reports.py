import pytest
from fastapi.testclient import TestClient

from tests.support.audit import DATASET, MANAGER
from tests.support.network import line_of_three, set_speed, write_file
from tests.support.system import Clock, bearer, import_file, open_system, submit_change

SECTION = "L1|CZA|CZB"


def speed(statement):
    [track] = statement["content"][0]["parts"]
    return next(p["values"][0]["value"] for p in track["parameters"] if p["id"] == "IPP_MaxSpeed")


@pytest.mark.parametrize(
    ("day", "as_of", "expected"),
    [
        ("2026-06-10", "1", "100"),
        ("2026-06-10", "2026-06-19", "100"),
        ("2026-06-10", "2", "60"),
        ("2026-06-16", "3", "100"),
    ],
)
def test_a_report_says_what_was_known_then(cli, day, as_of, expected):
    [statement] = cli.json("audit", "report", SECTION, "--on", day, "--as-of", as_of)["items"]
    assert speed(statement) == expected


@pytest.mark.parametrize("scope", [[], ["--dataset", DATASET], [SECTION, "CZA"], [f"section:{SECTION}"]])
def test_a_report_names_who_corrected_the_day_and_when(cli, scope):
    [item] = cli.json("audit", "report", *scope, "--on", "2026-06-10", "--as-of", "1")["corrections"]["items"]
    assert (item["revision"], item["user"], item["org"], item["retroactive"]) == (2, "jana", "9901", True)
    assert (item["recorded_at"][:10], item["comment"]) == ("2026-06-20", "Slow order entered late")
    assert item["summary"] == ["track 1, Maximum permitted speed: 100 km/h → 60 km/h"]


def test_changes_to_other_days_or_elements_are_no_corrections(cli):
    assert cli.json("audit", "report", "--on", "2026-06-16", "--as-of", "1")["corrections"]["total"] == 0
    assert "No later revision" in cli("audit", "report", SECTION, "--on", "2026-08-01", "--as-of", "1").out
    [planned] = cli.json("audit", "report", "--on", "2026-08-01", "--as-of", "1")["corrections"]["items"]
    assert (planned["revision"], planned["retroactive"]) == (3, False)


def test_before_the_first_revision_nothing_was_known(cli):
    report = cli.json("audit", "report", "--on", "2026-06-10", "--as-of", "2020-01-01")
    assert (report["revision"], report["total"], report["corrections"]["total"]) == (0, 0, 6)
    assert "no data" in report["notice"]


def test_what_was_never_there_is_named_in_the_refusal(cli):
    assert "Did you mean `CZ-9901`" in cli("audit", "report", "--dataset", "CZ-9902", status=1).err
    assert "never held 'CZX'" in cli("audit", "report", "CZX", status=1).err
    assert "no revision 9" in cli("audit", "report", "--as-of", "9", status=1).err


def test_an_undone_correction_and_a_withdrawal_are_listed_over_http(folder, tmp_path):
    with open_system(folder, Clock("2026-07-01")) as system:
        undo = set_speed("CZA", "CZB", 100, valid_from="2026-06-10", valid_to="2026-06-10")
        submit_change(system, DATASET, undo, sender=MANAGER)
        shorter = write_file(tmp_path / "shorter.xml", line_of_three()[:-1])
        import_file(system, shorter, allow_mass_withdrawal=True)
        client = TestClient(system.app(("audit",)), headers=bearer(system, "auditor"))

        def ask(path, **query):
            return client.get(f"/v1/audit/{path}", params={"as_of": 1, **query}).json()

        assert [item["revision"] for item in ask("corrections", on="2026-06-10")["items"]] == [2, 4]
        page = ask("corrections", on="2026-06-10", offset=1, limit=1)
        assert (page["total"], [item["revision"] for item in page["items"]]) == (2, [4])
        assert [item["effect"] for item in ask("corrections", on="2026-07-02")["items"]] == ["removed"]
        report = ask("report", limit=1)
        assert (report["on"], report["points"], report["sections"], len(report["items"])) == (
            "2026-07-01",
            3,
            2,
            1,
        )
