"""What a service wrote in English, and figures, days and verdicts, as a paper prints them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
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
_DAY = re.compile(r"(?<![\w-])\d{4}-(?:0[1-9]|1[0-2])-[0-3]\d(?![\w-]|\.\w)")
_UNIT_AFTER = re.compile(r"(?:(?:–| to )[+-]?[\d.]+)? (?:(?:km|mm|m|t|k?[ANVW]|s|min)\b|[‰%°])")
_KM_BEFORE = re.compile(r"\bkm (?:[+-]?[\d.]+(?:–| to ))?[+-]?$")
# A restriction's line ends with its manager's note.
_NOTE_AT_END = re.compile(r"(?:\d\d:\d\d|until further notice) (\(.*\))")
_kept: ContextVar[frozenset[str]] = ContextVar("kept", default=frozenset())
_VERDICTS = {
    "not_applicable": marked("not applicable"),
    "compatible": marked("compatible"),
    "conditional": marked("conditional"),
    "unknown": marked("unknown"),
    "incompatible": marked("incompatible"),
}


@contextmanager
def keeping(names: Iterable[str | None]) -> Iterator[None]:
    """These names and users' texts stay as written, in whichever sentence of the paper they stand."""
    token = _kept.set(frozenset(filter(None, names)))
    try:
        yield
    finally:
        _kept.reset(token)


def in_print(english: str, keep: Iterable[str | None] = ()) -> str:
    """Not for names, nor for what a user wrote. `keep` has those that stand inside the text."""
    if language() == ENGLISH:
        return english
    kept = {name for name in (*keep, *_kept.get()) if name and name in english}
    figures = list(_DECIMAL.finditer(english))
    quantities = {figure[0] for figure in figures if _is_quantity(figure)}
    labels = {figure[0] for figure in figures if not _is_quantity(figure)}
    local = translated(english, kept)
    # Their writer may mean 1500 m by `1.500 m`.
    written = (*kept, *_NOTE_AT_END.findall(english))
    own = [found.span() for words in written for found in re.finditer(re.escape(words), local)]

    def in_language(found: re.Match[str]) -> str:
        if any(start <= found.start() and found.end() <= end for start, end in own):
            return found[0]
        if "-" in found[0]:
            return _local_day(found)
        # A sentence that stays English must not keep a point, which German readers take for thousands.
        is_quantity = found[0] in quantities and (found[0] not in labels or _is_quantity(found))
        return local_number(found[0]) if is_quantity else found[0]

    return re.sub(f"{_DECIMAL.pattern}|{_DAY.pattern}", in_language, local)


def has_figure_among_words(words: str) -> bool:
    """Then `in_print` would rewrite the figure or the day, unless the words are kept."""
    return bool((_DECIMAL.search(words) or _DAY.search(words)) and re.search(r"[^\W\d]", words))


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
