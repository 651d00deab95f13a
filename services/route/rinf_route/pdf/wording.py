"""What a service wrote in English, and figures, days and verdicts, as a paper prints them."""

import re
from collections.abc import Iterable
from datetime import date, datetime

from rinf_domain.languages.current import ENGLISH, language
from rinf_domain.languages.formats import day, local_number
from rinf_domain.languages.messages import marked, tr
from rinf_domain.languages.sentences import translated
from rinf_domain.ownership.organisations import Organisation

TRANSLATION_NOTICE = marked(
    "This translation is model-made and unreviewed. The English text decides. Figures have a decimal comma."
)
_DECIMAL = re.compile(r"(?<![\w.,=^*])(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)\.\d+(?![.,]?\d|[\w=])")
_DAY = re.compile(r"(?<![\w-])\d{4}-(?:0[1-9]|1[0-2])-[0-3]\d(?![\w-])")
_UNIT_AFTER = re.compile(r"(?:(?:–| to )[+-]?[\d.]+)? (?:(?:km|mm|m|t|k?[ANVW]|s|min)\b|[‰%°])")
_KM_BEFORE = re.compile(r"\bkm (?:[+-]?[\d.]+(?:–| to ))?[+-]?$")
_VERDICTS = {
    "not_applicable": marked("not applicable"),
    "compatible": marked("compatible"),
    "conditional": marked("conditional"),
    "unknown": marked("unknown"),
    "incompatible": marked("incompatible"),
}


def in_print(english: str, keep: Iterable[str | None] = ()) -> str:
    """Not for names, nor for what a user wrote. `keep` has those that stand inside the text."""
    if language() == ENGLISH:
        return english
    # A sentence that stays English must not keep a point, which German readers take for thousands.
    quantities = {figure[0] for figure in _DECIMAL.finditer(english) if _is_quantity(figure)}
    local = _DECIMAL.sub(
        lambda figure: local_number(figure[0]) if figure[0] in quantities else figure[0],
        translated(english, keep),
    )
    return _DAY.sub(_local_day, local)


def _is_quantity(figure: re.Match[str]) -> bool:
    """Not a track `1.1`, nor a version."""
    before = _KM_BEFORE.search(figure.string, max(figure.start() - 30, 0), figure.start())
    return bool(before or _UNIT_AFTER.match(figure.string, figure.end()))


def _local_day(written: re.Match[str]) -> str:
    try:
        return day(written[0])
    except ValueError:
        return written[0]


def figure_of(value: float, form: str = "g") -> str:
    """`form` is a format of Python's, such as `.3f`."""
    return local_number(format(value, form))


def instant_in_print(instant: datetime, clock: str = "%H:%M:%S") -> str:
    return f"{day(instant.date())} {instant:{clock}} UTC"


def weekday_in_print(when: date, width: str = "EEEE") -> str:
    from babel.dates import format_date

    return format_date(when, width, locale=language())


def verdict_in_print(verdict: str) -> str:
    return tr(_VERDICTS[verdict])


def manager_in_print(manager: Organisation) -> str:
    return manager.label if manager.name else tr("manager {code}", code=manager.code)


def with_fixed_signs(legend: str, gap: str) -> str:
    """No line ends with a sign whose meaning is on the next."""
    return gap.join(sign.replace(" ", "\u00a0", 1) for sign in legend.replace("( )", "(\u00a0)").split(gap))


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]
