import asyncio
import json
import re
from datetime import UTC, date, datetime

import httpx
import numpy
import pandas
import pytest

import rinf
from rinf import errors
from rinf.features import reading
from rinf_contracts.identity import Role
from tests.support.network import point, section, set_speed, track, write_file
from tests.support.operations import AB, TRAIN, czech_line
from tests.support.papers import paper_text
from tests.support.shared import ROOT
from tests.support.system import bearer, eventually, free_port


def slow_down(register, speed, **fields):
    operation = set_speed("CZA", "CZB", speed, **fields)
    return register.submit_change({"dataset": "CZ-9901", "changes": [operation]})


def test_files_and_changes(register, tmp_path):
    file = write_file(tmp_path / "next.xml", czech_line(IPP_MaxSpeed="120"))
    assert register.preview_file(file).difference.counts == {"added": 0, "removed": 0, "changed": 1}
    assert len(register.revisions()) == 1
    receipt = register.import_file(str(file), comment="faster", effective=date(2030, 1, 1))
    assert (receipt.status, receipt.revision, receipt.changed) == ("accepted", 2, 1)
    assert register.receipt(receipt.id) == receipt
    assert (register.revisions()[0].comment, register.revisions()[0].effective) == (
        "faster",
        date(2030, 1, 1),
    )

    change = {"dataset": "CZ-9901", "changes": [set_speed("CZA", "CZB", 60) | {"values": [numpy.int64(60)]}]}
    assert register.preview_change(change).base_revision == 2
    assert register.submit_change(change).revision == 3
    with pytest.raises(errors.RejectedError) as refusal:
        register.submit_change(change | {"expected_revision": 1})
    assert refusal.value.receipt.status == "rejected"
    with pytest.raises(errors.RejectedError, match="withdraw"):
        register.import_file(write_file(tmp_path / "cut.xml", czech_line()[:1]), dataset="CZ-9901")
    with pytest.raises(TypeError, match="efective"):
        register.import_file(file, efective="2030-01-01")
    assert [dataset.last_revision.number for dataset in register.datasets()] == [3]
    assert b'Value="60"' in register.export("CZ-9901")


def test_search_show_and_history(register):
    slow_down(register, 60, valid_from="2031-01-01")
    assert [hit.id for hit in register.search("carli", kind="point")] == ["CZC"]
    assert len(register.search(where="max speed < 90")) == 0
    frame = register.search(kind="section", where=["max speed < 90"], on="2031-01-01").to_pandas()
    assert frame[["id", "length_km"]].values.tolist() == [["L1|CZA|CZB", 10.0]]
    assert "length_km" in register.search(where="max speed < 90", on="2031-01-01", as_of=1).to_pandas()
    assert register.show("Čárlí").id == "CZC"
    assert register.show("L1|CZA|CZB", as_of=datetime(2100, 1, 1, tzinfo=UTC)).revision == 2
    latest, first = register.history("L1|CZA|CZB")
    assert (latest.revision, first.revision) == (2, 1)
    assert latest.differences[0].words == "track 1, Maximum permitted speed: 90 km/h → 60 km/h"
    assert len(register.history("L1|CZA|CZB", as_of=1)) == 1


def test_lists_page_by_themselves_and_stay_whole_while_the_register_moves_on(register, monkeypatch):
    monkeypatch.setattr(reading, "MAX_PAGE_SIZE", 2)
    for speed in (50, 60, 70, 80):
        slow_down(register, speed)
    found, revisions = register.search(), register.revisions()
    register.submit_change({"dataset": "CZ-9901", "changes": [{"op": "withdraw", "point": "CZX"}]})
    assert [hit.id for hit in found][:4] == ["CZA", "CZB", "CZC", "CZX"]
    assert len({hit.key for hit in found}) == len(found) == 8
    assert (revisions[-1].number, [one.number for one in revisions[::2]]) == (1, [5, 3, 1])
    assert revisions.to_pandas()["number"].tolist() == [5, 4, 3, 2, 1]
    assert [event.id for event in register.events(4)] == ["5-1", "5-2", "6-1", "6-2"]


def test_routes_and_certificates(register, tmp_path):
    (tmp_path / "train.json").write_text(json.dumps(TRAIN))
    route = register.route("Alfa", "Čárlí", vehicle=tmp_path / "train.json")
    assert (route.found, route.length_km, route.vehicle) == (True, 20.0, "Test train")
    assert rinf.to_pandas(route.sections)[["from", "to"]].values.tolist() == [["CZA", "CZB"], ["CZB", "CZC"]]
    assert register.route("Alfa", "CZC", via="Xaver", on=datetime(2031, 1, 1, 12, tzinfo=UTC)).length_km == 30
    assert not register.route("Alfa", "CZC", vehicle=TRAIN | {"track_gauges_mm": [1520]}).found

    with pytest.raises(rinf.RinfError, match="no language `fr`"):
        register.issue_certificate("Alfa", "CZC", keep=True, language="fr")
    exported = register.issue_certificate("Alfa", "CZC", vehicle=TRAIN, language="sk")
    kept = register.issue_certificate("Alfa", "CZC", vehicle=TRAIN, keep=True, format="json")
    assert "Osvedčenie o kontrole kompatibility" in paper_text(exported.content)
    assert [one.id for one in register.certificates()] == [kept.id]
    checked = register.verify_certificate(exported.save(tmp_path / "check.pdf"))
    assert (checked.authentic, checked.current, checked.certificate.id) == (True, True, exported.id)
    assert not register.verify_certificate(kept.content.replace(b"Test train", b"Best train")).authentic
    slow_down(register, 40)
    assert eventually(lambda: register.verify_certificate(kept).current is False)
    assert eventually(lambda: not register.certificates()[0].current)


