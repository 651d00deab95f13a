import pytest

from rinf_domain.errors import InvalidRequestError
from rinf_domain.languages.current import language, preferred_language, using_language
from rinf_domain.languages.formats import day, listed, number, territory


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("en", ["1,234.5", "2026-06-01", "Greece", "a, b and c"]),
        ("cs", ["1 234,5", "1. 6. 2026", "Řecko", "a, b a c"]),
        ("sk", ["1 234,5", "1. 6. 2026", "Grécko", "a, b a c"]),
        ("de", ["1 234,5", "01.06.2026", "Griechenland", "a, b und c"]),
    ],
)
def test_numbers_days_countries_and_lists(code, expected):
    with using_language(code):
        written = [number(1234.5, 1), day("2026-06-01"), territory("EL"), listed("abc")]
    assert [text.replace("\xa0", " ") for text in written] == expected
    assert language() == "en"


@pytest.mark.parametrize(
    ("header", "code"),
    [
        ("de-AT,de;q=0.9,en;q=0.8", "de"),
        ("pl, en;q=0.5, sk;q=0.7", "sk"),
        ("cs;q=0, fr", "en"),
        ("cs;q=high, DE", "de"),
        (None, "en"),
    ],
)
def test_the_browsers_language(header, code):
    assert preferred_language(header) == code


def test_an_unknown_language_is_refused():
    with pytest.raises(InvalidRequestError, match="en, cs, sk, de"), using_language("../fr"):
        pass
