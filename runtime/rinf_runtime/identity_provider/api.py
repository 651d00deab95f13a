"""The local issuer as an OpenID provider under /auth, so that a client treats it as it does Keycloak."""

import base64
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any
from urllib.parse import parse_qsl, unquote_plus

from fastapi import Depends, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from fastapi.routing import APIRoute

from rinf_contracts.identity import Principal
from rinf_domain.errors import RinfError
from rinf_domain.languages.current import using_language
from rinf_runtime.auth.settings import SignInSettings
from rinf_runtime.auth.tokens import ALGORITHM
from rinf_runtime.auth.users import MACHINE_PREFIX
from rinf_runtime.http.api import Api, json_response, note
from rinf_runtime.http.bodies import limited
from rinf_runtime.identity_provider.code_flow import LocalProvider, OAuthError
from rinf_runtime.identity_provider.issuer import LocalIssuer
from rinf_runtime.identity_provider.login_page import HEADERS, login_page, page_language, refusal_page


async def _form(request: Request) -> dict[str, str]:
    body = b"".join([chunk async for chunk in limited(request, max_mb=1)])
    return dict(parse_qsl(body.decode(errors="replace")))


Form = Annotated[dict[str, str], Depends(_form)]


def local_issuer_url(request: Request, settings: SignInSettings) -> str:
    return f"{(settings.public_url or str(request.base_url)).rstrip('/')}/auth"


def add_provider_routes(api: Api, issuer: LocalIssuer, settings: SignInSettings) -> None:
    provider = LocalProvider(issuer, settings)
    known_routes = len(api.router.routes)

    @api.get("/auth/.well-known/openid-configuration", action="sign-in.describe")
    def describe_provider(request: Request) -> dict[str, Any]:
        return _discovery(local_issuer_url(request, settings))

    @api.get("/auth/keys", action="sign-in.keys")
    def list_signing_keys() -> dict[str, Any]:
        return issuer.keys.key_set()

    @api.get("/auth/authorize", action="sign-in.start")
    def show_login_page(request: Request) -> Response:
        try:
            provider.read_request(request.query_params)
        except OAuthError as error:
            return _page(request, error.status, partial(refusal_page, error.message))
        return _page(request, 200, partial(login_page, f"?{request.url.query}", provider.demo_users.values()))

    @api.post("/auth/authorize", action="sign-in.login", status=303)
    def log_in(request: Request, form: Form) -> Response:
        name = form.get("username", "").strip().lower()[:200]
        try:
            asked = provider.read_request(request.query_params)
            onward = provider.log_in(asked, name, form.get("password", ""))
        except OAuthError as error:
            return _page(request, error.status, partial(refusal_page, error.message))
        except RinfError as error:
            # What names no user may be a password typed into the wrong field.
            note(request, name=name if issuer.users.find(name) else None)
            page = partial(
                login_page, f"?{request.url.query}", provider.demo_users.values(), name, error.message
            )
            return _page(request, error.status, page)
        request.state.principal = Principal(name)
        return RedirectResponse(onward, 303, HEADERS)

    @api.post("/auth/token", action="sign-in.token")
    def issue_tokens(request: Request, form: Form) -> Response:
        form |= _basic_credentials(request)
        try:
            response = json_response(provider.exchange(form, local_issuer_url(request, settings)))
            if form.get("grant_type") == "client_credentials":
                request.state.principal = Principal(MACHINE_PREFIX + form["client_id"])
        except OAuthError as error:
            response = json_response({"error": error.code, "error_description": error.message}, error.status)
            if error.status == 401:
                response.headers["WWW-Authenticate"] = 'Basic realm="rinf"'
        response.headers["Cache-Control"] = "no-store"
        return response

    _leave_out_of_openapi(api, known_routes)


def _page(request: Request, status: int, write: Callable[[], str]) -> Response:
    code = page_language(request.query_params.get("ui_locales"), request.headers.get("accept-language"))
    with using_language(code):
        return HTMLResponse(write(), status, HEADERS)


def _basic_credentials(request: Request) -> dict[str, str]:
    """Most OAuth libraries send a client's secret this way (RFC 6749, section 2.3.1)."""
    scheme, _, encoded = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() != "basic":
        return {}
    try:
        name, _, secret = base64.b64decode(encoded).decode().partition(":")
    except ValueError:
        name = secret = ""
    return {"client_id": unquote_plus(name), "client_secret": unquote_plus(secret)}


def _leave_out_of_openapi(api: Api, known_routes: int) -> None:
    """OpenID Connect defines these routes, and with Keycloak they are not here at all."""
    for route in api.router.routes[known_routes:]:
        if isinstance(route, APIRoute):
            route.include_in_schema = False
    del api.operations[known_routes:]


def _discovery(url: str) -> dict[str, Any]:
    return {
        "issuer": url,
        "authorization_endpoint": f"{url}/authorize",
        "token_endpoint": f"{url}/token",
        "jwks_uri": f"{url}/keys",
        "response_types_supported": ["code"],
        "grant_types_supported": ["authorization_code", "refresh_token", "client_credentials"],
        "subject_types_supported": ["public"],
        "scopes_supported": ["openid", "profile"],
        "id_token_signing_alg_values_supported": [ALGORITHM],
        "token_endpoint_auth_methods_supported": ["none", "client_secret_basic", "client_secret_post"],
        "code_challenge_methods_supported": ["S256"],
    }
