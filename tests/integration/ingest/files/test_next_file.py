"""A file that takes elements over from an earlier one gives what it would have given alone."""

import zipfile

import pytest

from benchmarks.imports import next_month
from rinf_domain.register.packing import unpack_nodes
from rinf_ingest.checks import inspection
from rinf_ingest.files.earlier_files import EarlierFiles
from rinf_ingest.files.examination import FileOptions, Incoming, examine
from rinf_ingest.files.originals import sources_of
from tests.support.network import point, section, write_file
from tests.support.shared import shared

POINTS = [point(f"CZ{letter}") for letter in "ABCD"]
FAULTY = section("CZB", "CZC", IPP_MaxSpeed="fast")


def kept(system, path):
    files, originals = [Incoming(path.name, path)], system.ingest.keeper
    reading = originals.keep(files, sources_of(files), FileOptions(), lambda _: None, None)
    nodes = unpack_nodes(system.context.files.get(reading.elements_ref))
    return nodes[1:], originals.findings(reading.findings_ref)


def alone(path):
    document, _, findings = examine([Incoming(path.name, path)], FileOptions(), 1 << 30, None)
    return [element.node for element in document.elements], findings


def test_only_changed_elements_are_checked_again(system, tmp_path, monkeypatch):
    kept(system, write_file(tmp_path / "1.xml", [*POINTS, FAULTY, section("CZC", "CZD")]))
    later = write_file(tmp_path / "2.xml", [*POINTS, section("CZA", "CZB"), FAULTY, section("CZC", "CZD")])
    expected, checked = alone(later), []
    monkeypatch.setattr(
        inspection, "ENTRY_CHECKS", (*inspection.ENTRY_CHECKS, lambda n, _: checked.append(n) or ())
    )
    assert kept(system, later) == expected
    assert "bad-format" in {finding.code for finding in expected[1]}
    values = {node.get("Value") for node in checked}
    assert "10" in values and "fast" not in values


def test_an_unchanged_element_owes_a_value_once_its_network_begins_to_give_it(system, tmp_path):
    same = [*POINTS, section("CZA", "CZB"), section("CZB", "CZC")]
    _, before = kept(system, write_file(tmp_path / "1.xml", [*same, section("CZC", "CZD")]))
    later = write_file(tmp_path / "2.xml", [*same, section("CZC", "CZD", IPP_NCLoadCap="A")])
    nodes, after = kept(system, later)
    assert (nodes, after) == alone(later)
    assert {finding.message for finding in after} - {finding.message for finding in before}


def test_a_damaged_earlier_reading_is_done_without(system, tmp_path):
    kept(system, write_file(tmp_path / "1.xml", [*POINTS, FAULTY]))
    for stored in system.context.files.folder.glob("*.zst"):
        stored.write_bytes(b"damaged")
    later = write_file(tmp_path / "2.xml", [*POINTS, section("CZA", "CZB", km="0"), FAULTY])
    assert kept(system, later) == alone(later)


def test_a_note_of_another_release_is_not_followed(system, tmp_path, monkeypatch):
    kept(system, write_file(tmp_path / "1.xml", [*POINTS, FAULTY]))
    notes = EarlierFiles(system.context.folder, system.context.files)
    first = bytes.fromhex(next((system.context.folder / "cache/earlier-files").iterdir()).name)
    assert notes.find(first)
    monkeypatch.setattr("rinf_ingest.files.earlier_files.reading_code", lambda: "another")
    assert notes.find(first) is None


@pytest.mark.real_data
def test_next_months_luxembourg_file(system, tmp_path):
    with zipfile.ZipFile(shared("rinf-data/national/LU-0082.zip")) as archive:
        xml = tmp_path / archive.extract(archive.namelist()[0], tmp_path)
    kept(system, xml)
    later = next_month(xml)
    later.write_bytes(later.read_bytes().replace(b"<OPName", b"\n<OPName", 1))
    assert kept(system, later) == alone(later)
