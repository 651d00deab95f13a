"""Strict reading of users' JSON, with errors that say what was probably meant."""

import codecs
import difflib
import re
from typing import Any, TypeVar

import msgspec

from rinf_contracts.errors import InvalidRequestError, LimitError

T = TypeVar("T")

MAX_NESTING = 32
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNKNOWN_FIELD = re.compile(r"unknown field `([^`]*)`")
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a file's first bytes give away: a byte-order mark, or the zeros of UTF-16."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if len(head) >= 2 and (head[0] == 0) != (head[1] == 0):
        return "utf-16-le" if head[0] else "utf-16-be"
    return None


def text_of(data: bytes, what: str) -> str:
    encoding = marked_encoding(data) or "utf-8"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InvalidRequestError(
            f"{what}, line {line}: the text is not {encoding.upper()}. Save it as UTF-8."
        ) from None


def parse_json(data: bytes, what: str) -> Any:
    try:
        return msgspec.json.decode(text_of(data, what))
    except RecursionError:
        raise LimitError(f"{what} is nested more than {MAX_NESTING} deep.") from None
    except msgspec.DecodeError as error:
        raise InvalidRequestError(f"{what} is not valid JSON: {error}") from None


def decode(data: bytes, shape: type[T], what: str) -> T:
    return convert(parse_json(data, what), shape, what)


def convert(value: Any, shape: type[T], what: str) -> T:
    """Plain values, as JSON or YAML gives them, into a Struct."""
    _check_plain(value, what, MAX_NESTING)
    try:
        return msgspec.convert(value, shape)
    except msgspec.ValidationError as error:
        hint = ""
        if unknown := _UNKNOWN_FIELD.search(str(error)):
            others = sorted(_field_names(shape) - {unknown[1]})
            hint = did_you_mean(unknown[1], others)
        raise InvalidRequestError(f"{what}: {error}.{hint}") from None


def did_you_mean(text: str, choices: list[str]) -> str:
    """A sentence to append to an error, or nothing."""
    by_case = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(text.lower()[:200], list(by_case), n=1, cutoff=0.6)
    return f" Did you mean `{by_case[close[0]]}`?" if close else ""


def _check_plain(value: Any, what: str, depth: int) -> None:
    if isinstance(value, str):
        if _UNSTORABLE.search(value):
            raise InvalidRequestError(f"{what} holds a NUL or another character that is not text.")
    elif isinstance(value, dict | list):
        if depth == 0:
            raise LimitError(f"{what} is nested more than {MAX_NESTING} deep.")
        for item in (*value, *value.values()) if isinstance(value, dict) else value:
            _check_plain(item, what, depth - 1)


def _field_names(shape: Any) -> frozenset[str]:
    _, components = msgspec.json.schema_components([shape])
    return frozenset(name for schema in components.values() for name in schema.get("properties", ()))
