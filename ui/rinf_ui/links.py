"""Widgets whose values live in the page's address, so that the address reproduces the view."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any
from urllib.parse import urlencode

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rinf_domain.languages.messages import tr
from rinf_ui.client import ProblemError, given

FIRST_DAY, LAST_DAY = date(1900, 1, 1), date(2199, 12, 31)
DAY_OPTIONS: dict[str, Any] = {"min_value": FIRST_DAY, "max_value": LAST_DAY, "format": "YYYY-MM-DD"}
# These follow the user from page to page.
TIME = ("on", "as_of")
LANGUAGE = "lang"
KEPT = (*TIME, LANGUAGE)


def read(name: str) -> str | None:
    return st.query_params.get(name) or None


def read_all(name: str) -> list[str]:
    return list(dict.fromkeys(filter(None, st.query_params.get_all(name))))


def read_day(name: str) -> date | None:
    if (text := read(name)) is None:
        return None
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = date.min
    if not FIRST_DAY <= day <= LAST_DAY:
        put(**{name: None})
        raise ProblemError(
            tr(
                "The link gives {text} as a day. Days are written as 2026-06-01. Reload the page.",
                text=repr(text),
            )
        )
    return day


def put(**values: object) -> None:
    for name, value in values.items():
        if value is None or value is False or value in ("", []):
            st.query_params.pop(name, None)
        else:
            st.query_params[name] = [*map(str, value)] if isinstance(value, list) else str(value)


def address(page: str, **query: object) -> str:
    """A link to a page, on the day, at the revision and in the language now shown."""
    kept = {name: read(name) for name in KEPT}
    return f"./{page}?{urlencode(given({**kept, **query}), doseq=True)}".rstrip("?")


def go(page: str, **query: object) -> None:
    kept = given({**{name: read(name) for name in KEPT}, **query})
    st.switch_page(st.session_state["pages"][page], query_params=kept)


def bound(name: str, value: object, default: object = None, resets: Sequence[str] = ()) -> dict[str, Any]:
    """The arguments that tie a widget to a query parameter. A change of it clears those in `resets`."""
    key = f"link-{name}"

    def store() -> None:
        chosen = st.session_state[key]
        put(**{name: None if chosen == default else chosen}, **dict.fromkeys(resets))

    st.session_state[key] = value
    return {"key": key, "on_change": store}


def choice(
    label: str, name: str, options: Mapping[str, str], default: str | None = None, **more: Any
) -> str | None:
    """`options` are labels by value. With `accept_new_options`, any value of the link is taken."""
    value, resets = read(name), more.pop("resets", ())
    if value is not None and value not in options:
        options, value = (
            ({value: value, **options}, value) if more.get("accept_new_options") else (options, None)
        )
    value = default if value is None else value
    st.selectbox(
        label,
        list(options),
        index=None if default is None else list(options).index(default),
        format_func=lambda option: options.get(option, option),
        **bound(name, value, default, resets),
        **more,
    )
    return value or None


def choices(label: str, name: str, options: Mapping[str, str], **more: Any) -> list[str]:
    values = [value for value in read_all(name) if value in options or more.get("accept_new_options")]
    shown = {**{value: value for value in values}, **options}
    st.multiselect(
        label,
        list(shown),
        format_func=lambda o: shown.get(o, o),
        select_all=False,
        **bound(name, values),
        **more,
    )
    return values


def text(label: str, name: str, **more: Any) -> str | None:
    st.text_input(label, **bound(name, read(name) or "", resets=more.pop("resets", ())), **more)
    return (read(name) or "").strip() or None


def day(label: str, name: str, default: date | None = None, **more: Any) -> date | None:
    value = read_day(name) or default
    st.date_input(label, default, **DAY_OPTIONS, **bound(name, value, default), **more)
    return value


def switch(label: str, name: str, **more: Any) -> bool:
    value = read(name) is not None
    st.toggle(label, **bound(name, value), **more)
    return value


def tabs(name: str, contents: Mapping[str, Callable[[], object]]) -> None:
    """Only the open tab is worked out. The keys are `marked` English, which the address holds."""
    names, labels, key = list(contents), [tr(each) for each in contents], f"link-{name}"
    opened = names.index(asked) if (asked := read(name)) in names else 0

    def store() -> None:
        chosen = labels.index(st.session_state[key])
        put(**{name: names[chosen] if chosen else None}, page=None)

    st.session_state[key] = labels[opened]
    containers: Sequence[DeltaGenerator] = st.tabs(labels, key=key, on_change=store)
    with containers[opened]:
        contents[names[opened]]()
