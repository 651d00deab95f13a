import json

import pytest
from fastapi.testclient import TestClient

from tests.support.network import set_speed


@pytest.fixture
def manager(subscriber):
    return lambda code: subscriber(code, role="infrastructure-manager")


def test_another_organisation_finds_nothing_under_ones_ids(subscriber, change):
    owner, other = subscriber("RU1"), subscriber("RU2")
    made = owner.subscribe(lines=["L1"])
    change(set_speed("CZA", "CZB", 80))
    (told,) = owner.inbox()

    for tail in ("", "/changes", "/deliveries"):
        owner.get(f"notifications/{told['id']}{tail}")
        other.get(f"notifications/{told['id']}{tail}", 404)
    other.acknowledge(told, 404)
    for method in ("GET", "DELETE"):
        other.request(method, f"subscriptions/{made['id']}", 404)
    assert (other.inbox(), other.get("subscriptions")["items"]) == ([], [])
    assert (owner.inbox(), owner.get("subscriptions")["items"]) == ([told], [made])


def test_the_manager_sees_who_acknowledged_and_only_counts_the_others(subscriber, manager, change):
    for org in ("RU1", "RU2"):
        subscriber(org).subscribe(lines=["L1"])
    revision = change(set_speed("CZA", "CZB", 80))
    undertaking = subscriber("RU1")
    seen = undertaking.acknowledge(undertaking.inbox()[0])

    assert undertaking.acknowledge(seen) == seen
    assert (undertaking.inbox(acknowledged=False), undertaking.inbox(acknowledged=True)) == ([], [seen])
    (readers,) = manager("9901").get("acknowledgements")["items"]
    assert (readers["revision"], readers["notified"]) == (revision, 2)
    assert readers["acknowledged"] == [
        {"org": "RU1", "user": "railway-undertaking@RU1", "at": seen["acknowledged_at"]}
    ]
    assert manager("9902").get("acknowledgements")["items"] == []
    undertaking.get("acknowledgements", 403)


def test_in_a_shared_revision_each_manager_sees_the_readers_of_its_own_elements(subscriber, manager, change):
    for org, line in (("RU1", "L1"), ("RU2", "L2")):
        subscriber(org).subscribe(lines=[line])
    change(set_speed("CZA", "CZB", 80), set_speed("CZA", "CZD", 80, line="L2"))
    for org in ("RU1", "RU2"):
        subscriber(org).acknowledge(subscriber(org).inbox()[0])

    for code, org in (("9901", "RU1"), ("9902", "RU2")):
        (readers,) = manager(code).get("acknowledgements")["items"]
        assert (readers["notified"], [one["org"] for one in readers["acknowledged"]]) == (1, [org])


def events(client, headers, **params):
    answer = client.get("/v1/notifications/stream", headers=headers, params={"seconds": 0, **params})
    assert answer.headers["content-type"].startswith("text/event-stream")
    assert "content-encoding" not in answer.headers
    blocks = [dict(line.split(": ", 1) for line in block.splitlines()) for block in answer.text.split("\n\n")]
    told = [json.loads(block["data"])["revision"] for block in blocks if "data" in block]
    return told, [block["id"] for block in blocks if "id" in block]


def test_the_stream_resumes_after_the_last_event_and_shows_only_ones_own(system, subscriber, change):
    client, undertaking = TestClient(system.app(("notify",))), subscriber("RU1")
    undertaking.subscribe(lines=["L1"])
    subscriber("RU2").subscribe(lines=["L2"])
    old = change(set_speed("CZA", "CZB", 90))
    told, (opening,) = events(client, undertaking.headers)
    assert told == []
    first, second = change(set_speed("CZA", "CZB", 80)), change(set_speed("CZA", "CZB", 70))
    change(set_speed("CZA", "CZD", 70, line="L2"))

    told, ids = events(client, undertaking.headers | {"Last-Event-ID": opening})
    assert told == [first, second]
    assert events(client, undertaking.headers | {"Last-Event-ID": ids[1]}, after=0)[0] == [second]
    assert events(client, undertaking.headers, after=0)[0] == [old, first, second]
