"""Choosing operational points by name."""

import re
import unicodedata
from functools import lru_cache
from typing import Any

import streamlit as st

from rinf_domain.languages.messages import tr, tr_in
from rinf_domain.languages.sentences import translated
from rinf_domain.register.elements import SectionId
from rinf_ui import links
from rinf_ui.client import Json, ProblemError
from rinf_ui.map.network import DrawnNetwork
from rinf_ui.markup import alert

# A longer list slows the browser down. Any other name can be typed.
_LISTED = 2500
OPTIONS: dict[str, Any] = {"accept_new_options": True, "filter_mode": "contains"}


def _label(point: Json) -> str:
    """The browser matches accents exactly, so a name that has some is also spelt without them."""
    name = point["name"] or ""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", name))
    return f"{name} ({point['id']})" + (f" · {plain}" if plain != name else "")


@lru_cache(maxsize=4)
def largest(network: DrawnNetwork) -> dict[str, str]:
    """Labels by id."""
    points = (network.points[place] for place in network.ranking[:_LISTED])
    return {point["id"]: _label(point) for point in points}


def options(network: DrawnNetwork, name: str) -> dict[str, str]:
    """Completes what was typed where only one point fits. The box then shows which."""
    typed = links.read_all(name)
    if (completed := [network.only_point(text) or text for text in typed]) != typed:
        links.put(**{name: completed})
    chosen = (network.by_key.get(f"point:{value}") for value in links.read_all(name))
    return largest(network) | {point["id"]: _label(point) for point in chosen if point}


def one(label: str, name: str, network: DrawnNetwork, **more: Any) -> str | None:
    more.setdefault("placeholder", tr("Type a name, or click the map"))
    return links.choice(label, name, options(network, name), **OPTIONS, **more)


def several(label: str, name: str, network: DrawnNetwork) -> list[str]:
    return links.choices(label, name, options(network, name), placeholder=tr_in("points", "None"), **OPTIONS)


def offer(error: ProblemError, *names: str) -> None:
    """Shows a refusal. Where a name fits several points or none, the likely ones are offered."""
    likely = [
        e for e in error.document.get("candidates") or error.document.get("suggestions") or () if "id" in e
    ]
    typed = [(name, text) for name in names for text in links.read_all(name) if repr(text) in error.message]
    if not likely or not typed:
        alert("bad", translated(error.message))
        return
    name, text = typed[0]
    alert(
        "warning",
        tr(
            "“{text}” names several points."
            if "candidates" in error.document
            else "“{text}” names no point.",
            text=text,
        ),
    )
    labels = {each["id"]: f"{each.get('name')} ({each['id']})" for each in likely}

    def take() -> None:
        links.put(**{name: [st.session_state["meant"] if v == text else v for v in links.read_all(name)]})

    st.selectbox(
        tr("Did you mean"),
        list(labels),
        None,
        labels.__getitem__,
        key="meant",
        on_change=take,
        placeholder=", ".join(list(labels.values())[:3]),
    )


def clicked(row: Json) -> str | None:
    """The point that a click on the map means: itself, or the start of a section."""
    kind, _, name = str(row.get("k") or "").partition(":")
    section = SectionId.parse(name) if kind == "section" else None
    return section.start if section else name or None
