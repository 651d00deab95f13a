import pytest

from rinf_domain.errors import InvalidRequestError
from rinf_domain.register.nodes import node
from rinf_domain.text.json_input import convert
from rinf_domain.vehicles.models import Vehicle
from rinf_route.compatibility import Checker
from rinf_route.compatibility.reference import with_table
from tests.support.network import point, track
from tests.support.shared import ROOT
from tests.support.vehicles import PANTOGRAPH, entry, full_track, part, station, unit, unit_fields

NO_SUPPLY = {"ECS_SystemType": None, "ECS_VoltFreq": None}
TRAIN = {
    "stopping_distance_m": 1000,
    "pantograph_spacing_m": 80,
    "cab_to_pantograph_m": 90,
    "train_integrity": True,
    "safe_consist_length_sil": 2,
}


def faults(check):
    return {
        one.rule: one.verdict for one in check.outcomes if one.verdict not in ("compatible", "not_applicable")
    }


def on_track(vehicle, *parts, **changes):
    return Checker(vehicle).track(full_track(*parts, **changes), forward=True)


def train(*members, **own):
    formation = [{"vehicle": unit_fields(**changes), **member} for changes, member in members]
    return convert({"formation": formation, **TRAIN, **own}, Vehicle, "The train")


def test_a_vehicle_that_meets_every_rule_is_compatible_everywhere():
    checker = Checker(unit())
    check = on_track(unit(), part("SOLTunnel"))
    assert (check.verdict, check.speed_kmh) == ("compatible", 160)
    assert (
        checker.stop([station("CZA")]).verdict == checker.stabling([station("CZA")]).verdict == "compatible"
    )


def test_a_track_takes_its_worst_rule_and_its_lowest_speed():
    check = on_track(unit(), IPP_LoadCap="50 90", EPA_NumRaisedSpeed="2 80 100", ILL_MinRadHorzCurve="NYA")
    assert (check.verdict, check.speed_kmh) == ("unknown", 90)


def test_an_outcome_shows_both_values_and_the_number_of_its_parameter():
    (found,) = (
        one for one in on_track(unit(), ECS_MinWireHeight="4.70").outcomes if one.rule == "wire_height"
    )
    assert (found.vehicle_value, found.track_value) == ("4.8 m to 6.2 m", "4.7 m to 6.2 m [DC 3kV]")
    assert found.parameters[:2] == ("1.1.1.2.2.6", "1.1.1.2.2.5")


def test_every_tunnel_counts_and_is_named():
    check = on_track(unit(), part("SOLTunnel"), part("SOLTunnel", name="T2", ITU_FireCatReq="20"))
    assert [one.part for one in check.outcomes if one.verdict == "incompatible"] == ["tunnel T2"]


def test_a_value_from_a_location_point_on_counts():
    assert (
        on_track(unit(), entry("IPP_MaxSpeed", "160", (3, "70"), (5, "160")), IPP_MaxSpeed=None).speed_kmh
        == 70
    )
    narrowing = entry("ILL_Gauging", "30", (4, "10"))
    assert faults(on_track(unit(), narrowing, ILL_Gauging=None)) == {"loading_gauge": "incompatible"}
    weakening = entry("IPP_LoadCap", "90 160", (4, "20 160"))
    assert faults(on_track(unit(), weakening, IPP_LoadCap=None)) == {"load": "incompatible"}


def test_entries_that_change_at_the_same_kilometre_change_together():
    swapping = entry("ILL_Gauging", "30", (4, "10")), entry("ILL_Gauging", "10", (4, "30"))
    assert on_track(unit(), *swapping, ILL_Gauging=None).verdict == "compatible"


def test_too_many_combinations_of_location_points_are_unknown():
    many = [entry("ILL_Gauging", "30", (km, "30")) for km in range(9)]
    assert faults(on_track(unit(), *many, ILL_Gauging=None)) == {"loading_gauge": "unknown"}


