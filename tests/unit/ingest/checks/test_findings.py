"""Each case spoils a sound file in one place, and must get exactly one finding."""

import re

import pytest

from rinf_cli.demo.equipment import track_entries
from rinf_cli.demo.outline import outline
from rinf_domain.formats.document import Document
from rinf_domain.formats.rinf_xml.reader import read_xml
from rinf_domain.formats.rinf_xml.writer import plain_header, write_xml
from rinf_domain.register.nodes import node
from rinf_ingest.checks import check_document, check_element
from rinf_ingest.checks.faults import Kind
from rinf_ingest.checks.grouping import MOST_FINDINGS_OF_A_KIND
from tests.support.network import point, section, track
from tests.support.shared import ROOT

COMPLETE = list(track_entries(outline().sections[0], outline().lines["DEMO-101"], outline().managers["9901"]))
FIRST, SECOND = "section:L1|CZA|CZB", "section:L1|CZB|CZC"


def complete_track(name="1", *more):
    bare = track(name, IPP_MaxSpeed=[], ITP_NomGauge=[], IPP_LoadCap=[])
    return bare.with_children([*bare.children, *COMPLETE, *more])


def joined(first, last, **fields):
    return section(first, last, complete_track(), **fields)


POINTS = [point("CZA", lon=15.0), point("CZB", lon=15.12), point("CZC", lon=15.24)]
SOUND = [*POINTS, joined("CZA", "CZB", km="10"), joined("CZB", "CZC", km="11")]


def written(elements):
    return b"".join(write_xml(plain_header("CZ"), elements)).decode()


def findings(text):
    return check_document(Document(*read_xml([text.encode()], "file.xml")))


def spoilt(old, new):
    """The file with the last such text replaced, and the line where that is."""
    before, found, after = written(SOUND).rpartition(old)
    assert found
    return before + new + after, before.count("\n") + 1


def extended(*elements):
    """The file with more elements, and the line where the last begins."""
    return written([*SOUND, *elements]), written([*SOUND, *elements[:-1]]).count("\n")


def line_of_last(text, what):
    return text.rpartition(what)[0].count("\n") + 1


def at(case, what):
    return case[0], line_of_last(case[0], what)


SPEED = 'ID="IPP_MaxSpeed" IsApplicable="Y" Value="160"'
GAUGE = 'ID="ITP_NomGauge" IsApplicable="Y" Value="30"'
POSITION = 'Latitude="50.0" Longitude="15.24"'
LENGTH = '<SOLLength Value="11"/>'
TRACK = "<SOLTrack>"


def added(attributes):
    return spoilt(GAUGE, f"{GAUGE}/><SOLTrackParameter {attributes}")


