import json

from tests.support.network import set_speed, write_file
from tests.support.system import import_file, open_system, rinf, rinf_json, submit_change
from tests.support.vehicles import UNIT, full_network


def test_a_certificate_is_issued_verified_and_overtaken_on_the_command_line(tmp_path):
    data, vehicle, pdf, keys = (tmp_path / name for name in ("data", "unit.json", "check.pdf", "keys.json"))
    vehicle.write_text(json.dumps(UNIT))
    with open_system(data) as system:
        import_file(system, write_file(tmp_path / "network.xml", full_network()))

    call = (
        "certificate",
        "issue",
        "zdar nad sazavou",
        "CZC",
        "--vehicle",
        vehicle,
        "--on",
        "2040-01-01",
        "-o",
    )
    assert "should end in .json or .pdf" in rinf(data, *call, tmp_path / "check.txt", status=2).stderr
    assert rinf_json(data, *call, pdf)["verdict"] == "compatible"
    result = rinf_json(data, "certificate", "verify", pdf)
    assert (result["authentic"], result["current"]) == (True, True)

    rinf(data, "certificate", "keys", "-o", keys)
    offline = rinf_json(tmp_path / "nowhere", "certificate", "verify", pdf, "--keys", keys)
    assert (offline["authentic"], offline["current"]) == (True, None)
    assert not (tmp_path / "nowhere").exists()
    assert "NOT AUTHENTIC" in rinf(data, "certificate", "verify", vehicle, status=1).stdout

    with open_system(data) as system:
        submit_change(system, "CZ-9901", set_speed("CZB", "CZC", 80))
    assert "was 160 km/h, and is now 80 km/h" in rinf(data, "certificate", "verify", pdf, status=1).stdout
    assert [one["current"] for one in rinf_json(data, "certificate", "list")["items"]] == [False]


def test_a_vehicle_goes_into_the_fleet_and_comes_out_as_a_file(tmp_path):
    data, written, saved = tmp_path / "data", tmp_path / "loco.yaml", tmp_path / "saved.json"
    written.write_text("energy_systems: [3 kV]\nmax_speed_kmh: 140\n")
    kept = rinf_json(data, "vehicle", "add", written, "--org", "1154")
    assert "140 km/h" in rinf(data, "vehicle", "show", kept["id"], "--org", "1154", "-o", saved).stdout
    assert rinf_json(data, "vehicle", "read", saved)["vehicle"] == kept["vehicle"]
