"""Marking and translating the text of pages and papers. `scripts/translations` collects what is marked."""

from rinf_domain.languages.catalogues import translations
from rinf_domain.languages.current import language
from rinf_domain.languages.formats import number


def tr(message: str, /, **values: object) -> str:
    """The message in the current language, with its `{names}` filled in."""
    return _filled(translations(language(), "messages").gettext(message) if message else "", values)


def tr_n(singular: str, plural: str, count: int, /, **values: object) -> str:
    """The form that goes with the count, which fills `{n}`."""
    message = translations(language(), "messages").ngettext(singular, plural, count)
    return _filled(message, {"n": number(count), **values})


def tr_in(context: str, message: str, /, **values: object) -> str:
    """For an English word with more than one meaning, such as `Open`."""
    return _filled(translations(language(), "messages").pgettext(context, message), values)


def marked(message: str, /) -> str:
    """A constant that `tr` translates later, when the language is known."""
    return message


def _filled(message: str, values: dict[str, object]) -> str:
    return message.format(**values) if values else message