# Code, severity, element, the file with its line, and words of the message or the detail.
CASES = [
    ("bad-format", "error", SECOND, spoilt(SPEED, SPEED.replace("160", "fast")), "'fast'"),
    ("bad-format", "error", "point:CZC", spoilt('Latitude="50.0"', 'Latitude="N50"'), "Latitude"),
    ("unknown-code", "error", SECOND, spoilt(GAUGE, GAUGE.replace("30", "1435")), "label of code 30"),
    ("bad-applicability", "error", SECOND, spoilt(SPEED, SPEED.replace('"Y"', '"maybe"')), "'maybe'"),
    ("empty-value", "error", SECOND, spoilt(SPEED, SPEED.replace("160", "")), "IPP_MaxSpeed"),
    ("missing-id", "error", SECOND, spoilt('Identification Value="1"', 'Identification Value=""'), "track"),
    ("missing-field", "error", "point:CZC", spoilt('OPName Value="CZC"', 'OPName Value=" "'), "OPName"),
    ("bad-date", "error", SECOND, spoilt(TRACK, '<SOLTrack ValidityDateEnd="2026-02-30">'), "2026-02-30"),
    (
        "reversed-dates", "error", SECOND,
        spoilt(TRACK, '<SOLTrack ValidityDateStart="2026-02-02" ValidityDateEnd="2026-02-01">'), "never",
    ),
    ("duplicate-id", "error", "point:CZC", extended(point("CZC", lon=15.24)), "same id and dates"),
    (
        "duplicate-id", "error", "section:L2|CZA|CZB",
        at(extended(section("CZA", "CZB", complete_track(), complete_track(), line="L2")), TRACK), "'1'",
    ),
    (
        "overlapping-validity", "error", SECOND,
        extended(joined("CZB", "CZC", start="2027-01-01")), "2027-01-01",
    ),
    (
        "swapped-coordinates", "error", "point:CZC",
        spoilt(POSITION, 'Latitude="15.24" Longitude="50"'), "15.24",
    ),
    ("length-in-metres", "error", SECOND, spoilt(LENGTH, LENGTH.replace("11", "11000")), "8.6 km apart"),
    (
        "missing-end-point", "warning", "section:L1|CZC|CZX",
        at(extended(joined("CZC", "CZX")), "<SOLOPEnd"), "CZX",
    ),
    ("zero-length", "warning", SECOND, spoilt(LENGTH, LENGTH.replace("11", "0,000")), "is 0"),
    ("implausible-length", "warning", SECOND, spoilt(LENGTH, LENGTH.replace("11", "4.8")), "shorter"),
    ("implausible-length", "warning", SECOND, spoilt(LENGTH, LENGTH.replace("11", "45")), "many times"),
    (
        "implausible-coordinates", "warning", "point:CZC",
        spoilt(POSITION, 'Latitude="5" Longitude="15"'), "Europe",
    ),
    ("placeholder", "warning", SECOND, spoilt('Value="1500"', 'Value="0"'), "CBP_MaxBrakeDist"),
    ("placeholder", "warning", "point:CZC", spoilt(POSITION, 'Latitude="0" Longitude="0"'), "both 0"),
    (
        "conflicting-values", "warning", SECOND,
        at(added(SPEED.replace("160", "80")), TRACK), "160 km/h, 80 km/h",
    ),
    ("label-mismatch", "warning", SECOND, spoilt(GAUGE, f'{GAUGE} OptionalValue="1520"'), "1435 mm"),
    ("unknown-id", "warning", SECOND, added(SPEED.replace("IPP", "XYZ")), "probably means IPP_MaxSpeed"),
    ("misspelt-id", "warning", SECOND, spoilt('"ITP_NomGauge"', '"TP_NomGauge"'), "(ITP_NomGauge)"),
    (
        "mandatory-missing", "warning", SECOND,
        at(spoilt(f"<SOLTrackParameter {SPEED}/>", ""), TRACK), "left out",
    ),
    (
        "mandatory-missing", "warning", SECOND,
        at(spoilt('VoltFreq" IsApplicable="Y" Value="DC30"', 'VoltFreq" IsApplicable="NYA"'), TRACK),
        "not yet",
    ),
    ("unknown-tag", "warning", SECOND, spoilt(LENGTH, f"{LENGTH}<Colour/>"), "<Colour>"),
    ("unknown-attribute", "warning", SECOND, spoilt(SPEED, f'{SPEED} Unit="mph"'), "'Unit'"),
    (
        "isolated-network", "warning", "section:L1|CZX|CZY",
        extended(point("CZX", lon=16), point("CZY", lon=16.1), joined("CZX", "CZY")), "2 points",
    ),
    ("unconnected-point", "info", "point:CZX", extended(point("CZX")), "No section"),
    ("ignored-value", "info", SECOND, added('ID="IPP_LineCat" IsApplicable="N" Value="10"'), "IPP_LineCat"),
    ("withdrawn-parameter", "info", SECOND, added('ID="ILL_InteropGauge" IsApplicable="N"'), "withdrawn"),
    ("stray-text", "info", SECOND, spoilt(LENGTH, '<SOLLength Value="11">km</SOLLength>'), "'km'"),
    ("empty-file", "warning", None, (written([]), None), "no point"),
]  # fmt: skip


