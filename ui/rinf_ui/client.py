"""The register's public HTTP API."""

from collections.abc import Callable, Mapping
from contextvars import ContextVar
from functools import cache
from typing import Any, NamedTuple, NoReturn
from urllib.parse import quote

import httpx
import msgspec

from rinf_contracts.staleness import STALE_HEADER
from rinf_domain.languages.messages import tr
from rinf_ui.settings import settings

Json = dict[str, Any]
PAGE_LIMIT = 1000
# How long a page waits for the registry to decide on a submission.
WAIT_S = 30
# Set by an answer that lacked the newest data, for the page that is being drawn.
stale_at_revision: ContextVar[str | None] = ContextVar("stale_at_revision", default=None)


class ProblemError(Exception):
    """Something to tell the user. `document` is the API's problem document, where it sent one."""

    def __init__(self, message: str, status: int = 400, document: Json | None = None) -> None:
        super().__init__(message)
        self.message, self.status, self.document = message, status, document or {}


class FileToSend(NamedTuple):
    name: str
    content: bytes


def _refuse(value: object) -> NoReturn:
    """A field with a wrong entry gives its refusal as its value. To leave it out would change the request."""
    raise value if isinstance(value, ProblemError) else TypeError(type(value))


_JSON = msgspec.json.Encoder(enc_hook=_refuse)


@cache
def http() -> httpx.Client:
    return httpx.Client(timeout=httpx.Timeout(600, connect=10))


def segment(text: object) -> str:
    """One piece of a path, whatever it holds."""
    return quote(str(text), safe="").replace(".", "%2E")


class Client:
    """Query parameters that are None or empty are left out."""

    def __init__(self, token: Callable[[], str | None] = lambda: None) -> None:
        self._token = token

    def get(self, path: str, **query: object) -> Json:
        return self.call("GET", path, None, **query)

    def post(self, path: str, body: object = None, **query: object) -> Json:
        return self.call("POST", path, body, **query)

    def call(self, method: str, path: str, body: object = None, **query: object) -> Json:
        content = self.fetch(method, path, body, **query)
        answer: Json = msgspec.json.decode(content) if content else {}
        return answer

    def items(self, path: str, **query: object) -> list[Json]:
        """A whole list, page by page."""
        found: list[Json] = []
        while True:
            page = self.get(path, offset=len(found), limit=PAGE_LIMIT, **query)
            found += page["items"]
            if not page["items"] or len(found) >= page["total"]:
                return found

    def fetch(self, method: str, path: str, body: object = None, **query: object) -> bytes:
        """`body` is JSON, an Upload, or a list of Uploads."""
        token, base = self._token(), settings().api_url
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        options: dict[str, Any] = {}
        uploads = [body] if isinstance(body, FileToSend) else body if isinstance(body, list) else None
        if uploads:
            options["files"] = [("file", tuple(upload)) for upload in uploads]
        elif body is not None:
            options["content"], headers["Content-Type"] = _JSON.encode(body), "application/json"
        try:
            response = http().request(method, base + path, params=given(query), headers=headers, **options)
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            advice = tr("Try again in a moment. If it lasts, the operator should check RINF_API_URL.")
            raise ProblemError(f"{tr('The register does not answer.')} {advice}", 503) from error
        if response.is_error:
            raise _problem(response)
        if STALE_HEADER in response.headers:
            stale_at_revision.set(response.headers[STALE_HEADER])
        return response.content


def given(fields: Mapping[str, Any]) -> Json:
    return {name: value for name, value in fields.items() if value not in (None, "", [], ())}


def _problem(response: httpx.Response) -> ProblemError:
    try:
        document = response.json()
        return ProblemError(str(document["detail"]), response.status_code, document)
    except (ValueError, KeyError, TypeError):
        message = tr(
            "The register answered with status {code}. Try again in a moment.", code=response.status_code
        )
        return ProblemError(message, response.status_code)
