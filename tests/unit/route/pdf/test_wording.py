from datetime import date, timedelta

import pytest
from reportlab.pdfbase.pdfmetrics import getFont

from rinf_contracts.route_query import RouteQuery
from rinf_domain.languages.catalogues import po_catalogue
from rinf_domain.languages.current import using_language
from rinf_domain.query.search import SearchQuery
from rinf_domain.vehicles.models import Member, Pantograph, SpeedLimit, Vehicle
from rinf_route.certificates.field_names import FIELD_NAMES
from rinf_route.certificates.readings import condensed
from rinf_route.certificates.wording import value_in_print
from rinf_route.pdf.file_names import file_name
from rinf_route.pdf.pages import COVERED, render, table
from rinf_route.pdf.text import BOLD, FONT, text
from rinf_route.pdf.wording import figure_of, in_print, keeping
from rinf_route.working_timetable.day_wording import days_in_print
from rinf_route.working_timetable.notation import days_in_words
from tests.support.papers import paper_pages, paper_text


@pytest.mark.parametrize(
    ("english", "german"),
    [
        ("1,234.5 km", "1\xa0234,5 km"),
        ("xyzzy at km 12.300 for 2.5 m", "xyzzy at km 12,300 for 2,5 m"),
        ("xyzzy 1.1 under 1.1.1.1.2.5", "xyzzy 1.1 under 1.1.1.1.2.5"),
        # A name, and a formula with a manager's own decimal comma.
        ("km 6,132=6,273", "km 6,132=6,273"),
        ("Fm=0,00097*v^2+110", "Fm=0,00097*v^2+110"),
        ("xyzzy 1.1 at km 1.1", "xyzzy 1.1 at km 1,1"),
        ("xyzzy rules 2026-06-01.pdf", "xyzzy rules 2026-06-01.pdf"),
        ("xyzzy 2026-06-01, R-2026-06-01", "xyzzy 01.06.2026, R-2026-06-01"),
    ],
)
def test_a_quantity_has_a_decimal_comma_even_in_an_unknown_sentence(english, german):
    with using_language("de"):
        assert in_print(english) == german
    assert in_print(english) == english


@pytest.mark.parametrize("code", ["cs", "sk", "de"])
def test_no_figure_has_a_point_that_could_be_taken_for_thousands(code):
    with using_language(code):
        assert [figure_of(1234.5, ",.3f"), figure_of(1.2, ".3f")] == ["1\xa0234,500", "1,200"]


def test_a_managers_free_text_and_the_name_of_a_set_stay_as_written():
    with using_language("cs"):
        assert value_in_print("1.1.1.2.5.2", "not allowed 1.5 m [yes]") == "not allowed 1.5 m [yes]"
        assert value_in_print("1.1.1.2.2.5", "5.75 m [yes]; 6 m") == "5,75 m [yes]; 6 m"


@pytest.mark.parametrize("end", ["until further notice", "to 2026-06-02 08:00+02:00"])
def test_a_managers_note_keeps_its_figures(end):
    note = "(Baustelle 1.500 m (bis 2026-07-01))"
    with using_language("de"):
        printed = in_print(f"Closure on A – B, km 1.500–2.000, from 2026-06-01 08:00+02:00 {end} {note}")
    assert printed.startswith("Sperrung") and "km 1,500–2,000" in printed and printed.endswith(note)


@pytest.mark.parametrize("name", ["Odb. km 12.300", "Single track"])
def test_the_names_of_a_paper_stay_in_each_of_its_sentences(name):
    with using_language("de"), keeping([name]):
        assert in_print(f"The vehicle is ruled out at {name} by platform height.") == (
            f"Das Fahrzeug ist ausgeschlossen. Ort: {name}. Grund: Bahnsteighöhe."
        )
        assert in_print(name) == name


def test_ranges_are_translated_with_their_sentence():
    readings = [f"Speed {kmh} km/h" for kmh in (62.5, 80, 160, 100)]
    with using_language("de"):
        assert list(condensed(readings, in_print)) == ["Geschwindigkeit 62,5 bis 160 km/h"]
    heights = [f"{low} m to {low + 1} m" for low in (4.5, 5, 5.25, 5.5)]
    assert list(condensed(heights)) == ["(4.5…5.5) m to (5.5…6.5) m"]


def test_running_days_are_the_same_days_in_czech():
    june = [date(2026, 6, 1) + timedelta(number) for number in range(30)]
    days = sorted({day for day in june if day.weekday() > 4} - {june[12]} | {june[9]})
    with using_language("cs"):
        assert days_in_print(days_in_words(days)).replace("\xa0", " ") == "so, ne; nejede 13. 6.; také 10. 6."
        assert days_in_print("29 Feb 2028 to 1 Mar 2028").replace("\xa0", " ") == "29. 2. 2028 – 1. 3. 2028"


def test_every_field_of_a_question_or_a_vehicle_has_a_name():
    forms = (RouteQuery, SearchQuery, Vehicle, Member, Pantograph, SpeedLimit)
    fields = {field for form in forms for field in form.__struct_encode_fields__}
    assert fields - FIELD_NAMES.keys() == {"from", "to", "on", "vehicle"}


@pytest.mark.parametrize("code", ["cs", "sk", "de"])
def test_the_fonts_have_every_letter_and_sign_of_the_translations(code):
    messages, sentences = (
        "".join("".join(message.string) for message in po_catalogue(code, domain) if message.id)
        for domain in ("messages", "sentences")
    )
    used = {*filter(str.isalpha, messages), *sentences, *"\xa0„“–→↑↓‰▶▷◀◇▲⁵…"} - {"\n"}
    for font in (FONT, BOLD):
        assert {sign for sign in used if ord(sign) not in getFont(font).face.charToGlyph} == set()


def test_a_narrow_column_grows_for_its_longest_word():
    rows = [("Überhöhungsfehlbetrag", "x")]
    printed = paper_text(render(table(("Regel", "Wert"), rows, (1, 7)), title="", footer=""))
    assert "Überhöhungsfehlbetrag" in printed


def test_a_long_cell_goes_on_under_one_head_a_page():
    rows = [("first", "\n".join(f"line{number}" for number in range(count))) for count in (30, 90)]
    pages = paper_pages(render(table(("Rule", "Where"), rows, (1, 3)), title="", footer=""))
    assert [page.count("Where") for page in pages] == [1, 1]
    assert " ".join(pages).count("line") == 120


def test_a_file_name_is_plain_and_has_one_full_stop():
    name = file_name("route-book", "Praha hl.n.", 'Ж "/\n', "Košice", language="de", last=date(2026, 6, 1))
    assert name == "route-book-praha-hl-n-kosice-de-2026-06-01.pdf"


def test_a_note_that_is_longer_than_a_page_is_printed_whole():
    rows = [("1", text("whistle " * 3000), COVERED), ("2", "end", "")]
    printed = paper_text(render(table(("No.", "What", "Notes"), rows, (1, 3, 3)), title="", footer=""))
    assert (printed.count("whistle"), "2 end" in printed) == (3000, True)
