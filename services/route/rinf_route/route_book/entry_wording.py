"""The words of an entry in the language of the paper. Names and the managers' own notes stay as written."""

import re
from collections.abc import Sequence

from rinf_domain.languages.current import ENGLISH, language
from rinf_domain.languages.messages import tr, tr_in
from rinf_domain.operations.documents import LANGUAGES
from rinf_domain.operations.lineside_nouns import KIND_NOUNS
from rinf_route.pdf.wording import in_print
from rinf_route.route_book.models import RouteBookEntry

# The details of the other kinds are notes that a manager wrote.
_WORDED_DETAILS = ("speed", "slowing_end", "gradient", "restriction")
_LISTS_OF_NAMES = ("Location code", "Managers", "Tracks", "Sidings", "Connected tracks")
_DOCUMENT = re.compile(r"Document (.*), version (\w+)")
_OFFSET = re.compile(r"(?<= \d\d:\d\d)([+-]\d\d):00")
_LOCAL_RULE = re.compile(r"Local rule (.*) \(([^()]*)\)", re.DOTALL)


def clauses_in_print(english: str, keep: Sequence[str] = ()) -> str:
    """One by one, so that a manager's long text does not keep the rest in English."""
    return "; ".join(in_print(clause, keep) for clause in english.split("; "))


def entry_words(entry: RouteBookEntry) -> str:
    if entry.kind == "point" or language() == ENGLISH:
        return entry.text
    if entry.kind == "station":
        subject, _, words = entry.text.partition(": ")
        return f"{in_print(subject)}: {words if subject.startswith(_LISTS_OF_NAMES) else in_print(words)}"
    if entry.kind == "local_rule":
        return _local_rule(entry.text)
    if entry.kind == "gradient" and not entry.gradient_mm_per_m:
        return tr_in("gradient", "level")
    named, *facts = entry.text.split(", ")
    if (noun := KIND_NOUNS.get(entry.kind)) and f"{named} ".startswith(f"{noun} "):
        # With a decimal comma, `Tunnel 411, 322 m` would look like one figure.
        return "; ".join([in_print(noun) + named.removeprefix(noun), *map(in_print, facts)])
    return clauses_in_print(entry.text, _ids(entry))


def entry_details(entry: RouteBookEntry) -> list[str]:
    return [_detail(entry, words) for words in entry.details]


def earlier_words(entry: RouteBookEntry) -> str:
    """What a changed entry said in the earlier edition."""
    if not entry.before:
        return ""
    name, gap, rest = entry.before.partition("; ") if entry.kind == "point" else ("", "", entry.before)
    return tr("Before: {words}", words=name + gap + clauses_in_print(rest))


def platform_name(entry: RouteBookEntry) -> str:
    name, gap, shape = (entry.platform or "").rpartition(", ")
    return name + gap + (in_print(shape) if shape in ("curved", "straight") else shape)


def _detail(entry: RouteBookEntry, words: str) -> str:
    if entry.kind == "point":
        kinds, gap, last = words.rpartition(", ")
        return in_print(kinds) + gap + last
    if "/set/" in entry.id:
        return tr("At {place}", place=words[3:]) if words.startswith("At ") else in_print(words)
    if entry.kind == "tunnel" and re.fullmatch(r"Manager \w+", words):
        return in_print(words)
    if entry.kind == "local_rule" and (document := _DOCUMENT.fullmatch(words)):
        return tr("Document {id}, version {version}", id=document[1], version=document[2])
    is_note = entry.kind not in _WORDED_DETAILS or any(words == one.note for one in entry.restrictions)
    return words if is_note else _OFFSET.sub(r" (UTC\1)", clauses_in_print(words, _ids(entry)))


def _ids(entry: RouteBookEntry) -> list[str]:
    """Those of restrictions, which a manager may have made of English words."""
    ended = [entry.id.partition("/")[2]] if entry.kind == "slowing_end" else []
    return [*entry.slowed_by, *ended, *(one.whole_id for one in entry.restrictions)]


def _local_rule(words: str) -> str:
    from babel import Locale

    if words.startswith("See "):
        return tr("See {document}", document=words.removeprefix("See "))
    if not (rule := _LOCAL_RULE.fullmatch(words)):
        return in_print(words)
    code = next((code for code, name in LANGUAGES.items() if name == rule[2]), "")
    written_in = Locale.parse(language()).languages.get(code, rule[2])
    return tr("Local rule {title} ({language})", title=rule[1], language=written_in)
