"""The manager, the national entity, the auditor and the admin each do their job on the demo, by the menu."""

import re
from contextlib import contextmanager, suppress

import pytest
from playwright.sync_api import TimeoutError as PlaywrightTimeoutError
from playwright.sync_api import expect

from rinf_cli.demo.network import full_file
from tests.support.oidc import PASSWORD
from tests.support.system import eventually
from tests.support.ui import new_page, settled, sign_in_to_demo

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def window(browser):
    """One for all roles, so that the scripts load once. Maps are tested elsewhere, and are slow to draw."""
    page = new_page(browser, 1440, 640)
    hidden = '[data-testid="stDeckGlJsonChart"] { display: none !important }'
    page.add_init_script(
        f"const sheet = new CSSStyleSheet(); sheet.replaceSync('{hidden}');"
        "document.adoptedStyleSheets = [sheet];"
    )
    yield page
    page.context.close()


@contextmanager
def acting_as(page, demo, user, first_page):
    page.context.clear_cookies()
    sign_in_to_demo(page, f"{demo.ui}/{first_page}", user)
    yield page
    expect(page.get_by_role("alert").locator("visible=true")).to_have_count(0)


def open_page(page, menu, title):
    settled(page)
    page.get_by_test_id("stTopNavSection").filter(has_text=menu).locator("visible=true").click()
    page.get_by_test_id("stTopNavDropdownLink").filter(has_text=title).locator("visible=true").click()
    expect(page.get_by_role("heading", name=title, level=1)).to_be_visible()


def button(page, name):
    settled(page)
    return page.get_by_role("button", name=re.compile(f"{name}$")).locator("visible=true").first


def press(page, name, then):
    button(page, name).click()
    expect(page.get_by_text(then).first).to_be_visible()


def enter(page, label, text):
    settled(page)
    page.get_by_label(label, exact=True).fill(text)
    page.get_by_label(label, exact=True).press("Enter")


def choose(page, label, text):
    """A list closes when the page scrolls or is drawn again, so it may have to be opened again."""
    box = page.get_by_role("combobox", name=label).first
    option = page.get_by_role("option").filter(has_text=text, has_not_text="Add:").first

    def is_offered():
        settled(page)
        box.click()
        box.clear()
        box.fill(text)
        with suppress(PlaywrightTimeoutError):
            option.wait_for(timeout=5000)
        return option.is_visible()

    eventually(is_offered, 120)
    option.click()


def choose_one_of_many(page, label, text):
    choose(page, label, text)
    page.keyboard.press("Escape")


def hand_in(page, name, content):
    settled(page)
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator("input[type=file]").set_input_files(file)
    expect(page.get_by_test_id("stFileUploader").get_by_text(name)).to_be_visible()


def download(page, name):
    with page.expect_download() as downloaded:
        button(page, name).click()
    return downloaded.value.suggested_filename, downloaded.value.path().read_bytes()


def test_a_manager_publishes_a_file_a_restriction_a_statement_and_a_document(window, demo):
    with acting_as(window, demo, "demo-manager", "upload") as page:
        hand_in(page, "all.xml", full_file("9901"))
        warning = page.get_by_role("status").filter(has_text="This file overwrites edits")
        expect(warning).to_contain_text("Choceň – Ústí nad Orlicí")
        confirm = button(page, "Confirm and publish")
        confirm.evaluate("button => button.scrollIntoView({block: 'end'})")
        expect(warning).to_be_in_viewport(ratio=1)
        assert warning.bounding_box()["y"] < confirm.bounding_box()["y"]
        press(page, "Confirm and publish", "The file is published as revision")

        open_page(page, "Manager", "Add a restriction")
        choose(page, "Point or section", "Úvaly – Český Brod")
        enter(page, "Speed (km/h)", "40")
        press(page, "Publish the restriction", "The restriction is published as revision")

        open_page(page, "Manager", "Lineside data")
        hand_in(page, "signals.csv", b"kind,point,km,name\nsignal,CZDEMO002,21.9,S9\n")
        press(page, "Publish the file", "The file of 1 item is published as revision")

        open_page(page, "Manager", "Gaps and statements")
        choose_one_of_many(page, "Parameters", "1.1.1.1.3.7")
        enter(page, "Value (m)", "300")
        press(page, "Publish 1 statement", "Your answer is published as revision")

        open_page(page, "Manager", "Documents")
        hand_in(page, "rule.txt", b"Brake gently.")
        choose_one_of_many(page, "Languages", "English")
        press(page, "Publish the document", "The document is published as revision")

        open_page(page, "More", "Station plans")
        name, content = download(page, "Plan as SVG")
        assert re.fullmatch(r"plan-pardubice-[\d-]+\.svg", name) and b"track 1" in content

        open_page(page, "Manager", "Submissions")
        expect(page.get_by_role("row").filter(has_text="all.xml")).to_contain_text("Accepted")


