"""The tokens of those who are signed in. They stay in this process; a browser holds only a random id."""

import secrets
import threading
import time

import httpx

from rinf_domain.languages.messages import tr
from rinf_ui.client import Json, ProblemError, http
from rinf_ui.settings import settings

COOKIE = "rinf_session"
LIFETIME_S = 12 * 3600
_MARGIN_S = 20


def token_request(provider: Json, **form: str) -> Json:
    """`provider` is the answer of GET /v1/sign-in."""
    url, inside = provider["token_endpoint"], settings().oidc_internal_url
    if provider["end_session_endpoint"] is None:
        url = f"{settings().api_url}/auth/token"
    elif inside:
        url = inside + url.removeprefix(provider["issuer"])
    try:
        response = http().post(url, data={**form, "client_id": provider["client_id"]}, timeout=30)
        answer: Json = response.raise_for_status().json() if response.status_code >= 500 else response.json()
    except (httpx.HTTPError, ValueError) as error:
        raise ProblemError(tr("The sign-in service does not answer. Try again in a moment."), 503) from error
    if "access_token" not in answer:
        raise ProblemError(str(answer.get("error_description") or tr("The sign-in was refused.")), 401)
    return answer


class Tokens:
    def __init__(self, provider: Json, answer: Json) -> None:
        self.provider = provider
        self.ends_at = time.time() + LIFETIME_S
        self._lock = threading.Lock()
        self._take(answer)

    @property
    def id_token(self) -> str | None:
        return self._answer.get("id_token")

    def access_token(self) -> str | None:
        """Renewed when it is about to expire. None once the provider has ended the session."""
        with self._lock:
            if self._renew_at <= time.time() < self.ends_at:
                try:
                    grant = {"refresh_token": self._answer.get("refresh_token", "")}
                    self._take(token_request(self.provider, grant_type="refresh_token", **grant))
                except ProblemError as error:
                    if error.status != 401:
                        raise
                    self.ends_at = 0
            return self._answer["access_token"] if time.time() < self.ends_at else None

    def _take(self, answer: Json) -> None:
        self._answer = answer
        self._renew_at = time.time() + float(answer.get("expires_in", 60)) - _MARGIN_S


_sessions: dict[str, Tokens] = {}


def keep(tokens: Tokens) -> str:
    for session_id, held in list(_sessions.items()):
        if held.ends_at <= time.time():
            _sessions.pop(session_id, None)
    session_id = secrets.token_urlsafe(32)
    _sessions[session_id] = tokens
    return session_id


def find(session_id: str | None) -> Tokens | None:
    return _sessions.get(session_id or "")


def forget(session_id: str | None) -> Tokens | None:
    if tokens := _sessions.pop(session_id or "", None):
        tokens.ends_at = 0
    return tokens