def two_supplies(ac_head):
    sets = {"dc": ("DC30", "10"), "ac": ("AC10", ac_head)}
    return [
        entry(xml_id, value, in_set=name)
        for name, (system, head) in sets.items()
        for xml_id, value in (("ECS_SystemType", "10"), ("ECS_VoltFreq", system), ("EPA_TSIHeads", head))
    ]


def test_each_supply_system_is_checked_against_its_own_set():
    both = unit(
        energy_systems=["3kV", "25kV"],
        pantographs=[PANTOGRAPH, PANTOGRAPH | {"energy_system": "25kV", "heads": ["1600 mm (EP)"]}],
    )
    assert faults(on_track(both, *two_supplies("20"), **NO_SUPPLY, EPA_TSIHeads=None)) == {}
    crossed = on_track(both, *two_supplies("10"), **NO_SUPPLY, EPA_TSIHeads=None)
    assert faults(crossed) == {"pantograph_head": "incompatible"}


def test_a_set_with_no_voltage_may_be_any_system():
    sets = [one for one in two_supplies("10") if one.get("Value") != "AC10"]
    assert faults(on_track(unit(), *sets, **NO_SUPPLY))["energy_supply"] == "unknown"


def test_a_link_is_passable_only_while_it_has_no_values():
    checker, empty = Checker(unit()), {"IPP_MaxSpeed": "N/A", "ITP_NomGauge": "NYA", "IPP_LoadCap": []}
    assert checker.track(track(**empty), forward=True, link=True).verdict == "not_applicable"
    assert checker.track(track(**empty), forward=True).verdict == "unknown"
    assert checker.track(track(ITP_NomGauge="40"), forward=True, link=True).verdict == "incompatible"


def test_a_vehicle_with_two_gauges_is_checked_for_the_one_it_is_set_to():
    checker = Checker(unit(track_gauges_mm=[1435, 1520]))
    assert checker.track(full_track(), forward=True, gauge_mm=1435).verdict == "compatible"
    assert checker.track(full_track(), forward=True, gauge_mm=1520).verdict == "incompatible"


def test_tracks_with_the_same_values_share_their_outcomes():
    checker = Checker(unit())
    one, other = (checker.track(full_track(name=name), forward=True) for name in "12")
    assert all(a is b for a, b in zip(one.outcomes, other.outcomes, strict=True))


def test_a_stop_needs_length_and_height_at_one_and_the_same_platform():
    short, high = part("OPTrackPlatform", IPL_Length="50"), part("OPTrackPlatform", name="2", IPL_Height="40")
    assert Checker(unit()).stop([point("CZA", None, part("OPTrack", short, high))]).verdict == "conditional"
    broad = part("OPTrack", part("OPTrackPlatform"), name="2", ITP_NomGauge="40")
    assert Checker(unit()).stop([point("CZA", None, part("OPTrack", short), broad)]).verdict == "conditional"


def test_a_point_with_no_platform_or_siding_is_not_settled_unless_none_is_needed():
    bare = [point("CZA", None, part("OPTrack"))]
    assert {one.rule for one in Checker(unit()).stop(bare).outcomes if one.to_confirm} == {
        "platform_length",
        "platform_height",
    }
    assert Checker(unit()).stabling(bare).verdict == "unknown"
    assert Checker(unit(carries_passengers=False)).stop(bare).verdict == "compatible"
    assert Checker(unit(carries_passengers=False)).stop([]).verdict == "unknown"


def test_a_siding_in_a_tunnel_needs_its_fire_category():
    siding = part("OPSiding", part("OPSidingTunnel", ITU_FireCatReq="20"))
    assert faults(Checker(unit()).stabling([point("CZA", None, siding)])) == {"fire_category": "incompatible"}