def test_a_national_entity_publishes_for_a_manager_and_decides_on_an_agreement(window, demo):
    sent = full_file("9906").replace(b'<OPName Value="Tanvald"', b'<OPName Value="Tanvald hl.n."')
    with acting_as(window, demo, "demo-national-entity", "upload") as page:
        hand_in(page, "branch.xml", sent)
        press(page, "Confirm and publish", "The file is published as revision")

        open_page(page, "Manager", "Agreements")
        choose(page, "Section or point", "Liberec – Jablonec")
        expect(page.get_by_test_id("stForm")).to_contain_text("It ends at the point Liberec")
        press(page, "Withdraw the agreement", "Demo Regional Czechia (9906) is told")
        expect(page.get_by_role("row").filter(has_text="Jablonec")).to_contain_text("Stopped")

        open_page(page, "Manager", "Submissions")
        page.get_by_role("row").filter(has_text="branch.xml").get_by_role("link").first.click()
        assert download(page, "Original") == ("branch.xml", sent)


def test_an_auditor_reads_exports_and_verifies_the_log_and_looks_back(window, demo):
    with acting_as(window, demo, "demo-auditor", "activity") as page:
        expect(page.get_by_role("table")).to_contain_text("Slope stabilisation")
        expect(page.get_by_role("table")).not_to_contain_text("sign-in.")
        page.get_by_test_id("stPopoverButton").filter(has_text="Export").locator("visible=true").click()
        assert b"Slope stabilisation" in download(page, "CSV")[1]
        page.keyboard.press("Escape")

        open_page(page, "Audit", "Verify the log")
        hand_in(page, "kept.json", download(page, "A checkpoint to keep")[1])
        press(page, "Verify now", "The log is intact")

        open_page(page, "Audit", "Time-travel report")
        enter(page, "Point or section", "Plzen")
        expect(page.locator("summary").filter(has_text="CZDEMO").first).to_contain_text("Plzeň")


def test_an_admin_sets_up_a_new_manager_who_then_signs_in_in_czech(window, demo):
    with acting_as(window, demo, "demo-admin", "users") as page:
        for label, text in (("User name", "newcomer"), ("Password", PASSWORD)):
            page.get_by_label(label, exact=True).fill(text)
        page.get_by_label("Organisation or manager code", exact=True).fill("9907")
        choose_one_of_many(page, "Roles", "Infrastructure manager")
        press(page, "Create the user", "The user newcomer can sign in")
        choose(page, "Change a machine account", "example-nightly-job")
        press(page, "Renew the secret", "RINF_CLIENT_SECRET=")

        open_page(page, "More", "Organisations")
        for label, text in (("Code", "9907"), ("Name", "Demo Harbour Railway")):
            page.get_by_label(label, exact=True).fill(text)
        press(page, "Save", "9907 is saved")

    page.context.clear_cookies()
    page.goto(f"{demo.ui}/upload?lang=cs")
    page.locator('a[href^="sign-in"]').first.click()
    page.get_by_label("Uživatelské jméno").fill("newcomer")
    page.get_by_label("Heslo").fill(PASSWORD)
    page.get_by_label("Heslo").press("Enter")
    expect(page.get_by_role("heading", name="Nahrát soubor")).to_be_visible()
