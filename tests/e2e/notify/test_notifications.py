import json
import threading
from contextlib import contextmanager

import httpx

from tests.support.network import line_of_three, set_speed, write_file
from tests.support.receivers import ALLOW_LOOPBACK, mail_server, webhook_server
from tests.support.subscribers import DATASET
from tests.support.system import bearer, eventually, import_file, rinf, rinf_json, server, submit_change

SLOWER = "Maximum permitted speed: 100 km/h → 80 km/h"


@contextmanager
def event_stream(url, headers):
    with httpx.stream("GET", f"{url}/v1/notifications/stream", headers=headers, timeout=10) as answer:
        lines = answer.iter_lines()
        assert next(lines).startswith("retry:")
        yield (json.loads(line.removeprefix("data: ")) for line in lines if line.startswith("data: "))


def test_a_change_reaches_stream_webhook_and_mail_and_a_killed_server_sends_again(system, tmp_path):
    import_file(system, write_file(tmp_path / "file.xml", line_of_three()))
    undertaking = bearer(system, "railway-undertaking", org="RU1")
    manager = bearer(system, "infrastructure-manager", org="9901", member_state="CZ")
    killed = threading.Event()

    with webhook_server() as hook, mail_server() as mailbox:
        answer, env = hook.answer, ALLOW_LOOPBACK | mailbox.env
        hook.answer = lambda _: killed.wait()
        with server(system.context.folder, **env) as (process, url), event_stream(url, undertaking) as events:
            new = {"route": {"from": "Alfa", "to": "Bravo"}, "webhook": hook.url, "email": "ops@example.org"}
            made = (
                httpx.post(f"{url}/v1/subscriptions", json=new, headers=undertaking).raise_for_status().json()
            )
            change = {"dataset": DATASET, "changes": [set_speed("CZA", "CZB", 80)]}
            httpx.post(f"{url}/v1/changes", json=change, headers=manager).raise_for_status()
            streamed = next(events)
            eventually(lambda: hook.calls and mailbox.mails)
            process.kill()
        killed.set()
        hook.answer = answer
        with server(system.context.folder, **env) as (_, url):
            eventually(lambda: len(hook.calls) == 2)
            inbox = httpx.get(f"{url}/v1/notifications", headers=undertaking).json()["items"]

    assert inbox == [streamed]
    assert [call.verified(made["webhook_secret"])["data"] for call in hook.calls] == [streamed] * 2
    assert len({call.headers["webhook-id"] for call in hook.calls}) == 1
    assert SLOWER in mailbox.mails[0][1]["Subject"]


def test_the_command_line_subscribes_reads_and_acknowledges(system, tmp_path):
    import_file(system, write_file(tmp_path / "file.xml", line_of_three()))
    folder, org, vehicle = system.context.folder, ("--org", "RU1"), tmp_path / "railcar.json"
    vehicle.write_text('{"name": "Railcar", "track_gauges_mm": [1435]}')
    made = rinf_json(folder, "subscriptions", "add", *org, "--route", "Alfa", "carli", "--vehicle", vehicle)
    submit_change(system, DATASET, set_speed("CZA", "CZB", 80))

    (told,) = rinf_json(folder, "notifications", "list", *org)["items"]
    shown = rinf(folder, "notifications", "show", told["id"], *org).stdout
    assert SLOWER in shown
    assert "Alfa – Čárlí, Railcar: The verdict on the route does not change." in shown
    rinf(folder, "notifications", "acknowledge", told["id"], "--org", "RU2", status=1)
    assert (
        rinf(folder, "notifications", "acknowledge", "--all", *org).stdout == "Acknowledged 1 notification.\n"
    )
    assert "RU1 (operator" in rinf(folder, "acknowledgements", "--org", "9901").stdout
    assert "Ended" in rinf(folder, "subscriptions", "remove", made["id"], *org).stdout
