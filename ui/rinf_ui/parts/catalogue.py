"""The parameter catalogue, the themes and the organisations, as the API lists them."""

from collections.abc import Iterable
from functools import lru_cache
from time import monotonic

import streamlit as st

from rinf_domain.catalogue.parameter import ValueFormat
from rinf_domain.languages.messages import tr
from rinf_domain.languages.sentences import translated
from rinf_ui import typed_numbers, words
from rinf_ui.client import Client, Json
from rinf_ui.markup import attempt
from rinf_ui.settings import settings

_NAMES_KEPT_S = 60


@lru_cache(maxsize=8)
def _listed(_api_url: str, path: str) -> list[Json]:
    return Client().items(path)


def parameters() -> dict[str, Json]:
    """By number. Only those that a file can hold."""
    return _by_number(settings().api_url)


@lru_cache(maxsize=8)
def _by_number(api_url: str) -> dict[str, Json]:
    return {each["number"]: each for each in _listed(api_url, "/v1/parameters") if each["xml_id"]}


def labels() -> dict[str, str]:
    return {n: f"{translated(p['name'])} ({words.place(p['place'])}, {n})" for n, p in parameters().items()}


def themes() -> dict[str, str]:
    return {each["name"]: translated(each["title"]) for each in _listed(settings().api_url, "/v1/map/themes")}


def organisation_labels(codes: Iterable[str]) -> dict[str, str]:
    """Such as `Správa železnic (0054)`, by code. One without a name keeps its code."""
    names = _organisation_names(settings().api_url, monotonic() // _NAMES_KEPT_S)
    return {code: f"{names[code]} ({code})" if names.get(code) else code for code in codes}


@lru_cache(maxsize=2)
def _organisation_names(_api_url: str, _period: float) -> dict[str, str | None]:
    return {each["code"]: each["name"] for each in Client().items("/v1/organisations")}


def option_text(label: str) -> str:
    """A code's label, or a word such as `yes`."""
    return local if (local := translated(label)) != label else tr(label)


def value_text(number: str | None, value: Json) -> str:
    """Names, ids and whatever else a manager wrote freely stay as they are."""
    parameter = _by_number(settings().api_url).get(number or "")
    is_free = value.get("applicable") not in ("N", "NYA") and (
        not parameter or parameter["format"] in ("text", "declaration")
    )
    return str(value["text"]) if is_free else option_text(value["text"])


def value_input(parameter: Json, label: str) -> list[str]:
    values = _entered(parameter, label)
    if parameter["format"] not in (ValueFormat.NUMBER, ValueFormat.SIGNED_NUMBER):
        return values
    with attempt():
        return [typed_numbers.with_point(value) for value in values]
    return []


def _entered(parameter: Json, label: str) -> list[str]:
    key, unit = f"value-{parameter['number']}", parameter["unit"]
    label = f"{label} ({unit})" if unit else label
    codes = {code["code"]: translated(code["label"]) for code in parameter.get("codes", ())}
    if parameter["format"] == "boolean":
        codes = {"Y": tr("yes"), "N": tr("no")}
    elif parameter["format"] != "code":
        codes = {}
    if parameter["repeatable"]:
        return st.multiselect(
            label,
            list(codes),
            format_func=lambda code: codes.get(code, code),
            key=key,
            accept_new_options=not codes,
            select_all=False,
            placeholder=tr("One or more") if codes else translated(parameter["written_as"]),
        )
    if codes:
        value = st.selectbox(label, list(codes), None, codes.__getitem__, key=key)
    else:
        value = st.text_input(label, key=key, placeholder=translated(parameter["written_as"])).strip()
    return [value] if value else []
