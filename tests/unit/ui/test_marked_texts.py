"""Every text of the map is marked for translation, so that none stays English unnoticed."""

import ast
import re

import pytest

from tests.support.messages import MARKERS, ROOT, SENTENCE_SOURCES

# Names that are the same in every language, and codes and words of protocols that no one reads.
NOT_TRANSLATED = {
    "Excel", "Natural Earth", "RDF Turtle", "RINF XML",
    "Authorization", "Bearer {}", "Referer", "openid profile",
    "Feature", "Point", "Source Sans, system-ui, Helvetica, Arial, sans-serif", "max-age=86400, immutable",
    "max speed >= 160", "gsm r",
    "third rail", "fourth rail", "magnetic field", "Identification", "indexof({}, datum.value) >= 0",
    "small station", "passenger terminal",
}  # fmt: skip
# What these are given reaches a log, a program or a style sheet.
UNREAD_CALLS = {"compile", "exception", "PlainTextResponse", "partition", "rpartition", "replace"}
UNREAD_ARGUMENTS = {"css", "key", "format"}
UNREAD_NAMES = {"COUNTRIES", "_PLAIN"}
UNREAD_FIELDS = {"field", "test", "labelExpr", "expr", "filter", "calculate"}
WORDED = re.compile(
    r"^[A-Z][a-z]{2,}\W*$|(?:^|\s)(?!km|min\b|mm)[A-Za-z][a-z]+[.,:]?\s|\s(?!km|min\b|mm)[A-Za-z][a-z]+\b"
)


def texts(node):
    called = getattr(getattr(node, "func", None), "id", None) or getattr(
        getattr(node, "func", None), "attr", None
    )
    children = list(ast.iter_child_nodes(node))
    match node:
        case ast.Expr(value=ast.Constant()) | ast.Compare():
            return
        case ast.keyword(arg=name) if name in UNREAD_ARGUMENTS:
            return
        case ast.Assign(targets=[ast.Name(id=name)]) if name in UNREAD_NAMES:
            return
        case ast.Call() if called in UNREAD_CALLS:
            children = [node.func]
        case ast.Call() if called in MARKERS:
            children = [*node.args[MARKERS[called] :], *node.keywords]
        case ast.Call() if called == "counted" and len(node.args) == 2:
            yield node.lineno, "words.counted knows only English"
        case ast.Subscript():
            children = [node.value]
        case ast.Dict():
            pairs = zip(node.keys, node.values, strict=True)
            children = [
                part
                for key, value in pairs
                if getattr(key, "value", None) not in UNREAD_FIELDS
                for part in (key, value)
                if part and not is_field(part, key, value)
            ]
        case ast.JoinedStr():
            yield node.lineno, "".join(p.value if isinstance(p, ast.Constant) else "{}" for p in node.values)
            children = [p.value for p in node.values if not isinstance(p, ast.Constant)]
        case ast.Constant(value=str(text)):
            yield node.lineno, text
    for child in children:
        yield from texts(child)


def is_field(part, key, value):
    """A single word that names a value in a row of a chart. A tab's name has a function."""
    return part is key and " " not in str(getattr(key, "value", " ")) and not isinstance(value, ast.Lambda)


def unmarked(source):
    return [
        (line, text)
        for line, text in texts(ast.parse(source))
        if text not in NOT_TRANSLATED and WORDED.search(re.sub(r"<[^>]*>", "", text))
    ]


@pytest.mark.parametrize(
    ("source", "is_found"),
    [
        ('st.button("Save")', True),
        ('write(f"{count} trains run")', True),
        ('write(f"track {name}")', True),
        ('tr("Route of {name}", name="the train")', True),
        ('links.tabs("tab", {"Yours": lambda: 1})', True),
        ('write(Markup("<b>Not given</b>"))', True),
        ('st.button(tr("Save"), key="save it")', False),
        ('tag("p", f"{length} km", css="pill good")', False),
        ('api().get("/v1/routes")["length_km"]', False),
    ],
)
def test_the_search_for_unmarked_texts(source, is_found):
    assert bool(unmarked(source)) is is_found


def test_no_text_of_the_map_is_unmarked():
    found = [
        f"{path.relative_to(ROOT)}:{line}: {text}"
        for path in sorted((ROOT / "ui").rglob("*.py"))
        if str(path.relative_to(ROOT)) not in SENTENCE_SOURCES
        for line, text in unmarked(path.read_text(encoding="utf-8"))
    ]
    assert not found, "\n".join(found)
