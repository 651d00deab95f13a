"""Everything about one point or section."""

from collections import Counter
from collections.abc import Sequence

import streamlit as st
from markupsafe import Markup

from rinf_contracts.identity import Role
from rinf_domain.languages.messages import marked, tr, tr_in
from rinf_domain.languages.sentences import translated
from rinf_domain.register.elements import point_key
from rinf_ui import links, words
from rinf_ui.client import Json, segment
from rinf_ui.markup import EMPTY, alert, attempt, empty, facts, folded, lines, muted, table, tag, title, write
from rinf_ui.parts import catalogue, changes, overlays
from rinf_ui.parts.diagrams import station_tables
from rinf_ui.parts.time import Moment
from rinf_ui.visitor import api, visitor

# The groups of Table 1 for a running track, by how their numbers begin.
_GROUPS = {
    "1.1.1.1.": marked("Infrastructure"),
    "1.1.1.2.": marked("Energy"),
    "1.1.1.3.": marked("Control-command and signalling"),
    "1.1.1.4.": marked("Rules and restrictions"),
}
_HISTORY_SHOWN = 30
_Row = tuple[Markup, Markup]


def fetch(reference: str, moment: Moment) -> Json:
    return api().get(f"/v1/elements/{segment(reference)}", **moment.query)


def show(element: Json, moment: Moment) -> None:
    is_point = element["kind"] == "point"
    kind = (
        words.label(element.get("type") or marked("Operational point")) if is_point else tr("Section of line")
    )
    with st.container(horizontal=True, wrap=False):
        title(words.element_name(element["name"]), kind, f" · {element['id']}" if is_point else "")
        st.button(
            tr_in("verb", "Close"),
            icon=":material/close:",
            type="tertiary",
            on_click=links.put,
            kwargs={"element": None},
        )
    write(
        facts(
            (tr("Length"), None if is_point else words.km(element.get("length_km"))),
            (tr("Manager"), ", ".join(catalogue.organisation_labels(element["managers"]).values()) or None),
            (tr("In force"), "; ".join(map(words.days, element["validity"]))),
        )
    )
    key = element["key"]
    if notice := element.get("notice"):
        alert("warning", translated(notice, keep=[key]).replace(key, words.element_name(element["name"])))
    _actions(element)
    with attempt():
        links.tabs(
            "tab",
            {
                marked("Data"): lambda: _data(element, moment),
                marked("Lineside"): lambda: _lineside(key, moment),
                marked("Documents"): lambda: _documents(key, moment),
                marked("Findings"): lambda: _findings(key, moment),
                marked("History"): lambda: _history(key, moment),
            },
        )


def part(content: Json, documents: Sequence[Json] = (), *, opened: bool = False) -> Markup:
    """A point or section with its tracks, tunnels, platforms and sidings."""
    groups: dict[str, list[_Row]] = {group: [] for group in ("", *_GROUPS.values())}
    ruled_out: list[_Row] = []
    for parameter in content["parameters"]:
        number = parameter["number"] or ""
        group = _GROUPS.get(number[:8], "") if content["place"] == "section_track" else ""
        name = EMPTY.join([translated(parameter["name"]), " ", tag("small", number)])
        is_document = catalogue.parameters().get(number, {}).get("document", False)
        shown = lines(
            _value(number, value, documents if is_document else ()) for value in parameter["values"]
        )
        applies = any(value["applicable"] != "N" for value in parameter["values"])
        (groups[group] if applies else ruled_out).append((name, shown))
    tables = [
        (tag("h4", tr(group)) if group else EMPTY) + _values(rows) for group, rows in groups.items() if rows
    ]
    if ruled_out:
        tables.append(folded(muted(tr("Not applicable ({count})", count=len(ruled_out))), _values(ruled_out)))
    below = [
        folded(
            _name(each),
            part(each, documents),
            opened=opened and place == 0 and each["place"] == "section_track",
        )
        for place, each in enumerate(content["parts"])
    ]
    own = EMPTY.join(tables)
    if opened and content["place"] == "point" and (overview := station_tables.tables(content)):
        return (
            overview
            + folded(tr("The point's own values"), own)
            + folded(tr("Every value of each track and siding"), *below)
        )
    if opened and content["place"] == "section":
        return folded(tr("Section"), own) + EMPTY.join(below)
    return EMPTY.join([own, *below] if opened else [*below, own])


