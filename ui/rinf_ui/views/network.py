"""The network in a theme, with search, filters, areas and each element's data."""

from contextlib import suppress

import streamlit as st
from markupsafe import Markup

from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr, tr_in, tr_n
from rinf_domain.languages.sentences import translated
from rinf_ui import links, words
from rinf_ui.client import Json, ProblemError, given
from rinf_ui.map import canvas, colours, traffic_theme
from rinf_ui.map.blanks import BlankDataset, blank_datasets
from rinf_ui.map.feeds import View
from rinf_ui.map.network import (
    Bounds,
    DrawnNetwork,
    Filters,
    bounds_of,
    datasets,
    member_states,
    network,
    theme,
)
from rinf_ui.markup import alert, attempt, filled, folded, lines, link, tag, title, write
from rinf_ui.parts import area, catalogue, element, overlays, points, time
from rinf_ui.parts.time import Moment
from rinf_ui.visitor import api

_SIGNS = {
    "=": marked("is"),
    "!=": marked("is not"),
    ">=": marked("is at least"),
    "<=": marked("is at most"),
    "~": marked("contains"),
}
_NO_DATA = marked(
    "The register is empty. Load a file with `rinf import FILE`, or sign in as a manager and upload one."
)
_WITHOUT_VALUE = (marked("not yet available"), marked("not applicable"))
_BLANKS_IN_VIEW = 2
# Conditions are written in English.
_CONDITION = "max speed >= 160"


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key="map-bar"):
        left = st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall")
        moment = time.controls()
    with st.spinner(tr("Loading the map…")):
        found = network(*moment)
    with left:
        _search_box(found)
        themes = (
            catalogue.themes() | {traffic_theme.NAME: translated(traffic_theme.TITLE)} | catalogue.labels()
        )
        name = (
            links.choice(tr("Colour by"), "theme", themes, "speed", width=185, filter_mode="contains")
            or "speed"
        )
        filters = _filters(found, moment)
        picking = links.switch(tr("Pick an area"), "picking")
    if name == traffic_theme.NAME:
        name = traffic_theme.versioned_name(moment.on)
    try:
        themed = theme(*moment, name, filters)
    except ProblemError as error:
        alert("bad", translated(error.message))
        filters = Filters()
        themed = theme(*moment, name, filters)
    if found.notice:
        alert(
            "info",
            f"{translated(found.notice)} {tr('Choose another day.')}" if moment.revision else tr(_NO_DATA),
        )
    elif filters != Filters() and not themed["legend"]:
        notice = api().get("/v1/search", **filters._asdict(), **moment.query, limit=1).get("notice")
        alert(
            "info",
            translated(notice or "")
            or tr("Nothing with this theme passes the filters. Take one away, or change the theme."),
        )
    with st.container(key="stage-full"):
        _stage(found, themed, View(*moment, name, filters), picking)


def _stage(found: DrawnNetwork, themed: Json, view: View, picking: bool) -> None:
    moment, filters = Moment(view.on, view.revision), view.filters
    restrictions = [] if links.read("no_restrictions") else api().items("/v1/restrictions", **moment.query)
    lineside = api().items("/v1/lineside", **moment.query) if links.read("lineside") else []
    shapes = [*overlays.restriction_shapes(restrictions), *overlays.lineside_shapes(lineside), *area.shapes()]
    if (named := links.read("element")) and named not in found.by_key:
        # The panel reports a name that fits nothing.
        with suppress(ProblemError):
            links.put(element=element.fetch(named, moment)["key"])
    selected = found.line(links.read("element") or "")
    bounds = _bounds(found, moment, filters)
    # The points are the same for every theme of the sections, so the browser keeps them.
    plain = (
        View(*moment, "manager", filters._replace(where=())) if filters.country or filters.manager else None
    )
    canvas.draw(
        "network",
        view,
        _camera(found, bounds, filters),
        shapes,
        points=view if themed["subject"] == "point" else plain or View(*moment),
        selected=selected,
        cells=area.cells(bounds) if picking else (),
        on_click=area.add_corner if picking else lambda row: links.put(element=row["k"] or None),
    )
    keys = [*_keys(themed), *overlays.restriction_keys(restrictions)]
    keys += (
        [colours.Key(tr("Lineside item"), colours.LINESIDE, formats.number(len(lineside)), dot=True)]
        if lineside
        else []
    )
    canvas.legend(
        translated(themed["title"]),
        keys,
        translated(themed["note"]) if themed["legend"] else tr("Nothing here has this parameter."),
    )
    if not found.notice:
        _blanks(moment, filters)
    reference, listing = links.read("element"), links.read("q") or links.read("list") or area.corners()
    if picking or reference or listing:
        with st.container(key="panel"), attempt():
            if reference and not picking:
                element.show(element.fetch(reference, moment), moment)
            else:
                _listing(moment, filters, picking)


