"""The answer comes first, and each cause stands once."""

from itertools import pairwise

import pytest
from msgspec.structs import replace

from rinf_cli.printing.routes import print_route
from rinf_route.routing.answers.models import RouteWarning
from tests.support.network import point, section
from tests.support.routing import Register, line, triangle
from tests.support.vehicles import full_track, station, unit

WRONG_SUPPLY = {"ECS_VoltFreq": "AC20"}


def test_a_compatible_route_has_nothing_to_observe_or_to_confirm():
    route = Register(triangle()).route(vehicle=unit())
    assert route.headline == "No conflict in the register's data, and no conditions."
    assert (route.report.conditions, route.report.to_confirm, route.usual) == ([], [], None)
    assert any("Dangerous goods" in item.title for item in route.report.not_checked)


def test_the_headline_counts_conditions_and_names_the_manager_who_can_lift_the_others():
    czech = section("A", "C", full_track(IPP_LoadCap="50 60"), manager="0054")
    route = Register([station("A"), point("C"), czech]).route(vehicle=unit(carries_passengers=False))
    points = len(route.report.to_confirm)
    assert route.headline == (
        f"No conflict in the register's data. 1 condition; {points} points to confirm with Správa železnic."
    )
    assert [cause.rule for cause in route.report.conditions] == ["load"]
    assert {"track_gauge", "loading_gauge"} <= {cause.rule for cause in route.report.to_confirm}
    assert all(cause.managers == ["0054"] for cause in route.report.to_confirm)


def test_an_unknown_verdict_says_what_is_open_and_who_can_settle_it():
    route = Register(triangle(ILL_MinRadHorzCurve="NYA")).route(vehicle=unit(min_curve_radius_m=None))
    assert route.headline.endswith("curve radius must be settled by manager 9901 and in the vehicle's data.")
    (cause,) = route.report.unknown
    assert cause.missing == ("vehicle", "manager")


def test_no_detour_is_made_to_avoid_a_condition_or_a_missing_value():
    assert Register(triangle(IPP_StructureCheckLoc="NYA", IPP_LoadCap="50 60")).way(vehicle=unit()) == "ABC"


def test_a_detour_comes_with_the_usual_route_and_what_bars_it():
    route = Register(triangle(**WRONG_SUPPLY)).route(vehicle=unit())
    assert (route.length_km, route.usual.length_km, route.report.blocking) == (30, 20, [])
    assert [cause.rule for cause in route.usual.report.blocking] == ["energy_supply"]
    assert "a detour of 10.0 km more: on the usual route, it is barred by energy supply." in route.headline


@pytest.mark.parametrize(("other_km", "nearest_km"), [(100, 20), (23, 23.5)])
def test_with_no_route_a_less_blocked_one_is_named_only_if_it_is_about_as_long(other_km, nearest_km):
    other = [line("A", "X", other_km, "L2"), line("X", "C", 0.5, "L2", ILL_MinRadHorzCurve="100")]
    route = Register([*triangle(**WRONG_SUPPLY)[:-2], *other]).route(vehicle=unit())
    assert (route.usual.length_km, route.nearest.length_km) == (20, nearest_km)
    assert route.headline == (
        "No route for this vehicle. On the usual route (20.0 km), it is barred by energy supply."
    )


def test_an_electric_train_is_shown_the_wired_line_though_something_else_bars_all_of_it():
    wired = [line(*pair, 12, "L2", ILL_MinRadHorzCurve="100") for pair in ("AX", "XC")]
    route = Register([*triangle(ECS_SystemType="40")[:-2], *wired]).route(vehicle=unit())
    assert (route.usual.length_km, route.nearest.length_km) == (20, 24)


def test_a_closure_is_not_blamed_on_the_vehicle():
    register = Register(triangle()).restrict()
    assert register.route(vehicle=unit()).usual is None
    assert "temporary restriction" in register.route(vehicle=unit(), avoid=("X",)).headline


@pytest.mark.parametrize("detail", [False, True])
def test_a_long_route_is_printed_within_80_columns_and_in_short_on_one_screen(capsys, monkeypatch, detail):
    monkeypatch.setenv("COLUMNS", "80")
    ids = [f"Point-with-a-long-name-{number}" for number in range(40)]
    sections = [line(*pair, IPP_LoadCap=f"50 {60 + 10 * (at % 5)}") for at, pair in enumerate(pairwise(ids))]
    route = Register([*map(station, ids), *sections]).route(ids[0], ids[-1], unit(), detail=detail)
    print_route(route, detail=detail)
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == route.headline
    assert max(map(len, lines)) <= 80
    assert not any(text.endswith("-") for text in lines)
    assert (len(lines) <= 24, "60 to 100 km/h" in " ".join(" ".join(lines).split())) == (
        not detail,
        not detail,
    )


def _in_short(route, capsys):
    print_route(route, detail=False)
    return " ".join(capsys.readouterr().out.split())


def test_the_short_answer_cuts_no_condition_and_mistakes_no_speed_for_another(capsys):
    route = Register(triangle(IPP_LoadCap="50 60")).route(vehicle=unit())
    (cause,) = route.report.conditions
    wordings = [f"Stop at signal {number}, even on a line for 160 km/h." for number in range(6)]
    route.report.conditions[0] = replace(cause, conditions=wordings)
    assert f"{' '.join(wordings).rstrip('.')} (60 km/h)" in _in_short(route, capsys)


@pytest.mark.parametrize("others", [0, 9])
def test_the_short_answer_keeps_a_speed_that_holds_until_the_vehicle_gives_a_value(capsys, others):
    route = Register(triangle(IPP_LoadCap="50 60")).route(vehicle=unit())
    cause = replace(route.report.conditions.pop(), missing=("vehicle",))
    route.report.to_confirm[:] = [
        *(replace(cause, title=f"T{n}", stretches=[]) for n in range(others)),
        cause,
    ]
    assert "until then 60 km/h" in _in_short(route, capsys)


def test_the_short_answer_leaves_out_only_warnings_about_the_data(capsys):
    route = Register(triangle()).route()
    codes = ["length-zero"] * 5 + ["reversal"] * 3 + ["gauge-change", "no-connection"]
    route.warnings = [RouteWarning(code, "", f"W{number}.") for number, code in enumerate(codes)]
    assert "W5. W6. W7. W8. W9. W0. W1. And 3 more warnings." in _in_short(route, capsys)


@pytest.mark.parametrize(
    ("theirs", "said"),
    [
        ({}, "because the vehicle gives no value Train protection (system version)"),
        (
            {
                "CPE_SystemCompatibility": "NYA",
                "CRG_RadioCompData": "NYA",
                "CPO_LegacyTrainProtection": "NYA",
            },
            "the line lacks ETCS system compatibility; Radio system compatibility data; "
            "Train protection legacy system; the vehicle lacks system version",
        ),
    ],
)
def test_the_short_answer_names_each_value_that_is_missing_and_whose_it_is(capsys, theirs, said):
    print_route(Register(triangle(**theirs)).route("A", "B", unit(etcs_system_versions=None)), detail=False)
    assert said in " ".join(capsys.readouterr().out.split())
