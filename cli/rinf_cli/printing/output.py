"""Printing for people and for programs. Users' text is never read as markup or as terminal codes."""

import re
import shutil
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

import msgspec

from rinf_cli.printing.fitting import column_widths, fitted
from rinf_domain.errors import RinfError

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_PIPED_WIDTH = 240


def plain(value: object) -> str:
    return "" if value is None else _CONTROL.sub("\ufffd", str(value))


def say(text: object = "") -> None:
    print(_for_screen(plain(text), sys.stdout))


def warn(text: object) -> None:
    print(_for_screen(plain(text), sys.stderr), file=sys.stderr)


def _for_screen(text: str, stream: TextIO) -> str:
    return fitted(text, shutil.get_terminal_size().columns) if stream.isatty() else text


def print_json(content: object) -> None:
    sys.stdout.flush()
    sys.stdout.buffer.write(msgspec.json.format(msgspec.json.encode(content), indent=2) + b"\n")
    sys.stdout.buffer.flush()


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None) -> None:
    """Numbers stand to the right. Piped, a row stays on one line.

    Where the screen is too narrow for whole words, each row becomes a short list.
    """
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    rows = list(rows)
    texts = [[plain(cell) for cell in row] for row in rows]
    on_screen = sys.stdout.isatty()
    width = shutil.get_terminal_size().columns if on_screen else _PIPED_WIDTH
    console = Console(width=width)
    if title:
        console.print(Text(plain(title), style="bold"))
    cells = list(zip(columns, *texts, strict=False))
    gap, widths = 3, None
    if on_screen:
        if sum(len(max(own, key=len)) + gap for own in cells) - gap > width:
            gap = 2
        widths = column_widths(cells, width - gap * (len(columns) - 1))
        if widths is None:
            _print_as_lists(columns, texts, width)
            return
    table = Table(box=box.SIMPLE_HEAD, padding=(0, 1, 0, gap - 2), pad_edge=False, show_edge=False)
    for index, column in enumerate(columns):
        numeric = all(isinstance(row[index], int | float | None) for row in rows)
        own = widths[index] if widths else None
        table.add_column(Text(column), justify="right" if numeric else "left", overflow="fold", width=own)
    for row in texts:
        table.add_row(*map(Text, row))
    console.print(table)


def _print_as_lists(columns: Sequence[str], rows: Iterable[Sequence[str]], width: int) -> None:
    for row in rows:
        facts = [
            (f"{column}: " if column else "") + cell.replace("\n", ", ")
            for column, cell in zip(columns, row, strict=False)
            if cell
        ]
        print(fitted("\n  ".join([*facts[:1], "; ".join(facts[1:])]), width))


def print_error(error: RinfError, *, as_json: bool) -> None:
    warn(f"Error: {error.message}")
    if as_json:
        print_json({**error.context, "error": error.type, "detail": error.message})


def write_output(path: Path | None, content: bytes | Iterable[bytes]) -> None:
    """To standard output, or to a file that appears only once it is whole."""
    chunks = [content] if isinstance(content, bytes) else content
    if path is None or str(path) == "-":
        sys.stdout.buffer.writelines(chunks)
        sys.stdout.buffer.flush()
        return
    target = path.resolve()
    part = path if path.exists() and not path.is_file() else target.with_name(f".{target.name}.part")
    try:
        with part.open("wb") as file:
            file.writelines(chunks)
        if part is not path:
            part.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        if part is not path:
            part.unlink(missing_ok=True)
