"""What a service wrote in English, as a paper prints it in the current language.

Czech, Slovak and German have a decimal comma. An English `1,200 m` that is left as it is would read as
1.2 m there, and a track `1.1` is no number at all. So each figure is put right after the translation.
"""

import re
from datetime import date, datetime

from rinf_domain.languages.current import ENGLISH, language
from rinf_domain.languages.formats import day, local_number
from rinf_domain.languages.messages import marked, tr
from rinf_domain.languages.sentences import translated
from rinf_domain.ownership.organisations import Organisation

TRANSLATION_NOTICE = marked(
    "This translation is model-made and unreviewed. The English text decides. Figures have a decimal comma."
)
_LONGEST_SENTENCE = 600
_ALONE = r"(?<![\w.,=^*]){}(?![.,]?\d|[\w=])"
_FIGURE = re.compile(_ALONE.format(r"(?:[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?|\d+\.\d+)"))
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


def in_print(english: str) -> str:
    """Not for names, nor for what a user wrote."""
    if language() == ENGLISH:
        return english
    if len(english) > _LONGEST_SENTENCE and (gap := next((g for g in ("; ", ", ") if g in english), None)):
        return gap.join(map(in_print, english.split(gap)))
    return _DAY.sub(_local_day, with_local_figures(english, translated(english)))


def with_local_figures(english: str, translation: str) -> str:
    """A quantity has the language's signs, and any other figure stays as it was written."""
    found = list(_FIGURE.finditer(english))
    quantities = {figure[0] for figure in found if _is_quantity(figure)}
    changes = {figure: local_number(figure) for figure in quantities}
    for figure in found:
        # Without a unit, `1,200` is a count. After `km`, it is a name or a manager's own decimal comma.
        is_count = "," in figure[0] and not _follows_km(figure)
        if figure[0] not in quantities and not is_count:
            changes[local_number(figure[0])] = figure[0]
    if not changes:
        return translation
    either = "|".join(map(re.escape, sorted(changes, key=len, reverse=True)))
    return re.sub(_ALONE.format(f"(?:{either})"), lambda figure: changes[figure[0]], translation)


def _follows_km(figure: re.Match[str]) -> bool:
    return bool(_KM_BEFORE.search(figure.string, max(figure.start() - 30, 0), figure.start()))


def _is_quantity(figure: re.Match[str]) -> bool:
    if _follows_km(figure):
        return "," not in figure[0]
    return bool(_UNIT_AFTER.match(figure.string, figure.end()))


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


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]
