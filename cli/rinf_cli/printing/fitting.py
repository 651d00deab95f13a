"""How lines and tables fit a terminal, which would otherwise break them inside a word."""

import re
import textwrap
from collections.abc import Sequence

_NO_BREAK = "\N{NO-BREAK SPACE}"
_COMMAND = re.compile(r"`[^`]*`|\brinf [a-z].*")
_WORD = re.compile(r"\S+")


def fitted(text: str, width: int) -> str:
    """A command, in backticks or at the end of a line, stays on one line, so that it can be copied."""
    return "\n".join(line if len(line) <= width else _wrapped(line, width) for line in text.split("\n"))


def _wrapped(line: str, width: int) -> str:
    indent = len(line) - len(line.lstrip(" -"))
    lines = textwrap.wrap(
        _COMMAND.sub(lambda command: command[0].replace(" ", _NO_BREAK), line),
        width,
        subsequent_indent=" " * min(indent + 2 * line.startswith(" "), width // 2),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(lines).replace(_NO_BREAK, " ")


def column_widths(columns: Sequence[Sequence[str]], room: int) -> list[int] | None:
    """Each column is at least as wide as its longest word. None if the words alone need more room."""
    widths = [
        max((len(word) for cell in cells for word in _WORD.findall(cell)), default=1) for cells in columns
    ]
    wanted = [max((len(line) for cell in cells for line in cell.split("\n")), default=1) for cells in columns]
    if sum(widths) > room:
        return None
    for _ in range(room - sum(widths)):
        short = [at for at in range(len(widths)) if widths[at] < wanted[at]]
        if short:
            widths[max(short, key=lambda at: wanted[at] / widths[at])] += 1
    return widths
