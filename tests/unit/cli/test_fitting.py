"""On a narrow terminal, nothing is broken inside a word, and nothing is lost."""

import re
import sys

import pytest

from rinf_cli.printing.output import print_table, say

COLUMNS = ("Revision", "Recorded (UTC)", "By", "Element", "Change")
ROW = (
    34,
    "2027-03-01 20:42:50",
    "operator:anna",
    "620-00_1651|CZ56790|CZ57510",
    "speed: 160 km/h to 100 km/h",
)


@pytest.mark.parametrize("width", [40, 60, 71, 72, 80, 100, 140])
def test_a_table_fits_with_every_word_whole(width, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(width))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    print_table(COLUMNS, [ROW])
    printed = re.sub(r"\x1b\[[0-9;]*m", "", capsys.readouterr().out)
    assert max(map(len, printed.splitlines())) <= width
    words = {word.rstrip(":;") for word in printed.split()}
    assert {word.rstrip(":") for cell in (*COLUMNS, *ROW) for word in str(cell).split()} <= words
    assert ("─" in printed) == (width >= 72)


def test_piped_a_row_and_a_sentence_stay_on_one_line(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    print_table(COLUMNS, [ROW])
    say("word " * 40)
    assert len(capsys.readouterr().out.splitlines()) == 4


def test_a_terminal_gets_whole_words_and_whole_commands(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    say("To see all the changes, run `rinf history Kolín` once more, afterwards.")
    assert (
        capsys.readouterr().out
        == "To see all the changes, run\n`rinf history Kolín` once\nmore, afterwards.\n"
    )
    say("Try: rinf route Praha Brno --vehicle locomotive.json")
    assert capsys.readouterr().out == "Try:\nrinf route Praha Brno --vehicle locomotive.json\n"
