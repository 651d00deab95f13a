"""The running days that `days_in_words` wrote, in the current language."""

import re
from datetime import date

from rinf_domain.languages.current import ENGLISH, language
from rinf_domain.languages.messages import marked, tr
from rinf_route.pdf.wording import weekday_in_print

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_LEAP_YEAR = 2024
_DAY = re.compile(rf"(\d+) ({'|'.join(_MONTHS)})(?: (\d{{4}}))?")
# The longer beginning comes first.
_FORMS = (
    marked("also on the other days of {days}"),
    marked("also {days}"),
    marked("not {days}"),
)


def days_in_print(english: str) -> str:
    return english if language() == ENGLISH else "; ".join(map(_clause, english.split("; ")))


def _clause(english: str) -> str:
    if english == "daily":
        return tr("daily")
    for form in _FORMS:
        if english.startswith(beginning := form.removesuffix("{days}")):
            return tr(form, days=_clause(english.removeprefix(beginning)))
    return ", ".join(" – ".join(map(_day, run.split(" to "))) for run in english.split(", "))


def _day(english: str) -> str:
    from babel.dates import format_skeleton

    if english in WEEKDAYS:
        return weekday_in_print(date.fromisocalendar(_LEAP_YEAR, 1, WEEKDAYS.index(english) + 1), "EEE")
    if not (found := _DAY.fullmatch(english)):
        return english
    when = date(int(found[3] or _LEAP_YEAR), _MONTHS.index(found[2]) + 1, int(found[1]))
    return format_skeleton("yMd" if found[3] else "Md", when, locale=language()).replace(" ", "\u00a0")