def test_following_events_gives_the_old_ones_and_then_each_new_one(register, opener):
    followed = register.events(types=["section", "parameter.changed"], follow=True)
    assert [next(followed).type for _ in range(4)] == ["rinf.section.added"] * 4
    with opener() as other:
        slow_down(other, 60)
    event = next(followed)
    assert (event.revision, event.data.before[0].value, event.data.after[0].value) == (2, "90", "60")


def test_from_a_question_to_a_statement_and_evidence(register, tmp_path):
    vehicle, radius = TRAIN | {"min_curve_radius_m": 150}, "1.1.1.1.3.7"

    def lacks_radius():
        unknown = register.route("CZA", "CZC", vehicle=vehicle).report.unknown
        return any(radius in cause.parameters for cause in unknown)

    def question():
        return next(one for one in register.questions() if one.parameter == radius)

    assert lacks_radius()
    assert register.ask_managers("CZA", "CZC", vehicle=vehicle).sent
    assert register.reply_to_question(question().id, "It is urgent.").messages[-1].text == "It is urgent."
    assert radius in register.gaps().to_pandas()["parameter"].tolist()
    register.state_values([{"parameter": radius, "values": [300], "line": "L1"}], dataset="CZ-9901")
    assert (lacks_radius(), question().state) == (False, "answered")
    register.withdraw_statement(register.statements()[0].id)
    assert lacks_radius()

    (tmp_path / "letter.txt").write_text("The smallest radius is 300 m.")
    values = [{"parameter": radius, "values": [300], "manager": "9901"}]
    register.add_evidence(tmp_path / "letter.txt", values, title="Letter", dated="2026-01-05")
    assert not lacks_radius()
    register.withdraw_evidence(register.evidence()[0].id)
    assert lacks_radius()


def test_restrictions(register):
    register.add_restriction({"id": "R1", "kind": "closure", "section": AB, "start": "2031-01-01"})
    assert register.route("CZA", "CZC", on="2031-02-01").length_km == 30
    register.change_restriction("R1", {"end": "2031-01-15"})
    assert register.route("CZA", "CZC", on="2031-02-01").length_km == 20
    assert register.restrictions(on="2031-01-10").to_pandas()["id"].tolist() == ["R1"]


def test_a_restriction_is_settled_after_its_tracks_are_renamed(register, tmp_path):
    def load(*names):
        register.import_file(write_file(tmp_path / "cz.xml", czech_line(*map(track, names))))

    load("1", "2")
    register.add_restriction(
        {"id": "R1", "kind": "closure", "section": AB, "track": "1", "start": "2031-01-01"}
    )
    load("101", "102")
    assert [one.id for one in register.unsettled_restrictions()] == ["R1"]
    assert register.route("CZA", "CZC", on="2031-02-01").length_km == 30
    register.settle_restriction("R1", {"L1|CZA|CZB": "101"})
    assert (len(register.unsettled_restrictions()), len(register.unsettled_restrictions(all=True))) == (0, 1)
    assert register.route("CZA", "CZC", on="2031-02-01").length_km == 20


def test_a_subscriber_reads_and_acknowledges_its_inbox(register):
    made = register.subscribe({"lines": ["L1"]})
    assert register.subscribe({"lines": ["L1"]}, reuse=True) == made
    assert [one.id for one in register.subscriptions()] == [made.id]
    slow_down(register, 60)
    eventually(lambda: len(register.notifications(acknowledged=False)) == 1)
    told = register.notification(register.notifications()[0].id)
    assert [change.after for change in register.notified_changes(told.id)] == ["60 km/h"]
    assert register.acknowledge(told).acknowledged_at and not register.notifications(acknowledged=False)
    register.unsubscribe(made.id)
    assert not register.subscriptions()


