import csv
import hashlib
import io
import json
from pathlib import Path

import pytest
import rfc8785
from fastapi.testclient import TestClient

from rinf_audit.audit_log import activity, merkle
from rinf_audit.audit_log.inspection import inspect_log
from rinf_contracts.messages import Topic
from rinf_contracts.paging import Window
from rinf_runtime.messaging.message_log import Outgoing
from rinf_ui.parts.audit.action_names import ACTION_NAMES
from tests.support.audit import action
from tests.support.system import bearer

ROOT = Path(__file__).parents[3]
PRIVATE = [
    "actions",
    "export",
    "checkpoint",
    "verify",
    "report",
    "corrections",
    "proofs/inclusion?position=0",
]


@pytest.fixture
def client(system):
    return TestClient(system.app(("audit",)))


@pytest.fixture
def ask(system, client):
    headers = bearer(system, "auditor", user="ida")
    return lambda path, **query: client.get(f"/v1/audit/{path}", params=query, headers=headers)


def logged(system):
    system.settle("audit")
    return activity.listed(system.audit.store, activity.Filter(), Window()).items


def test_entries_are_chosen_by_user_organisation_action_outcome_and_period(system, ask):
    system.record(action("eva", "route.find", "2025-01-01T00:00", id="a"))
    system.record(action("eva", "routes", "2025-01-02T23:59:59.999999", id="b", outcome="refused"))
    system.record(action("jan", "route.book", "2025-01-03T00:00", id="c", org="0054"))

    def ids(**query):
        return "".join(
            item["id"] for item in ask("actions", **{"until": "2025-12-31"} | query).json()["items"]
        )

    assert ids() == "cba"
    assert (ids(user="eva"), ids(org="0054"), ids(outcome="refused")) == ("ba", "c", "b")
    assert (ids(action="route"), ids(action="route.find"), ids(action="r%"), ids(user="' OR 1=1")) == (
        "ca",
        "a",
        "",
        "",
    )
    assert (ids(since="2025-01-02"), ids(until="2025-01-02")) == ("cb", "ba")
    assert ids(since="2025-01-03T01:00:00+01:00") == "c"
    assert ids(offset=1, limit=1) == "b"
    assert ask("actions", user="eva", limit=1).json()["total"] == 2


@pytest.mark.parametrize("path", ["actions", "export"])
def test_a_period_that_makes_no_sense_is_refused(ask, path):
    assert "not an instant" in ask(path, since="yesterday").json()["detail"]
    assert ask(path, since="2026-02-01", until="2026-01-01").status_code == 422


def test_only_auditors_read_the_log_and_refusals_and_reads_are_in_it(system, client, ask):
    manager = bearer(system, "infrastructure-manager", org="0054", user="jan")
    assert {client.get(f"/v1/audit/{path}").status_code for path in PRIVATE} == {401}
    assert {client.get(f"/v1/audit/{path}", headers=manager).status_code for path in PRIVATE} == {403}
    assert client.get("/v1/audit/keys").json()["keys"][0]["crv"] == "Ed25519"

    refused = ask("actions", org="0054").json()["items"]
    assert [(item["user"], item["outcome"]) for item in refused] == [("jan", "refused")] * len(PRIVATE)
    assert (
        ask("actions", user="anonymous", outcome="done").json()["items"][0]["target"] == "GET /v1/audit/keys"
    )


def test_an_action_delivered_twice_is_logged_once(system):
    twice = action()
    system.record(twice)
    system.record(twice)
    system.settle("audit")
    system.record(twice)
    assert [entry.id for entry in logged(system)] == [twice.id]


def test_odd_messages_are_logged_and_hold_up_nothing(system):
    system.context.log.publish([Outgoing(Topic.ACTIONS, "actions", text) for text in (b"\xff{", b"{}")])
    system.record(action("a\x00b", id="revision:1", detail={"large": 2**60}))
    system.record(action("float", detail={"large": 1e20}))
    system.record(action("last", detail={"km": 255.0, "place": "Děčín 🚆"}))
    by_user = {entry.user: entry for entry in logged(system)}
    assert set(by_user) == {"unknown", "a\ufffdb", "float", "last"}
    assert by_user["a\ufffdb"].detail == {"json": '{"large":1152921504606846976}'}
    result = inspect_log(system.audit)
    assert (result.verified, result.size, result.revisions) == (True, 5, 0)


