"""Settling where a restriction or lineside item lies, once its section, point or track is gone."""

from collections.abc import Collection
from typing import Literal

import streamlit as st

from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr
from rinf_domain.languages.sentences import translated
from rinf_ui import words
from rinf_ui.client import Json, segment
from rinf_ui.markup import alert, attempt, lines, muted, tag, write
from rinf_ui.parts import changes
from rinf_ui.visitor import api

_MOST_LISTED = 20
_ALL_TRACKS = marked("All tracks")
Collected = Literal["restrictions", "lineside"]


def show(collection: Collected, datasets: Collection[str]) -> None:
    """Nothing, unless something of these datasets has followed its track."""
    found = [
        each
        for each in api().items(f"/v1/{collection}/-/unsettled", all=True)
        if any(one["dataset"] in datasets for one in (each, *each["places"]))
    ]
    waiting = [each for each in found if each["state"] != "followed"]
    if waiting:
        write(tag("h3", tr("To settle: {count}", count=formats.number(len(waiting)))))
        advice = tr(
            "The track of each of these was renamed, split or removed. Until you say where it lies now, "
            "it applies in every place listed."
        )
        alert("warning", advice)
        _entries(collection, waiting, datasets)
    if followed := [each for each in found if each["state"] == "followed"]:
        with st.expander(
            tr(
                "Moved with the track to another section or point: {count}",
                count=formats.number(len(followed)),
            )
        ):
            _entries(collection, followed, datasets)


def _entries(collection: Collected, found: list[Json], datasets: Collection[str]) -> None:
    for place, each in enumerate(found[:_MOST_LISTED]):
        with st.container(border=True), attempt():
            write(
                lines([tag("b", f"{each['id']}: {translated(each['description'])}"), muted(words.days(each))])
            )
            if not each["places"]:
                write(muted(tr("No track has taken the place of its track. Record it again, or end it.")))
            for dataset in sorted({one["dataset"] for one in each["places"]}.intersection(datasets)):
                _form(collection, each, dataset, f"{each['state']}-{place}-{each['id']}-{dataset}")
    if len(found) > _MOST_LISTED:
        write(muted(tr("And {count} more.", count=formats.number(len(found) - _MOST_LISTED))))


def _form(collection: Collected, followed: Json, within: str, key: str) -> None:
    chosen = []
    candidates = {one["element"]: one for one in followed["places"] if one["dataset"] == within}
    for element, candidate in candidates.items():
        with st.container(horizontal=True, vertical_alignment="center"):
            label = tr("Applies on {place}", place=translated(candidate["description"]))
            held = candidate["state"] != "dismissed"
            holds, track = st.checkbox(label, held, key=f"holds-{key}-{element}"), _ALL_TRACKS
            if holds and len(candidate["tracks"]) > 1:
                tracks = {name: tr("Only track {name}", name=name) for name in candidate["tracks"]}
                tracks = {_ALL_TRACKS: tr("As shown"), **tracks}
                track = st.selectbox(
                    tr("Track"),
                    list(tracks),
                    format_func=tracks.__getitem__,
                    key=f"track-{key}-{element}",
                    label_visibility="collapsed",
                    width=180,
                )
        if holds:
            chosen.append({"element": element, "track": None if track == _ALL_TRACKS else track})
    if st.button(tr("Settle"), key=f"settle-{key}"):
        path, body = (
            f"/v1/{collection}/{segment(followed['id'])}/settlement",
            {"holds_on": chosen, "within": within},
        )
        sent = api().call("POST", path, body, dataset=followed["dataset"])
        changes.settle(sent["submission"], tr("The settlement"))
