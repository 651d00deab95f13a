"""The map as users meet it: a served register, Chromium, and Streamlit's own test runner."""

import os
import shutil
import subprocess
from contextlib import contextmanager
from typing import NamedTuple

import httpx
import pytest

from tests.support.system import command, environment, eventually, free_port, wait_until_ready

# Software WebGL on a busy machine takes its time.
PATIENCE_MS = 120_000
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--enable-unsafe-swiftshader",
    "--use-angle=swiftshader",
]


class Site(NamedTuple):
    process: subprocess.Popen
    api: str
    ui: str


def answers(url):
    try:
        return httpx.get(f"{url}/_stcore/health").is_success
    except httpx.TransportError:
        return False


@contextmanager
def site(folder, **extra):
    """`rinf serve`, with the map."""
    api, ui = free_port(), free_port()
    call = command("serve", "--port", api, "--ui-port", ui)
    process = subprocess.Popen(call, env=environment(folder, RINF_LOG_LEVEL="warning", **extra))
    served = Site(process, f"http://127.0.0.1:{api}", f"http://127.0.0.1:{ui}")
    try:
        wait_until_ready(process, served.api)
        eventually(lambda: answers(served.ui), 120)
        yield served
    finally:
        process.terminate()
        process.wait(60)


@contextmanager
def chromium():
    from playwright.sync_api import expect, sync_playwright

    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("Chromium is not on PATH.")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_QUIET, timeout=PATIENCE_MS)
        yield browser
        browser.close()


def new_page(browser, width=1440, height=900):
    """In a context of its own, so with no cookies."""
    page = browser.new_context(viewport={"width": width, "height": height}).new_page()
    page.set_default_timeout(PATIENCE_MS)
    page.add_init_script("performance.setResourceTimingBufferSize(2000)")
    return page


def settled(page):
    """Waits until Streamlit has run the page to its end."""
    page.locator(".account").wait_for()
    page.locator('[data-testid="stApp"][data-test-script-state="notRunning"]').wait_for()


def choose(page, label, text):
    """Types into a select box, and takes the first listed option that fits."""
    from playwright.sync_api import TimeoutError as NotOfferedError

    def chosen():
        settled(page)
        box = page.get_by_role("combobox", name=label).first
        box.click()
        box.fill("")
        box.fill(text)
        try:
            page.get_by_role("option").filter(has_text=text, has_not_text="Add:").first.click(timeout=15_000)
        except NotOfferedError:
            # A run of the page that ends meanwhile closes the list.
            return False
        return True

    eventually(chosen, PATIENCE_MS / 1000)


def sign_in_to_demo(page, url, user):
    page.goto(url)
    page.get_by_role("link", name="Sign in").first.click()
    page.locator(f'button[value="{user}"]').click()
    page.get_by_role("link", name="Sign out").wait_for()
    settled(page)