def _blanks(moment: Moment, filters: Filters) -> None:
    def reason(blank: BlankDataset) -> Markup:
        country, day = words.country(blank.member_state), formats.day(blank.day)
        sentence = (
            tr("{place} is blank: its data ended on {day}.")
            if blank.has_ended
            else tr("{place} is blank: its data begins on {day}.")
        )
        place = country if blank.is_whole_country else f"{blank.name} ({country})"
        address = links.address("", on=blank.day, country=blank.member_state, theme=links.read("theme"))
        return filled(sentence, place=place, day=day) + " " + link(tr("Show that day"), address)

    found = blank_datasets(datasets(moment.revision), moment.on.isoformat())
    reasons = [reason(blank) for blank in found if filters.country in (None, blank.member_state)]
    if len(reasons) > _BLANKS_IN_VIEW:
        summary = tr_n("{n} dataset is blank on this day", "{n} datasets are blank on this day", len(reasons))
        reasons = [folded(summary, lines(reasons))]
    if reasons:
        write(tag("div", lines(reasons), css="alert warning blanks"))


def _search_box(found: DrawnNetwork) -> None:
    def search() -> None:
        text, st.session_state["search"] = st.session_state["search"], None
        key = f"point:{point_id}" if (point_id := found.only_point(text or "")) else None
        links.put(element=key, q=None if key else text, picking=None, page=None)
        st.session_state["focus"] = key

    options = points.largest(found)
    st.selectbox(
        tr_in("noun", "Search"),
        list(options),
        None,
        lambda option: options.get(option, option),
        key="search",
        on_change=search,
        placeholder=tr("Name, id or TAF TAP code"),
        width=215,
        **points.OPTIONS,
    )


def _filters(found: DrawnNetwork, moment: Moment) -> Filters:
    names = {
        state: words.country(state) for state in sorted(member_states(moment.revision), key=words.country)
    }
    country = links.choice(tr("Country"), "country", names, placeholder=tr("All"), width=130, resets=["page"])
    active = len(links.read_all("where")) + bool(links.read("manager"))
    with st.popover(
        tr("Filter") + (f" ({active})" if active else ""), icon=":material/filter_list:", key="filter"
    ):
        _condition_form()
        where = links.choices(
            tr("Conditions"),
            "where",
            {},
            accept_new_options=True,
            placeholder=tr("Such as {example}", example=_CONDITION),
        )
        codes = sorted({section["manager"] for section in found.sections} - {""})
        manager = links.choice(
            tr("Manager"), "manager", catalogue.organisation_labels(codes), placeholder=tr("All")
        )
        links.switch(tr("List and export what matches"), "list")
        links.switch(tr("Hide temporary restrictions"), "no_restrictions")
        links.switch(tr("Show lineside data"), "lineside")
    return Filters(country, manager, tuple(where))


