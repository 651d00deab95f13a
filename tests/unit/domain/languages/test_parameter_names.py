import pytest

from rinf_domain.catalogue import catalogue
from rinf_domain.languages.catalogues import po_catalogue
from rinf_domain.languages.current import using_language
from rinf_domain.languages.sentences import translated
from tests.support import legal_names
from tests.support.messages import TRANSLATED
from tests.support.shared import shared

# The Decision has the type of train detection system under its number of 2014.
FORMER_NUMBERS = {"1.1.1.3.7.1": "1.1.1.3.7.1.1"}


@pytest.mark.real_data
@pytest.mark.parametrize("code", legal_names.ACTS)
def test_a_name_credited_to_an_act_stands_there_after_its_number(code):
    act = legal_names.squeezed(shared(f"law/{legal_names.ACTS[code][1]}").read_text(encoding="utf-8"))
    credited = legal_names.credited()[code]
    with using_language(code):
        rows = [number + legal_names.squeezed(translated(english)) for english, number in credited.items()]
    assert len(rows) > 100
    assert [row for row in rows if row not in act] == []
    for english, number in credited.items():
        assert catalogue().by_number(FORMER_NUMBERS.get(number, number)).name == english


@pytest.mark.parametrize("code", TRANSLATED)
def test_each_name_says_where_it_comes_from_and_is_its_own(code):
    names = {parameter.name for parameter in catalogue().parameters if " " in parameter.name}
    entries = [po_catalogue(code, "sentences")[name] for name in names]
    assert all(legal_names.credit(code, entry.id) in " ".join(entry.auto_comments) for entry in entries)
    assert len({entry.string for entry in entries}) == len(names)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("cs", ["Maximální povolená rychlost", "zastávka", "Neelektrizováno"]),
        ("sk", ["Maximálna povolená rýchlosť", "zastávka", "Neelektrifikované"]),
        ("de", ["Zulässige Höchstgeschwindigkeit", "Haltepunkt", "Nicht elektrifiziert"]),
    ],
)
def test_words_are_translated_and_codes_stay(code, expected):
    words, codes = (
        ["Maximum permitted speed", "passenger stop", "Not electrified"],
        ["GC", "D4", "AC 25kV-50Hz"],
    )
    with using_language(code):
        assert [translated(text) for text in words + codes] == expected + codes