def test_passing_a_point_with_a_barred_tunnel_needs_another_track():
    barred = part("OPTrack", part("OPTrackTunnel", ITU_FireCatReq="20"))
    assert Checker(unit()).through([point("CZA", None, barred)]).verdict == "incompatible"
    check = Checker(unit()).through([point("CZA", None, barred, part("OPTrack", name="2"))])
    assert (check.verdict, check.outcomes[-1].condition) == ("conditional", "Keep to track 2.")
    assert Checker(unit()).through([station("CZA"), node("OperationalPoint")]).verdict == "compatible"


def test_a_train_adds_up_mass_and_length_and_is_as_slow_as_its_slowest_vehicle():
    checker = Checker(train(({}, {"count": 2}), ({"max_speed_kmh": 120, "mass_t": 50, "length_m": 26.4}, {})))
    assert (checker.whole.mass_t, checker.whole.length_m, checker.whole.max_speed_kmh) == (450, 226.4, 120)
    assert faults(checker.stabling([station("CZA")])) == {"siding_length": "incompatible"}
    assert Checker(train(({}, {}), ({"length_m": None}, {}))).whole.length_m is None


def test_the_worst_vehicle_of_a_train_decides_and_is_named():
    heavy = {"name": "Wagon", "hauled": True, "line_category": "D4"}
    (found,) = (
        one for one in on_track(train(({}, {}), (heavy, {}))).outcomes if one.verdict == "incompatible"
    )
    assert (found.rule, found.vehicle) == ("load", "Wagon")


def test_a_vehicle_hauled_dead_needs_no_supply_or_signalling_but_must_still_fit():
    foreign = {"energy_systems": ["15kV"], "pantographs": None, "etcs_levels": [], "gsm_r": False}
    assert faults(on_track(train(({}, {}), (foreign, {})))) == {"energy_supply": "incompatible"}
    assert faults(on_track(train((foreign, {"hauled_dead": True}), ({}, {})))) == {}
    wide = train(({}, {}), (foreign | {"loading_gauges": ["GC"]}, {"hauled_dead": True}))
    assert faults(on_track(wide)) == {"loading_gauge": "incompatible"}


def test_a_driving_trailer_at_the_front_needs_the_signalling():
    trailer = {"hauled": True, "etcs_levels": []}
    assert faults(on_track(train((trailer, {}), ({}, {})))) == {"train_protection": "incompatible"}


def test_the_raised_pantographs_of_a_train_add_up():
    assert faults(on_track(train(({}, {"count": 2})))) == {"raised_pantographs": "conditional"}
    assert faults(on_track(train(({}, {"count": 2, "raised_pantographs": 1})))) == {}


def test_a_locomotive_needs_the_fire_category_of_the_passengers_behind_it():
    locomotive = {"carries_passengers": False, "fire_category": "none"}
    assert faults(on_track(unit(**locomotive), part("SOLTunnel"))) == {}
    passenger_train = train((locomotive, {}), ({"hauled": True}, {}))
    assert faults(on_track(passenger_train, part("SOLTunnel"))) == {"fire_category": "incompatible"}


def test_a_train_cannot_state_what_its_vehicles_decide():
    with pytest.raises(InvalidRequestError, match="takes `line_category` from its vehicles"):
        train(({}, {}), line_category="A")
    with pytest.raises(InvalidRequestError, match="share no track gauge"):
        train(({}, {}), ({"track_gauges_mm": [1520]}, {}))


def test_the_table_of_rules_in_the_manual_is_current():
    page = (ROOT / "docs/undertakings/compatibility.md").read_text(encoding="utf-8")
    assert "| Wheel diameter |" in page
    assert page == with_table(page), (
        "run: python -m rinf_route.compatibility.reference docs/undertakings/compatibility.md"
    )


def test_a_vehicle_that_gives_no_value_does_not_hide_what_the_others_cannot_do():
    silent = {"track_gauges_mm": None, "max_speed_kmh": None, "hauled": True}
    mixed = train(({}, {}), (silent, {}), max_speed_kmh=100)
    assert faults(on_track(mixed))["track_gauge"] == "unknown"
    assert faults(on_track(mixed, ITP_NomGauge="40"))["track_gauge"] == "incompatible"
    assert (faults(on_track(mixed))["speed"], on_track(mixed).speed_kmh) == ("conditional", 100)


