"""Fields for numbers. Chromium's own drops a decimal comma without a word, so that km 12,5 becomes 125."""

import math
import re
from typing import Any

import streamlit as st

from rinf_domain.languages import formats
from rinf_domain.languages.current import ENGLISH, language
from rinf_domain.languages.messages import tr
from rinf_ui.client import ProblemError
from rinf_ui.markup import alert

_NUMBER = re.compile(r"[+-]?[0-9]{1,12}(?:[.,][0-9]+)?")
# Groups are set apart by a space wherever the map shows them, outside English.
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:\s[0-9]{3})+(?:[.,][0-9]+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def with_point(typed: str) -> str:
    """A number as the API writes it. Any other text stays. Refuses `1.400` where it may mean 1400."""
    text = "".join(typed.split()) if _GROUPED.fullmatch(typed) else typed
    decimal, other = ".," if language() == ENGLISH else ",."
    if _THOUSANDS.fullmatch(text) and other in text:
        raise ProblemError(
            tr(
                "“{text}” can be read in two ways. Write {whole} or {fraction}.",
                text=text,
                whole=text.replace(other, ""),
                fraction=text.replace(other, decimal),
            )
        )
    return text.replace(",", ".") if _NUMBER.fullmatch(text) else typed


def whole(label: str, least: int = 0, most: float = math.inf, value: int | None = None, **more: Any) -> Any:
    """None if it is empty. A wrong entry gives its refusal, with which the client sends no request."""
    return _field(label, int, least, most, value, more)


def decimal(
    label: str, least: float = -math.inf, most: float = math.inf, value: float | None = None, **more: Any
) -> Any:
    """As `whole`."""
    return _field(label, float, least, most, value, more)


def _field(
    label: str, kind: type[float], least: float, most: float, value: float | None, more: dict[str, Any]
) -> float | ProblemError | None:
    with st.container(width=more.pop("width", "stretch"), gap="xsmall"):
        typed = st.text_input(label, "" if value is None else _written(value), **more).strip()
        try:
            return _read(typed, label, kind, least, most) if typed else None
        except ProblemError as refusal:
            alert("bad", refusal.message)
            return refusal


def _read(typed: str, label: str, kind: type[float], least: float, most: float) -> float:
    if kind is int and {".", ","} & set(typed):
        raise ProblemError(tr("“{field}” must be a whole number, with no point or comma.", field=label))
    if not _NUMBER.fullmatch(text := with_point(typed)):
        raise ProblemError(
            tr("“{field}” must be a number, with no unit and no sign between thousands.", field=label)
        )
    if (number := kind(text)) < least:
        raise ProblemError(tr("“{field}” must be at least {limit}.", field=label, limit=_written(least)))
    if number > most:
        raise ProblemError(tr("“{field}” can be at most {limit}.", field=label, limit=_written(most)))
    return number


def _written(value: float) -> str:
    return formats.local_number(f"{value:.10g}")
