import json
import re

import msgspec
import pytest

from rinf_domain.errors import RinfError
from rinf_domain.formats.vehicle_files import load_reading, read_vehicle
from rinf_domain.vehicles.models import Member, Pantograph, SpeedLimit, Vehicle
from tests.support.eratv import eratv_file
from tests.support.shared import ROOT, shared
from tests.support.vehicles import UNIT, unit

MANUAL = (ROOT / "docs/undertakings/vehicles.md").read_text(encoding="utf-8")


def read(text, name="unit.yaml"):
    return read_vehicle(text if isinstance(text, bytes) else text.encode(), name).vehicle


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_json_is_read_in_any_encoding_that_it_marks(encoding):
    assert read(json.dumps(UNIT, indent=1).replace("\n", "\r\n").encode(encoding)) == unit()


def test_a_vehicle_is_the_same_after_being_saved_and_read():
    assert hash(read(msgspec.json.encode(unit()))) == hash(unit())


def test_yaml_takes_labels_as_people_write_them_and_the_name_of_its_file():
    vehicle = read(
        "energy_systems: [3 kV, ac 25kv-50hz]\nline_category: d4xl\nmax_speed_kmh: 0160\nhauled: no"
    )
    assert vehicle == Vehicle(
        name="unit", energy_systems=("DC 3kV", "AC 25kV-50Hz"), line_category="D4xL", max_speed_kmh=160
    )


def test_numbers_and_states_are_read_as_their_writer_means_them():
    assert read('{"track_gauges_mm": [1520.0], "etcs_levels": [1.0]}').track_gauges_mm == (1520,)
    train = read("formation: [{count: 2.0, vehicle: {area_of_use: [SE, NO], etcs_system_versions: [2.0]}}]")
    (member,) = train.formation
    assert (member.vehicle.area_of_use, member.vehicle.etcs_system_versions) == (("SE", "NO"), ("2.0",))


def test_yaml_from_a_web_page_and_eratv_in_a_declared_code_page_are_read():
    assert read("pantographs:\n\xa0\xa0-\xa0energy_system:\xa03kV").pantographs[0].energy_system == "DC 3kV"
    declared = '<?xml version="1.0" encoding="windows-1250"?>' + eratv_file({"1.1": "Žralok"}).decode()
    assert read(declared.encode("cp1250")).name == "Žralok"