def test_the_csv_export_keeps_formulas_as_text(system, ask):
    system.record(action("=cmd|'/c calc'!A1", org="+x", target='Čáslav, "north"\nyard'))
    [row] = csv.DictReader(io.StringIO(ask("export").content.decode("utf-8-sig"), newline=""))
    assert (row["user"], row["org"], row["target"]) == ("'=cmd|'/c calc'!A1", "'+x", 'Čáslav, "north"\nyard')


def test_the_root_can_be_recomputed_from_the_json_export_alone(system, ask, monkeypatch):
    monkeypatch.setattr(activity, "_ROWS_AT_ONCE", 2)
    for number in range(5):
        system.record(action(f"user{number}", detail={"km": 1.5}))
    checkpoint, frontier = ask("checkpoint").json()["checkpoint"], merkle.Frontier()
    for entry in ask("export", format="json").json()[: checkpoint["size"]]:
        assert entry.pop("position") == frontier.size
        frontier.append(hashlib.sha256(b"\x00" + rfc8785.dumps(entry)).digest())
    assert (frontier.size, frontier.root.hex()) == (5, checkpoint["root"])
    assert ask("export", format="json", user="nobody").json() == []


def test_an_auditor_verifies_over_http_against_a_kept_checkpoint(system, client, ask):
    system.record(action())
    kept, headers = ask("checkpoint").json(), bearer(system, "auditor")
    answer = client.post("/v1/audit/verify", json=kept, headers=headers).json()
    assert (answer["verified"], answer["kept_size"], answer["size"]) == (True, 1, 2)
    kept["checkpoint"]["size"] = 2
    answer = client.post("/v1/audit/verify", json=kept, headers=headers).json()
    assert [fault["kind"] for fault in answer["faults"]] == ["kept-checkpoint"]
    assert ask("proofs/inclusion", position=10**30).status_code == 404
    assert ask("proofs/consistency", earlier_size=10**30).status_code == 422


def test_the_commands_leave_out_reads_when_asked_for_changes_only(cli, tmp_path):
    def actions(*flags):
        return {entry["action"] for entry in cli.json("audit", "list", *flags)["items"]}

    cli("audit", "keys", "--rotate")
    cli("audit", "keys")
    assert "audit.keys" in actions()
    assert actions("--changes-only") == {"revision.record", "audit.rotate-key"}
    cli("audit", "export", "--changes-only", "-o", tmp_path / "log.csv")
    exported = (tmp_path / "log.csv").read_text()
    assert ("revision.record" in exported, "audit.keys" in exported) == (True, False)


def test_commands_are_logged_listed_and_exported(cli, tmp_path):
    cli("audit", "report", "NOWHERE", status=1)
    [entry] = cli.json("audit", "list", "--action", "audit.report")["items"]
    assert (entry["channel"], entry["outcome"], entry["target"]) == ("cli", "refused", "NOWHERE")
    assert "2 of 2 entries" in cli("audit", "list", "--user", "jana", "--action", "revision").out
    cli("audit", "export", "--user", "user3", "-o", tmp_path / "log.json")
    assert (tmp_path / "log.json").read_text().count('"user":"user3"') == 1
    cli("audit", "list", "--user", "\udcff", status=2)
    assert cli.json("audit", "list", "--limit", 10**9, "--offset", 10**9)["items"] == []


def test_the_activity_page_has_words_for_every_action_that_changes_something():
    paths = json.loads((ROOT / "contracts/openapi.json").read_bytes())["paths"].values()
    actions = {operation.get("x-action", "") for path in paths for operation in path.values()}
    changing = {action for action in actions if action.rpartition(".")[2] in activity._CHANGING_VERBS}
    assert "file.submit" in changing
    assert changing - ACTION_NAMES.keys() == set()
