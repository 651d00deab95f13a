"""A small register with some history, for the tests of the audit log and of backups."""

import json
import sqlite3
import uuid
from contextlib import closing
from datetime import UTC, datetime

from rinf_cli.main import run
from rinf_contracts.identity import Principal, Role
from rinf_contracts.messages import Action
from tests.support.network import line_of_three, set_speed, write_file
from tests.support.system import Clock, import_file, open_system, submit_change

DATASET = "CZ-9901"
MANAGER = Principal("jana", frozenset({Role.MANAGER}), "9901", "CZ")


def action(user="eva", name="route.find", day="2026-06-01", **fields):
    defaults = {
        "id": str(uuid.uuid4()),
        "org": "1154",
        "target": "A to B",
        "outcome": "done",
        "channel": "http",
    }
    at = datetime.fromisoformat(day).replace(tzinfo=UTC)
    return Action(at=at, user=user, action=name, **defaults | fields)


def write_history(folder):
    """Revision 1 is a file of 1 June. On 20 June, 2 corrects 5 to 15 June, and 3 plans works in August."""
    clock = Clock("2026-06-01")
    with open_system(folder, clock) as system:
        import_file(system, write_file(folder.with_name("line.xml"), line_of_three()))
        clock.set("2026-06-20")
        past = set_speed("CZA", "CZB", 60, valid_from="2026-06-05", valid_to="2026-06-15")
        submit_change(system, DATASET, past, sender=MANAGER, comment="Slow order entered late")
        submit_change(system, DATASET, set_speed("CZB", "CZC", 40, valid_from="2026-08-01"), sender=MANAGER)
        for number in range(7):
            system.record(action(f"user{number}"))
        system.settle()
    return folder


def execute(database, script):
    with closing(sqlite3.connect(database)) as connection:
        connection.executescript(script)


def rows(database, query):
    with closing(sqlite3.connect(database)) as connection:
        return connection.execute(query).fetchall()


class Commands:
    """Runs `rinf` in this process, which is much quicker than starting one."""

    def __init__(self, capsys, folder):
        self.capsys, self.folder = capsys, folder

    def __call__(self, *arguments, status=0, data=None):
        where = [] if "check-proof" in arguments else ["--data", data or self.folder]
        ended = run([str(argument) for argument in (*arguments, *where)])
        printed = self.capsys.readouterr()
        assert ended == status, printed.out + printed.err
        return printed

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options).out)
