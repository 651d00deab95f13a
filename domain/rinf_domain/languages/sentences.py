"""Translating what the services have written.

Answers, findings and notifications are stored and signed in English, so they can be translated only when
they are shown. The catalogue holds the template of each sentence, such as `The line allows {0} km/h.`
A text is matched against the templates, and what fills a template is translated in its turn.
"""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from rinf_domain.languages.catalogues import po_catalogue, translations
from rinf_domain.languages.current import ENGLISH, language
from rinf_domain.languages.formats import day, listed, local_number

_LONGEST = 1500
_PLACEHOLDER = re.compile(r"\{(\d+)\}")
_NUMBER = re.compile(r"[-+]?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?")
_DAY = re.compile(r"\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])")
_WORD = re.compile(r"(?<![\w`])[a-z]{2,}(?![\w`])")
_BREAK = re.compile(r"(?<=[.!?]) (?=[A-Z0-9])|\n|; |: |, | and ")


class _Template(NamedTuple):
    singular: str
    plural: str | None
    longest_literal: str
    literal_length: int
    patterns: tuple[re.Pattern[str], ...]


class _Reading(NamedTuple):
    text: str
    english_words: int


def translated(text: str) -> str:
    """In the current language. A text that is mostly unknown stays English as a whole."""
    if (code := language()) == ENGLISH or not text or len(text) > _LONGEST:
        return text
    reading = _read(code, text)
    return reading.text if 2 * reading.english_words <= _english_words(code, text) else text


def is_wholly_translated(text: str) -> bool:
    return language() == ENGLISH or not text or not _read(language(), text).english_words


@lru_cache(maxsize=65_536)
def _read(code: str, text: str) -> _Reading:
    if known := _exactly(code, text):
        return _Reading(known, 0)
    if _NUMBER.fullmatch(text):
        return _Reading(local_number(text), 0)
    if _DAY.fullmatch(text):
        try:
            return _Reading(day(text), 0)
        except ValueError:
            return _Reading(text, 0)
    best = None
    for reading in _readings(code, text):
        if not reading.english_words:
            return reading
        if best is None or reading.english_words < best.english_words:
            best = reading
    untouched = _Reading(text, _english_words(code, text))
    return best if best and best.english_words < untouched.english_words else untouched


def _exactly(code: str, text: str) -> str | None:
    known = _fixed(code)
    if text in known:
        return known[text]
    # A title that stands inside a sentence, or a fragment that begins one.
    if found := known.get(text[:1].swapcase() + text[1:]):
        if text[:1].isupper():
            return found[:1].upper() + found[1:]
        return found if code == "de" or found[1:2].isupper() else found[:1].lower() + found[1:]
    return None


def _readings(code: str, text: str) -> Iterator[_Reading]:
    """The templates with the most words of their own come first."""
    for template in _templates(code):
        if template.longest_literal in text:
            matches = filter(None, (pattern.fullmatch(text) for pattern in template.patterns))
            for values in dict.fromkeys(match.groups() for match in matches):
                if text not in values and (reading := _filled(code, template, values)):
                    yield reading
    if not _english_words(code, text):
        return
    if text.endswith("."):
        bare = _read(code, text[:-1])
        yield _Reading(f"{bare.text}.", bare.english_words)
    for gap in _BREAK.finditer(text):
        left, right = _read(code, text[: gap.start()]), _read(code, text[gap.end() :])
        pair = (left.text, right.text)
        joined = listed(pair) if gap[0] == " and " else gap[0].join(pair)
        yield _Reading(joined, left.english_words + right.english_words)


def _filled(code: str, template: _Template, values: tuple[str, ...]) -> _Reading | None:
    catalogue = translations(code, "sentences")
    if template.plural is None:
        message = catalogue.gettext(template.singular)
    elif (count := values[0].replace(",", "")).isdecimal() and len(count) < 16:
        message = catalogue.ngettext(template.singular, template.plural, int(count))
    else:
        return None
    parts = [_read(code, value) for value in values]
    text = _PLACEHOLDER.sub(lambda place: parts[int(place[1])].text, message)
    return _Reading(text, sum(part.english_words for part in parts))


def _english_words(code: str, text: str) -> int:
    vocabulary = _vocabulary(code)
    return sum(word in vocabulary for word in _WORD.findall(text))


@cache
def _vocabulary(code: str) -> frozenset[str]:
    """The words of the originals that no translation has: `km` and `ETCS` show no language."""
    english: set[str] = set()
    local: set[str] = set()
    for message in po_catalogue(code, "sentences"):
        if message.id:
            english.update(_WORD.findall(" ".join(_forms(message.id)).lower()))
            local.update(_WORD.findall(" ".join(_forms(message.string or "")).lower()))
    return frozenset(english - local)


@cache
def _fixed(code: str) -> dict[str, str]:
    return {
        message.id: message.string
        for message in po_catalogue(code, "sentences")
        if isinstance(message.id, str) and isinstance(message.string, str)
        if message.id and message.string and not _PLACEHOLDER.search(message.id)
    }


@cache
def _templates(code: str) -> list[_Template]:
    found = []
    for message in po_catalogue(code, "sentences"):
        forms = _forms(message.id)
        for form in forms if all(_forms(message.string or "")) else ():
            literals = _PLACEHOLDER.split(form)[::2]
            if len(literals) > 1:
                escaped = [re.escape(literal) for literal in literals]
                patterns = tuple(re.compile(any_.join(escaped), re.DOTALL) for any_ in ("(.*?)", "(.*)"))
                plural = forms[1] if len(forms) > 1 else None
                longest = max(literals, key=len)
                found.append(_Template(forms[0], plural, longest, sum(map(len, literals)), patterns))
    return sorted(found, key=lambda template: -template.literal_length)


def _forms(text: str | tuple[str, ...] | list[str]) -> tuple[str, ...]:
    return (text,) if isinstance(text, str) else tuple(text)
