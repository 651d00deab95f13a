import json

import pytest

from tests.support.operations import TRAIN, czech_line, slovak_line

# 20 km at 25 m/s, and 25 s each for starting and stopping.
PLAIN_S = 850


def estimate(railway, train_type="regional", status=200, **fields):
    return railway.ask("routes/running-time", status, **{"train_type": train_type, "vehicle": TRAIN} | fields)


def pure(seconds):
    return pytest.approx(seconds / 60, abs=0.006)


def profile(cant_mm, speed_kmh):
    return {
        "kind": "speed_profile",
        "km": 100,
        "end_km": 110,
        "cant_deficiency_mm": cant_mm,
        "speed_kmh": speed_kmh,
    }


def test_each_type_of_train_gets_its_supplement_and_half_minutes(railway):
    expected = {
        "freight": (85, 16),
        "regional": (34, 15),
        "light_engine": (34, 15),
        "express": (34 + 18, 15.5),
    }
    for train_type, (supplement_s, minutes) in expected.items():
        found = estimate(railway, train_type)
        assert (found["pure_min"], found["supplement_min"]) == (pure(PLAIN_S), pure(supplement_s))
        assert (found["minutes"], found["complete"], found["assumptions"]) == (minutes, True, [])


def test_a_freight_stop_lasts_as_long_as_its_braking_mode_needs(railway):
    for mode, dwell in (("I", 1), ("II", 3)):
        found = estimate(railway, "freight", stops=["Bravo"], dwell_min=0, braking_mode=mode)
        times = [(point["arrival_min"], point["departure_min"]) for point in found["points"]]
        # Each half takes 450 s and 10 %, which is 8.25 min.
        assert times == [(0, 0), (8.5, 8.5 + dwell), (17 + dwell, 17 + dwell)]


def test_a_speed_restriction_costs_what_the_formula_says_in_its_own_direction(railway):
    railway.restrict("speed", speed_kmh=45, from_km=104, to_km=105, direction="backward")
    lost_s = (1000 + 200) * (1 / 12.5 - 1 / 25) + 2 * 12.5**2 / (2 * 0.5 * 25)
    back = estimate(railway, **{"from": "CZC", "to": "CZA"})
    assert (back["pure_min"], back["restrictions"][0]["id"]) == (pure(PLAIN_S + lost_s), "R1")
    assert estimate(railway)["pure_min"] == pure(PLAIN_S)


def test_a_train_takes_its_own_speed_profile_or_the_next_lower(empty):
    railway = empty.load(czech_line(IPP_MaxSpeed="90", ITP_CantDeficiency="100"))
    railway.record(profile(100, 45), profile(150, 90))
    slow_s, fast_s = 10_000 / 12.5 + 25, 10_000 / 25 + 50
    for cant_mm, seconds in {100: slow_s, 130: slow_s, 149: slow_s, 150: fast_s, 270: fast_s}.items():
        assert estimate(railway, to="CZB", vehicle=TRAIN | {"cant_deficiency_mm": cant_mm})[
            "pure_min"
        ] == pure(seconds)
    unstated = estimate(railway, to="CZB")
    assert (unstated["pure_min"], "100 mm" in unstated["assumptions"][0]) == (pure(slow_s), True)


def test_a_missing_speed_and_missing_figures_are_said(empty):
    found = estimate(empty.load(czech_line(IPP_MaxSpeed="NYA")), vehicle=None)
    assert found["complete"] is False
    assert [(gap["name"], gap["length_km"], gap["assumed_kmh"]) for gap in found["missing_speeds"]] == [
        ("Alfa – Bravo", 10, 40)
    ]
    assert "acceleration 0.6 m/s²" in found["assumptions"][0]


def test_a_train_stands_where_it_turns_back(railway):
    assert estimate(railway, to="CZA", via=["CZB"])["pure_min"] == pure(2 * 450)


def test_with_no_route_it_says_what_is_in_the_way(railway):
    railway.restrict()
    assert "Closure on CZA – CZB" in estimate(railway, status=422, avoid=["CZX"])["detail"]


def test_another_manager_has_its_own_rules_on_its_own_sections(railway, tmp_path, monkeypatch):
    supplements = {kind: {"percent": 50} for kind in ("freight", "regional", "express", "light_engine")}
    (tmp_path / "rules.json").write_text(json.dumps({"9902": {"name": "Own", "supplements": supplements}}))
    monkeypatch.setenv("RINF_OPERATING_RULES", str(tmp_path / "rules.json"))
    found = estimate(railway.load(slovak_line(), "SK"), to="SKD")
    assert (found["supplement_min"], found["rules"][1]) == (pure(0.04 * 825 + 0.5 * 425), "Own")


def test_a_faulty_profile_is_named(railway, tmp_path, monkeypatch):
    (tmp_path / "rules.json").write_text('{"9901": {"time_step": 60}}')
    monkeypatch.setenv("RINF_OPERATING_RULES", str(tmp_path / "rules.json"))
    assert "Did you mean `time_step_s`" in estimate(railway, status=503)["detail"]
