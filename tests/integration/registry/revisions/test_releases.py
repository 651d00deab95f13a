"""The data folders that releases wrote open whole, and go on working."""

import json
import re
import shutil
from datetime import date

import psycopg
import pytest
import sqlalchemy as sa
from fastapi.testclient import TestClient

from rinf_cli.main import run
from rinf_cli.session import operator
from rinf_cli.wiring import SERVICES
from tests.support.shared import ROOT
from tests.support.system import Clock, bearer, open_system

RELEASES = sorted((ROOT / "tests/fixtures/releases").glob("*.zip"))
ON_POSTGRESQL = sorted((ROOT / "tests/fixtures/releases/postgresql").glob("*.zip"))


def as_far_as(then, now):
    """Today's answer without the keys that were added since."""
    if isinstance(then, dict) and isinstance(now, dict):
        return {key: as_far_as(then[key], now[key]) for key in now if key in then}
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        return list(map(as_far_as, then, now))
    return now


def check_answers(system, folder):
    system.context.now.instant = system.context.now.instant.replace(minute=1)
    client = TestClient(system.app())
    for role, answers in json.loads((folder / "answers.json").read_bytes()).items():
        headers = bearer(system, role, org="RU1" if role == "railway-undertaking" else "9901")
        for path, then in answers.items():
            now = client.get(f"/v1/{path}", headers=headers).json()
            if path == "submissions":
                now |= {"items": now["items"][1:], "total": now["total"] - 1}
            for request in then["items"] if path == "path-requests" else ():
                # An allocated path has gained this step.
                if request["status"] == "allocated" and "give_up" not in request["open_steps"]:
                    request["open_steps"] += ["give_up"]
            assert as_far_as(then, now) == then, path
    assert client.get("/v1/export?dataset=CZ-9901").content == (folder / "CZ-9901.xml").read_bytes()
    verified = client.post("/v1/certificates/verify", content=(folder / "certificate.pdf").read_bytes())
    assert verified.json()["authentic"]
    kept = f"/v1/certificates/{verified.json()['certificate']['id']}/file?format=pdf&language=de"
    printed = client.get(kept, headers=bearer(system, "railway-undertaking", org="RU1")).content
    again = client.post("/v1/certificates/verify", content=printed)
    assert again.json()["certificate"] == verified.json()["certificate"]

    head = system.registry.mirror.head()
    system.settle()
    assert system.ingest.receipt("waiting", operator()).revision == head + 1


def layout(system):
    """Each store's tables, with their columns and indexes."""
    found = {}
    for service in SERVICES:
        with system.service(service).store.read() as connection:
            stored = sa.inspect(connection)
            for table in stored.get_table_names():
                found[service, table] = (
                    {(one["name"], str(one["type"]), one["nullable"]) for one in stored.get_columns(table)},
                    {(*one["column_names"], one["unique"]) for one in stored.get_indexes(table)},
                    stored.get_pk_constraint(table)["constrained_columns"],
                )
    # The event store makes its own table, when it is first used.
    found.pop(("registry", "stored_events"), None)
    return found


def test_there_is_a_folder_to_open():
    assert RELEASES and ON_POSTGRESQL


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_a_released_data_folder_gives_the_answers_that_it_gave(release, tmp_path):
    shutil.unpack_archive(release, tmp_path)
    with open_system(tmp_path / "data", Clock()) as system:
        check_answers(system, tmp_path)
    data = ["--data", str(tmp_path / "data")]
    assert run([*data, "rebuild"]) == 0
    assert run([*data, "audit", "verify", "--checkpoint", str(tmp_path / "checkpoint.json")]) == 0


@pytest.mark.stack
@pytest.mark.parametrize("release", ON_POSTGRESQL, ids=lambda path: path.stem)
def test_released_postgresql_schemas_are_migrated_and_give_the_answers_that_they_gave(
    release, tmp_path, database_url
):
    with open_system(tmp_path / "new", database_url=database_url) as system:
        of_a_new_register = layout(system)
    shutil.unpack_archive(release, tmp_path)
    with psycopg.connect(database_url) as database:
        database.execute(f"DROP SCHEMA {', '.join(SERVICES)} CASCADE")
        # A line that begins with a backslash is for psql.
        database.execute(re.sub(r"(?m)^\\.*", "", (tmp_path / "database.sql").read_text(encoding="utf-8")))
    with open_system(tmp_path / "data", Clock(), database_url) as system:
        assert layout(system) == of_a_new_register
        check_answers(system, tmp_path)
        client = TestClient(system.app())
        as_manager, as_undertaking = (
            client.get("/v1/notifications", headers=bearer(system, role, org="9901")).json()["items"]
            for role in ("infrastructure-manager", "railway-undertaking")
        )
        assert "path-request" in {notice["kind"] for one in as_manager for notice in one["notices"]}
        assert as_undertaking == []
        day = {"format-1": date(2026, 7, 1)}.get(release.stem, date(2026, 7, 31))
        running = system.route.traffic.on(day, system.route.snapshot())
        assert [one.path.label for one in running.on_segment(("CZB", "CZC"))] == ["Pn 61001"]
