import gzip
import json
import math
import re
from urllib.parse import parse_qs, urlsplit

import msgspec
import pytest
from starlette.applications import Starlette
from starlette.testclient import TestClient

from rinf_domain.vehicles.models import Vehicle
from rinf_runtime.identity_provider.issuer import DEMO_USERS
from rinf_ui.map import feeds
from rinf_ui.parts import vehicles
from rinf_ui.shell import PAGES
from tests.support.pages import checked, fill, layers, markup, opened, press, refusals, text, widget
from tests.support.system import free_port, server

pytestmark = pytest.mark.usefixtures("register")

ROLES = {name.removeprefix("demo-"): user.roles[0] for name, user in DEMO_USERS.items()}
MAIN_LINE = {"from": "Praha hl.n.", "to": "Wien Hbf", "vehicle": "multi-system-locomotive"}


def fed(url):
    return TestClient(Starlette(routes=feeds.ROUTES)).get(f"/{url}")


@pytest.mark.parametrize(
    ("page", "role"),
    [(p.name, role) for p in PAGES for role in [r for r in ROLES if ROLES[r] in p.roles] or [None]],
)
def test_every_page_of_the_demo_opens_for_each_role_that_may_use_it(register, page, role):
    app = opened(page, role and register.token(role))
    assert refusals(app) == []
    assert "needs the role" not in text(app)
    assert "Illustrative demo data" in text(app)
    assert 'class="empty"' not in markup(app)


@pytest.mark.parametrize("page", [page for page in PAGES if page.roles], ids=lambda page: page.name)
def test_a_page_that_needs_a_role_says_so_to_everyone_else(register, page):
    other = next(role for role in ROLES if ROLES[role] not in page.roles)
    assert "Ask an administrator" in text(opened(page.name, register.token(other)))
    assert f"{page.title} needs the role" in text(opened(page.name))


def test_a_theme_colours_each_section_as_its_legend_says():
    app = opened("network", theme="supply", country="AT")
    assert "AC 15kV-16.7Hz" in text(app)
    assert "DC 3kV" not in text(app)
    rows = fed(layers(app)["sections"]["data"]).json()
    colours = {bytes(row["c"]).hex() for row in rows if row["t"].endswith("Supply system: AC 15kV-16.7Hz")}
    assert len(colours) == 1
    assert f'#{colours.pop()}"></i><span>AC 15kV-16.7Hz' in markup(app)
    assert all("Supply system" not in row["t"] for row in rows if "manager 9901" in row["t"])


def test_a_widget_writes_the_link_that_reproduces_its_view():
    app = fill(opened("network"), "selectbox", "Colour by", "etcs")
    app = fill(app, "selectbox", "As known at", "3")
    again = opened("network", **app.query_params)
    assert layers(again)["sections"] == layers(app)["sections"]
    asked = parse_qs(urlsplit(layers(again)["sections"]["data"]).query)
    assert (asked["theme"], asked["revision"]) == (["etcs"], ["3"])


def test_an_instant_stands_for_the_revision_known_then(register):
    instant = register.get("/v1/revisions/2")["recorded_at"]
    assert "revision=2&" in layers(opened("network", as_of=instant))["sections"]["data"]


def test_a_section_shows_its_values_history_and_restriction(register):
    key = register.get("/v1/restrictions", kind="speed")["items"][0]["element_key"]
    shown = text(opened("network", element=key))
    assert all(words in shown for words in ("140 km/h", "AC 25kV-50Hz", "Track 1", "Slope stabilisation"))
    assert "Revision" in text(opened("network", element=key, tab="History"))


def test_a_point_offers_its_local_rule(register):
    app = opened("network", element="Praha hl.n.", tab="Documents")
    document = register.get("/v1/documents", name="local-rule.txt")["items"][0]
    assert f'{register.url}/v1/documents/{document["id"]}/content"' in markup(app)


def test_an_area_lists_what_lies_in_it():
    shown = text(opened("network", area="16.5,49.1;16.7,49.25", picking="1"))
    assert "Brno hl.n." in shown
    assert "Praha" not in shown


def test_the_route_books_tab_is_wholly_in_the_readers_language():
    shown = text(opened("route", **MAIN_LINE, tab="Route book", lang="de"))
    assert "Zugbeeinflussung" in shown
    assert not re.search(r"\d (tracks?|sidings?)\b|Protection|Brakes|Platform", shown)


@pytest.mark.parametrize("tab", ["Result", "Sections", "Running time", "Route book", "Days ahead"])
def test_each_tab_of_a_checked_route_has_its_answer(tab):
    expected = {
        "Result": "checks passed",
        "Sections": "Úvaly",
        "Running time": "Supplement",
        "Route book": "Neutral section",
        "Days ahead": "Detour",
    }
    app = opened("route", **MAIN_LINE, tab=tab)
    assert refusals(app) == []
    assert "✓ Compatible" in text(app)
    assert expected[tab] in text(app)


def test_a_stop_names_the_platform_that_its_verdict_holds_for():
    shown = text(opened("route", **MAIN_LINE | {"vehicle": "diesel-railcar", "stops": "Pardubice"}))
    assert "platform" in shown.partition("Holds only for")[2]


def test_a_blocked_route_is_drawn_with_its_cause():
    app = opened("route", **MAIN_LINE | {"vehicle": "dc-multiple-unit"})
    assert "✕ Incompatible" in text(app)
    assert "AC 25kV-50Hz" in text(app)
    assert any("✕ Incompatible" in row["t"] for row in layers(app)["marks-0-lines"]["data"])


