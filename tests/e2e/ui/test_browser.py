import io
from urllib.parse import parse_qs, urlencode, urlsplit

import httpx
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from rinf_cli.demo.outline import outline
from rinf_domain.register.elements import section_key
from rinf_runtime.identity_provider.issuer import LocalIssuer
from tests.support.oidc import PASSWORD
from tests.support.system import eventually
from tests.support.ui import choose, settled, sign_in_to_demo, site

pytestmark = pytest.mark.browser

HOSTILE = "<img src=x onerror=alert(1)> **bold** {t}"
# A link to an element puts it this far left of the map's middle.
ASIDE_PX = 140


def point_at_subject(page, expected):
    """Moves the mouse to where a link's element is, until the map has drawn it there."""
    box = page.get_by_test_id("stDeckGlJsonChart").bounding_box()
    x, y = box["x"] + box["width"] / 2 - ASIDE_PX, box["y"] + box["height"] / 2

    def tooltip():
        page.mouse.move(x + 1, y)
        page.mouse.move(x, y)
        page.wait_for_timeout(300)
        return expected in "".join(page.locator(".rinf-tip").all_text_contents())

    eventually(tooltip, 180)
    return x, y


def test_the_zoom_buttons_change_the_scale_and_a_link_keeps_it_in_another_language(page, demo):
    def metres_per_px():
        text, width = page.locator(".rinf-scale").evaluate("scale => [scale.textContent, scale.offsetWidth]")
        return float(text.split()[0]) * (1000 if text.endswith("km") else 1) / width

    with page.expect_response("**/static/js/DeckGl*") as script:
        page.goto(demo.ui)
    assert script.value.header_value("content-encoding") == "gzip"
    settled(page)
    before = metres_per_px()
    page.get_by_role("button", name="Zoom in").dispatch_event("click")
    eventually(lambda: metres_per_px() == pytest.approx(before / 2, rel=0.05), 120)
    page.wait_for_url(lambda url: "#map=" in url)
    view = urlsplit(page.url).fragment
    page.get_by_label("Language").dispatch_event("click")
    page.locator(".languages a[lang=cs]").dispatch_event("click")
    expect(page.get_by_role("button", name="Přiblížit")).to_be_visible()
    expect(page.locator("html")).to_have_attribute("lang", "cs")
    eventually(lambda: metres_per_px() == pytest.approx(before / 2, rel=0.05), 120)
    assert page.url == f"{demo.ui}/?lang=cs#{view}"
    expect(page.locator(".rinf-map-state")).to_have_text("")


def test_hovering_and_clicking_the_map_shows_a_points_data_as_plain_text(page, demo, folder):
    point = outline().points["Rokycany"].id
    token = LocalIssuer(folder / "auth").issue("renamer", ["infrastructure-manager"], "9901")
    rename = {"op": "set", "point": point, "parameter": "OPName", "values": [HOSTILE]}
    change = {"dataset": "CZ-9901", "changes": [rename]}
    headers = {"Authorization": f"Bearer {token}"}
    httpx.post(f"{demo.api}/v1/changes?wait=60", json=change, headers=headers, timeout=90).raise_for_status()
    page.goto(f"{demo.ui}/?element=point:{point}")
    panel = page.locator(".st-key-panel")
    tracks = panel.locator(".sortable").first
    for _ in ("ascending", "descending"):
        tracks.get_by_role("button", name="Track").first.dispatch_event("click")
    names = tracks.locator("td:first-child").all_text_contents()
    assert names == sorted(names, reverse=True) != sorted(names)
    panel.get_by_role("button", name="Close").click()
    expect(panel).to_have_count(0)
    x, y = point_at_subject(page, HOSTILE)
    # One press on a slow machine, by a hand that is neither quick nor steady.
    throttle = page.context.new_cdp_session(page)
    throttle.send("Emulation.setCPUThrottlingRate", {"rate": 6})
    page.mouse.down()
    page.wait_for_timeout(600)
    page.mouse.move(x + 2, y + 1)
    page.mouse.up()
    throttle.send("Emulation.setCPUThrottlingRate", {"rate": 1})
    expect(panel.get_by_role("heading", name=HOSTILE, exact=True)).to_be_visible()
    expect(panel).to_contain_text("Tracks and platforms")
    assert parse_qs(urlsplit(page.url).query) == {"element": [f"point:{point}"]}
    expect(page.locator("img[src=x]")).to_have_count(0)


