"""The catalogue of sentences as templates, and the ways in which a text can fill one."""

import gettext
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from rinf_domain.languages.catalogues import po_catalogue

PLACEHOLDER = re.compile(r"\{(\d+)\}")
_WORD = re.compile(r"[A-Za-z]+")
# Not a part of a key, a file's name or an address, nor the `de` or `la` of a place's name.
_SMALL_WORD = re.compile(r"(?<![\w`/.])(?:[a-z]{3,}|a[nst]|b[ey]|i[fnst]|no|o[fnr]|so|to|up)(?![\w`/]|\.\w)")
# The translator's comments say what fills a placeholder.
_HINT = re.compile(r"\{(\d+)\}=(name|figure)")


class Template(NamedTuple):
    """`literals` are the English before, between and after the placeholders."""

    literals: tuple[str, ...]
    # More than one where the first placeholder is a count.
    forms: tuple[str, ...]
    # The placeholders for names, ids and users' text, and those for numbers.
    names: frozenset[int]
    figures: frozenset[int]
    words: int

    def fillings(self, text: str) -> Iterator[tuple[tuple[int, int], ...]]:
        """Each way to read the text as this template: where every placeholder's value starts and ends."""
        first, last = self.literals[0], self.literals[-1]
        if text.startswith(first) and text.endswith(last) and len(first) + len(last) <= len(text):
            yield from _spans(text, len(first), len(text) - len(last), self.literals[1:-1])


def _spans(text: str, start: int, end: int, between: Sequence[str]) -> Iterator[tuple[tuple[int, int], ...]]:
    """Yields an empty tuple for each dead end, so that the caller can count the work."""
    if _inside_word(text, start) or _inside_word(text, end):
        return
    if not between:
        yield ((start, end),)
        return
    at = text.find(between[0], start, end)
    while at >= 0:
        yield ()
        if not _inside_word(text, at) and (between[0] or at in (start, end) or text[at] in " ,.;:"):
            for rest in _spans(text, at + len(between[0]), end, between[1:]):
                yield rest and ((start, at), *rest)
        at = text.find(between[0], at + 1, end)


def _inside_word(text: str, at: int) -> bool:
    pair, wider = text[at - 1 : at + 1], text[max(at - 2, 0) : at + 2]
    return (len(pair) == 2 and (pair.isalpha() or pair.isdigit())) or bool(re.search(r"\d\.\d", wider))


class SentenceCatalogue:
    """One language's fixed texts and templates."""

    def __init__(self, code: str) -> None:
        catalogue = po_catalogue(code, "sentences")
        self.plural_form = gettext.c2py(catalogue.plural_expr)
        self.fixed: dict[str, str] = {}
        templates: list[Template] = []
        used, kept = Counter[str](), Counter[str]()
        for message in catalogue:
            originals, forms = _forms(message.id), _forms(message.string or "")
            if not message.id:
                continue
            words = set(_SMALL_WORD.findall(originals[0]))
            used.update(words)
            kept.update(words.intersection(_WORD.findall(forms[0].lower())))
            for original in originals if all(forms) else ():
                if not PLACEHOLDER.search(original):
                    self.fixed[original] = forms[0]
                templates += _templates(original, forms, " ".join(message.auto_comments))
        # What the translations keep, such as `km` and `baseline`, shows no language.
        self._english = frozenset(word for word in used if 2 * kept[word] <= used[word])
        self.neutral = frozenset(used) - self._english
        self._templates = sorted(templates, key=lambda one: (-sum(map(len, one.literals)), -len(one.forms)))
        self._by_word: defaultdict[str, list[int]] = defaultdict(list)
        for place, template in enumerate(self._templates):
            own = _WORD.findall(" ".join(template.literals))
            self._by_word[min(own, key=lambda word: used[word.lower()], default="")].append(place)

    def candidates(self, text: str) -> list[Template]:
        """The templates that may fit, first those with the most text of their own, and with plurals."""
        places = (place for word in set(_WORD.findall(text)) for place in self._by_word.get(word, ()))
        return [self._templates[place] for place in sorted(places)]

    def english_words(self, text: str) -> int:
        return sum(word in self._english for word in _SMALL_WORD.findall(text))


@cache
def sentence_catalogue(code: str) -> SentenceCatalogue:
    return SentenceCatalogue(code)


def _templates(original: str, forms: tuple[str, ...], comments: str) -> Iterator[Template]:
    hints = _HINT.findall(comments)
    names, figures = (frozenset(int(n) for n, hint in hints if hint == kind) for kind in ("name", "figure"))
    literals = tuple(PLACEHOLDER.split(original)[::2])
    template = Template(literals, forms, names, figures, len(_WORD.findall(" ".join(literals))))
    if len(literals) > 1:
        yield template
    if original[0] in " ,;." and len(forms) == 1:
        # Such as ` from km {0}`, which the source appends to another text.
        form = "{0}" + PLACEHOLDER.sub(lambda place: f"{{{int(place[1]) + 1}}}", forms[0])
        names, figures = (frozenset(n + 1 for n in places) for places in (names, figures))
        yield Template(("", *literals), (form,), names, figures, template.words)


def _forms(text: str | tuple[str, ...] | list[str]) -> tuple[str, ...]:
    return (text,) if isinstance(text, str) else tuple(text)
