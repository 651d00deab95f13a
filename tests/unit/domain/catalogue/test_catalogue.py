import re
from collections import Counter
from datetime import date

import pytest

from rinf_domain.catalogue import ValueFormat, catalogue
from rinf_domain.catalogue.appendices import D1_NUMBERS, D2_ROWS
from rinf_domain.catalogue.places import Place
from rinf_domain.catalogue.reference import page
from rinf_domain.errors import AmbiguousError, InvalidRequestError
from tests.support.shared import ROOT, shared

TRACK = Place.SECTION_TRACK


def rows_of_table_1():
    """Each numbered row of the law's table with its text, headings included."""
    text = shared("law/regulation-2019-777.sk.txt").read_text(encoding="utf-8").replace("\xad\n", "")
    # The Official Journal prints one number with a space in it.
    text = text.replace("1.1.1.3.3. 9", "1.1.1.3.3.9")
    parts = re.split(r"(?m)^(1\.[12](?:\.\d+)+)\.?\s", text)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


@pytest.mark.real_data
def test_no_number_of_the_2019_table_is_missing_and_none_is_invented():
    rows = rows_of_table_1()
    has_format = re.compile(r"Výber|[Rr]eťazec|\[N|\[A")
    headings = {
        n for n in rows if any(m.startswith(f"{n}.") for m in rows) and not has_format.search(rows[n])
    }
    assert {p.number for p in catalogue().parameters if p.in_table_1 and p.added_in == 2019} == set(
        rows
    ) - headings
    assert len(rows) - len(headings) == 224


@pytest.mark.real_data
def test_the_withdrawn_parameters_are_those_that_the_law_deletes():
    deleted = {number for number, text in rows_of_table_1().items() if "vypustený" in text}
    assert {p.number for p in catalogue().parameters if p.withdrawn_in == 2019} == deleted


@pytest.mark.parametrize(
    ("number", "xml_id", "core", "route_compatibility", "deadline"),
    [
        ("1.1.1.1.2.5", "IPP_MaxSpeed", True, True, date(2019, 3, 16)),
        ("1.1.1.1.2.7", "IPP_MaxAltitude", True, False, date(2019, 3, 16)),
        ("1.1.1.2.2.5", "ECS_MaxWireHeight", False, True, date(2019, 3, 16)),
        ("1.1.1.3.3.9", "CRG_RadioCompVoice", False, True, date(2020, 1, 16)),
        ("1.1.1.1.7.10", "IHS_RedLights", False, False, date(2021, 1, 1)),
        ("1.1.1.1.3.1", "ILL_InteropGauge", False, False, None),
    ],
)
def test_a_parameter_carries_the_marks_of_its_row(number, xml_id, core, route_compatibility, deadline):
    p = catalogue().by_number(number)
    assert (p.xml_id, p.core, p.route_compatibility, p.deadline) == (
        xml_id,
        core,
        route_compatibility,
        deadline,
    )


def test_the_appendices_name_only_parameters_in_force():
    in_force = {p.number for p in catalogue().parameters if p.in_table_1 and not p.withdrawn}
    assert D1_NUMBERS.union(*(row.numbers for row in D2_ROWS.values())) - in_force == set()


def test_what_a_vehicle_is_compared_with_is_marked_for_route_compatibility():
    unmarked = {n for n in D1_NUMBERS if not catalogue().by_number(n).route_compatibility}
    assert unmarked == {"1.1.1.5.1", "1.1.1.5.2"}


def test_an_item_that_2023_withdrew_or_renamed_is_still_found():
    rim = catalogue().resolve(TRACK, "CTD_MinRimWidth")
    assert (rim.number, rim.withdrawn, rim.withdrawn_in) == ("1.1.1.3.7.6", True, 2023)
    assert catalogue().find("TAF TAP primary code of operational point")[0].number == "1.2.0.0.0.3"


def test_a_number_or_an_id_at_one_place_names_one_parameter():
    names = Counter(key for p in catalogue().parameters for key in (p.number, (p.place, p.xml_id)))
    assert [name for name, count in names.items() if count > 1] == []


def test_every_coded_parameter_has_codes():
    assert [
        p for p in catalogue().parameters if p.format is ValueFormat.CODE and not catalogue().codes(p)
    ] == []


def test_every_condition_names_a_parameter_of_the_same_place_and_its_codes():
    conditions = [(p.place, when) for p in catalogue().parameters for when in p.mandatory.when]
    assert conditions
    for place, condition in conditions:
        other = catalogue().resolve(place, condition.xml_id)
        if condition.test == "in":
            assert set(condition.values) <= set(catalogue().codes(other) or "YN")
        else:
            assert other.numeric


