"""The form for values of a track, a line or a network, which statements and evidence share."""

from collections.abc import Mapping, Sequence
from datetime import date

import streamlit as st

from rinf_domain.languages.messages import marked, tr
from rinf_domain.languages.sentences import translated
from rinf_domain.register.elements import SECTION_FORM, SectionId
from rinf_ui import links, words
from rinf_ui.client import Json, ProblemError, given
from rinf_ui.markup import muted, tag, write
from rinf_ui.parts import catalogue

_SCOPES = {
    "network": marked("The whole network"),
    "line": marked("A line"),
    "section": marked("A section"),
    "point": marked("A point"),
}
MARKS = {"values": marked("A value"), "not_applicable": marked("There is none")}


def segments(label: str, options: Mapping[str, str], key: str | None = None) -> str:
    """One of `options`, whose labels are marked messages. The first is the default."""
    labels, first = {name: tr(text) for name, text in options.items()}, next(iter(options))
    chosen = st.segmented_control(
        label, list(labels), default=first, required=True, format_func=labels.__getitem__, key=key
    )
    return chosen or first


def chosen_parameters(first: Sequence[str] = ()) -> list[str]:
    """Their numbers. Those in `first` head the list."""
    labels = catalogue.labels()
    offered = (n for n in (*first, *labels) if n in labels and "_" in catalogue.parameters()[n]["xml_id"])
    options = {number: labels[number] for number in offered}
    return links.choices(tr("Parameters"), "parameter", options, placeholder=tr("Type a name or number"))


def form(
    numbers: Sequence[str], first_day: date, marks: Mapping[str, str], lines: Sequence[str] = ()
) -> list[Json]:
    """Empty until every parameter has its value, and the place is named."""
    said = [_value(catalogue.parameters()[number], marks) for number in numbers]
    scope = _scope(lines)
    with st.container(horizontal=True):
        days = {
            "valid_from": st.date_input(tr("First day"), first_day, **links.DAY_OPTIONS),
            "valid_to": st.date_input(tr("Last day, if it ends"), None, **links.DAY_OPTIONS),
        }
        where = st.text_input(
            tr("Only on tracks with"),
            placeholder=tr("Optional"),
            help=tr("A condition, such as {example}", example="`ECS_VoltFreq = DC 3kV`"),
        )
    if scope is None or not all(said):
        return []
    return [given({**one, **scope, **days, "where": where.strip()}) for one in said]


def _value(parameter: Json, marks: Mapping[str, str]) -> Json:
    number = parameter["number"]
    with st.container(border=True, key=f"stated-{number}"):
        write(
            tag("b", translated(parameter["name"])),
            " ",
            muted(number, ", ", tr(words.PLACES[parameter["place"]])),
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            mark = segments(tr("Your answer"), marks, f"mark-{number}")
            content = catalogue.value_input(parameter, tr("Value")) if mark == "values" else True
    return {"parameter": number, mark: content} if content else {}


def _scope(lines: Sequence[str]) -> Json | None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = segments(tr("It holds for"), _SCOPES)
        if kind == "network":
            return {}
        if kind == "line":
            line = st.selectbox(
                tr("Line"), lines, None, accept_new_options=True, placeholder=tr("Choose or type")
            )
            return {"line": line} if line else None
        label = (
            tr("Section, as {form}", form=SECTION_FORM)
            if kind == "section"
            else tr("Point's id, such as CZ57076")
        )
        name = st.text_input(label).strip()
        track = st.text_input(tr("Track"), placeholder=tr("All tracks")).strip()
    if not name or kind == "point":
        return {"point": name, "track": track} if name else None
    if (section := SectionId.parse(name.removeprefix("section:"))) is None:
        raise ProblemError(tr("Write the section as {form}.", form=SECTION_FORM))
    return {"section": section._asdict(), "track": track}
