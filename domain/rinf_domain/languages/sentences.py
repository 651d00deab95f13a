"""Translating what the services have written.

Answers, findings and notifications are stored and signed in English, so they can be translated only when
they are shown. The catalogue holds the template of each sentence, such as `The line allows {0} km/h.`
A text is matched against the templates, and what fills a template is translated in its turn.

People act on these sentences. Values are copied and never computed, names and what stands in quotes or
brackets stay as they are, and a sentence that is not understood stays English.
"""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from rinf_domain.languages.current import ENGLISH, language
from rinf_domain.languages.formats import day, listed, local_number
from rinf_domain.languages.templates import PLACEHOLDER, Template, sentence_catalogue

_LONGEST = 6000
# A long headline takes a few hundred steps. The limits bound the time on text that is made to confuse.
_MOST_STEPS = 12_000
_DEEPEST = 40
_MOST_PARTS_JOINED = 8
_LONG_LIST = 24
# With fewer words of its own, a template such as `{0} to {1}` also fits sentences that mean something else.
_SURE_WORDS = 4

_NUMBER = r"[-+]?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?"
_UNIT = r" ?(?:km/h|mm/m|m/s²|t/m|km|mm|m²|kN|kW|kV|min|°C|[mtshAVNΩ%‰°])(?![\w/])"
_FIGURE, _MEASURE = re.compile(_NUMBER), re.compile(rf"({_NUMBER})({_UNIT})")
_STARTS_WITH_UNIT = re.compile(_UNIT)
# A manager who writes `km 12,300` or `12,300 km` means a decimal comma.
_KILOMETRE_POST = re.compile(r"km \d+,\d{3}(?![\d.])|\d,\d{3} ?km$")
_MOMENT = re.compile(r"(\d{4}-\d\d-\d\d)((?: \d\d:\d\d(?::\d\d)?(?: UTC|[-+]\d\d:\d\d)?)?)")
_QUOTED = re.compile(r"""`[^`]*`|(?<!\w)'.{0,300}?'(?!\w)|(?<!\w)".{0,300}?"(?!\w)""", re.DOTALL)
_FIRST_WORD = re.compile(r"\s*([a-z]{3,})(?![\w/-]|\.[\w ])")
_POINT = re.compile(r"\S+ \([A-Z]{2}[A-Z0-9]{1,10}\)")
# Not the end of an abbreviation, as in `Praha hl. n.`
_FULL_STOP = re.compile(r"(?:(?<![\w.])\w{3,}|\d|[^\w\s])\.$")
_NOUN_AND_ID = re.compile(r"([A-Za-z][a-z]+(?: [a-z]+){0,3}) ([A-Z]*\d\S*|[A-Z]{1,3})")
# The strongest first.
_BREAKS = tuple(
    map(re.compile, (r"\n|(?<=[.!?]) (?=[A-Z0-9`])", r"; | \| ", ": ", ", (?:and |or )?| and | or | \\+ "))
)
_HARD_BREAKS, _LIST_BREAK = 2, 3
_FIRST_MASK = 0xF0000


class _Reading(NamedTuple):
    text: str
    english_words: int


class _TooHardError(Exception):
    pass


def translated(text: str, keep: Iterable[str | None] = ()) -> str:
    """In the current language. `keep` has names in the text that could be taken for English words."""
    if (code := language()) == ENGLISH or not text:
        return text
    risky = {name for name in keep if name and name in text and _translation(code, name) != (name, 0)}
    if not risky or max(text) >= chr(_FIRST_MASK):
        return _translation(code, text).text
    names = sorted(risky, key=len, reverse=True)
    pattern = rf"(?<!\w)(?:{'|'.join(map(re.escape, names))})(?!\w)"
    masked = re.sub(pattern, lambda name: chr(_FIRST_MASK + names.index(name[0])), text)
    return _translation(code, masked).text.translate(dict(enumerate(names, _FIRST_MASK)))