def test_the_withdrawn_gauges_have_codes_of_their_own():
    labels = [
        catalogue().codes(catalogue().resolve(TRACK, i))["40"] for i in ("ILL_Gauging", "ILL_MultiNatGauge")
    ]
    assert labels == ["G1", "none"]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("IPP_MaxSpeed", "IPP_MaxSpeed"),
        (" ipp_maxspeed ", "IPP_MaxSpeed"),
        ("TP_NomGauge", "ITP_NomGauge"),
        ("CPE_SystemCompatiblity", "CPE_SystemCompatibility"),
        ("CRG_GSMRNoCoverge", "CRG_GSMRNoCoverage"),
        ("IPP_MaxSpede", "IPP_MaxSpeed"),
        ("IPP_NCLLoadCap", "IPP_NCLoadCap"),
        ("ECS_Volt", "ECS_VoltFreq"),
    ],
)
def test_an_unmistakable_id_is_resolved(written, meant):
    assert catalogue().resolve(TRACK, written).xml_id == meant


@pytest.mark.parametrize(
    "written",
    ["", "CRG_GPRS", "ECS_MixWireHeight", "ECS_Umax1", "IPP_MaxSpeed2", "XDE_ECVerification", "IPL_Length"],
)
def test_a_doubtful_id_is_not_resolved(written):
    assert catalogue().resolve(TRACK, written) is None


def test_an_id_resolves_to_the_number_of_its_place():
    assert catalogue().resolve(TRACK, "ITP_NomGauge").number == "1.1.1.1.4.1"
    assert catalogue().resolve(Place.POINT_TRACK, "ITP_NomGauge").number == "1.2.1.0.4.1"


@pytest.mark.parametrize(
    ("written", "likely"),
    [("IPP_MaximumSpeed", "IPP_MaxSpeed"), ("ABC_NomGauge", "ITP_NomGauge"), ("IPL_Height", "IPL_Height")],
)
def test_a_likely_meaning_is_suggested(written, likely):
    assert catalogue().suggest(TRACK, written).xml_id == likely


def test_nothing_is_suggested_for_an_id_like_no_other():
    assert catalogue().suggest(TRACK, "XYZ_Colour") is None


@pytest.mark.parametrize("text", ["1.1.1.1.2.5", "ipp_maxspeed", "Max  Speed", "maximum permitted speed"])
def test_a_user_may_type_a_number_an_id_a_short_name_or_the_name(text):
    assert [p.number for p in catalogue().find(text)] == ["1.1.1.1.2.5"]


def test_a_name_finds_the_parameter_at_every_place_unless_one_is_asked_for():
    assert [p.number for p in catalogue().find("gauge")] == ["1.1.1.1.4.1", "1.2.1.0.4.1"]
    assert [p.number for p in catalogue().find("gauge", Place.POINT_TRACK)] == ["1.2.1.0.4.1"]


def test_words_that_fit_different_parameters_list_them():
    with pytest.raises(AmbiguousError) as raised:
        catalogue().find("wire height")
    assert [c["xml_id"] for c in raised.value.context["candidates"]] == [
        "ECS_MaxWireHeight",
        "ECS_MinWireHeight",
    ]


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        ("max sped", None, "Did you mean Maximum permitted speed"),
        ("1.1.1.1.2", None, "No parameter is called"),
        ("", None, "No parameter is called"),
        ("max speed", Place.PLATFORM, "not a parameter of a platform, but of: section track"),
    ],
)
def test_a_name_that_fits_nothing_is_refused_with_advice(text, place, message):
    with pytest.raises(InvalidRequestError, match=message):
        catalogue().find(text, place)


def test_searching_a_number_lists_what_is_under_it():
    assert [p.number for p in catalogue().search("1.1.1.1.5")] == ["1.1.1.1.5.1", "1.1.1.1.5.2"]


def test_searching_puts_the_exact_name_first():
    found = [p.xml_id for p in catalogue().search("speed")]
    assert found[0] == "IPP_MaxSpeed"
    assert "IPP_HSLMCompliant" in found


def test_the_reference_page_is_current():
    written = (ROOT / "docs/everyone/parameters.md").read_text(encoding="utf-8")
    assert written == page(), "run: python -m rinf_domain.catalogue.reference > docs/everyone/parameters.md"
