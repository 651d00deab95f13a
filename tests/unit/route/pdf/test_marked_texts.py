"""A text that is put on a paper without `tr` would stay English, and no catalogue would miss it."""

import re

import pytest

from rinf_route.etcs.pdf import _LABELS
from tests.support import messages

ROUTE = messages.ROOT / "services/route/rinf_route"
PAPERS = [
    path
    for path in sorted(ROUTE.rglob("*.py"))
    if re.search(r"^from (reportlab|rinf_route\.pdf\.text)\b", path.read_text("utf-8"), re.M)
]
# The English of a service that a paper looks for.
NOT_PRINTED = {
    "at least",
    "at most",
    "No ETCS + ",
    "; class B:",
    "Local",
    ", manager ",
    "the end of the line",
}
# The names of styles, and markup.
NOT_PRINTED |= {"right cell", "same speed", "new speed", "summary speed", "working figure", "working point"}
NOT_PRINTED |= {'<font color="{0}">{1}</font>', "font-family: {0};"}
NOT_PRINTED |= {"font-family: 'DejaVu Sans Condensed', Arial, sans-serif;"}


def unmarked(source):
    return messages.worded_texts(source) - NOT_PRINTED


def test_every_text_of_a_paper_is_marked():
    found = {path.relative_to(ROUTE).as_posix(): unmarked(path.read_text("utf-8")) for path in PAPERS}
    assert len(found) > 10
    assert {name: texts for name, texts in found.items() if texts} == {}


@pytest.mark.parametrize("line", ['text("Keep to the left")', 'heading("Bridges")', 'text(f"Over {n} km")'])
def test_an_unmarked_text_is_found(line):
    assert unmarked(line)
    assert not unmarked('text(tr("Keep to the left"))')


def test_every_prescribed_value_has_a_label():
    rules = "".join(path.read_text("utf-8") for path in (ROUTE / "etcs/rules").glob("*.py"))
    names = set(re.findall(r'PrescribedValue\(\s*"(\w+)"', rules))
    names |= {f"{way}_{end}_m" for way in ("facing", "trailing") for end in ("from", "to")}
    assert names == _LABELS.keys()
