"""HTML for the pages. Streamlit reads most strings as Markdown, so users' text goes only through here.

`Markup.format` and `Markup.join` escape whatever is not itself Markup.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Literal

import streamlit as st
from markupsafe import Markup, escape

from rinf_domain.languages import formats
from rinf_domain.languages.sentences import translated
from rinf_ui.client import ProblemError

Tone = Literal["good", "warning", "bad", "info", "unknown", "plain"]
EMPTY = Markup("")


def tag(name: str, *content: object, css: str = "") -> Markup:
    opening = Markup('<{} class="{}">').format(name, css) if css else Markup("<{}>").format(name)
    return opening + _joined(content) + Markup("</{}>").format(name)


def write(*content: object) -> None:
    st.html(str(tag("div", *content, css="rinf")))


def link(text: object, address: str, *, new_tab: bool = False) -> Markup:
    return Markup('<a href="{}" target="{}">{}</a>').format(address, "_blank" if new_tab else "_self", text)


def filled(sentence: str, **values: object) -> Markup:
    """A translated sentence with links or other Markup in it: `filled(tr("Go {back}."), back=link(...))`."""
    return escape(sentence).format(**values)


def muted(*content: object) -> Markup:
    return tag("span", *content, css="muted")


def pill(text: object, tone: Tone = "plain") -> Markup:
    return tag("span", text, css=f"pill {tone}")


def lines(items: Iterable[object]) -> Markup:
    return EMPTY.join(tag("div", item) for item in items if item)


def bullets(items: Iterable[object]) -> Markup:
    return tag("ul", *(tag("li", item) for item in items))


def folded(summary: object, *content: object, opened: bool = False) -> Markup:
    opening = Markup("<details open>" if opened else "<details>")
    return opening + tag("summary", summary) + tag("div", *content) + Markup("</details>")


def table(
    columns: Sequence[str], rows: Iterable[Sequence[object]], *, sortable: bool = False, stacked: bool = False
) -> Markup:
    """Numbers stand to the right, with their thousands apart. `browser.js` does the sorting.

    On a phone, each row of a `stacked` table is a card, with the columns' names in it.
    """

    def data(cell: object, column: str, side: str) -> Markup:
        if stacked and cell:
            return Markup('<td class="{}" data-column="{}">{}</td>').format(side, column, cell)
        return tag("td", cell, css=side)

    rows = list(rows)
    sides = [
        "number" if all(isinstance(row[at], int | float | None) for row in rows) else ""
        for at in range(len(columns))
    ]
    names = [tag("button", name) if sortable else name for name in columns]
    head = tag("tr", *(tag("th", name, css=side) for name, side in zip(names, sides, strict=True)))
    body = (
        tag(
            "tr",
            *(data(_cell(cell), name, side) for cell, name, side in zip(row, columns, sides, strict=True)),
        )
        for row in rows
    )
    whole = tag("table", tag("thead", head) if any(columns) else None, tag("tbody", *body))
    return tag("div", whole, css="rows" + " sortable" * sortable + " stacked" * stacked)


def cards(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> Markup:
    """A table of wordy cells. On a phone, each row becomes a card with its cells below each other."""
    return tag("div", table(columns, rows), css="cards")


def with_code(text: str) -> Markup:
    """The services write a field's name between backticks."""
    return _joined(tag("code", part) if at % 2 else part for at, part in enumerate(text.split("`")))


def facts(*pairs: tuple[object, object]) -> Markup:
    """Figures side by side. One whose value is None is left out."""
    shown = (
        tag("div", tag("dt", name), tag("dd", _cell(value))) for name, value in pairs if value is not None
    )
    return tag("dl", *shown, css="facts")


def title(text: object, *more: object) -> None:
    write(tag("h3", text), tag("p", *more, css="muted") if more else None)


def alert(tone: Tone, *content: object) -> None:
    role = "alert" if tone == "bad" else "status"
    write(Markup('<div class="alert {}" role="{}">{}</div>').format(tone, role, _joined(content)))


def empty(what: str, *advice: object) -> None:
    """Says that there is nothing, and what to do next."""
    write(tag("div", tag("b", what), tag("p", *advice), css="empty"))


def done(message: str) -> None:
    """Runs the page again, with the message at its top."""
    st.session_state["done"] = message
    st.rerun()


@contextmanager
def attempt() -> Iterator[None]:
    """A refusal is shown here, and the rest of the page goes on."""
    try:
        yield
    except ProblemError as error:
        alert("bad", translated(error.message))


def _joined(content: Iterable[object]) -> Markup:
    return EMPTY.join(escape(part) for part in content if part is not None)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return formats.number(value, 1)
    return formats.number(value) if isinstance(value, int) else value
