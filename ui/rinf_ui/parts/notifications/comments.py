"""A revision's comment. Only one that the register wrote itself is translated, never a manager's words."""

import re

from rinf_domain.languages.messages import tr
from rinf_domain.languages.sentences import translated
from rinf_domain.operations.documents import LANGUAGES
from rinf_ui.parts import overlays

_LANGUAGE_CODES = {name: code for code, name in LANGUAGES.items()}
_ATTACHMENT = re.compile(rf"(Local rule|Document) (.+) \(({'|'.join(_LANGUAGE_CODES)})\)")
_LAYOUT = re.compile(r"(.+): (Track layout with \d+ net element.*)")
_ITEMS_OR_RESTRICTION = re.compile(r"\d+ lineside items$|.+ on .+, from \d{4}-\d\d-\d\d \d\d:\d\d[+-]")


def local(comment: str | None) -> str:
    text = comment or ""
    if layout := _LAYOUT.fullmatch(text):
        return f"{layout[1]}: {translated(layout[2])}"
    if _ITEMS_OR_RESTRICTION.match(text):
        return translated(text)
    return attachment(text) or text


def attachment(text: str) -> str | None:
    """For a text such as `Local rule Shunting at night (Czech)`."""
    if not (found := _ATTACHMENT.fullmatch(text)):
        return None
    title, language = found[2], overlays.language({"language": _LANGUAGE_CODES[found[3]]})
    if found[1] == "Document":
        return tr("Document {title} ({language})", title=title, language=language)
    return tr("Local rule {title} ({language})", title=title, language=language)
