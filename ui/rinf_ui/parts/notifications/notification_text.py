"""A notification's sentences for a card, which shows all its parts at once."""

import re
from collections.abc import Iterable

from rinf_domain.languages.sentences import translated
from rinf_ui.parts import catalogue

_ANSWER_DUE = re.compile(r"(\S+) is to answer by \d{4}-\d\d-\d\d\.")
_SECTION_IDS = re.compile(r" on \S+ – \S+ \(line [^)]*\)")
_UTC_OFFSET = re.compile(r"(?<=\d \d\d:\d\d)[+-]\d\d:\d\d")


def notice_line(line: str) -> str:
    """In the reader's language, and with the name of each manager who is to answer."""
    said, start = [], 0
    for due in _ANSWER_DUE.finditer(line):
        name = catalogue.organisation_labels([due[1]])[due[1]]
        said += [translated(line[start : due.start()].strip()), translated(due[0]).replace(due[1], name, 1)]
        start = due.end()
    return " ".join(filter(None, [*said, translated(line[start:].strip())]))


def plain(change: str) -> str:
    """For a row that names the section itself. A restriction's times are local already."""
    return _UTC_OFFSET.sub("", _SECTION_IDS.sub("", change))


def shortened(text: str, changes: Iterable[str]) -> str:
    """A restriction that the card lists in full is only named elsewhere."""
    for change in changes:
        if place := _SECTION_IDS.search(change):
            text = text.replace(change, change[: place.start()])
    return text