def _condition_form() -> None:
    labels = catalogue.labels()
    number = st.selectbox(
        tr("Parameter"), list(labels), None, labels.__getitem__, filter_mode="contains", width=440
    )
    if number is None:
        return
    parameter = catalogue.parameters()[number]
    offered = [code["label"] for code in parameter.get("codes", ())] or [marked("yes"), marked("no")] * (
        parameter["format"] == "boolean"
    )
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        sign = st.selectbox(
            tr_in("comparison", "Test"), list(_SIGNS), format_func=lambda sign: tr(_SIGNS[sign]), width=130
        )
        options = {option: catalogue.option_text(option) for option in (*offered, *_WITHOUT_VALUE)}
        value = st.selectbox(
            tr("Value"),
            list(options),
            None,
            lambda option: options.get(option, option),
            accept_new_options=True,
            placeholder=parameter["unit"],
        )
        alike = sum(each["name"] == parameter["name"] for each in catalogue.parameters().values())
        condition = f"{parameter['name'] if alike == 1 else number} {sign} {value}"
        where = [*links.read_all("where"), condition]
        st.button(tr("Add"), disabled=not value, on_click=links.put, kwargs={"where": where, "page": None})


def _bounds(found: DrawnNetwork, moment: Moment, filters: Filters) -> Bounds:
    if not (filters.country or filters.manager):
        return found.bounds
    kept = theme(*moment, "manager", filters._replace(where=()))["points"]
    places = (p["position"] for p, mark in zip(found.points, kept, strict=True) if mark is not None)
    return bounds_of(filter(None, places), trimmed=True) or found.bounds


def _camera(found: DrawnNetwork, bounds: Bounds, filters: Filters) -> canvas.Camera:
    """It moves for a link, a search and another country, and never for a click or a theme."""
    state, region = st.session_state, (filters.country, filters.manager, bool(found.points))
    fresh = "network" not in state
    focus = state.pop("focus", None) or (links.read("element") if fresh else None)
    if near := bounds_of(found.line(focus or "") or (area.outline() if fresh else ())):
        state["camera"] = region, canvas.Camera(near, 600, 620, shift_px=140)
    elif fresh or state.get("camera", [None])[0] != region:
        state["camera"] = region, canvas.Camera(bounds, 1150, 760, shift_px=-110)
    camera: canvas.Camera = state["camera"][1]
    return camera


def _keys(themed: Json) -> list[colours.Key]:
    of_points = themed["subject"] == "point"
    groups: dict[colours.Style, list[Json]] = {}
    for entry, style in zip(themed["legend"], colours.styles_of(themed), strict=True):
        groups.setdefault(style, []).append(entry)
    managers = catalogue.organisation_labels(
        e["label"] for e in themed["legend"] if themed["theme"] == "manager" and e["status"] == "value"
    )
    return [
        colours.Key(
            managers.get(own[0]["label"]) or translated(own[0]["label"])
            if len(own) == 1
            else tr_n("{n} other value", "{n} other values", len(own)),
            style,
            formats.number(sum(e["count"] for e in own))
            if of_points
            else f"{formats.number(sum(e['length_km'] for e in own))} km",
            dot=of_points,
        )
        for style, own in groups.items()
    ]


def _listing(moment: Moment, filters: Filters, picking: bool) -> None:
    text, ring = links.read("q"), area.outline()
    with st.container(horizontal=True, wrap=False):
        advice = tr("Click two opposite corners for a box, or more for a polygon.") if picking else ""
        title(
            tr("Search for “{text}”", text=text)
            if text
            else tr("In the area")
            if ring or picking
            else tr("What matches"),
            advice,
        )
        cleared = dict.fromkeys(("q", "area", "picking", "list", "page"))
        st.button(
            tr_in("verb", "Close"),
            icon=":material/close:",
            type="tertiary",
            on_click=links.put,
            kwargs=cleared,
        )
    if picking:
        links.text(
            tr("Corners as longitude,latitude"),
            "area",
            placeholder=tr("Such as {example}", example="14.2,49.9;14.7,50.2"),
            resets=["page"],
        )
    if ring or not picking:
        area.results(given({**filters._asdict(), "text": text, "polygon": ring}), moment)
