"""Station plans: by themselves, and with a route's movement on them."""

from collections.abc import Mapping

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rinf_domain.languages.current import language
from rinf_domain.languages.messages import tr
from rinf_domain.languages.sentences import translated
from rinf_ui import links
from rinf_ui.client import Json, segment
from rinf_ui.markup import bullets, muted, write
from rinf_ui.parts import lists
from rinf_ui.visitor import api


def plan(
    layout_id: str, dataset: str, query: Mapping[str, object], name: str | None = None
) -> DeltaGenerator:
    """Returns the row of downloads, for the caller's own."""
    path = f"/v1/layouts/{segment(layout_id)}/plan"
    svg = api().fetch("GET", path, dataset=dataset, language=language(), **query)
    with st.container(key="plan-of-station"):
        st.image(svg.decode(), width="stretch")
    file_name = lists.file_name("svg", "plan", name or layout_id, query.get("on"))
    downloads = st.container(horizontal=True)
    downloads.download_button(
        tr("Plan as SVG"), svg, file_name, "image/svg+xml", on_click="ignore", icon=":material/download:"
    )
    return downloads


def of_route(route: Json) -> None:
    """The first movement that needs attention is shown first."""
    movements = sorted(route["movements"], key=lambda one: (one["possible"], not one["reversals"]))
    options = {
        str(one["place"]): f"{one['name'] or one['point']}: {translated(one['description'])}"
        for one in movements
    }
    place = links.choice(tr("Point"), "movement", options, default=next(iter(options)))
    movement = next(one for one in movements if str(one["place"]) == place)
    if movement["assumed"]:
        write(bullets(map(translated, movement["assumed"])))
    query = {"on": route["on"], "as_of": route["revision"], "way": movement["way"]}
    plan(
        movement["point"],
        movement["dataset"],
        {**query, "closed": movement["closed_tracks"]},
        movement["name"],
    )
    write(muted(translated(route["connections"])))
