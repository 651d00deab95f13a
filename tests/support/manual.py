"""Runs the manual's `console` blocks as a reader would, and compares what they print with what they show."""

import io
import os
import re
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

from rinf_cli.main import run

FENCE = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ (.*<<EOF\n(?:.*\n)*?EOF|(?:.*\\\n)*.*)\n", re.MULTILINE)
# An id is random. A later command that names the one shown gets the one that was printed.
ID = r"\b(?:[A-Z]-[0-9a-f]{10}|[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|revision-\d+-[0-9a-f]{16})\b"
# These differ from one reader to the next: a day with its time, a hash, and the name of the account.
VARYING = (
    r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?",
    r"\b[0-9a-f]{64}\b",
    r"operator:\S+",
    r"revision \d+(?=[ ,.:])",
)


class Example(NamedTuple):
    command: str
    shown: str

    @property
    def status(self):
        said = re.search(r"# ends with status (\d)$", self.command)
        return int(said[1]) if said else 0


def examples(page):
    """In the page's order. A block with a title is a file, which is written when its turn comes."""
    for kind, title, body in FENCE.findall(page):
        if title:
            yield Example(f"cat > {title} <<'EOF'\n{body}EOF", "")
        elif kind == "console":
            before, *parts = COMMAND.split(body)
            assert not before, f"output with no command: {before}"
            yield from map(Example, parts[::2], parts[1::2])


def execute(command):
    """The exit status and all that was printed. `rinf` runs in this process, which saves its start-up."""
    if not command.startswith("rinf "):
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        done = subprocess.run(
            ["sh", "-ec", command], env=os.environ | {"PATH": path}, capture_output=True, text=True
        )
        return done.returncode, done.stdout + done.stderr
    words = subprocess.check_output(["sh", "-ec", f"printf '%s\\0' {command}"], text=True).split("\0")
    screen = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
    with redirect_stdout(screen), redirect_stderr(screen):
        status = run(words[1:-1])
    return status, screen.buffer.getvalue().decode()


def ids_if_same(shown, printed):
    """Each id shown with the one printed, or None if the texts differ. `...` stands for any text."""
    parts = re.split(f"({ID}| ?\\.\\.\\. ?)", _plain(shown))
    pattern = "".join(
        re.escape(part) if index % 2 == 0 else ".*?" if "..." in part else f"({ID})"
        for index, part in enumerate(parts)
    )
    same = re.fullmatch(pattern, _plain(printed))
    return dict(zip(re.findall(ID, shown), same.groups(), strict=True)) if same else None


def _plain(text):
    """Without the width of columns and the breaks of lines, which depend on the terminal."""
    text = " ".join(text.replace("─", " ").split())
    for number, varying in enumerate(VARYING):
        text = re.sub(varying, f"<{number}>", text)
    return text


def follow(page):
    """Runs a page's examples in the current folder, and fails at the first that is not as shown."""
    ids = {}
    for example in examples(page):
        command = example.command
        for shown, actual in ids.items():
            command = command.replace(shown, actual)
        status, printed = execute(command)
        told = f"$ {example.command}\n{printed}\nThe manual shows:\n{example.shown}"
        assert status == example.status, told
        if example.shown:
            found = ids_if_same(example.shown, printed)
            assert found is not None, told
            ids |= found
