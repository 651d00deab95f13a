"""Each page's examples, on a fresh demo, print what the page shows. That includes the tutorial."""

import shutil
from datetime import UTC, datetime
from functools import cache

import pytest

from tests.support.manual import examples, execute, follow, ids_if_same
from tests.support.shared import ROOT

PAGES = {
    str(path.relative_to(ROOT)): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
WITH_EXAMPLES = [name for name, page in PAGES.items() if "```console" in page]


def today():
    return datetime.now(UTC).date()


@pytest.fixture(scope="module")
def demo_of(tmp_path_factory):
    """The pages show a demo that was loaded on the same day: its certificates are for that day."""

    @cache
    def loaded(_day):
        folder = tmp_path_factory.mktemp("manual") / "rinf-demo"
        status, printed = execute(f"rinf demo --no-serve --data '{folder}'")
        assert status == 0, printed
        return folder

    return loaded


@pytest.fixture
def follow_on_the_demo(demo_of, tmp_path, monkeypatch):
    def follow_on(day, page):
        shutil.copytree(demo_of(day), tmp_path / str(day) / "rinf-demo")
        monkeypatch.chdir(tmp_path / str(day))
        monkeypatch.setenv("RINF_DATA", "rinf-demo")
        follow(page)

    def again_if_midnight_came(page):
        day = today()
        try:
            follow_on(day, page)
        except AssertionError:
            if today() == day:
                raise
            follow_on(today(), page)

    return again_if_midnight_came


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_print_what_the_page_shows(name, follow_on_the_demo):
    assert any(example.shown for example in examples(PAGES[name]))
    follow_on_the_demo(PAGES[name])


@pytest.mark.parametrize(
    "block",
    ["$ rinf search Uničov\n99 found.\n", "$ rinf show Nowhere\n", "$ rinf stats  # ends with status 1\n"],
)
def test_a_wrong_output_or_exit_status_fails(block, follow_on_the_demo):
    with pytest.raises(AssertionError, match="The manual shows"):
        follow_on_the_demo(f"```console\n{block}```\n")


def test_only_days_ids_and_what_is_left_out_may_differ():
    shown = "Path P-0123456789 on 2026-01-01:\n...\n76.0 km"
    assert ids_if_same(shown, "Path  P-abcdef0123 on 2031-05-06: created. 76.0 km\n") == {
        "P-0123456789": "P-abcdef0123"
    }
    assert ids_if_same(shown, "Path P-abcdef0123 on 2031-05-06: created. 76.1 km") is None
    assert ids_if_same(shown, "Path P-abcdef0123 on 2031-05-06: created. 76.0 km. Refused.") is None
