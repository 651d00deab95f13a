"""A notification's sentences for a card, which shows all its parts at once."""

import re
from collections.abc import Iterable

from rinf_domain.languages.messages import tr

_SECTION_IDS = re.compile(r" on \S+ – \S+ \(line [^)]*\)")
_UTC_OFFSET = re.compile(r"(?<=\d \d\d:\d\d)[+-]\d\d:\d\d")


def place_name(title: str) -> str:
    """Of a point's or section's title, only the word `line` is translated."""
    name, bracket, line = title.rpartition(" (line ")
    return tr("{name} (line {line})", name=name, line=line.removesuffix(")")) if bracket else title


def plain(change: str) -> str:
    """For a row that names the section itself. A restriction's times are local already."""
    return _UTC_OFFSET.sub("", _SECTION_IDS.sub("", change))


def shortened(text: str, changes: Iterable[str]) -> str:
    """A restriction that the card lists in full is only named elsewhere."""
    for change in changes:
        if place := _SECTION_IDS.search(change):
            text = text.replace(change, change[: place.start()])
    return text
