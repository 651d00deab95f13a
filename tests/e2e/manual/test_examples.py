"""Each page's examples, on a fresh demo, print what the page shows. That includes the tutorial."""

import shutil

import pytest

from tests.support.manual import examples, execute, follow, ids_if_same
from tests.support.shared import ROOT

PAGES = {
    str(path.relative_to(ROOT)): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
WITH_EXAMPLES = [name for name, page in PAGES.items() if "```console" in page]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual") / "rinf-demo"
    status, printed = execute(f"rinf demo --no-serve --data '{folder}'")
    assert status == 0, printed
    return folder


@pytest.fixture
def beside_the_demo(demo, tmp_path, monkeypatch):
    shutil.copytree(demo, tmp_path / "rinf-demo")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RINF_DATA", "rinf-demo")


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_print_what_the_page_shows(name, beside_the_demo):
    assert any(example.shown for example in examples(PAGES[name]))
    follow(PAGES[name])


@pytest.mark.parametrize(
    "block",
    ["$ rinf search Uničov\n99 found.\n", "$ rinf show Nowhere\n", "$ rinf stats  # ends with status 1\n"],
)
def test_a_wrong_output_or_exit_status_fails(block, beside_the_demo):
    with pytest.raises(AssertionError, match="The manual shows"):
        follow(f"```console\n{block}```\n")


def test_only_days_ids_and_what_is_left_out_may_differ():
    shown = "Path P-0123456789 on 2026-01-01:\n...\n76.0 km"
    assert ids_if_same(shown, "Path  P-abcdef0123 on 2031-05-06: created. 76.0 km\n") == {
        "P-0123456789": "P-abcdef0123"
    }
    assert ids_if_same(shown, "Path P-abcdef0123 on 2031-05-06: created. 76.1 km") is None
    assert ids_if_same(shown, "Path P-abcdef0123 on 2031-05-06: created. 76.0 km. Refused.") is None
