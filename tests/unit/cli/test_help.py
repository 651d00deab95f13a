import pytest
import typer
from typer import rich_utils

from rinf_cli.help_page import HEADINGS
from rinf_cli.main import _modules, app, run


def test_every_command_stands_under_a_heading():
    assert HEADINGS.keys() == _modules().keys()


def test_the_help_begins_with_a_place_to_start(capsys):
    assert run(["--help"]) == 0
    text = capsys.readouterr().out
    assert text.index("rinf demo") < text.index("To start") < text.index("For railway undertakings")


@pytest.mark.parametrize("command", [[], ["route"], ["certificate"], ["certificate", "issue"]])
def test_a_flag_shows_no_type(command, capsys):
    assert run([*command, "--help"]) == 0
    text = capsys.readouterr().out
    assert "--help" in text and "bool" not in text


@pytest.mark.parametrize("name", HEADINGS)
def test_no_option_is_cut_short_at_80_columns(name, capsys, monkeypatch):
    monkeypatch.setattr(rich_utils, "MAX_WIDTH", 80)
    subcommands = getattr(typer.main.get_command(app).get_command(None, name), "commands", {})
    for words in ([], *([one] for one in subcommands)):
        assert run([name, *words, "--help"]) == 0
        assert [line for line in capsys.readouterr().out.splitlines() if "…" in line or "<bool" in line] == []
