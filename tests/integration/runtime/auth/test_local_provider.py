import time

import jwt
import pytest
from fastapi.testclient import TestClient

from rinf_runtime.auth.users import User
from rinf_runtime.identity_provider.code_flow import CODE_LIFETIME_S, LOCKOUT_S, MAX_ATTEMPTS
from rinf_runtime.identity_provider.issuer import DEMO_USERS
from tests.support.oidc import PASSWORD, CodeFlow


def browser_on(system):
    return TestClient(system.app(("ingest",)), follow_redirects=False)


@pytest.fixture
def browser(system):
    system.sign_in.users.create(User("eva", ("auditor",)), PASSWORD)
    return browser_on(system)


def log_in(browser, flow, name="eva", password=PASSWORD):
    return browser.post("/auth/authorize", params=flow.request, data={"username": name, "password": password})


def skip_ahead(system, seconds):
    system.sign_in.local.clock = lambda: time.time() + seconds


def test_a_client_finds_the_endpoints_and_can_check_the_id_token(browser):
    flow, details = CodeFlow(), browser.get("/v1/sign-in").json()
    provider = browser.get(f"{details['issuer']}/.well-known/openid-configuration").json()
    assert 'type="password"' in browser.get(provider["authorization_endpoint"], params=flow.request).text
    tokens = browser.post(provider["token_endpoint"], data=flow.exchange(log_in(browser, flow))).json()
    key = jwt.PyJWKSet.from_dict(browser.get(provider["jwks_uri"]).json()).keys[0]
    claims = jwt.decode(tokens["id_token"], key, audience=details["client_id"], issuer=details["issuer"])
    assert (claims["preferred_username"], claims["nonce"]) == ("eva", flow.request["nonce"])
    statuses = [
        browser.get("/v1/me", headers={"Authorization": f"Bearer {tokens[kind]}"}).status_code
        for kind in ("access_token", "id_token", "refresh_token")
    ]
    assert statuses == [200, 401, 401]


@pytest.mark.parametrize(
    ("wrong", "error"),
    [
        ({"code_verifier": "a" * 43}, "invalid_grant"),
        ({"code_verifier": ""}, "invalid_grant"),
        ({"redirect_uri": "http://127.0.0.1:8502/"}, "invalid_grant"),
        ({"client_id": "another"}, "invalid_client"),
        ({"grant_type": "password"}, "unsupported_grant_type"),
    ],
)
def test_a_code_is_exchanged_only_by_the_client_that_asked_for_it(browser, wrong, error):
    flow = CodeFlow()
    answer = browser.post("/auth/token", data=flow.exchange(log_in(browser, flow)) | wrong)
    assert (answer.status_code, answer.json()["error"]) == (400, error)


def test_a_code_works_once_and_for_a_minute(browser, system):
    flow = CodeFlow()
    first, second = (flow.exchange(log_in(browser, flow)) for _ in range(2))
    assert [browser.post("/auth/token", data=first).status_code for _ in range(2)] == [200, 400]
    skip_ahead(system, CODE_LIFETIME_S)
    assert browser.post("/auth/token", data=second).status_code == 400


@pytest.mark.parametrize(
    "wrong",
    [
        {"redirect_uri": "https://elsewhere.example/"},
        {"redirect_uri": "http://127.0.0.1.elsewhere.example/"},
        {"redirect_uri": "http://localhost@elsewhere.example/"},
        {"code_challenge_method": "plain"},
        {"code_challenge": ""},
        {"response_type": "token"},
    ],
)
def test_no_code_goes_to_another_site_or_without_pkce(browser, wrong):
    flow = CodeFlow()
    flow.request |= wrong
    answer = log_in(browser, flow)
    assert (answer.status_code, answer.headers.get("location")) == (400, None)


def test_wrong_passwords_lock_a_name_for_a_minute(browser, system):
    flow = CodeFlow()
    assert {log_in(browser, flow, password="wrong").status_code for _ in range(MAX_ATTEMPTS)} == {401}
    assert log_in(browser, flow).status_code == 429
    skip_ahead(system, LOCKOUT_S)
    assert log_in(browser, flow).status_code == 303


def test_the_login_page_is_in_the_language_of_the_client_or_else_of_the_browser(browser):
    asked, german = CodeFlow().request, {"Accept-Language": "de-AT, en;q=0.5"}
    assert "Benutzername" in browser.get("/auth/authorize", params=asked, headers=german).text
    wrong = {"username": "eva", "password": "wrong"}
    page = browser.post("/auth/authorize", params=asked | {"ui_locales": "cs"}, headers=german, data=wrong)
    assert '<html lang="cs">' in page.text and "heslo není správné" in page.text


def test_the_login_page_shows_a_typed_name_as_text(browser):
    page = log_in(browser, CodeFlow(), name='"><b>eva').text
    assert "&quot;&gt;&lt;b&gt;eva" in page
    assert "<b>" not in page


def test_a_new_register_has_no_user_and_no_demo_account(system):
    browser = browser_on(system)
    assert system.sign_in.users.list() == []
    assert {log_in(browser, CodeFlow(), name, "").status_code for name in DEMO_USERS} == {401}


def test_a_demo_session_does_not_go_on_outside_the_demo(system, monkeypatch):
    monkeypatch.setenv("RINF_DEMO", "true")
    demo, flow = browser_on(system), CodeFlow()
    tokens = demo.post("/auth/token", data=flow.exchange(log_in(demo, flow, "demo-admin", ""))).json()
    headers = {"Authorization": f"Bearer {tokens['access_token']}"}
    assert demo.get("/v1/me", headers=headers).json()["roles"] == ["admin"]
    monkeypatch.delenv("RINF_DEMO")
    del system.sign_in
    form = flow.client | {"grant_type": "refresh_token", "refresh_token": tokens["refresh_token"]}
    real = browser_on(system)
    assert real.post("/auth/token", data=form).json()["error"] == "invalid_grant"
    assert real.get("/v1/me", headers=headers).status_code == 401