def test_a_train_runs_on_one_gauge_that_all_its_vehicles_have():
    mixed = train(({"track_gauges_mm": [1435, 1520]}, {}), ({"track_gauges_mm": [1435, 1668]}, {}))
    assert faults(on_track(mixed, ITP_NomGauge=["40", "70"]))["track_gauge"] == "incompatible"


def test_a_train_cannot_claim_a_wider_spacing_of_pantographs_than_its_own_unit_has():
    close = {"pantograph_spacing_m": 79}
    assert faults(on_track(train((close, {})))) == {"raised_pantographs": "conditional"}
    assert faults(on_track(train((close, {"count": 2, "raised_pantographs": 1})))) == {}


@pytest.mark.parametrize("gauge", [entry("ITP_NomGauge", "999"), entry("ITP_NomGauge", "NYA", (1, "30"))])
def test_a_link_whose_only_value_cannot_be_used_is_not_passed_unchecked(gauge):
    link = track("1", gauge, IPP_MaxSpeed=[], ITP_NomGauge=[], IPP_LoadCap=[])
    assert Checker(unit()).track(link, forward=True, link=True).verdict == "unknown"


def test_a_value_in_a_set_that_names_no_supply_is_not_passed_over():
    stray = entry("ECS_MinWireHeight", "4.50", in_set="other")
    assert faults(on_track(unit(), stray)) == {"wire_height": "unknown"}


def test_a_train_that_passes_shows_the_value_of_each_of_its_vehicles():
    light = {"name": "Coach", "hauled": True, "line_category": "A", "axle_load_t": 16}
    (found,) = (one for one in on_track(train((light, {}), ({}, {}))).outcomes if one.rule == "load")
    assert (found.verdict, found.vehicle_words) == ("compatible", "A; C3 (Coach; Unit)")


def test_of_sidings_and_platforms_that_are_all_too_short_the_longest_is_named():
    sidings = (part("OPSiding", name=length, IPP_Length=length) for length in ("31", "99", "60"))
    platforms = (part("OPTrackPlatform", name=length, IPL_Length=length) for length in ("31", "99", "60"))
    checker, place = Checker(unit()), [point("CZA", None, part("OPTrack", *platforms), *sidings)]
    assert checker.stabling(place).outcomes[-1].part == "siding 99"
    assert checker.stop(place).outcomes[-1].part == "platform 99"


def test_the_emissions_of_a_train_add_up_only_with_coaches_or_wagons_that_interfere():
    def verdicts(passengers, interference):
        hauled = {"hauled": True, "carries_passengers": passengers, "interference": interference}
        check = on_track(train(({"carries_passengers": False}, {}), (hauled, {})), CCD_IInterferenceMax="4 A")
        return [(one.verdict, one.missing) for one in check.outcomes if one.rule == "interference_limits"]

    assert verdicts(True, []) == verdicts(False, ["current"]) == [("conditional", ())]
    assert verdicts(False, None) == [("conditional", ("vehicle",))]
    assert verdicts(False, []) == [("not_applicable", ())]
    assert faults(on_track(unit(), CCD_IInterferenceMax="4 A")) == {}


@pytest.mark.parametrize("order", [1, -1])
def test_a_wagon_with_loading_units_is_checked_in_a_train_with_passengers_or_at_its_head(order):
    wagon = {"hauled": True, "carries_passengers": False, "fire_category": "none"}
    members = [({}, {}), (wagon | {"combined_transport_codes": ["C 50"]}, {})]
    found = faults(on_track(train(*members[::order]), part("SOLTunnel")))
    assert (found["combined_transport"], found["fire_category"]) == ("conditional", "incompatible")
