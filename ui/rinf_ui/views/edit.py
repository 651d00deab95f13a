"""Changing one value for some days, in a form that the catalogue drives, with a look at its impact first."""

import uuid
from collections.abc import Iterator
from typing import NamedTuple

import streamlit as st

from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr
from rinf_domain.languages.sentences import translated
from rinf_ui import links, words
from rinf_ui.client import WAIT_S, Json, given
from rinf_ui.markup import alert, attempt, facts, muted, tag, write
from rinf_ui.parts import catalogue, changes, own_elements, stated_values, time, trains_hit
from rinf_ui.visitor import api

_MARKS = {"Y": marked("A value"), "NYA": marked("Not yet available"), "N": marked("Not applicable")}
# These name an element or a part, which a change of value cannot.
_IDENTITIES = ("Identification", "UniqueOPID", "SOLOPStart", "SOLOPEnd")
_PARTS = {
    "track": marked("track {name}"),
    "siding": marked("siding {name}"),
    "tunnel": marked("tunnel {name}"),
    "platform": marked("platform {name}"),
}
_AFFECTED = {
    "watched_routes": marked("Watched routes affected"),
    "certificates": marked("Certificates affected"),
    "paths": marked("Paths affected"),
}


class EditTarget(NamedTuple):
    # In English, since the page's address holds it.
    label: str
    address: Json
    parts: list[Json]
    local_label: str = ""


def show() -> None:
    moment = time.timed_heading(
        tr("Edit a value"), tr("Only the days that you name are changed. The history stays.")
    )
    left, right = st.columns(2, gap="large")
    change = None
    with left:
        if chosen := own_elements.choose(moment):
            held = own_elements.declaration(chosen)
            if operation := _form(held["content"], moment):
                change = {
                    "dataset": held["dataset"],
                    "changes": [{**own_elements.address(chosen), **operation}],
                    "comment": st.text_input(tr("Reason, which subscribers read")) or None,
                }
    with right:
        own_elements.draw("edit", moment, chosen, height_px=300)
    if change:
        with right, attempt():
            _preview(change)


def _targets(content: Json) -> Iterator[EditTarget]:
    tracks = [part for part in content["parts"] if part["place"].endswith("_track")]
    if len(tracks) > 1:
        yield EditTarget(marked("All tracks"), {}, tracks, tr("All tracks"))

    def below(owner: Json, above: Json) -> Iterator[EditTarget]:
        for part in owner["parts"]:
            place = words.PLACES[part["place"]]
            noun = place.partition(" of ")[0]
            address = {**above, noun: part["id"]} if part["id"] else above
            key = ", ".join(f"{kind} {name}" for kind, name in address.items()) or noun
            label = ", ".join(tr(_PARTS[kind], name=name) for kind, name in address.items()) or tr(place)
            yield EditTarget(key[0].upper() + key[1:], address, [part], label[0].upper() + label[1:])
            yield from below(part, address)

    yield from below(content, {})
    itself = marked("The section itself") if content["place"] == "section" else marked("The point itself")
    yield EditTarget(itself, {}, [content], tr(itself))


def _form(content: Json, moment: time.Moment) -> Json | None:
    targets = {target.label: target for target in _targets(content)}
    labels = {key: target.local_label for key, target in targets.items()}
    target = targets[links.choice(tr("Part"), "part", labels, next(iter(targets))) or ""]
    offered = {
        number: f"{translated(each['name'])} ({number})"
        for number, each in catalogue.parameters().items()
        if each["place"] == target.parts[0]["place"] and not each["xml_id"].endswith(_IDENTITIES)
    }
    number = links.choice(
        tr("Parameter"), "parameter", offered, placeholder=tr("Type a name or number"), filter_mode="contains"
    )
    if number is None:
        return None
    parameter = catalogue.parameters()[number]
    held = [
        v for part in target.parts for p in part["parameters"] if p["number"] == number for v in p["values"]
    ]
    now = "; ".join(dict.fromkeys(catalogue.value_text(number, value) for value in held)) or tr("not given")
    write(muted(tr("Value on {day}:", day=formats.day(moment.on))), " ", tag("b", now))
    sets = list(dict.fromkeys(value["set"] for value in held if value.get("set")))
    set_name = st.selectbox(tr("Set of values"), sets) if len(sets) > 1 else None
    mark = stated_values.segments(tr("Change it to"), _MARKS)
    if mark == "Y" and parameter["repeatable"]:
        st.caption(tr("What you give here replaces all the values above."))
    values = catalogue.value_input(parameter, tr("New value")) if mark == "Y" else []
    with st.container(horizontal=True):
        first = st.date_input(tr("First day"), moment.on, **links.DAY_OPTIONS)
        last = st.date_input(tr("Last day, if it ends"), None, **links.DAY_OPTIONS)
    if mark == "Y" and not values:
        write(muted(tr("Give the new value. You then see what it would do, before you publish it.")))
        return None
    what = {"op": "set", "values": values} if mark == "Y" else {"op": "clear", "applicable": mark}
    days = {"valid_from": first, "valid_to": last}
    return given({**what, **target.address, "parameter": number, "set": set_name, **days})


def _preview(change: Json) -> None:
    preview = api().post("/v1/changes/preview", change)
    if preview["status"] == "rejected":
        alert("bad", translated(preview.get("reason") or "") or tr("This change would be rejected."))
        return
    changed = preview["difference"].get("changed", ())
    if not changed:
        alert("info", tr("The register already says this for those days."))
        return
    impact = api().post("/v1/impact", change)
    write(
        tag("h3", tr("What this would do")),
        changes.differences([difference for each in changed for difference in each["differences"]]),
        facts(
            (tr("Watched routes touched"), impact["watched_routes_touched"]),
            (tr("Watched routes made worse"), impact["watched_routes_worse"]),
            *((tr(_AFFECTED.get(name, name)), count) for name, count in impact["broken"].items()),
        ),
        changes.findings(preview["findings"]) if preview.get("findings") else None,
    )
    if impact.get("trains"):
        trains_hit.show(impact["trains"])
    seen, st.session_state["previewed"] = st.session_state.get("previewed"), preview["base_revision"]
    if st.button(tr("Publish the change"), type="primary"):
        # The press was for the preview of the run before, and is refused if the element has changed since.
        body = {**change, "id": str(uuid.uuid4()), "expected_revision": seen}
        receipt = api().post("/v1/changes", body, wait=WAIT_S)
        links.put(parameter=None, as_of=None)
        changes.settle(receipt, tr("The change"))
