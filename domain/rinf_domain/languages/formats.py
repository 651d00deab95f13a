"""Numbers, days, countries and lists as the current language writes them."""

from collections.abc import Iterable
from datetime import date

from rinf_domain.languages.current import ENGLISH, language


def number(value: float, digits: int = 0, *, grouped: bool = True) -> str:
    """Rounded as Python rounds, so that every language shows the same figure."""
    return local_number(f"{value:{',' if grouped else ''}.{digits}f}")


def local_number(english: str) -> str:
    """`1,234.50` with the language's signs. No digit changes."""
    if (code := language()) == ENGLISH:
        return english
    from babel.numbers import get_decimal_symbol, get_group_symbol

    # German groups with a point, which a reader of English or of kilometre posts takes for a decimal one.
    group = "\xa0" if code == "de" else get_group_symbol(code)
    return english.translate({ord(","): group, ord("."): get_decimal_symbol(code)})


def day(value: date | str) -> str:
    """English keeps ISO 8601, since its readers differ on the order of day and month."""
    when = date.fromisoformat(value[:10]) if isinstance(value, str) else value
    if (code := language()) == ENGLISH:
        return when.isoformat()[:10]
    from babel.dates import format_date

    return format_date(when, "medium", locale=code).replace(" ", "\xa0")


def territory(code: str) -> str:
    """The country's name. The Union writes EL for Greece and UK for the United Kingdom."""
    from babel import Locale

    names = Locale.parse(language()).territories
    return str(names.get({"EL": "GR", "UK": "GB"}.get(code, code), code))


def listed(names: Iterable[str], *, either: bool = False) -> str:
    """`a, b and c`, or `a, b or c`."""
    from babel.lists import format_list

    locale = "en_GB" if language() == ENGLISH else language()
    return format_list(list(names), "or" if either else "standard", locale)
