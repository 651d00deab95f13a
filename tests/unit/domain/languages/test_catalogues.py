import re

import pytest

from tests.support import messages

pytestmark = pytest.mark.xdist_group("catalogues")


@pytest.fixture(scope="module")
def wanted():
    return {found.text: found.place for found in messages.everything()}


@pytest.fixture(scope="module", params=messages.TRANSLATED)
def stored(request):
    return messages.stored(request.param)


def test_every_text_is_translated(wanted, stored):
    missing = [
        f"{place}: {text.singular}" for text, place in wanted.items() if not all(stored.get(text, [""]))
    ]
    assert wanted
    assert missing == [], "Run scripts/translations, and translate these"


def test_no_translation_is_left_over(wanted, stored):
    assert [text.singular for text in stored if text not in wanted] == []


def test_a_translation_keeps_every_placeholder(stored):
    def names(text):
        return set(re.findall(r"\{[^{}]*\}", text))

    changed = [
        form
        for text, forms in stored.items()
        for form in forms
        if form and names(form) != names(text.plural or text.singular)
    ]
    assert changed == []
