"""Temporary restrictions, on the map and as a list."""

import streamlit as st

from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr
from rinf_ui import links
from rinf_ui.map import canvas
from rinf_ui.map.feeds import View
from rinf_ui.map.network import bounds_of, network
from rinf_ui.markup import empty, write
from rinf_ui.parts import overlays, time
from rinf_ui.visitor import api

_SCOPES = {
    "ahead": marked("In force and planned"),
    "day": marked("In force on the day"),
    "all": marked("Ended ones too"),
}
_MOST_LISTED = 300


def show() -> None:
    moment = time.timed_heading(
        tr("Temporary restrictions"), tr("Closures, speed restrictions and ETCS outages.")
    )
    with st.container(horizontal=True):
        scope = links.choice(
            tr("Show"),
            "show",
            {name: tr(text) for name, text in _SCOPES.items()},
            "day" if links.read("on") else "ahead",
            width=220,
        )
        kind = links.choice(tr("Kind"), "kind", overlays.kinds(), placeholder=tr("All"), width=200)
    asked = {"on": moment.on if scope == "day" else None, "ended": scope == "all" or None, "kind": kind}
    found = api().items("/v1/restrictions", as_of=moment.revision, **asked)
    if not found:
        empty(tr("No restrictions"), tr("Choose another day, or show the ended ones too."))
        return
    shapes = overlays.restriction_shapes(found)
    bounds = bounds_of(place for shape in shapes for place in shape.places) or network(*moment).bounds
    with st.container(key="stage-restrictions"):
        camera = canvas.Camera(bounds, 800, 420)
        canvas.draw(
            "restrictions", View(*moment), camera, shapes, on_click=lambda row: links.put(only=row["k"])
        )
        canvas.legend(tr("Restrictions"), overlays.restriction_keys(found))
    if clicked := [each for each in found if each["element_key"] == links.read("only")]:
        st.button(tr("List all restrictions"), on_click=links.put, kwargs={"only": None})
    write(overlays.restriction_table((clicked or found)[:_MOST_LISTED]))
    if len(found) > _MOST_LISTED and not clicked:
        write(
            tr(
                "The first {count} of {total}. Click the map for others.",
                count=_MOST_LISTED,
                total=formats.number(len(found)),
            )
        )
