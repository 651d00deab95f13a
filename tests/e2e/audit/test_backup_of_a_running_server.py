import itertools
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor

import httpx
from fastapi.testclient import TestClient

from rinf_cli.auditing import verified
from rinf_cli.backups.restoring import restore_backup
from rinf_cli.backups.writing import write_backup
from rinf_cli.wiring import SERVICES, System
from rinf_runtime.settings import Settings
from tests.support.audit import DATASET, rows, write_history
from tests.support.network import set_speed
from tests.support.system import bearer, eventually, rinf_json, server


def assert_nothing_is_ahead_of_its_source(copy):
    ends = dict(rows(copy / "log.db", "SELECT topic, max(position) + 1 FROM messages GROUP BY topic"))
    [(events,)] = rows(copy / "registry-events.db", "SELECT count(*) FROM stored_events")
    for name in SERVICES:
        for consumer, offset in rows(copy / f"{name}.db", "SELECT consumer, next_offset FROM positions"):
            assert offset <= ends[consumer.partition(".")[2]]
        assert rows(copy / f"{name}.db", "SELECT max(number) FROM revisions")[0][0] <= events


def test_backups_taken_under_a_stream_of_changes_lose_nothing_acknowledged(tmp_path):
    folder, stop, acknowledged = write_history(tmp_path / "data"), threading.Event(), []
    goal = [10]
    with System(Settings(data=str(folder))) as system:
        manager = bearer(system, "infrastructure-manager", org="9901")
        undertaking = bearer(system, "railway-undertaking", org="1154")
        auditor = bearer(system, "auditor")

    def push(url, first, last):
        with httpx.Client(base_url=url, headers=manager, timeout=60) as http:
            for speed in itertools.cycle(range(110, 200)):
                # Flat out up to the goal and a trickle beyond it, so that a slow machine gets no more to do.
                if stop.wait(0 if len(acknowledged) < goal[0] else 0.5):
                    return
                change = {"dataset": DATASET, "changes": [set_speed(first, last, speed)]}
                acknowledged.append(http.post("/v1/changes", json=change).raise_for_status().json()["id"])

    with (
        server(folder) as (_, url),
        httpx.Client(base_url=url, timeout=60) as live,
        ThreadPoolExecutor() as pool,
    ):
        watch = {"route": {"from": "CZA", "to": "CZC"}}
        subscription = (
            live.post("/v1/subscriptions", json=watch, headers=undertaking).raise_for_status().json()
        )
        pushers = [pool.submit(push, url, *ends) for ends in (("CZA", "CZB"), ("CZB", "CZC"))]
        before = [[]]
        try:
            rinf_json(folder, "backup", "-o", tmp_path / "0.zip")
            assert live.get("/v1/audit/verify", headers=auditor).json()["faults"] == []
            for number in range(1, 4):
                goal[0] = len(acknowledged) + 25
                eventually(lambda: len(acknowledged) > goal[0] - 15)
                before.append(list(acknowledged))
                write_backup(folder, tmp_path / f"{number}.zip")
        finally:
            stop.set()
        assert [pusher.result() for pusher in pushers] == [None, None]
        keys = live.get("/v1/audit/keys").json()

        for number, ids in enumerate(before):
            with zipfile.ZipFile(tmp_path / f"{number}.zip") as zipped:
                zipped.extractall(tmp_path / f"raw{number}")
            assert_nothing_is_ahead_of_its_source(tmp_path / f"raw{number}" / "data")
            state = restore_backup(tmp_path / f"{number}.zip", tmp_path / f"restored{number}").state
            with System(Settings(data=str(tmp_path / f"restored{number}"))) as system:
                signed = system.audit.ledger.checkpoint()
                assert signed.checkpoint.root == state.audit_root
                system.settle()
                assert verified(system, signed).faults == []
                head = system.registry.mirror.head()
                submitted = [system.registry.mirror.revision(n).submission_id for n in range(4, head + 1)]
                assert set(ids) <= set(submitted)
                assert len(submitted) == len(set(submitted))

                restored, last = (
                    TestClient(system.app(("registry", "notify", "audit"))),
                    f"/v1/revisions/{state.revision}",
                )
                assert restored.get(last).json() == live.get(last).json()
                assert restored.get("/v1/audit/keys").json() == keys
                [kept] = restored.get("/v1/subscriptions", headers=undertaking).json()["items"]
                assert kept["id"] == subscription["id"]
                assert restored.get("/v1/notifications", headers=undertaking).json()["total"] == len(
                    submitted
                )
                sent = restored.get("/v1/audit/actions?action=change.submit", headers=auditor).json()
                assert len(ids) <= sent["total"] <= len(submitted)