@pytest.mark.parametrize(("code", "severity", "element", "case", "words"), CASES, ids=[c[0] for c in CASES])
def test_a_fault_is_found_with_its_severity_element_and_line(code, severity, element, case, words):
    text, line = case
    [found] = findings(text)
    assert (found.code, found.severity, found.element, found.line) == (code, severity, element, line)
    assert found.count == 1
    assert words in " ".join([found.message, *(each.detail or "" for each in found.occurrences)])


@pytest.mark.parametrize(
    "text",
    [
        written(SOUND),
        spoilt(SPEED, 'ID="IPP_MaxSpeed" IsApplicable="Y " Value="+160"')[0],
        spoilt(LENGTH, LENGTH.replace("11", "4,9"))[0],
        spoilt(LENGTH, LENGTH.replace("11", "44"))[0],
        written(
            [*SOUND[:-1], joined("CZB", "CZC", end="2026-12-31"), joined("CZB", "CZC", start="2027-01-01")]
        ),
        written([*SOUND, section("CZA", "CZC", km=20, line="L2")]).replace(
            'Nature Value="10"', 'Nature Value="20"'
        ),
    ],
    ids=[
        "sound",
        "spaces and a plus",
        "just long enough",
        "just short enough",
        "periods that touch",
        "a bare link",
    ],
)
def test_sound_data_gets_no_finding(text):
    assert findings(text) == []


def test_eight_thousand_alike_faults_read_as_one_finding():
    def spoilt_point(number):
        return point(f"CZ{number}", taf=f"bad {number}")

    text = written(map(spoilt_point, range(8000)))
    [found] = findings(text)
    assert (found.code, found.parameter, found.count) == ("bad-format", "1.2.0.0.0.3", 8000)
    assert (found.element, found.line) == ("point:CZ0", line_of_last(text, '"bad 0"'))
    last = found.occurrences[-1]
    assert (last.element, last.line, last.detail) == (
        "point:CZ7999",
        line_of_last(text, "bad 7999"),
        "'bad 7999'",
    )


def test_a_fault_on_two_tracks_counts_twice_and_names_its_section_once():
    text = written([*POINTS[:2], section("CZA", "CZB", complete_track("1"), complete_track("2"))])
    [found] = findings(text.replace('Value="1500"', 'Value="0"'))
    assert (found.count, [each.element for each in found.occurrences]) == (2, [FIRST])


def test_invented_ids_do_not_bury_a_graver_finding():
    invented = [node("SOLTrackParameter", ID=f"X_{n}", IsApplicable="N") for n in range(400)]
    found = findings(written([*POINTS[:2], section("CZA", "CZB", complete_track("1", *invented), km="far")]))
    assert [each.code for each in found] == ["bad-format"] + ["unknown-id"] * (MOST_FINDINGS_OF_A_KIND + 1)
    assert sum(each.count for each in found[1:]) == 400


def test_an_element_of_a_change_is_checked_without_lines():
    [found] = check_element(joined("CZA", "CZB", km="0"))
    assert (found.code, found.element, found.line) == ("zero-length", FIRST, None)


@pytest.mark.parametrize("state", ["CZ", "FR"])
def test_a_change_is_asked_only_for_what_its_own_state_owes(state):
    brought = section("CZA", "CZB", IHS_HABDExist="Y", IHS_TSIHABD="N")
    asked = {finding.parameter for finding in check_element(brought, state)}
    assert ("1.1.1.1.7.6" in asked) is (state == "FR")


def test_every_code_has_a_case_and_a_row_in_the_manual():
    known = {(kind.code, kind.severity) for kind in Kind}
    page = (ROOT / "docs/managers/findings.md").read_text(encoding="utf-8")
    assert {case[:2] for case in CASES} == known
    assert set(re.findall(r"\| `([a-z-]+)` \| (error|warning|info) \|", page)) == known | {
        ("lapsed", "warning"),
        ("overwritten-change", "warning"),
        ("stranded-restriction", "warning"),
        ("unsettled-restriction", "warning"),
        ("followed-restriction", "info"),
        ("stranded-lineside", "warning"),
        ("unsettled-lineside", "warning"),
        ("followed-lineside", "info"),
    }
