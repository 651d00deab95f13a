import pytest

from tests.support.network import set_speed

SPEED = "track 1, Maximum permitted speed: {} km/h → {} km/h"


@pytest.fixture
def reminders_on(system, clock, undertaking):
    """The reminders that appear on a day."""

    def reminders_on(day):
        clock.set(day)
        system.settle("notify")
        found = [one for one in undertaking.inbox() if one["kind"] == "reminder"]
        return [one for one in found if one["created_at"].startswith(day)]

    return reminders_on


def said(reminders):
    return [(change["text"], change["valid_from"]) for one in reminders for change in one["changes"]]


def test_a_temporary_change_is_recalled_a_week_before_it_starts_and_ends(undertaking, change, reminders_on):
    undertaking.subscribe(lines=["L1"])
    change(set_speed("CZA", "CZB", 80, valid_from="2026-09-01", valid_to="2026-09-30"))

    assert reminders_on("2026-08-24") == []
    (reminder,) = reminders_on("2026-08-25")
    assert reminder["title"] == (
        f"Reminder: Alfa – Bravo (line L1): {SPEED.format(100, 80)} (2026-09-01 to 2026-09-30)"
    )
    assert undertaking.get(f"notifications/{reminder['id']}/changes")["items"] == reminder["changes"]
    assert reminders_on("2026-08-31") == []
    assert said(reminders_on("2026-09-24")) == [(SPEED.format(80, 100), "2026-10-01")]


def test_neither_a_change_since_undone_nor_its_undoing_is_recalled(undertaking, change, reminders_on):
    undertaking.subscribe(lines=["L1"])
    change(set_speed("CZA", "CZB", 80, valid_from="2026-09-01"))
    change(set_speed("CZA", "CZB", 100, valid_from="2026-09-01"))
    assert reminders_on("2026-08-25") == []


def test_changes_for_one_day_make_one_reminder_with_the_values_that_will_hold(
    undertaking, change, reminders_on
):
    undertaking.subscribe(lines=["L1"])
    for ends, speed in ((("CZA", "CZB"), 80), (("CZA", "CZB"), 60), (("CZB", "CZC"), 90)):
        change(set_speed(*ends, speed, valid_from="2026-09-01"))
    reminders = reminders_on("2026-08-25")
    assert len(reminders) == 1
    assert said(reminders) == [(SPEED.format(100, 60), "2026-09-01"), (SPEED.format(100, 90), "2026-09-01")]


def test_a_postponed_change_is_recalled_before_its_new_day(undertaking, change, reminders_on):
    undertaking.subscribe(lines=["L1"], remind_days=2)
    change(set_speed("CZA", "CZB", 80, valid_from="2026-09-01"))
    change(set_speed("CZA", "CZB", 100, valid_from="2026-09-01", valid_to="2026-09-14"))
    assert reminders_on("2026-08-30") == []
    assert said(reminders_on("2026-09-13")) == [(SPEED.format(100, 80), "2026-09-15")]


def test_a_change_at_short_notice_is_recalled_on_its_eve(undertaking, change, reminders_on):
    undertaking.subscribe(lines=["L1"])
    change(set_speed("CZA", "CZB", 80, valid_from="2026-06-04"))
    change(set_speed("CZB", "CZC", 80, valid_from="2026-06-02"))
    assert [len(reminders_on(f"2026-06-0{day}")) for day in (1, 2, 3, 4)] == [0, 0, 1, 0]


def test_a_reminder_missed_while_the_server_was_down_comes_unless_its_day_is_past(
    undertaking, change, reminders_on
):
    undertaking.subscribe(lines=["L1"])
    change(set_speed("CZA", "CZB", 80, valid_from="2026-08-29"))
    change(set_speed("CZB", "CZC", 70, valid_from="2026-09-01"))
    assert said(reminders_on("2026-08-30")) == [(SPEED.format(100, 70), "2026-09-01")]


def test_no_reminder_comes_after_unsubscribing_or_where_none_is_wanted(undertaking, change, reminders_on):
    made = undertaking.subscribe(lines=["L1"])
    undertaking.subscribe(manager="9901", remind_days=0)
    change(set_speed("CZA", "CZB", 80, valid_from="2026-09-01"))
    undertaking.request("DELETE", f"subscriptions/{made['id']}", 204)
    assert reminders_on("2026-08-25") == reminders_on("2026-09-01") == []