def test_two_managers_agree_and_hand_over_with_machine_accounts(served, tmp_path):
    system, url = served
    admin = {"headers": bearer(system, Role.ADMIN)}

    def manager(code):
        new = {"name": f"job-{code}", "roles": [Role.MANAGER], "org": code, "member_state": "CZ"}
        account = httpx.post(f"{url}/v1/machine-accounts", json=new, **admin).raise_for_status().json()
        return rinf.connect(url, client_id=account["client_id"], client_secret=account["client_secret"])

    branch = [point("CZY", "Yankee", lon=15.3), section("CZC", "CZY", line="L9", manager="9902", km=2)]
    taken = section("CZB", "CZC", manager="9902")
    with manager("9901") as owner, manager("9902") as other:
        owner.import_file(write_file(tmp_path / "cz.xml", czech_line()))
        other.import_file(write_file(tmp_path / "branch.xml", [*branch, taken]))
        assert len(owner.claims()) == 2
        assert not owner.route("CZA", "CZY").found
        owner.agree("CZ-9902", "L9|CZC|CZY")
        owner.hand_over("CZ-9902", ["L1|CZB|CZC"])
        assert [one.manager for one in owner.route("CZA", "CZY").sections] == ["9901", "9902", "9902"]
        owner.withdraw_agreement("CZ-9902", "L9|CZC|CZY")
        assert not owner.route("CZA", "CZY").found
        assert {"9901", "9902"} <= {one.code for one in owner.organisations()}
    wrong = rinf.connect(url, client_id="job-9901", client_secret="guessed")
    with wrong, pytest.raises(errors.UnauthenticatedError):
        wrong.claims()


def test_errors_are_the_registers_own(register, tmp_path):
    twins = [*czech_line(), point("CZY", "Alfa"), section("CZY", "CZA", line="L3")]
    register.import_file(write_file(tmp_path / "twins.xml", twins))
    with pytest.raises(errors.AmbiguousError) as ambiguous:
        register.show("Alfa")
    assert len(ambiguous.value.context["candidates"]) == 2
    (tmp_path / "broken.xml").write_text("<RINFData><Oper")
    for error, words, call in [
        (errors.UnknownPointError, "Brvo", lambda: register.route("Brvo", "CZC")),
        (errors.NotFoundError, "L9", lambda: register.show("L9|A/B|C")),
        (errors.NotFoundError, r"\.\.", lambda: register.show("..")),
        (errors.NotFoundError, "no revision 9", lambda: list(register.events(9))),
        (errors.NotFoundError, "no file", lambda: register.import_file(tmp_path / "missing.xml")),
        (errors.UnreadableError, "broken.xml", lambda: register.import_file(tmp_path / "broken.xml")),
        (errors.InvalidRequestError, "not a day", lambda: register.search(on="1.6.2026")),
        (errors.InvalidRequestError, "avoid", lambda: register.route("CZA", "CZC", avoiding="CZB")),
        (errors.InvalidRequestError, "time zone", lambda: register.show("CZA", as_of=datetime.min)),  # noqa: DTZ901
    ]:
        with pytest.raises(error, match=words):
            call()
    register.close()
    with pytest.raises(errors.InvalidRequestError, match="closed"):
        register.datasets()


def test_it_works_inside_a_running_event_loop_as_in_a_notebook(register):
    async def cell():
        return register.show("CZA").name

    assert asyncio.run(cell()) == "Alfa"


def test_a_server_asks_for_rights(served, tmp_path):
    system, url = served
    file = write_file(tmp_path / "cz.xml", czech_line())
    with rinf.connect(url) as anonymous, pytest.raises(errors.UnauthenticatedError):
        anonymous.import_file(file)
    token = lambda: system.sign_in.local.issue("eva", [Role.UNDERTAKING], "RU1")  # noqa: E731
    with rinf.connect(f"{url}/v1/", token) as undertaking, pytest.raises(errors.ForbiddenError):
        undertaking.import_file(file)
    with rinf.connect(url, "operator") as pretender, pytest.raises(errors.UnauthenticatedError):
        pretender.import_file(file)


def test_an_address_without_a_register_is_named():
    port = free_port()
    with (
        rinf.connect(f"http://127.0.0.1:{port}") as nobody,
        pytest.raises(errors.UnavailableError, match=str(port)),
    ):
        nobody.datasets()
    with pytest.raises(errors.InvalidRequestError, match=r"rinf\.open"):
        rinf.connect("rinf-data")


def test_the_manual_names_every_method():
    page = (ROOT / "docs/developers/python.md").read_text()
    methods = [name for name in dir(rinf.Register) if not name.startswith("_")]
    assert [name for name in methods if not re.search(rf"\b{name}\(", page)] == []


def test_the_cells_and_columns_of_a_dataframe_are_arguments(register):
    slow_down(register, 60, valid_from="2031-01-01")
    conditions = pandas.Series(["max speed < 90", "max speed > 50"])
    for day in (pandas.Timestamp("2031-01-01 08:00"), numpy.datetime64("2031-01-01T08:00", "ns")):
        assert [hit.id for hit in register.search(where=conditions, on=day)] == ["L1|CZA|CZB"]
    for empty in (pandas.NaT, numpy.nan, numpy.datetime64("NaT", "ns")):
        with pytest.raises(errors.InvalidRequestError, match="is no day"):
            register.route("CZA", "CZB", on=empty)
    with pytest.raises(errors.InvalidRequestError, match="nan is no name"):
        register.show(numpy.nan)


def test_an_address_is_no_folder_and_a_mistyped_one_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(errors.InvalidRequestError, match=r"rinf\.connect"):
        rinf.open("http://127.0.0.1:8000")
    assert not list(tmp_path.iterdir())
    with pytest.raises(errors.InvalidRequestError, match="port"):
        rinf.connect("http://127.0.0.1:8ooo")