def test_an_alternative_is_what_the_other_tabs_describe(register):
    ends = {"from": "Praha hl.n.", "to": "Wien Hbf"}
    other = register.post("/v1/routes", "undertaking", {**ends, "alternatives": 2})["alternatives"][0]
    shown = text(opened("route", **ends, option="2", tab="Running time"))
    assert all(point["name"] in shown for point in other["points"])


def test_a_name_is_completed_only_where_one_point_fits():
    assert "Břeclav to Wien Hbf" in text(opened("route", **{"from": "brec", "to": "wien hbf"}))
    several = opened("route", **{"from": "Nov", "to": "Wien Hbf"})
    assert len(widget(several, "selectbox", "Did you mean").options) > 1


def test_a_misspelt_name_offers_the_likely_point():
    app = opened("route", **{"from": "Pardubize", "to": "Wien Hbf"})
    meant = widget(app, "selectbox", "Did you mean")
    assert "Pardubice to Wien Hbf" in text(checked(meant.select_index(0).run()))


def test_a_vehicle_goes_through_its_form_unchanged_but_for_the_edit():
    app = press(opened("route", **MAIN_LINE), "Edit")
    widget(app, "text_input", "Top speed").set_value("90")
    widget(app, "button", "Edit").click()
    app = press(app, "Use this vehicle")
    edited, before = vehicles.unpacked(app.query_params["vehicle"]), vehicles.examples()[MAIN_LINE["vehicle"]]
    assert msgspec.convert(edited, Vehicle) == msgspec.convert(before | {"max_speed_kmh": 90}, Vehicle)


def test_reach_stops_where_the_supply_changes():
    app = opened("reach", **{"from": "Praha hl.n.", "vehicle": "dc-multiple-unit"})
    reached = " ".join(row["t"] for row in layers(app)["marks-0-lines"]["data"])
    assert "Košice" in reached
    assert "Wien" not in reached


def test_two_days_are_compared():
    shown = text(opened("compare"))
    assert all(words in shown for words in ("ETCS level", "2 restrictions added"))
    assert "No point or section differs" in text(opened("compare", from_on="2040-01-01", on="2040-01-02"))


@pytest.mark.parametrize(
    ("page", "query", "advice"),
    [
        ("network", {"on": "yesterday"}, "Days are written as"),
        ("network", {"as_of": "99999"}, "revision"),
        ("network", {"where": "speed"}, "is not a condition"),
        ("network", {"area": "1,2,3"}, "one number is left over"),
        ("network", {"element": "section:a|b|c"}, "There is no section"),
        ("network", {"element": ".."}, "No point has"),
        ("route", {"vehicle": "AAAA"}, "cut short or damaged"),
        ("route", {**MAIN_LINE, "hours": "noon"}, "Write it as 08:00-12:30"),
    ],
)
def test_a_broken_link_says_what_is_wrong(page, query, advice):
    assert advice in " ".join(refusals(opened(page, **query)))


@pytest.mark.parametrize(
    "url",
    [
        "layers/sections",
        "layers/sections?on=2026-01-01&revision=x",
        "layers/nothing",
        "layers/points?on=2026-01-01&revision=999",
    ],
)
def test_a_wrong_address_of_a_layer_is_refused(url):
    assert fed(url).status_code in (400, 404, 422)


def test_the_outlines_cover_europe_without_the_internet():
    answer = fed(feeds.OUTLINES_URL)
    longitudes = [x for row in answer.json() for x, _ in row["p"]]
    assert min(longitudes) < -9 < 30 < max(longitudes)
    assert len(gzip.compress(json.dumps(answer.json()).encode())) < 200_000


def test_borders_leave_out_the_coasts():
    places = [place for row in fed(feeds.BORDERS_URL).json() for place in row["p"]]
    lanzhot, malmo = (16.97, 48.7), (13.0, 55.6)
    assert min(math.dist(place, lanzhot) for place in places) < 0.1
    assert min(math.dist(place, malmo) for place in places) > 1


def test_a_stations_platforms_are_rows_of_a_sortable_table():
    shown = markup(opened("network", element="Pardubice"))
    table = shown.partition('class="rows sortable"')[2].partition("</table>")[0]
    assert "<button>Platform</button>" in table


def test_a_route_names_its_managers_with_a_contact():
    shown = text(opened("route", **MAIN_LINE)).partition("Managers along the route")[2]
    assert all(words in shown for words in ("Demo Rail Austria", "austria@example.org"))


def test_online_tiles_take_the_place_of_the_outlines(monkeypatch):
    assert "land" in layers(opened("network"))
    monkeypatch.setenv("RINF_MAP_STYLE", "http://127.0.0.1/style.json")
    app = opened("network")
    assert "land" not in layers(app)
    assert json.loads(app.get("deck_gl_json_chart")[0].proto.json)["mapStyle"].endswith("/style.json")


def test_a_register_that_does_not_answer_is_reported(monkeypatch):
    monkeypatch.setenv("RINF_API_URL", f"http://127.0.0.1:{free_port()}")
    assert "The register does not answer" in refusals(opened("network"))[0]


def test_every_page_of_an_empty_register_opens(tmp_path, monkeypatch, register):
    with server(tmp_path) as (_, url):
        monkeypatch.setenv("RINF_API_URL", url)
        token = type(register.issuer)(tmp_path / "auth").issue("all", ROLES.values(), "0054", "CZ")
        assert "The register is empty" in text(opened("network"))
        assert {page.name: refusals(opened(page.name, token)) for page in PAGES} == {
            p.name: [] for p in PAGES
        }
