"""Collects the texts that need a translation. As a program, it brings the catalogues up to date."""

import ast
import itertools
import re
import sys
from pathlib import Path
from typing import NamedTuple

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

from rinf_domain.catalogue import catalogue
from rinf_domain.catalogue.appendices import D2_ROWS
from rinf_domain.catalogue.gauges import gauge_table
from rinf_domain.catalogue.places import LAYOUT_OF_PLACE
from rinf_domain.catalogue.values import FORMAT_WORDS
from tests.support import legal_names

ROOT = Path(__file__).parents[2]
LOCALES = ROOT / "domain/rinf_domain/languages/locales"
TRANSLATED = ("cs", "sk", "de")
TEXT_DOMAINS = ("messages", "sentences")
PACKAGES = ("cli", "client", "contracts", "domain", "runtime", "services", "ui")
MARKERS = {"tr": 1, "marked": 1, "tr_n": 2, "tr_in": 2}
JOINED_SENTENCES = "tests/support/joined_sentences.txt"
HEADER = "# Model-made translations. No native speaker has reviewed them."

# The files and folders whose sentences the map or a paper shows.
SENTENCE_SOURCES = Path(__file__).with_name("sentence_sources.txt").read_text(encoding="utf-8").split()

# What the services write as a value or a noun. In the source, such a word cannot be told from a key.
SINGLE_WORDS = """
cleaning curved existence fuel instructions kilometre location posts regime reverses sand straight
walkways water baseline document grade length name type version loading shunting technical
yes no
""".split()  # noqa: SIM905
_NOT_SHOWN = (
    "compatibility/__init__.py", "compatibility/reference.py", "routing/answers/exports.py", "routing/api.py",
    "routing/network/points.py",
)  # fmt: skip
_NAME = re.compile(
    r"^(?!theme)[\w.]*"
    r"(?:(?<![a-z])(?:point|line|id|dataset|note|from_name|to_name)|(?<!pair\.)\btrack|\bpoints\[\w+\]"
    r"|\.point\(\w+\)|(?:\bid|section)\.(?:start|end)|(?:point|vehicle|train|organisation|signal)\.name)$"
)
_LABEL_IN_WORDS = re.compile(r"(?<![\w-])(?!km|mm)[A-Za-z][a-z]{2,}\b")
_NAMES_OF_SYSTEMS = {
    "Crocodile", "Chiltern-ATP", "Multikom", "Métrique Cerd.", "Telecar 10/460 (AEG Mobile)",
    "450 Mhz UIC (kanál C)", "Tram-train 2.40", "Tram-train 2.65",
    "Baseline 0 r3", "Baseline 0 r4", "Baseline 1",
}  # fmt: skip


class Text(NamedTuple):
    text_domain: str
    singular: str
    plural: str | None = None
    context: str | None = None


class Found(NamedTuple):
    text: Text
    place: str
    # For the translator; by language where they differ.
    comment: str | dict[str, str] = ""


def everything():
    return [*marked_messages(), *sentences(), *joined_sentences(), *catalogue_messages()]


def catalogue_messages():
    """The names of parameters, the labels of codes, and what the catalogue says about them."""
    place = "domain/rinf_domain/catalogue"
    for parameter in catalogue().parameters:
        if " " in parameter.name or parameter.name.istitle():
            credits = {code: legal_names.credit(code, parameter.name) for code in TRANSLATED}
            yield Found(Text("sentences", parameter.name), f"{place}/parameters.json", credits)
        yield Found(Text("sentences", parameter.mandatory.words), f"{place}/parameters.json")
    for name, labels in catalogue().code_lists.items():
        for label in labels.values():
            if name != "GSMRNetworks" and _LABEL_IN_WORDS.search(label) and label not in _NAMES_OF_SYSTEMS:
                yield Found(Text("sentences", label), f"{place}/code_lists.json")
    for source in gauge_table().sources.values():
        yield Found(Text("sentences", source.citation), f"{place}/gauges.json")
    for row in D2_ROWS.values():
        yield Found(Text("sentences", row.title), f"{place}/appendices.py")
    nouns = {layout.noun for layout in LAYOUT_OF_PLACE.values()}
    for words in (*FORMAT_WORDS.values(), *sorted(nouns), *SINGLE_WORDS):
        yield Found(Text("sentences", words), place)


def marked_messages():
    for path in _modules(PACKAGES):
        source = path.read_text(encoding="utf-8")
        if "languages.messages" not in source:
            continue
        for node in ast.walk(ast.parse(source)):
            if not (count := MARKERS.get(_called(node))):
                continue
            if isinstance(node.args[0], ast.JoinedStr):
                raise ValueError(f"{_place(path, node)}: an f-string cannot be translated")
            for given in itertools.product(*map(_literals, node.args[:count])):
                given = (given[1], None, given[0]) if _called(node) == "tr_in" else given
                yield Found(Text("messages", *given), _place(path, node))


def sentences():
    dropped = {tuple(line.split(" ", 2)[1:]) for line in _joined_lines() if line.startswith("- ")}
    for path in _modules(SENTENCE_SOURCES):
        if path.as_posix().endswith(_NOT_SHOWN):
            continue
        for node in _written(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call):
                noun = node.args[1].value
                yield Found(Text("sentences", f"{{0}} {noun}", f"{{0}} {noun}s"), _place(path, node))
            else:
                for template, hints in _templates(node):
                    if _is_worded(template) and (path.name, template.strip()) not in dropped:
                        yield Found(Text("sentences", template), _place(path, node), hints)


def worded_texts(source):
    """The texts of a module that are not marked for translation."""
    written = (node for node in _written(ast.parse(source)) if not isinstance(node, ast.Call))
    return {template for node in written for template, _ in _templates(node) if _is_worded(template)}


