"""Many readings of one parameter in few words, with none left out."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable

from rinf_domain.languages.formats import local_number
from rinf_domain.languages.messages import tr_in

_MOST_LISTED = 3
# Figures from here on stand for the ranges while a wording is translated.
_STAND_IN = 70_700_700
# A quantity, and not the digit of a name such as D4 or GI2.
_QUANTITY = re.compile(r"(?<![\w.,])([+-]?\d+(?:,\d{3})*(?:\.\d+)?)(?![\w.]*[A-Za-z])")


def condensed(readings: Iterable[str], worded: Callable[[str], str] = str) -> dict[str, list[str]]:
    """Those that differ only in their figures become one, with the range of each figure.

    Whichever end governs, the lowest radius or the steepest gradient, it is there. Each wording is given
    with the readings that it stands for. `worded` translates one.
    """
    alike: defaultdict[tuple[str, ...], list[str]] = defaultdict(list)
    for reading in dict.fromkeys(readings):
        alike[tuple(_QUANTITY.split(reading)[::2])].append(reading)
    found: dict[str, list[str]] = {}
    for words, group in alike.items():
        if len(group) <= _MOST_LISTED:
            for reading in group:
                found.setdefault(worded(reading), []).append(reading)
        else:
            found.setdefault(_with_ranges(words, group, worded), []).extend(group)
    return found


def _with_ranges(words: tuple[str, ...], group: list[str], worded: Callable[[str], str]) -> str:
    columns = list(zip(*map(_QUANTITY.findall, group), strict=True))
    figures = [own[0] if len(set(own)) == 1 else str(_STAND_IN + at) for at, own in enumerate(columns)]
    wording = worded("".join(part + figure for part, figure in zip(words, [*figures, ""], strict=True)))
    for at, own in enumerate(columns):
        wording = wording.replace(str(_STAND_IN + at), _range(own, within_range=" to " in "".join(words)))
    return wording


def _range(figures: tuple[str, ...], *, within_range: bool) -> str:
    lowest, *_, highest = sorted(figures, key=lambda figure: float(figure.replace(",", "")))
    low, high = local_number(lowest), local_number(highest)
    if low == high:
        return low
    return f"({low}…{high})" if within_range else tr_in("range", "{low} to {high}", low=low, high=high)
