"""Signing in and out by the authorisation code flow with PKCE, with Keycloak or the local issuer."""

import base64
import hashlib
import hmac
import secrets
from urllib.parse import parse_qsl, urlencode, urlsplit

from markupsafe import Markup
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.routing import Route

from rinf_domain.languages.current import language, set_language
from rinf_domain.languages.messages import tr
from rinf_domain.languages.sentences import translated
from rinf_ui import language_choice, links, tokens
from rinf_ui.client import Client, ProblemError, given
from rinf_ui.settings import settings

_ATTEMPT_COOKIE = "rinf_sign_in"
_ATTEMPT_S = 1800
# A cookie holds 4096 bytes.
_LONGEST_RETURN = 2500
_REFUSAL = Markup(
    '<!doctype html><html lang="{language}"><meta charset="utf-8"><title>{title}</title>'
    '<meta name="viewport" content="width=device-width">'
    '<body style="font: 16px/1.5 system-ui, sans-serif; max-width: 30rem; margin: 10vh auto">'
    '<h1>{title}</h1><p>{message}</p><p><a href="sign-in">{again}</a> · <a href="./">{home}</a></p></html>'
)


def start(request: Request) -> Response:
    home, page = _home(request), _page_to_return_to(request)
    _speak(request, page)
    if urlsplit(home).netloc != request.url.netloc and "page" not in request.query_params:
        # The cookie must be set under the name that the provider will send the browser back to.
        return RedirectResponse(f"{home}/sign-in?{urlencode({'page': page})}", 303)
    try:
        provider = Client().get("/v1/sign-in")
    except ProblemError as error:
        return _refusal(error.message, error.status)
    state, verifier = secrets.token_urlsafe(16), secrets.token_urlsafe(48)
    challenge = base64.urlsafe_b64encode(hashlib.sha256(verifier.encode()).digest()).decode().rstrip("=")
    query = {
        "client_id": provider["client_id"],
        "redirect_uri": f"{home}/signed-in",
        "response_type": "code",
        "scope": "openid profile",
        "state": state,
        "ui_locales": language(),
        "code_challenge": challenge,
        "code_challenge_method": "S256",
    }
    login, own = provider["authorization_endpoint"], settings()
    if login.startswith(f"{own.api_url}/"):
        login = own.api_for_browser(request.url.hostname) + login.removeprefix(own.api_url)
    response = RedirectResponse(f"{login}?{urlencode(query)}", 303)
    attempt = urlencode({"state": state, "verifier": verifier, "page": page})
    _set_cookie(response, home, _ATTEMPT_COOKIE, attempt, _ATTEMPT_S)
    return response


def finish(request: Request) -> Response:
    home, answer = _home(request), request.query_params
    attempt = dict(parse_qsl(request.cookies.get(_ATTEMPT_COOKIE, "")))
    state = attempt.get("state", "")
    _speak(request, attempt.get("page", ""))
    if not state or not hmac.compare_digest(state.encode(), answer.get("state", "").encode()):
        return _refusal(tr("This sign-in took too long, or was started in another window or browser."), 400)
    if "code" not in answer:
        return _refusal(answer.get("error_description") or tr("The sign-in was cancelled."), 400)
    try:
        provider = Client().get("/v1/sign-in")
        granted = tokens.token_request(
            provider,
            grant_type="authorization_code",
            code=answer["code"],
            code_verifier=attempt.get("verifier", ""),
            redirect_uri=f"{home}/signed-in",
        )
    except ProblemError as error:
        return _refusal(error.message, error.status)
    tokens.forget(request.cookies.get(tokens.COOKIE))
    response = RedirectResponse(f"{home}/{attempt.get('page', '')}", 303)
    response.delete_cookie(_ATTEMPT_COOKIE)
    _set_cookie(response, home, tokens.COOKIE, tokens.keep(tokens.Tokens(provider, granted)), None)
    return response


def leave(request: Request) -> Response:
    onward = f"{_home(request)}/"
    if request.headers.get("Sec-Fetch-Site") == "cross-site":
        return RedirectResponse(onward, 303)
    held = tokens.forget(request.cookies.get(tokens.COOKIE))
    if held and (logout := held.provider["end_session_endpoint"]):
        query = {"client_id": held.provider["client_id"], "id_token_hint": held.id_token}
        onward = f"{logout}?{urlencode(given({**query, 'post_logout_redirect_uri': onward}))}"
    response = RedirectResponse(onward, 303)
    response.delete_cookie(tokens.COOKIE)
    return response


def _speak(request: Request, page: str) -> None:
    """In the language of the page that the visitor came from."""
    named = dict(parse_qsl(page.partition("?")[2])).get(links.LANGUAGE)
    set_language(language_choice.of_request(named, request.cookies, request.headers))


def _home(request: Request) -> str:
    return settings().ui_url or str(request.base_url).rstrip("/")


def _page_to_return_to(request: Request) -> str:
    """A page's name and query. It is only ever put after the map's own address."""
    came_from = request.query_params.get("page", request.headers.get("Referer", ""))
    path, _, query = came_from.partition("?")
    page = path.rpartition("/")[2]
    if page in ("sign-in", "signed-in", "sign-out"):
        return ""
    return f"{page}?{query}" if 0 < len(query) < _LONGEST_RETURN else page[:100]


def _set_cookie(response: Response, home: str, name: str, value: str, lifetime_s: int | None) -> None:
    response.set_cookie(name, value, lifetime_s, httponly=True, samesite="lax", secure=home[:6] == "https:")


def _refusal(message: str, status: int) -> Response:
    texts = {"title": tr("You are not signed in"), "again": tr("Try again"), "home": tr("Go to the map")}
    return HTMLResponse(_REFUSAL.format(language=language(), message=translated(message), **texts), status)


ROUTES = [Route("/sign-in", start), Route("/signed-in", finish), Route("/sign-out", leave)]
