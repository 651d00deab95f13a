"""Watches, paths and certificates are judged again when the rules or an undertaking's evidence change."""

import shutil
from contextlib import closing

from fastapi.testclient import TestClient

from rinf_route.capacity.checks import path_check
from rinf_route.capacity.models import PathFault
from rinf_route.certificates import rejudging
from rinf_route.compatibility import RULESET_VERSION
from rinf_route.reassessment import worker
from rinf_route.reassessment.repository import judged_by, waiting
from rinf_route.routing.network import offered_tracks
from rinf_route.service import RouteService
from rinf_runtime.workers import drain
from tests.integration.route.capacity.test_path_requests import allocated, notices
from tests.support.operations import evidence
from tests.support.routing import triangle
from tests.support.shared import ROOT
from tests.support.subscribers import Subscriber
from tests.support.system import Clock, open_system
from tests.support.vehicles import unit_fields

CHECK = {"route": {"from": "A", "to": "B"}, "vehicle": unit_fields()}


def restart(system):
    with closing(RouteService(system.context)) as service:
        drain(service.workers)
    system.settle()


def test_what_the_first_release_stored_is_judged_again_once(tmp_path):
    shutil.unpack_archive(ROOT / "tests/fixtures/releases/format-1.zip", tmp_path)
    for _ in range(2):
        with open_system(tmp_path / "data", Clock()) as system:
            system.settle()
            client = TestClient(system.app())
            with system.route.store.read() as connection:
                assert (judged_by(connection), waiting(connection)) == (RULESET_VERSION, 0)
            # Its watch has no vehicle, and its route is open.
            assert notices(Subscriber(system, client, "RU1"), "verdict") == []
            pdf = (tmp_path / "certificate.pdf").read_bytes()
            assert client.post("/v1/certificates/verify", content=pdf).json()["authentic"]


def test_a_certificate_says_that_todays_rules_are_stricter_and_its_holder_is_told(empty, monkeypatch):
    railway = empty.load(triangle())
    own = railway.undertaking
    kept = own.request("POST", "certificates", 201, json=CHECK)
    own.subscribe(**CHECK)
    railway.system.settle()
    document = railway.client.get(f"/v1/certificates/{kept['id']}/file", headers=own.headers).content
    for module in (worker, rejudging):
        monkeypatch.setattr(module, "RULESET_VERSION", "next")
    restart(railway.system)
    assert own.get("certificates", current=True)["total"] == 1

    monkeypatch.setattr(worker, "RULESET_VERSION", "stricter")
    monkeypatch.setattr(offered_tracks, "runs", lambda *_, **__: None)
    # A process with other rules would have cached nothing of these.
    monkeypatch.setattr("rinf_route.routing.track_choice.offer_of", offered_tracks.offer_of.__wrapped__)
    restart(railway.system)
    restart(railway.system)
    (told,) = notices(own, "certificate")
    assert "the verdict under today's rules was compatible, and is now unknown" in told["text"]
    assert sorted(": unknown." in notice["text"] for notice in notices(own, "verdict")) == [False, True]
    result = railway.client.post("/v1/certificates/verify", content=document).json()
    assert (result["authentic"], result["current"]) == (True, False)
    assert "earlier rules" in result["reason"]


def test_both_sides_hear_of_a_path_that_new_rules_break(railway, monkeypatch):
    path = allocated(railway)
    monkeypatch.setattr(worker, "RULESET_VERSION", "next")
    fault = lambda request, *_: [PathFault("point:CZB", "A new rule", tuple(request.days))]  # noqa: E731
    monkeypatch.setattr(path_check, "faults", fault)
    restart(railway.system)
    for user in (railway.undertaking, railway.czech):
        (told,) = notices(user, "path-broken")
        assert told["subject"] == path["id"]
        assert "rules have been updated. A new rule" in told["text"]


def test_evidence_changes_the_verdict_of_its_holders_watch_and_ends_its_certificate(empty):
    railway = empty.load(triangle(ILL_MinRadHorzCurve="NYA"))
    own, other = railway.undertaking, railway.user("RU2")
    for user in (own, other):
        user.subscribe(**CHECK)
    railway.system.settle()
    radius = {"manager": "9901", "parameter": "ILL_MinRadHorzCurve", "values": [300]}
    added = own.request("POST", "evidence", 201, json=evidence(radius))
    own.request("POST", "certificates", 201, json=CHECK)
    own.request("DELETE", f"evidence/{added['id']}")
    railway.system.settle()
    texts = " ".join(notice["text"] for notice in notices(own, "verdict"))
    assert "unknown → compatible" in texts
    assert "compatible → unknown" in texts
    assert len(notices(own, "certificate")) == 1
    assert other.inbox() == []


def test_two_subscriptions_to_one_route_give_one_notification(empty):
    railway = empty.load(triangle(ILL_MinRadHorzCurve="NYA"))
    own = railway.undertaking
    first, _ = own.subscribe(**CHECK), own.subscribe(**CHECK)
    railway.system.settle()
    radius = {"manager": "9901", "parameter": "ILL_MinRadHorzCurve", "values": [300]}
    added = own.request("POST", "evidence", 201, json=evidence(radius))
    railway.system.settle()
    assert [(one["edition"], one["notice_count"]) for one in own.inbox()] == [(1, 1)]

    own.request("DELETE", f"subscriptions/{first['id']}", 204)
    own.request("DELETE", f"evidence/{added['id']}")
    railway.system.settle()
    assert "compatible → unknown" in own.inbox()[0]["notices"][0]["text"]


def test_a_late_closure_is_among_what_the_owner_of_a_watch_is_told(empty, monkeypatch):
    railway = empty.load(triangle())
    railway.undertaking.subscribe(**CHECK)
    section = {"line": "L1", "start": "A", "end": "B"}
    for month in (7, 8, 9):
        days = {"start": f"2026-0{month}-01", "end": f"2026-0{month}-02"}
        railway.restrict("speed", id=f"S{month}", speed_kmh=40, section=section, **days)
    railway.restrict(section=section, start="2026-11-01", end="2026-11-02", note="Bridge out")
    monkeypatch.setattr(worker, "RULESET_VERSION", "next")
    restart(railway.system)
    (told,) = (one for one in notices(railway.undertaking, "verdict") if "new rules" in one["title"])
    assert "2026-11-01 to 2026-11-02: closed" in told["text"]
