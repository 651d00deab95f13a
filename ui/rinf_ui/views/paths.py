"""An undertaking's path requests, and the form for a new one."""

import re
from datetime import timedelta

import msgspec
import streamlit as st

from rinf_domain.languages.messages import marked, tr, tr_in
from rinf_ui import links, typed_numbers
from rinf_ui.client import FileToSend, Json, ProblemError, given
from rinf_ui.map.network import DrawnNetwork, network
from rinf_ui.markup import attempt, done, muted, tag, write
from rinf_ui.parts import field_names, path_requests, points, time, vehicles
from rinf_ui.parts.paths.terms import ACTIVITIES, TRAIN_KINDS, WEEKDAYS, in_language
from rinf_ui.visitor import api

_SYMBOLS = {"working_days": marked("Working days"), "sundays_and_holidays": marked("Sundays and holidays")}
_KINDS = {
    "ad_hoc": marked("Ad hoc"),
    "residual": marked("Residual capacity, with indicative times"),
    "annual": marked("For the annual timetable"),
    "late": marked("Late, for the annual timetable"),
    "change": marked("For a timetable change"),
}
_USUAL_KINDS = {"express": "R", "regional": "Os", "light_engine": "Lv"}
_EMERGENCIES = {
    "rescue": marked("A rescue train"),
    "replacement": marked("A replacement after a disruption"),
}
_TIMES = (
    {
        "departure": marked("Departure"),
        "earliest_departure": marked("Earliest departure"),
        "latest_departure": marked("Latest departure"),
    },
    {
        "arrival": marked("Arrival"),
        "earliest_arrival": marked("Earliest arrival"),
        "latest_arrival": marked("Latest arrival"),
    },
)
_NEEDED = {
    "from": marked("the start"),
    "to": marked("the destination"),
    "vehicle": marked("a vehicle"),
    "time": marked("a departure or an arrival"),
    "traction": marked("the leading unit's class"),
    "trailing_mass_t": marked("the trailing mass"),
    "length_m": marked("the train's length"),
    "brake_percent": marked("the brake percentage"),
}
_RESISTANCES = ("R", "Rk", "S", "T", "T4", "U", "U4", "M", "M4")


def show() -> None:
    time.heading(
        tr("Path requests"), tr("Ask for a train path. Each manager on the route answers for its own part.")
    )
    advice = tr("Check a route for a vehicle and press Request a path, or open New request.")
    tabs = {
        marked("Yours"): lambda: path_requests.listing("paths", advice),
        marked("New request"): _form,
        marked("TAF TSI message"): _message_form,
    }
    links.tabs("tab", tabs)


def _open(request_id: str) -> None:
    links.put(**dict.fromkeys(set(st.query_params) - {links.LANGUAGE}) | {"id": request_id})


def _message_form() -> None:
    file = st.file_uploader(tr("A PathRequestMessage, as XML"), max_upload_size=8)
    vehicle = vehicles.choose(tr("None: the compatibility stays unknown"))
    if st.button(tr("Send the message"), type="primary", disabled=file is None) and file:
        files = [FileToSend(file.name, file.getvalue())]
        files += [FileToSend("vehicle.json", msgspec.json.encode(vehicle))] if vehicle else []
        with attempt():
            answer = api().fetch("POST", "/v1/path-requests/taf", files).decode()
            _open(re.findall(r"RequestId</Name>\s*<Value>([^<]+)", answer)[0])
            done(tr("The message is accepted. You can download the answer, a PathDetailsMessage, below."))


def _form() -> None:
    found, typing = network(*time.now()), tr("Type a name")
    first, second, third = st.columns(3, gap="large")
    with first:
        write(tag("h3", tr("1. Route")))
        new: Json = {
            "from": points.one(tr_in("place", "From"), "from", found, placeholder=typing),
            "to": points.one(tr_in("place", "To"), "to", found, placeholder=typing),
            "via": points.several(tr("Via"), "via", found),
            "avoid": points.several(tr("Avoid"), "avoid", found),
            "stops": _stops(found),
        }
    with second:
        write(tag("h3", tr("2. Days and times")))
        new |= _days() | (times := _times())
    with third:
        write(tag("h3", tr("3. Train")))
        new |= {"vehicle": vehicles.choose(tr("Choose one"))} | _train()
    with st.expander(tr("Comment and special cases")):
        new |= _special_cases()
    filled_in = given(new | {"time": any(times.values()) or None})
    missing = [tr(label) for name, label in _NEEDED.items() if name not in filled_in]
    with st.container(horizontal=True, vertical_alignment="center"):
        creating = st.button(tr("Create the request"), type="primary", disabled=bool(missing))
        if missing:
            write(muted(tr("Still needed: {items}.", items=", ".join(missing))))
    if creating:
        try:
            with field_names.labelled():
                made = api().post("/v1/path-requests", given(new))
        except ProblemError as error:
            points.offer(error, "from", "to", "via", "avoid", "stops")
            return
        _open(made["id"])
        done(tr("The request is created. Check it, then submit it to the managers."))


