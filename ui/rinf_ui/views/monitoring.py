"""Completeness, age and interoperability, by country and manager."""

import streamlit as st
from markupsafe import Markup

from rinf_ui import links, words
from rinf_ui.client import Json
from rinf_ui.map import colours
from rinf_ui.markup import alert, empty, facts, link, muted, table, tag, write
from rinf_ui.parts import charts, time
from rinf_ui.visitor import api

_SERIES = {"All lines": "length_km", "Electrified": "electrified_km", "With ETCS": "etcs_km"}
_COLUMNS = (
    "Core parameters", "Compatibility parameters", "Last update", "Newest data from",
    "Length (km)", "Electrified (km)", "ETCS (km)",
)  # fmt: skip


def show() -> None:
    moment = time.timed_heading(
        "Monitoring", "How complete, how fresh and how interoperable the register is."
    )
    found = api().get("/v1/monitoring", **moment.query)
    if not found["member_states"]:
        empty("There is no data yet", "Figures appear once a manager's file is published.")
        return
    found["member_states"].sort(key=lambda each: words.country(each["member_state"]))
    with st.container(horizontal=True):
        names = {each["member_state"]: words.country(each["member_state"]) for each in found["member_states"]}
        country = links.choice("Country", "country", names, placeholder="All", width=200, resets=["manager"])
        own = sorted(
            (m for m in found["managers"] if m["member_state"] == country), key=lambda m: -m["length_km"]
        )
        codes = {each["manager"]: each["manager"] for each in own}
        manager = links.choice(
            "Manager", "manager", codes, placeholder="All", width=200, disabled=not country
        )
    states = [each for each in found["member_states"] if country in (None, each["member_state"])]
    chosen = [each for each in own if each["manager"] == manager] or states
    _totals(chosen)
    _trend(api().get("/v1/monitoring/trend", country=country, manager=manager, **moment.query)["days"])
    rows = [_row(each) for each in (chosen if manager or not country else own)]
    write(tag("h3", "Completeness and age"), table(("Manager" if country else "Country", *_COLUMNS), rows))
    for notice in filter(None, (each.get("notice") for each in states)):
        alert("warning", notice)
    if country and chosen[0]["gaps"]:
        _gaps(chosen[0]["gaps"], country, manager)
    st.caption(
        "A parameter is due where it is mandatory, and wherever the manager lists it. A value or “not "
        "applicable” answers it, and “not yet available” does not. Kilometres are of sections, not of "
        "tracks. The charts show this day of each year, and so also move where a file's dates begin or end."
    )


def _totals(chosen: list[Json]) -> None:
    length_km, electrified_km, etcs_km = (sum(each[field] for each in chosen) for field in _SERIES.values())

    def share(part_km: float) -> Markup:
        return tag("span", words.km(part_km), muted(f" {part_km / length_km:.0%}" if length_km else ""))

    write(
        facts(
            ("Lines", words.km(length_km)),
            ("Electrified", share(electrified_km)),
            ("With ETCS", share(etcs_km)),
            ("Sections", sum(each["sections"] for each in chosen)),
            ("Operational points", sum(each["points"] for each in chosen)),
        )
    )


def _trend(days: list[Json]) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        rows = [
            {"Day": day["on"], "Class": name, "km": day[field]}
            for day in days
            for name, field in _SERIES.items()
        ]
        palette = dict(zip(_SERIES, ("#b4bdc8", "#0072b2", "#e69f00"), strict=True))
        charts.by_year(rows, palette, "Lines in the register, year by year", stacked=False)
    with right:
        rows = [
            {"Day": d["on"], "Class": c, "km": km} for d in days for c, km in d["km_by_load_category"].items()
        ]
        classes = sorted({row["Class"] for row in rows} - {"No value"})
        palette = {name: colours.on_scale(at / max(1, len(classes) - 1)) for at, name in enumerate(classes)}
        charts.by_year(rows, palette | {"No value": "#c9cfd6"}, "By load category", stacked=True)


def _row(standing: Json) -> tuple[object, ...]:
    def meter(percent: float | None) -> Markup:
        bar = Markup('<span class="meter"><i style="width: {0}%"></i></span>{0:.1f} %')
        return (
            muted("nothing in force" if standing.get("notice") else "nothing due")
            if percent is None
            else bar.format(percent)
        )

    state, manager, age = standing["member_state"], standing["manager"], standing["age_days"]
    return (
        link(manager or words.country(state), links.address("monitoring", country=state, manager=manager)),
        meter(standing["core_percent"]),
        meter(standing["compatibility_percent"]),
        "" if age is None else f"{words.counted(age, 'day')} ago" if age else "today",
        standing["newest_valid_from"] or muted("undated"),
        *(round(standing[field]) for field in _SERIES.values()),
    )


def _gaps(gaps: list[Json], country: str, manager: str | None) -> None:
    def on_map(gap: Json) -> Markup:
        return link(gap["name"], links.address("", theme=gap["number"], country=country, manager=manager))

    rows = [(on_map(gap), gap["number"], gap["lacking"], gap["due"]) for gap in gaps]
    write(tag("h3", "Lacking most often"), table(("Parameter", "Number", "Lacking", "Due"), rows))
