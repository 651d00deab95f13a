import shutil
from urllib.parse import urlsplit

import pytest

from tests.support.system import rinf
from tests.support.ui import chromium, new_page, site


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="session")
def loaded_demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    rinf(folder, "demo", "--no-serve")
    return folder


@pytest.fixture(scope="module")
def folder(loaded_demo, tmp_path_factory):
    """A copy, so that what one file's tests publish does not reach another's."""
    return shutil.copytree(loaded_demo, tmp_path_factory.mktemp("served") / "demo")


@pytest.fixture(scope="module")
def demo(browser, folder):
    with site(folder, RINF_DEMO="1") as served:
        yield served


@pytest.fixture
def page(browser):
    """Fails the test if the page asks any other machine for anything, or a script of it fails."""
    page, faults = new_page(browser, 1100, 640), []
    page.on("request", lambda r: urlsplit(r.url).hostname in (None, "127.0.0.1") or faults.append(r.url))
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    yield page
    page.context.close()
    assert faults == []