def joined_sentences():
    for line in _joined_lines():
        if line and not line.startswith(("#", "- ")):
            template, _, hints = line.partition(" # ")
            yield Found(Text("sentences", template), JOINED_SENTENCES, hints)


def _joined_lines():
    return (ROOT / JOINED_SENTENCES).read_text(encoding="utf-8").splitlines()


def _modules(paths):
    for path in (ROOT / name for name in paths):
        yield from sorted(path.rglob("*.py")) if path.is_dir() else [path]


def _place(path, node):
    return f"{path.relative_to(ROOT)}:{node.lineno}"


def _called(node):
    if not isinstance(node, ast.Call):
        return None
    return getattr(node.func, "id", None) or getattr(node.func, "attr", None)


def _literals(node):
    """The texts that an expression can be, if it is a literal or a choice between literals."""
    if isinstance(node, ast.IfExp):
        either, other = _literals(node.body), _literals(node.orelse)
        return either + other if either and other else []
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def _written(node):
    """Strings, f-strings and counted nouns, but not documentation, patterns, logs or marked messages."""
    called = _called(node)
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if called and getattr(getattr(node.func, "value", None), "id", None) == "re":
        return
    if called in {"compile", "Meta", "Query", "debug", "exception"}:
        return
    if called == "counted" and len(node.args) == 2 and isinstance(node.args[1], ast.Constant):
        yield node
        children = node.args[:1]
    elif called in MARKERS:
        children = [*node.args[MARKERS[called] :], *node.keywords]
    elif isinstance(node, ast.JoinedStr):
        yield node
        children = [
            p.value for p in node.values if not isinstance(p, ast.Constant) and not _literals(p.value)
        ]
    else:
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node
        children = [child for child in ast.iter_child_nodes(node) if not _is_for_programmers(child, node)]
    for child in children:
        yield from _written(child)


def _is_for_programmers(node, parent):
    """A type, or what a rule leaves to others, which only the manual shows."""
    typed = node in (getattr(parent, "annotation", None), getattr(parent, "returns", None))
    return typed or (isinstance(node, ast.keyword) and node.arg == "leaves")


def _templates(node):
    parts = [node] if isinstance(node, ast.Constant) else node.values
    choices = [_literals(part) or _literals(part.value) or [None] for part in parts]
    for chosen in itertools.product(*choices):
        numbers = itertools.count()
        template = "".join(f"{{{next(numbers)}}}" if part is None else part for part in chosen)
        # The placeholders of `str.format`.
        if isinstance(node, ast.Constant):
            template = re.sub(r"\{\w*(?::[^{}]*)?\}", lambda _, n=numbers: f"{{{next(n)}}}", template)
        filled = [part for part, literal in zip(parts, chosen, strict=True) if literal is None]
        yield template, " ".join(f"{{{n}}}={hint}" for n, part in enumerate(filled) if (hint := _hint(part)))


def _hint(placeholder):
    """What `translated` must leave as it is, and what it may write with the language's decimal sign."""
    if placeholder.conversion == ord("r") or _NAME.search(ast.unparse(placeholder.value)):
        return "name"
    spec = ast.unparse(placeholder.format_spec) if placeholder.format_spec else ""
    return "figure" if re.search(r"[,fg]'$", spec) else None


def _is_worded(template):
    """Words with a space between them, or one with a capital. A key such as `max_speed` is neither."""
    if template.endswith(" | None"):
        return False
    if re.fullmatch(r"[A-Z][a-z]{2,}\.?", template):
        return True
    return " " in template.strip() and bool(re.search(r"(?<![\w/])(?!km|mm)[A-Za-z][a-z]+\b", template))


def path_of(code, text_domain):
    return LOCALES / code / f"{text_domain}.po"


def stored(code):
    """Each text's translation, as a tuple of its forms."""
    found = {}
    for text_domain in TEXT_DOMAINS:
        with path_of(code, text_domain).open("rb") as file:
            for message in read_po(file, abort_invalid=True):
                if message.id and not message.fuzzy:
                    ids = message.id if message.pluralizable else (message.id, None)
                    forms = message.string if message.pluralizable else (message.string,)
                    found[Text(text_domain, *ids, message.context)] = tuple(forms)
    return found


def write(code, found, known):
    comments = {}
    for one in found:
        comment = one.comment if isinstance(one.comment, str) else one.comment[code]
        comments.setdefault(one.text, set()).update(filter(None, [comment]))
    for text_domain in TEXT_DOMAINS:
        written = Catalog(code, text_domain, HEADER, "rinf", fuzzy=False)
        for text in sorted(comments, key=lambda text: tuple(part or "" for part in text)):
            if text.text_domain == text_domain:
                forms = known.get(text) or ("",) * written.num_plurals
                ids, string = (
                    ((text.singular, text.plural), forms) if text.plural else (text.singular, forms[0])
                )
                notes = sorted(comments[text])
                written.add(ids, string, context=text.context, auto_comments=notes).flags.clear()
        path = path_of(code, text_domain)
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            write_po(file, written, width=0, no_location=True)
        # Babel's other headers are dates, which would change on each run, and placeholders for people.
        needless = (
            r'^"(POT-Creation|PO-Revision|Last-Translator|Report-Msgid|Language-Team|Generated|Project).*\n'
        )
        path.write_text(re.sub(needless, "", path.read_text("utf-8"), flags=re.M).rstrip() + "\n", "utf-8")


if __name__ == "__main__":
    texts = everything()
    for language in TRANSLATED:
        write(language, texts, stored(language))
        missing = sum(not all(forms) for forms in stored(language).values())
        sys.stdout.write(f"{(LOCALES / language).relative_to(ROOT)}: {missing} to translate\n")