def test_the_manual_names_every_field_and_its_examples_are_valid():
    fields = {name for form in (Vehicle, Pantograph, SpeedLimit, Member) for name in form.__struct_fields__}
    assert fields <= set(re.findall(r"\w+", MANUAL))
    single, train = map(read, re.findall(r"```yaml[^\n]*\n(.*?)```", MANUAL, re.DOTALL))
    assert single.class_b_systems == ("LS",)
    assert [member.count for member in train.formation] == [1, 1, 20]
    assert read("legacy_radios: [TRS]\ngsm_r_home_network: GSM-R D").gsm_r_home_network == "GSM-R D (Germany)"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"track_gauge_mm": [1435]}', "Did you mean `track_gauges_mm`"),
        ("pantographs: [{energy_system: 3kV, head: []}]", "Did you mean `heads`"),
        ("class_b_systems: [PZB 09]", "Did you mean `PZB 90`"),
        ("loading_gauges: ['30']", "is not known"),
        ("loading_gauges: [other]", "is not known"),
        ("pantographs: [{energy_system: 3kV, heads: [1950 mm]}]", "fits several"),
        ("mass_t: 90000", "<= 5000.0 - at `$.mass_t`"),
        ("mass_t: .nan", "mass_t"),
        ('{"length_m": Infinity}', "length_m"),
        ("length_m: 18,98", "got `str` - at `$.length_m`"),
        ("line_category: C2\naxle_load_t: 22.5", "C2 allows 20 t an axle"),
        ("energy_systems: [3kV]\npantographs: [{energy_system: 25kV}]", "not in `energy_systems`"),
        ("formation: [{vehicle: {formation: [{vehicle: {}}]}}]", "not other trains"),
        ("line_category: D4\nline_category: A", "line 2"),
        ('{"line_category": "D4", "line_category": "A"}', "given twice"),
        ('{"name": "a",}', "line 1 column"),
        ('/* from the depot */\n{"name": "a"}', "Line 1 has a comment"),
        ('{"name": "http://a",\n "mass_t": 90 // loaded\n}', "Line 2 has a comment"),
        ("{“name”: “a”}", "quotation mark"),
        ('{"track_gauges_mm": [1435.5]}', "got `float`"),
        ('{"max_speed_kmh": "160 km/h"}', "without a unit or quotation marks"),
        ("energy_systems:\n\t- 3kV", "Indent with spaces"),
        ("name: [a", "not valid YAML"),
        ("name: !!python/object/apply:os.getcwd []", "not valid YAML"),
        ("name: 2026-13-45", "not valid YAML"),
        ("formation: &a [*a]", "more than 100,000 values"),
        ("[" * 5000, "nested too deeply"),
        ("", "describes no vehicle"),
        ("{}", "describes no vehicle"),
        (b"name: \xe8esk\xfd", "not UTF-8"),
        (b"%PDF-1.4\x00", "not valid YAML"),
        ("<RINFData/>", "not ERATV's <VehicleType>"),
        ("<VehicleType/>", "no technical characteristics"),
        ("<VehicleType><GeneralInfo>", "cut off"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><VehicleType>&b;</VehicleType>', "DTD is not allowed"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_faulty_file_gets_an_error_that_names_the_cause(text, message):
    with pytest.raises(RinfError, match=re.escape(message)):
        read(text)


def eratv(*rows):
    """Each row is a code and then (configuration, value, unit) for each value."""
    written = (
        f"<Name>P{code}</Name><Code>{code}</Code><Configurations>"
        + "".join(
            f"<Characteristic><Name>{c}</Name><Value>{v}</Value><Unit>{u}</Unit></Characteristic>"
            for c, v, u in cells
        )
        + "</Configurations>"
        for code, *cells in rows
    )
    technical = f"<TechnicalCharacteristics>{''.join(written)}</TechnicalCharacteristics>"
    return read_vehicle(f"<VehicleType>{technical}</VehicleType>".encode(), "type.xml")


def test_the_worst_configuration_of_an_eratv_type_counts():
    reading = eratv(
        ("4.8.4", ("1435mm / DC 3kV", "80", "m"), ("1435mm / AC 25kV-50Hz", "125,5", "m")),
        (
            "4.2.1",
            ("1435mm / DC 3kV", "G1", ""),
            ("1435mm / DC 3kV", "GB", ""),
            ("1435mm / AC 25kV-50Hz", "GB", ""),
        ),
        ("4.10.1", ("", "Autonomous", "")),
    )
    assert (reading.vehicle.min_curve_radius_m, reading.vehicle.loading_gauges) == (125.5, ("GB",))
    assert (reading.vehicle.self_powered, reading.vehicle.energy_systems) == (True, ())
    assert [(remark.code, remark.value) for remark in reading.unmapped] == [("4.2.1", "G1")]


@pytest.mark.parametrize(
    "row",
    [
        ("4.8.4", ("a", "80", "m"), ("b", "about 150", "m")),
        ("4.8.4", ("", "80", "ft")),
        ("4.8.1", ("", "0", "m")),
        ("4.5.3.3", ("", "22.500", "kg")),
        ("4.7.4.2.1", ("", "perhaps", "")),
        ("4.13.1.5", ("", "Something new", "")),
        ("4.10.1", ("", "DC 9kV", "")),
    ],
)
def test_an_eratv_value_that_cannot_be_read_stays_not_given_and_is_listed(row):
    reading = eratv(row)
    assert reading.vehicle == Vehicle()
    assert [remark.code for remark in reading.unmapped] == [row[0]]


@pytest.mark.real_data
def test_an_eratv_wagon_counts_as_fully_loaded_and_another_type_as_its_lightest_category():
    categories = ("4.5.1.1", *(("", name, "") for name in ("B2", "C2", "D2")))
    assert eratv(categories).vehicle.line_category == "B2"
    wagon = eratv(("1.4", ("", "Freight wagons", "")), categories)
    assert (wagon.vehicle.line_category, wagon.assumed[0].code) == ("D2", "4.5.1.1")


def test_an_eratv_speed_on_the_vehicles_own_power_is_not_lost():
    speeds = ("1435mm / DC 3kV / LS", "160", "km/h"), ("1435mm / Autonomous / LS", "100", "km/h")
    (limit,) = eratv(("4.1.2.1", *speeds)).vehicle.speed_limits
    assert limit == SpeedLimit(max_speed_kmh=100, train_protection="LS")


def test_the_older_eratv_layout_keeps_values_by_configuration():
    reading = load_reading(shared("rinf-data/vehicles/VehicleType_11-057-0018-9-001_PUBLISHED.xml"))
    vehicle, direct = reading.vehicle, reading.vehicle.pantograph("DC 3kV")
    assert (vehicle.axle_load_t, vehicle.mass_t, vehicle.length_m, vehicle.etcs_levels) == (
        22.5,
        90,
        18.98,
        (1, 2),
    )
    assert (direct.heads, direct.min_height_m, direct.standstill_current_a) == (("1450 mm",), 4.58, 200)
    assert vehicle.pantograph("DC 1.5kV").dropping_device is False
    assert (
        SpeedLimit(max_speed_kmh=160, energy_system="DC 3kV", train_protection="ETCS") in vehicle.speed_limits
    )
    # The design takes 80 m, but the German authorisation allows only 140 m.
    assert vehicle.min_curve_radius_m == 140
    assert {"MESA 23", "ZUB262ct/INTEGRA"} <= {remark.value for remark in reading.unmapped}
    assert (vehicle.incomplete, vehicle.area_of_use) == (("class_b_systems",), ("DE", "CH", "AT"))
    # The design is to UIC 505-1, which is G1, but the authorisation names the larger G2.
    assert (vehicle.loading_gauges, vehicle.etcs_system_versions) == (("G2",), ("1.0", "1.1"))
    assert (vehicle.legacy_radios, direct.strip_materials) == (None, None)


@pytest.mark.real_data
def test_the_newer_eratv_layout_gives_categories_braking_and_radio():
    reading = load_reading(shared("rinf-data/vehicles/VehicleType_13-178-0010-8-001-001_PUBLISHED.xml"))
    vehicle = reading.vehicle
    assert (vehicle.line_category, vehicle.length_m, vehicle.stopping_distance_m) == ("C2", 89.66, 735)
    assert (vehicle.etcs_levels, vehicle.class_b_systems, vehicle.magnetic_brake) == (
        (),
        ("PZB 90",),
        "switchable",
    )
    assert vehicle.platform_heights_mm == (460, 540, 550, 750, 760, 900, 960)
    assert vehicle.pantographs[0].mean_contact_force_n == 97
    assert "Gl2" in {remark.value for remark in reading.assumed}
    assert "4.7.8 Wheel slide protection system" in reading.unused
