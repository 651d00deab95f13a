"""Completeness, age and interoperability, by country and manager."""

import streamlit as st
from markupsafe import Markup

from rinf_domain.catalogue.values import LOAD_CATEGORIES
from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr, tr_n
from rinf_domain.languages.sentences import translated
from rinf_ui import links, words
from rinf_ui.client import Json
from rinf_ui.map import colours
from rinf_ui.markup import alert, empty, facts, link, muted, table, tag, write
from rinf_ui.parts import catalogue, charts, time
from rinf_ui.visitor import api

_SERIES = {
    marked("All lines"): "length_km",
    marked("Electrified"): "electrified_km",
    marked("With ETCS"): "etcs_km",
}
_COLUMNS = (
    marked("Core parameters"),
    marked("Compatibility parameters"),
    marked("Last update"),
    marked("Newest data from"),
    marked("Length (km)"),
    marked("Electrified (km)"),
    marked("ETCS (km)"),
)
_NO_VALUE = marked("No value")


def show() -> None:
    moment = time.timed_heading(
        tr("Monitoring"), tr("How complete, how fresh and how interoperable the register is.")
    )
    found = api().get("/v1/monitoring", **moment.query)
    if not found["member_states"]:
        empty(tr("There is no data yet"), tr("Figures appear once a manager's file is published."))
        return
    found["member_states"].sort(key=lambda each: words.country(each["member_state"]))
    with st.container(horizontal=True):
        names = {each["member_state"]: words.country(each["member_state"]) for each in found["member_states"]}
        country = links.choice(
            tr("Country"), "country", names, placeholder=tr("All"), width=200, resets=["manager"]
        )
        own = sorted(
            (m for m in found["managers"] if m["member_state"] == country), key=lambda m: -m["length_km"]
        )
        codes = catalogue.organisation_labels(each["manager"] for each in own)
        manager = links.choice(
            tr("Manager"), "manager", codes, placeholder=tr("All"), width=280, disabled=not country
        )
    states = [each for each in found["member_states"] if country in (None, each["member_state"])]
    chosen = [each for each in own if each["manager"] == manager] or states
    _totals(chosen)
    _trend(api().get("/v1/monitoring/trend", country=country, manager=manager, **moment.query)["days"])
    rows = [_row(each) for each in (chosen if manager or not country else own)]
    write(
        tag("h3", tr("Completeness and age")),
        table((tr("Manager") if country else tr("Country"), *map(tr, _COLUMNS)), rows),
    )
    for notice in filter(None, (each.get("notice") for each in states)):
        alert("warning", translated(notice))
    if country and chosen[0]["gaps"]:
        _gaps(chosen[0]["gaps"], country, manager)
    st.caption(
        tr(
            "A parameter is due where it is mandatory, and wherever the manager lists it. A value or “not "
            "applicable” answers it, and “not yet available” does not. Kilometres are of sections, not of "
            "tracks. The charts show this day of each year, and so also move where a file's dates begin "
            "or end."
        )
    )


def _totals(chosen: list[Json]) -> None:
    length_km, electrified_km, etcs_km = (sum(each[field] for each in chosen) for field in _SERIES.values())

    def share(part_km: float) -> Markup:
        return tag("span", words.km(part_km), muted(f" {part_km / length_km:.0%}" if length_km else ""))

    write(
        facts(
            (tr("Lines"), words.km(length_km)),
            (tr("Electrified"), share(electrified_km)),
            (tr("With ETCS"), share(etcs_km)),
            (tr("Sections"), sum(each["sections"] for each in chosen)),
            (tr("Operational points"), sum(each["points"] for each in chosen)),
        )
    )


def _trend(days: list[Json]) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        rows = [
            {"Day": day["on"], "Class": tr(name), "km": day[field]}
            for day in days
            for name, field in _SERIES.items()
        ]
        palette = dict(zip(map(tr, _SERIES), ("#b4bdc8", "#0072b2", "#e69f00"), strict=True))
        charts.by_year(rows, palette, tr("Lines in the register, year by year"), stacked=False)
    with right:
        rows = [
            {"Day": d["on"], "Class": tr(c) if c == _NO_VALUE else translated(c), "km": km}
            for d in days
            for c, km in d["km_by_load_category"].items()
        ]
        classes = {row["Class"] for row in rows}
        # Each category has the colour that it has on the map.
        scale = zip(LOAD_CATEGORIES, colours.scale(len(LOAD_CATEGORIES)), strict=True)
        palette = {category: colour for category, colour in scale if category in classes}
        palette |= dict.fromkeys(sorted(classes - {*palette, tr(_NO_VALUE)}), colours.NONE.colour)
        charts.by_year(rows, palette | {tr(_NO_VALUE): "#c9cfd6"}, tr("By load category"), stacked=True)


def _row(standing: Json) -> tuple[object, ...]:
    def meter(percent: float | None) -> Markup:
        bar = Markup('<span class="meter"><i style="width: {0}%"></i></span>{1} %')
        return (
            muted(tr("nothing in force") if standing.get("notice") else tr("nothing due"))
            if percent is None
            else bar.format(percent, formats.number(percent, 1))
        )

    state, manager, age = standing["member_state"], standing["manager"], standing["age_days"]
    return (
        link(
            catalogue.organisation_labels([manager])[manager] if manager else words.country(state),
            links.address("monitoring", country=state, manager=manager),
        ),
        meter(standing["core_percent"]),
        meter(standing["compatibility_percent"]),
        "" if age is None else tr_n("{n} day ago", "{n} days ago", age) if age else tr("today"),
        formats.day(newest) if (newest := standing["newest_valid_from"]) else muted(tr("undated")),
        *(round(standing[field]) for field in _SERIES.values()),
    )


def _gaps(gaps: list[Json], country: str, manager: str | None) -> None:
    def on_map(gap: Json) -> Markup:
        return link(
            translated(gap["name"]), links.address("", theme=gap["number"], country=country, manager=manager)
        )

    rows = [(on_map(gap), gap["number"], gap["lacking"], gap["due"]) for gap in gaps]
    write(
        tag("h3", tr("Lacking most often")),
        table((tr("Parameter"), tr("Number"), tr("Lacking"), tr("Due")), rows),
    )
