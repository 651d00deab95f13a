"""The language of what is being written."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from rinf_domain.errors import InvalidRequestError

ENGLISH = "en"
LANGUAGES = {ENGLISH: "English", "cs": "Čeština", "sk": "Slovenčina", "de": "Deutsch"}
_language: ContextVar[str | None] = ContextVar("language", default=None)
_fallback: Callable[[], str] | None = None


def language() -> str:
    return _language.get() or (_fallback() if _fallback else ENGLISH)


def set_fallback(source: Callable[[], str]) -> None:
    """Asked where no language is set: on the threads that a framework starts."""
    global _fallback
    _fallback = source


def checked_language(code: str) -> str:
    if code not in LANGUAGES:
        raise InvalidRequestError(f"There is no language `{code[:20]}`. Choose {', '.join(LANGUAGES)}.")
    return code


def set_language(code: str) -> None:
    """For the rest of this thread or task."""
    _language.set(checked_language(code))


@contextmanager
def using_language(code: str) -> Iterator[None]:
    token = _language.set(checked_language(code))
    try:
        yield
    finally:
        _language.reset(token)


def preferred_language(accept_language: str | None) -> str:
    """The best of ours for an `Accept-Language` header (RFC 9110, 12.5.4), or else English."""
    best, best_weight = ENGLISH, 0.0
    for item in (accept_language or "").lower().split(","):
        tag, _, parameters = item.partition(";")
        try:
            weight = float(parameters.strip().removeprefix("q=") or 1)
        except ValueError:
            continue
        code = tag.strip().partition("-")[0]
        if code in LANGUAGES and weight > best_weight:
            best, best_weight = code, weight
    return best
