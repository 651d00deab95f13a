"""What the manual names exists: pages, headings, commands, options, routes and settings."""

import json
import re

import pytest
import typer

from rinf_cli.main import app
from tests.support.shared import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def text_of(page):
    return page.read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_leads_to_every_readers_first_page():
    starts = [str(page.relative_to(ROOT)) for page in PAGES if page.name == "index.md"]
    assert starts
    assert [start for start in starts if f"]({start})" not in text_of(PAGES[0])] == []


@each_page
def test_every_command_and_option_exists(page):
    calls = re.findall(r"(?:^|`|\$\()rinf ([a-z][^`#|\n)]*)", text_of(page).replace("\\\n", ""), re.MULTILINE)
    for call in calls:
        command, words = typer.main.get_command(app), call.split()
        while hasattr(command, "get_command") and words and words[0][0].islower():
            command = command.get_command(None, words.pop(0))
            assert command, call
        known = {name for option in command.params for name in (*option.opts, *option.secondary_opts)}
        assert set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", call)) <= known | {"--help"}, call


def test_every_route_in_the_table_of_the_law_exists():
    paths = json.loads(text_of(ROOT / "contracts/openapi.json"))["paths"]
    named = re.findall(r"`(GET|POST) (/[^`]*)`", text_of(ROOT / "docs/everyone/law.md"))
    assert named
    assert [
        (method, path) for method, path in named if method.lower() not in paths.get(f"/v1{path}", ())
    ] == []


def test_the_code_map_names_every_folder_and_its_walks_name_real_files():
    page = text_of(ROOT / "docs/developers/architecture.md")
    packages = dict(re.findall(r"^\| `(\w+/[\w/]*rinf\w*)` \|.*\|(.*)\|$", page, re.MULTILINE))
    assert len(packages) == len([*ROOT.glob("*/rinf*/__init__.py"), *ROOT.glob("services/*/rinf_*")])
    for package, named in packages.items():
        folders = {file.parent.name for file in (ROOT / package).glob("*/__init__.py")}
        assert set(re.findall(r"`(\w+)`", named)) == folders, package
    parents = {package.rpartition("/")[2]: (ROOT / package).parent for package in packages}
    for package, file in re.findall(r"`(rinf_\w+)(/[\w/]+\.py)`", page):
        assert (parents[package] / (package + file)).exists(), package + file
