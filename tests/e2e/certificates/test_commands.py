import json

from tests.support.audit import Commands
from tests.support.network import set_speed, write_file
from tests.support.papers import paper_text
from tests.support.system import import_file, open_system, rinf_json, submit_change
from tests.support.vehicles import UNIT, full_network


def test_a_certificate_is_issued_verified_and_overtaken_on_the_command_line(tmp_path, capsys):
    data, vehicle, pdf, keys = (tmp_path / name for name in ("data", "unit.json", "check.pdf", "keys.json"))
    rinf = Commands(capsys, data)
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
    assert "should end in .json or .pdf" in rinf(*call, tmp_path / "check.txt", status=2).err
    assert "no language `fr`" in rinf(*call, pdf, "--language", "fr", status=2).err
    assert rinf_json(data, *call, pdf, "--language", "cs")["verdict"] == "compatible"
    assert "Osvědčení o kontrole kompatibility" in paper_text(pdf.read_bytes())
    result = rinf.json("certificate", "verify", pdf)
    assert (result["authentic"], result["current"]) == (True, True)

    rinf("certificate", "keys", "-o", keys)
    offline = rinf_json(tmp_path / "nowhere", "certificate", "verify", pdf, "--keys", keys)
    assert (offline["authentic"], offline["current"]) == (True, None)
    assert not (tmp_path / "nowhere").exists()
    assert "NOT AUTHENTIC" in rinf("certificate", "verify", vehicle, status=1).out

    with open_system(data) as system:
        submit_change(system, "CZ-9901", set_speed("CZB", "CZC", 80))
    assert "was 160 km/h, and is now 80 km/h" in rinf("certificate", "verify", pdf, status=1).out
    assert [one["current"] for one in rinf.json("certificate", "list")["items"]] == [False]

    vehicle.write_text(json.dumps(UNIT | {"track_gauges_mm": [1520]}))
    assert "This is a refusal" in rinf(*call, pdf, status=1).out
    assert rinf("certificate", "verify", pdf, status=3).out.startswith("REFUSAL")


def test_a_vehicle_goes_into_the_fleet_and_comes_out_as_a_file(tmp_path, capsys):
    data, written, saved = tmp_path / "data", tmp_path / "loco.yaml", tmp_path / "saved.json"
    rinf = Commands(capsys, data)
    written.write_text("energy_systems: [3 kV]\nmax_speed_kmh: 140\n")
    kept = rinf.json("vehicle", "add", written, "--org", "1154")
    assert "140 km/h" in rinf("vehicle", "show", kept["id"], "--org", "1154", "-o", saved).out
    assert rinf.json("vehicle", "read", saved)["vehicle"] == kept["vehicle"]


def test_a_search_is_certified_with_the_filters_that_it_is_made_with(tmp_path, capsys):
    rinf, file = Commands(capsys, tmp_path / "data"), tmp_path / "found.json"
    with open_system(tmp_path / "data") as system:
        import_file(system, write_file(tmp_path / "network.xml", full_network()))
    filters = ("--name", "gyor", "--valid-from", "2030-01-01", "--polygon", "15.1,49.9;15.2,49.9;15.1,50.05")
    rinf("certificate", "issue-search", *filters, "-o", file)
    certified = [one["key"] for one in json.loads(file.read_bytes())["certificate"]["elements"]]
    assert certified == [one["key"] for one in rinf.json("search", *filters)["items"]]
    assert "point:CZB" in certified