def _values(rows: Sequence[_Row]) -> Markup:
    return tag("div", table(("", ""), rows), css="values")


def _name(content: Json) -> Markup:
    noun = tr(_noun(content)).capitalize()
    inside = Counter(_noun(each) for each in content["parts"])
    notes = [f"{tr(kind)}: {count}" for kind, count in inside.items()]
    notes += [words.days(content)] if content["valid_to"] else []
    return EMPTY.join([f"{noun} {content['id']} ", muted(" · ".join(notes))])


def _noun(content: Json) -> str:
    return words.PLACES[content["place"]].partition(" of ")[0]


def _value(number: str, value: Json, documents: Sequence[Json]) -> Markup:
    css = {"NYA": "awaited", "N": "muted"}.get(value["applicable"] or "", "")
    named = [each for each in documents if each["name"].casefold() in (value["value"] or "").casefold()]
    return tag(
        "span",
        catalogue.value_text(number, value),
        *(
            ", " + tr("{value} from km {km}", value=catalogue.value_text(number, place), km=place["km"])
            for place in value.get("locations", ())
            if place["text"]
        ),
        muted(f" [{value['set']}]") if value.get("set") else None,
        *(
            " " + overlays.document_link(each, tr("Open ({language})", language=overlays.language(each)))
            for each in named
        ),
        css=css,
    )


def _actions(element: Json) -> None:
    who = visitor()
    with st.container(horizontal=True, gap="xsmall"):
        if element["kind"] == "point":
            if st.button(tr("Route from here")):
                links.go("route", **{"from": element["id"]})
            if st.button(tr("Route to here")):
                links.go("route", to=element["id"])
        else:
            for label, end in ((tr("Start point"), element["start"]), (tr("End point"), element["end"])):
                st.button(label, on_click=links.put, kwargs={"element": point_key(end)})
        if who.has(Role.MANAGER) and who.org in element["managers"]:
            if st.button(tr("Edit a value")):
                links.go("edit", element=element["key"])
            if st.button(tr("Restrict")):
                links.go("restrict", element=element["key"])


def _data(element: Json, moment: Moment) -> None:
    asked = {"element": element["key"], **moment.query}
    for restriction in api().items("/v1/restrictions", **asked):
        alert("warning", overlays.what(restriction), overlays.when(restriction))
    documents = api().items("/v1/documents", **asked)
    for declaration in element["declarations"]:
        dated = declaration.get("valid_from") or declaration.get("valid_to")
        published = tr("As published in {dataset}", dataset=declaration["dataset"])
        source = tag("p", published, f", {words.days(declaration)}" if dated else "", css="muted")
        write(source, part(declaration["content"], documents, opened=True))
    if stated := element.get("stated"):
        rows = [
            (
                lines([translated(one["name"]), muted(translated(one["part"]))]),
                lines([translated(one["value"]), muted(translated(one["source"]))]),
            )
            for one in stated
        ]
        write(
            folded(
                tr("Filled in by the manager's statements ({count})", count=len(rows)),
                table(("", ""), rows),
                opened=True,
            )
        )


def _lineside(key: str, moment: Moment) -> None:
    if found := api().items("/v1/lineside", element=key, **moment.query):
        write(overlays.lineside_table(found))
    else:
        empty(tr("No lineside data"), tr("The manager has not published signals, balises or crossings here."))


def _documents(key: str, moment: Moment) -> None:
    if found := api().items("/v1/documents", element=key, **moment.query):
        write(overlays.document_table(found))
    else:
        empty(tr("No documents"), tr("Ask the manager for any document that a parameter names."))


def _findings(key: str, moment: Moment) -> None:
    if found := api().items("/v1/findings", element=key, as_of=moment.revision):
        write(changes.findings(found))
    else:
        empty(tr("No findings"), tr("The register's checks found nothing doubtful here."))


def _history(key: str, moment: Moment) -> None:
    page = api().get(f"/v1/history/{segment(key)}", as_of=moment.revision, limit=_HISTORY_SHOWN)
    for entry in page["items"]:
        about = f"{words.instant(entry['recorded_at'])} · {words.who(entry)}"
        write(
            tag("h4", tr("Revision {number}", number=entry["revision"]), " ", muted(about)),
            tag("p", entry["comment"]) if entry["comment"] else None,
            changes.differences(entry["differences"]),
        )
    if page["total"] > _HISTORY_SHOWN:
        write(muted(tr("For earlier revisions, set “As known at” to the last one shown.")))
