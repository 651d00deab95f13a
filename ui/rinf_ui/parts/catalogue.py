"""The parameter catalogue and the themes, as the API lists them."""

from functools import lru_cache

from rinf_ui import words
from rinf_ui.client import Client, Json
from rinf_ui.settings import settings


@lru_cache(maxsize=8)
def _listed(_api_url: str, path: str) -> list[Json]:
    return Client().items(path)


def parameters() -> dict[str, Json]:
    """By number. Only those that a file can hold."""
    return {each["number"]: each for each in _listed(settings().api_url, "/v1/parameters") if each["xml_id"]}


def labels() -> dict[str, str]:
    return {n: f"{p['name']} ({words.PLACES[p['place']]}, {n})" for n, p in parameters().items()}


def themes() -> dict[str, str]:
    return {each["name"]: each["title"] for each in _listed(settings().api_url, "/v1/map/themes")}