def is_wholly_translated(text: str) -> bool:
    if (code := language()) == ENGLISH or not text:
        return True
    reading = _translation(code, text)
    notes = " ".join(note for note in re.findall(r"\([^()]*\)", text) if note in reading.text)
    return not reading.english_words and not _SentenceReader(code).untouched(notes).english_words


@lru_cache(maxsize=16_384)
def _translation(code: str, text: str) -> _Reading:
    """`code` is the current language, which the formats read."""
    reader = _SentenceReader(code)
    try:
        return reader.read(text, opening=True) if len(text) <= _LONGEST else reader.untouched(text)
    except _TooHardError:
        return reader.untouched(text)


class _SentenceReader:
    """Finds the reading of one text that leaves the least English."""

    def __init__(self, code: str) -> None:
        self._code, self._catalogue = code, sentence_catalogue(code)
        self._known: dict[tuple[str, bool, int], _Reading] = {}
        self._steps = self._depth = 0

    def read(self, text: str, *, opening: bool = False, level: int = 0) -> _Reading:
        """An `opening` text begins a sentence. It is parted only at the breaks from `level` on."""
        self._step()
        if (key := (text, opening, level)) not in self._known:
            self._step(len(text) // 20)
            self._depth += 1
            self._known[key] = self._best(text, opening, level)
            self._depth -= 1
        return self._known[key]

    def untouched(self, text: str) -> _Reading:
        words = self._catalogue.english_words(_QUOTED.sub(" ", text))
        # A word that no template has. With a capital after it, as in `hranica BA`, it is more likely a name.
        first = _FIRST_WORD.match(text) if text.islower() else None
        return _Reading(text, words or int(bool(first and first[1] not in self._catalogue.neutral)))

    def _step(self, count: int = 1) -> None:
        self._steps += count
        if self._steps > _MOST_STEPS or self._depth > _DEEPEST:
            raise _TooHardError

    def _best(self, text: str, opening: bool, level: int) -> _Reading:
        if known := self._fixed(text, opening) or _local_value(text):
            return _Reading(known, 0)
        best = self.untouched(text)
        if _POINT.fullmatch(text) or (_QUOTED.fullmatch(text) and text.count(text[0]) == 2):
            return best
        for reading in self._readings(text, opening, level):
            if not reading.english_words and (best.english_words or reading.text != text):
                return reading
            if reading.english_words < best.english_words:
                best = reading
        return best

    def _fixed(self, text: str, opening: bool) -> str | None:
        known = self._catalogue.fixed
        if text in known or not (found := known.get(text[:1].swapcase() + text[1:])):
            return known.get(text)
        if text[0].isupper():
            # Inside a sentence, `Junction` is a name.
            return _capitalised(found) if opening else None
        return found if self._code == "de" or found[1:2].isupper() else found[0].lower() + found[1:]

    def _readings(self, text: str, opening: bool, level: int) -> Iterator[_Reading]:
        enclosed = _enclosed(text)
        breaks = [[gap for gap in kind.finditer(text) if gap.start() not in enclosed] for kind in _BREAKS]
        later, full_stop = [], bool(_FULL_STOP.search(text))
        if sum(map(len, breaks)) > _LONG_LIST:
            # Such as a gradient profile, which templates would fit in thousands of ways.
            yield from self._lists(text, breaks, opening, range(level, len(_BREAKS)))
        for template, spans in self._fillings(text, enclosed):
            if _reaches_over_a_break(template, spans, breaks) or (full_stop and not template.literals[-1]):
                later.append((template, spans))
            elif reading := self._filled(template, text, spans):
                yield reading
        if opening and text[:1].isupper() and text[1:2].islower() and " " in text:
            small = text[0].lower() + text[1:]
            for template, spans in self._fillings(small, enclosed):
                fits = template.literals[0] and not _reaches_over_a_break(template, spans, breaks)
                if fits and (reading := self._filled(template, small, spans)):
                    yield reading._replace(text=_capitalised(reading.text))
        yield from self._lists(text, breaks, opening, range(level, 1))
        if full_stop:
            yield self._before(text, len(text) - 1, opening, level)
        yield from self._lists(text, breaks, opening, range(max(level, 1), len(_BREAKS)))
        for template, spans in later:
            if reading := self._filled(template, text, spans):
                yield reading
        if len(colons := breaks[_HARD_BREAKS]) > 1 and level <= _HARD_BREAKS:
            # Such as a file's name before an error that has colons of its own.
            label = self.read(text[: colons[0].start()], opening=opening)
            rest = self.read(text[colons[0].end() :])
            yield _Reading(f"{label.text}: {rest.text}", label.english_words + rest.english_words)
        yield from self._with_ending(text, enclosed, opening, level)

    def _fillings(
        self, text: str, enclosed: dict[int, str]
    ) -> Iterator[tuple[Template, tuple[tuple[int, int], ...]]]:
        for template in self._catalogue.candidates(text):
            for spans in template.fillings(text):
                self._step()
                # The template's words must not come from a quotation or a note in brackets.
                marks = {enclosed[at] for span in spans for at in span if at in enclosed}
                if spans and all(mark in "".join(template.literals) for mark in marks):
                    yield template, spans

    def _filled(self, template: Template, text: str, spans: tuple[tuple[int, int], ...]) -> _Reading | None:
        values = [text[start:end] for start, end in spans]
        form = template.forms[0]
        if len(template.forms) > 1:
            if not (count := values[0].replace(",", "")).isdecimal() or len(count) > 15:
                return None
            form = template.forms[self._catalogue.plural_form(int(count))]
        if template.words < _SURE_WORDS and not any(map(str.strip, values)) and len(values) > 1:
            return None
        parts = []
        for place, value in enumerate(values):
            before, after = template.literals[place : place + 2]
            if before.endswith("`") and after.startswith("`") and "`" in value:
                return None
            part = self._value(template, place, value)
            set_apart = before.endswith((": ", ". ", "(")) or (not before and after.startswith(" ("))
            if part.english_words and not set_apart and template.words < _SURE_WORDS:
                return None
            parts.append(part)
        filled = PLACEHOLDER.sub(lambda place: parts[int(place[1])].text, form)
        return _Reading(filled, sum(part.english_words for part in parts))

    def _value(self, template: Template, place: int, value: str) -> _Reading:
        before, after = template.literals[place : place + 2]
        if before.endswith(("`", "'", '"')) and after.startswith(before[-1]):
            return _Reading(value, 0)
        if place in template.names:
            if not before and after.startswith(" (") and after.endswith(")"):
                return _Reading(value, 0)
            return _Reading(value, self._catalogue.english_words(_QUOTED.sub(" ", value)))
        if _FIGURE.fullmatch(value):
            if _KILOMETRE_POST.search(f"{before[-3:]}{value}{after[:3]}"):
                return _Reading(value, 0)
            # Anything else may be a track, a line or a version.
            counts = place == 0 and len(template.forms) > 1
            measures = before.endswith("km ") or _STARTS_WITH_UNIT.match(after)
            return _Reading(
                local_number(value) if counts or measures or place in template.figures else value, 0
            )
        return self.read(value, opening=before.endswith(". "))

    def _lists(
        self, text: str, breaks: list[list[re.Match[str]]], opening: bool, kinds: range
    ) -> Iterator[_Reading]:
        for kind in kinds:
            # An item may have commas of its own, and what stands before the first may make sense alone.
            for longest_first in (False, True) if kind == _LIST_BREAK else (False,):
                if breaks[kind] and (
                    reading := self._parted(text, breaks[kind], opening, kind, longest_first)
                ):
                    yield reading
                    break

    def _parted(
        self, text: str, gaps: list[re.Match[str]], opening: bool, kind: int, longest_first: bool
    ) -> _Reading | None:
        """Part by part. A name such as `Praha hl. n.` has a break inside, so neighbours may be one part."""
        starts, ends = [0, *(gap.end() for gap in gaps)], [*(gap.start() for gap in gaps), len(text)]
        result, english, first = "", 0, 0
        while first < len(starts):
            begins = kind == 0 or (opening and first == 0)
            lasts = range(first, min(first + _MOST_PARTS_JOINED, len(starts) - (first == 0)))
            for last in (*(reversed(lasts) if longest_first else lasts), first):
                part = self.read(text[starts[first] : ends[last]], opening=begins, level=kind + 1)
                if not part.english_words:
                    break
            if part.english_words and kind == _LIST_BREAK:
                return None
            result = _joined(result, gaps[first - 1][0], part.text) if first else part.text
            english, first = english + part.english_words, last + 1
        return _Reading(result, english)

    def _with_ending(
        self, text: str, enclosed: dict[int, str], opening: bool, level: int
    ) -> Iterator[_Reading]:
        """A known text followed by a point, a note in brackets or an id."""
        if text.endswith(".") or text != text.rstrip():
            yield self._before(text, len(text) - 1, opening, level)
        elif text.endswith((")", "]")) and len(text) - 1 in enclosed:
            bracket = next(at for at in range(len(text) - 1, -1, -1) if at not in enclosed)
            if (head := text[:bracket].rstrip()) and not _POINT.fullmatch(text.rpartition(", ")[2]):
                yield self._before(text, len(head), opening, level)
        elif (named := _NOUN_AND_ID.fullmatch(text)) and (noun := self._fixed(named[1], opening)):
            yield _Reading(f"{noun} {named[2]}", 0)

    def _before(self, text: str, end: int, opening: bool, level: int) -> _Reading:
        reading = self.read(text[:end], opening=opening, level=level)
        return reading._replace(text=reading.text + text[end:])


def _reaches_over_a_break(
    template: Template, spans: tuple[tuple[int, int], ...], breaks: list[list[re.Match[str]]]
) -> bool:
    """Then the text is more likely several sentences, or a list, than one of this template."""
    for place, (start, end) in enumerate(spans):
        at_edge = (place == 0 and not template.literals[0]) or (
            place == len(spans) - 1 and not template.literals[-1]
        )
        kinds = breaks if at_edge and template.words < _SURE_WORDS else breaks[:_HARD_BREAKS]
        if any(start <= gap.start() < end for gaps in kinds for gap in gaps):
            return True
    return False


def _enclosed(text: str) -> dict[int, str]:
    """The places inside quotes or brackets, each with the mark that opens the outermost."""
    found = {
        at: quoted[0][0]
        for quoted in _QUOTED.finditer(text)
        for at in range(quoted.start() + 1, quoted.end())
    }
    opened: list[int] = []
    pairs: dict[int, int] = {}
    for mark in re.finditer(r"[][()]", text):
        if mark.start() in found:
            continue
        if mark[0] in "([":
            opened.append(mark.start())
        elif opened:
            pairs[opened.pop()] = mark.end()
    reached = 0
    for start, end in sorted(pairs.items()):
        if start >= reached:
            found |= dict.fromkeys(range(start + 1, end), text[start])
            reached = end
    return found


def _local_value(text: str) -> str | None:
    """A figure with its unit, or a day."""
    if (measure := _MEASURE.fullmatch(text)) and not _KILOMETRE_POST.search(text):
        return local_number(measure[1]) + measure[2]
    try:
        return day(moment[1]) + moment[2] if (moment := _MOMENT.fullmatch(text)) else None
    except ValueError:
        return None


def _joined(left: str, gap: str, right: str) -> str:
    word = gap.strip(", ")
    return listed((left, right), either=word == "or") if word in ("and", "or") else left + gap + right


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
