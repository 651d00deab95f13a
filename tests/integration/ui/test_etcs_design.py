"""The demo's level 2 line, by command and on its page."""

import io
import json
import re

import pytest
from pypdf import PdfReader

from rinf_cli.main import run
from rinf_domain.languages.current import using_language
from rinf_domain.languages.sentences import is_wholly_translated, translated
from tests.support.pages import layers, opened, refusals, text


def check(folder, capsys, *arguments):
    status = run(["etcs", "check", "--line", "DEMO-190", "--data", str(folder), *map(str, arguments)])
    return status, capsys.readouterr().out


def test_the_check_finds_just_the_planted_faults_and_the_draft_mends_them(demo_folder, tmp_path, capsys):
    status, printed = check(demo_folder, capsys, "--json", "--strict", "-o", tmp_path / "report.pdf")
    found = [(one["rule"], one["result"]) for one in json.loads(printed)["items"]]
    faults = [one for one in found if one[1] in ("error", "warning")]
    assert (status, sorted(faults)) == (
        1,
        [(4, "warning"), (15, "error"), (20, "error"), (24, "error"), (36, "error")],
    )
    pages = [
        page.extract_text() for page in PdfReader(io.BytesIO((tmp_path / "report.pdf").read_bytes())).pages
    ]
    assert all("no safety approval" in page for page in pages) and "ice guard" in pages[0]
    files = (
        "--draft",
        demo_folder / "network/etcs-draft.json",
        "--profile",
        demo_folder / "network/etcs-settings.json",
    )
    status, printed = check(demo_folder, capsys, "--strict", *files)
    assert (status, "0 errors and 0 warnings" in printed) == (0, True)


def test_the_page_shows_the_faults_in_words_and_on_the_map(register):
    app = opened("etcs")
    assert refusals(app) == []
    assert "An advance board must stand" in text(app) and "no safety approval" in text(app)
    assert "It has no ice guard" in json.dumps(layers(app), default=str)


@pytest.mark.parametrize("code", ["cs", "sk", "de"])
def test_every_answer_has_a_translation_that_keeps_the_headlines_figures(demo_folder, capsys, code):
    report = json.loads(check(demo_folder, capsys, "--json")[1])
    sentences = {one[name] for one in report["items"] for name in ("message", "title", "subject")}
    with using_language(code):
        assert [one for one in (report["headline"], *sentences) if not is_wholly_translated(one)] == []
        assert re.findall(r"\d+", translated(report["headline"])) == re.findall(r"\d+", report["headline"])
