"""Pages that once made people dig for the answer, or misled them."""

import re

import pytest

from rinf_cli.demo.network import full_file
from rinf_ui.parts import lists
from tests.support.pages import checked, opened, press, refusals, text, widget

pytestmark = pytest.mark.usefixtures("register")

ROUTE = {"from": "Praha hl.n.", "to": "Kolín", "vehicle": "multi-system-locomotive"}


def test_the_findings_of_a_file_stand_above_its_confirmation(register):
    app = opened("upload", register.token("manager"))
    checked(app.file_uploader[0].upload("all.xml", full_file("9901")).run())
    shown = [str(getattr(each, "proto", "")) for each in app.main if each.type in ("html", "button")]
    findings, button = (
        next(at for at, each in enumerate(shown) if words in each) for words in (">Findings<", "Confirm and")
    )
    assert findings < button


def test_a_change_between_two_days_has_its_start_day():
    shown = text(opened("compare"))
    assert "always" not in shown
    assert " from 20" in shown


def test_two_revisions_are_compared_on_one_day():
    shown = text(opened("compare", from_as_of="6", on="2030-01-01"))
    assert "Before: revision 6 on 2030-01-01." in shown


def test_a_route_offers_names_without_accents_and_charts_its_stations():
    app = opened("route", **ROUTE)
    assert any("Kosice" in option for option in widget(app, "selectbox", "From").options)
    assert len(app.get("vega_lite_chart")) == 3


def test_the_time_travel_report_takes_a_name(register):
    app = opened("report", register.token("auditor"), element="kolin")
    assert refusals(app) == []
    assert "Kolín" in text(app)


def test_a_second_press_of_subscribe_adds_nothing(register):
    before = register.get("/v1/subscriptions", "undertaking")["total"]
    press(press(opened("route", register.token("undertaking"), **ROUTE), "Subscribe"), "Subscribe")
    assert register.get("/v1/subscriptions", "undertaking")["total"] == before + 1


def test_the_unread_count_falls_with_an_acknowledgement(register):
    app = opened("inbox", register.token("undertaking"))
    before = app.session_state["unread"][1]
    assert press(app, "Acknowledge").session_state["unread"][1] == before - 1


def test_the_activity_log_opens_on_changes(register):
    register.get("/v1/revisions", "auditor")
    shown = text(opened("activity", register.token("auditor")))
    assert "revision.record" in shown
    assert "revision.list" not in shown
    assert "revision.list" in text(opened("activity", register.token("auditor"), reads="1"))


def test_a_download_is_named_for_what_it_holds():
    name = lists.file_name("pdf", "certificate", "Plzeň hl.n. to ../Wien", None, "2026-06-01")
    assert name == "certificate-plzen-hl-n-to-wien-2026-06-01.pdf"


def test_an_outdated_certificate_opens_its_own_route_again(register):
    app = press(opened("certificates", register.token("undertaking")), "Check the route again")
    assert "Praha hl.n. to Plzeň" in text(app)
    assert "! Conditional" in text(app)


def test_a_card_tells_a_restriction_once_and_without_ids(register):
    shown = text(opened("inbox", register.token("undertaking")))
    assert shown.count("Slope stabilisation") == 1
    assert "CZDEMO051" not in shown
    assert ":00+0" not in shown


def test_an_old_day_is_compared_with_the_year_before_it():
    assert re.search(r"Before: revision \d+ on 2021-06-01\.", text(opened("compare", on="2022-06-01")))
