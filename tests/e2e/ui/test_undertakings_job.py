"""On the demo, an undertaking does its whole job by clicks alone, and a manager answers its path request."""

import io
import json
import re

import httpx
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from rinf_cli.demo.outline import outline
from rinf_runtime.identity_provider.issuer import LocalIssuer
from rinf_ui.parts.vehicles import examples
from tests.support.ui import choose, new_page, settled, sign_in_to_demo

pytestmark = pytest.mark.browser

VEHICLE = "Our locomotive"


@pytest.fixture(scope="module")
def undertaking(browser, demo):
    page = new_page(browser, 1440, 640)
    sign_in_to_demo(page, f"{demo.ui}/fleet", "demo-undertaking")
    yield page
    page.context.close()


def open_page(page, title, menu=None):
    settled(page)
    if menu:
        page.get_by_test_id("stTopNavSection").filter(has_text=menu).locator("visible=true").click()
    entries = page.get_by_test_id("stTopNavDropdownLink" if menu else "stTopNavLink")
    entries.filter(has_text=title).locator("visible=true").click()
    expect(page).to_have_title(re.compile(f"^{title}"))


def press(page, name, then):
    settled(page)
    page.get_by_role("button", name=re.compile(f"{name}$")).locator("visible=true").first.click()
    expect(page.get_by_text(then).first).to_be_visible()


def enter(page, label, text):
    settled(page)
    field = page.get_by_label(label, exact=True)
    field.fill(text)
    field.press("Enter")


def download(page, name):
    """The file's name, its content and its text."""
    settled(page)
    with page.expect_download() as downloaded:
        page.get_by_role("button", name=re.compile(f"{name}$")).first.click()
    content = downloaded.value.path().read_bytes()
    text = " ".join(sheet.extract_text() for sheet in PdfReader(io.BytesIO(content)).pages)
    return downloaded.value.suggested_filename, content, text


def hand_in(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator("input[type=file]").set_input_files(file)


def card(page, text):
    """The innermost container with that text and a button."""
    boxes = page.get_by_test_id("stVerticalBlock").filter(has_text=text)
    return boxes.filter(has=page.get_by_role("button")).last


def lower_a_speed(demo, folder):
    section = outline().stretch("DEMO-115", "Brno hl.n.", "Rousínov")[0]
    where = {"line": section.line, "start": section.start.id, "end": section.end.id}
    slower = {"op": "set", "section": where, "parameter": "IPP_MaxSpeed", "values": [70]}
    token = LocalIssuer(folder / "auth").issue("editor", ["infrastructure-manager"], "9901")
    change = {"dataset": "CZ-9901", "changes": [slower], "comment": "Worn rails"}
    headers = {"Authorization": f"Bearer {token}"}
    httpx.post(f"{demo.api}/v1/changes?wait=60", json=change, headers=headers, timeout=90).raise_for_status()


def test_from_a_new_vehicle_to_the_notice_that_its_certificate_is_outdated(undertaking, demo, folder):
    page = undertaking
    # The demo has asked about this gap already.
    open_page(page, "Questions", "Undertaking")
    page.get_by_text("Places and replies").click()
    press(page, "Withdraw", then="You have withdrawn the question.")

    open_page(page, "Fleet", "Undertaking")
    press(page, "Upload", then="Upload a vehicle")
    hand_in(page, "ours.json", json.dumps(examples()["multi-system-locomotive"] | {"name": VEHICLE}).encode())
    press(page, "Add to the fleet", then=f"{VEHICLE} is in the fleet.")
    settled(page)
    card(page, VEHICLE).get_by_role("button", name="Check a route").click()
    choose(page, "From", "Plzeň")
    choose(page, "To", "Nepomuk")
    press(page, "Ask for the missing values", then="1 question sent to Demo Rail Czechia")

    choose(page, "From", "Brno hl.n.")
    choose(page, "To", "Přerov")
    expect(page.get_by_role("heading", name="✓ Compatible").first).to_be_visible()
    expect(page.get_by_role("heading", name="Brno hl.n. to Přerov")).to_be_visible()
    name, certificate, text = download(page, "Certificate")
    assert name.startswith("certificate-brno-hl-n-to-prerov-our-locomotive-") and VEHICLE in text
    assert "Vyškov" in download(page, "Route book")[2]
    press(page, "Keep the certificate", then="The certificate is kept")
    press(page, "Subscribe", then="You are subscribed to this route.")

    open_page(page, "Verify a certificate", "More")
    hand_in(page, name, certificate)
    expect(page.get_by_role("heading", name="Authentic and current")).to_be_visible()

    lower_a_speed(demo, folder)
    open_page(page, "Inbox")
    told = card(page, "Worn rails")
    expect(told).to_contain_text("is no longer current")
    expect(told).to_contain_text("70 km/h")
    told.get_by_role("button", name="Acknowledge").click()
    expect(page.get_by_text("Acknowledged by demo-undertaking")).to_be_visible()
    page.get_by_role("link", name="Open the certificates").first.click()
    expect(page.get_by_role("heading", name="Brno hl.n. to Přerov")).to_contain_text("No longer current")


def test_from_a_free_path_to_its_working_timetable(undertaking, browser, demo):
    page = undertaking
    open_page(page, "Find a path", "More")
    page.get_by_text("The train, its stops and its days").click()
    choose(page, "Vehicle", "Fleet: Multi-system")
    enter(page, "Train length (m)", "400")
    enter(page, "Trailing mass (t)", "900")
    enter(page, "Leaves after", "23:00")
    choose(page, "From", "Brno hl.n.")
    choose(page, "To", "Přerov")
    press(page, "Request this path", then="Still needed: the leading unit's class, the brake percentage.")
    enter(page, "Class of the leading unit", "383")
    expect(page.get_by_text("Still needed: the brake percentage.")).to_be_visible()
    enter(page, "Brake percentage", "80")
    press(page, "Create the request", then="The request is created.")
    press(page, "Submit", then="Waiting for: Demo Rail Czechia.")
    request = page.url.partition("id=")[2].partition("&")[0]

    manager = new_page(browser, 1440, 640)
    sign_in_to_demo(manager, f"{demo.ui}/inbox", "demo-manager")
    card(manager, request).get_by_role("link", name="Open the request").click()
    press(manager, "Validate", then="You have validated your part.")
    press(manager, "Offer a draft", then="Next, the applicant accepts or declines the draft.")

    open_page(page, "Inbox")
    card(page, "drafted by").get_by_role("link", name="Open the request").click()
    press(page, "Accept the draft", then="Next, each manager allocates its part.")
    manager.reload()
    press(manager, "Allocate", then="The request is allocated.")
    name, _, text = download(manager, "Working timetable")
    assert name.startswith("working-timetable-pn-") and "Vyškov" in text
    manager.context.close()
    page.reload()
    assert download(page, "Working timetable")[0] == name