def test_a_route_is_checked_and_its_certificate_downloaded_and_verified(page, demo):
    page.goto(f"{demo.ui}/route")
    choose(page, "Vehicle", "Multi-system")
    choose(page, "From", "Praha hl.n.")
    choose(page, "To", "Wien Hbf")
    expect(page.get_by_role("heading", name="✓ Compatible")).to_contain_text("Praha hl.n. to Wien Hbf")
    settled(page)
    with page.expect_download() as downloaded:
        page.get_by_role("button", name="Certificate").first.click()
    content = downloaded.value.path().read_bytes()
    assert "Wien Hbf" in PdfReader(io.BytesIO(content)).pages[0].extract_text()
    page.goto(f"{demo.ui}/verify")
    file = {"name": "certificate.pdf", "mimeType": "application/pdf", "buffer": content}
    page.locator("input[type=file]").set_input_files(file)
    expect(page.get_by_role("heading", name="Authentic and current")).to_be_visible()


def test_a_managers_change_reaches_an_undertakings_inbox(page, demo):
    section = outline().stretch("DEMO-101", "Úvaly", "Český Brod")[0]
    query = {
        "element": section_key(section.line, section.start.id, section.end.id),
        "parameter": "1.1.1.1.2.5",
    }
    sign_in_to_demo(page, f"{demo.ui}/edit?{urlencode(query)}", "demo-manager")
    for label, text in (("New value", "70"), ("Reason", "Badgers under the embankment")):
        page.get_by_role("textbox", name=label).fill(text)
        page.get_by_role("textbox", name=label).press("Enter")
        expect(page.get_by_text("What this would do")).to_be_visible()
        settled(page)
    page.get_by_role("button", name="Publish the change").click()
    expect(page.get_by_text("The change is published as revision")).to_be_visible()
    page.context.clear_cookies()
    sign_in_to_demo(page, f"{demo.ui}/inbox", "demo-undertaking")
    expect(page.get_by_text("Badgers under the embankment")).to_be_visible()
    expect(page.get_by_role("row").filter(has_text="Úvaly").first).to_contain_text("70 km/h")
    page.get_by_role("button", name="Acknowledge", exact=True).first.click()
    expect(page.get_by_text("Acknowledged by demo-undertaking")).to_be_visible()


@pytest.mark.stack
def test_an_undertaking_signs_in_and_out_through_keycloak(page, keycloak, tmp_path):
    name = keycloak.add_user(["railway-undertaking"], "RU-1")
    with site(tmp_path, **keycloak.env) as served:
        page.goto(f"{served.ui}/fleet")
        expect(page.get_by_text("Fleet needs the role railway undertaking")).to_be_visible()
        page.get_by_role("link", name="Sign in").first.click()
        page.locator("#username").fill(name)
        assert page.url.startswith(keycloak.issuer)
        assert parse_qs(urlsplit(page.url).query)["code_challenge_method"] == ["S256"]
        page.locator("#password").fill(PASSWORD)
        page.locator("#kc-login").click()
        expect(page.get_by_text("No vehicles yet")).to_be_visible()
        expect(page.locator(".account")).to_contain_text(f"{name}RU-1")
        page.get_by_role("link", name="Sign out").click()
        page.get_by_role("link", name="Sign in").click()
        expect(page.locator("#username")).to_be_visible()


def test_back_returns_to_the_view_that_was_left_and_accents_do_not_hide_a_point(page, demo):
    left = f"{demo.ui}/restrictions?kind=speed&on=2026-06-01"
    page.goto(left)
    settled(page)
    page.get_by_role("link", name="Route check").click()
    page.wait_for_url("**/route?on=2026-06-01")
    settled(page)
    box = page.get_by_role("combobox", name="From").first
    for typed, offered in (("Kosice", "Košice"), ("Wíen", "Wien Hbf")):
        box.click()
        box.fill(typed)
        expect(page.get_by_role("option").filter(has_text=offered).first).to_be_visible()
    page.evaluate("history.back()")
    expect(page).to_have_url(left)
