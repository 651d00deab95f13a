"""The map in Czech, Slovak and German."""

import pytest
from starlette.applications import Starlette
from starlette.testclient import TestClient
from streamlit.testing.v1 import AppTest

from rinf_ui import language_choice
from rinf_ui.map import feeds
from tests.support.pages import layers, markup, opened, text


@pytest.mark.parametrize(
    ("link", "cookie", "browser", "expected"),
    [
        (None, None, "sk-SK,sk;q=0.9,en;q=0.8", "sk"),
        (None, "de", "sk", "de"),
        ("cs", "de", "sk", "cs"),
        ("xx", "yy", "fr", "en"),
    ],
)
def test_the_link_comes_before_the_choice_and_that_before_the_browser(link, cookie, browser, expected):
    cookies, headers = {language_choice.COOKIE: cookie}, {"Accept-Language": browser}
    assert language_choice.of_request(link, cookies, headers) == expected


def test_a_translated_page_says_that_a_model_translated_it_and_its_links_keep_the_language(register):
    app = opened("monitoring", lang="cs")
    assert "Překlad vytvořil model" in text(app)
    assert "Přihlásit se" in text(app)
    assert "./monitoring?lang=cs&amp;country=CZ" in markup(app)
    assert "translation-note" not in markup(opened("monitoring"))


def test_a_callback_speaks_the_language_though_it_runs_before_the_page():
    def page():
        import streamlit as st

        from rinf_domain.languages.messages import tr
        from rinf_ui import language_choice

        language_choice.settle()
        st.button("Press", on_click=lambda: st.session_state.update(said=tr("Map")))

    app = AppTest.from_function(page, default_timeout=60)
    app.query_params["lang"] = "de"
    assert app.run().button[0].click().run().session_state["said"] == "Karte"


def test_a_route_and_the_maps_tooltips_are_translated_and_the_address_is_not(register):
    asked = {"from": "Praha hl.n.", "to": "Wien Hbf", "vehicle": "dc-multiple-unit", "tab": "Sections"}
    app = opened("route", **asked, lang="de")
    assert "kein nutzbarer Laufweg" in text(app)
    assert "Abschnitt" in text(app)
    assert "Was die Fahrt verhindert" not in text(app)
    rows = TestClient(Starlette(routes=feeds.ROUTES)).get(f"/{layers(app)['sections']['data']}").json()
    assert all("Betreiber" in row["t"] for row in rows)