def _days() -> Json:
    kind = st.selectbox(tr("Kind of request"), list(_KINDS), format_func=in_language(_KINDS).__getitem__)
    with st.container(horizontal=True):
        usual = links.read_day("on") or time.today() + timedelta(days=30)
        first_day = st.date_input(tr("First day"), usual, **links.DAY_OPTIONS)
        last_day = st.date_input(tr("Last day"), links.read_day("until"), **links.DAY_OPTIONS)
    names = in_language(_SYMBOLS | WEEKDAYS)
    runs_on = st.pills(
        tr("Runs on"),
        list(names),
        selection_mode="multi",
        default=[day for day in links.read_all("weekdays") if day in names],
        format_func=names.__getitem__,
        wrap=True,
    )
    st.caption(tr("With none chosen, it runs every day. A chosen weekday counts on holidays too."))
    return {"kind": kind, "first_day": first_day, "last_day": last_day, "weekdays": runs_on}


def _times() -> Json:
    times: Json = {}
    for labels in _TIMES:
        for column, (name, label) in zip(
            st.columns(3, vertical_alignment="bottom"), labels.items(), strict=True
        ):
            linked = (links.read(name) or "")[:8]
            times[name] = column.text_input(
                tr(label), linked, placeholder="hh:mm", key=f"time-{name}"
            ).strip()
    st.caption(tr("Give at least one of these times, in local time."))
    return times


def _stops(found: DrawnNetwork) -> list[Json]:
    if not (chosen := points.several(tr("Stops"), "stops", found)):
        return []
    activities = in_language(ACTIVITIES)
    with st.container(horizontal=True):
        activity = st.selectbox(tr("Purpose of the stops"), list(activities), 0, activities.__getitem__)
        dwell_min = typed_numbers.decimal(tr("Shortest stop (min)"), 0, 1440, 2)
    return [{"point": point, "activity": activity, "dwell_min": dwell_min} for point in chosen]


def _figure(label: str, name: str, least: int, most: int) -> object:
    """Starts with the figure for which the path was found, if the user comes from there."""
    text = (links.read(name) or "").removesuffix(".0")
    linked = int(text) if re.fullmatch("[0-9]{1,6}", text) and least <= int(text) <= most else None
    return typed_numbers.whole(label, least, most, linked)


def _train() -> Json:
    train: Json = {}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kinds = in_language(TRAIN_KINDS)
        usual = list(kinds).index(_USUAL_KINDS.get(links.read("train_type") or "", "Pn"))
        train["train_kind"] = st.selectbox(tr("Kind of train"), list(kinds), usual, kinds.__getitem__)
        train["train_number"] = typed_numbers.whole(tr("Train number"), 1, placeholder=tr("Optional"))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        example = tr("Such as {example}", example="383")
        series = st.text_input(tr("Class of the leading unit"), placeholder=example).strip()
        train["traction"] = [{"class": series}] if series else []
        usual = _RESISTANCES.index("R" if train["train_kind"] in ("Ex", "R", "Sp", "Os", "Sv") else "S")
        train["resistance_type"] = st.selectbox(
            tr("Running resistance"), _RESISTANCES, usual, accept_new_options=True
        )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        train["trailing_mass_t"] = _figure(tr("Trailing mass (t)"), "trailing_mass_t", 0, 50_000)
        train["length_m"] = _figure(tr("Train length (m)"), "length_m", 1, 5000)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        train["braking_mode"] = st.selectbox(tr("Braking mode"), ("I", "II"))
        train["brake_percent"] = _figure(tr("Brake percentage"), "brake_percent", 1, 300)
        train["max_speed_kmh"] = _figure(tr("Top speed (km/h)"), "max_speed_kmh", 5, 600)
    return train


def _special_cases() -> Json:
    emergencies = in_language(_EMERGENCIES)
    with st.container(horizontal=True):
        cases: Json = {"comment": st.text_input(tr("Comment"))}
        cases["emergency"] = st.selectbox(
            tr("Emergency"), list(emergencies), None, emergencies.__getitem__, placeholder=tr("No emergency")
        )
    with st.container(horizontal=True):
        cases["study"] = st.checkbox(tr("A study, which reserves nothing"))
        cases["special_measures"] = st.checkbox(tr("The train needs special measures"))
        cases["accept_in_advance"] = st.checkbox(tr("Accept any draft within these times"))
    return cases
