"""What can be made of a checked route: files, a subscription, a running time, and a look ahead."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

import streamlit as st

from rinf_contracts.identity import Role
from rinf_domain.languages import formats
from rinf_domain.languages.current import language
from rinf_domain.languages.messages import marked, tr, tr_n
from rinf_domain.languages.sentences import translated
from rinf_domain.operations.lineside_nouns import KIND_NOUNS
from rinf_ui import links, words
from rinf_ui.client import Json, given
from rinf_ui.markup import alert, attempt, bullets, done, facts, folded, lines, muted, table, tag, write
from rinf_ui.parts import charts, field_names, lists
from rinf_ui.parts.notifications import subscribing
from rinf_ui.parts.paths.terms import in_language
from rinf_ui.parts.vehicle_form import plain_number
from rinf_ui.visitor import api, visitor

TRAIN_TYPES = {
    "freight": marked("Freight"),
    "regional": marked("Regional"),
    "express": marked("Express"),
    "light_engine": marked("Light engine"),
}
_TRAIN_FIGURES = {
    "trailing_mass_t": marked("Trailing mass (t)"),
    "length_m": marked("Train length (m)"),
    "max_speed_kmh": marked("Top speed (km/h)"),
    "brake_percent": marked("Brake percentage"),
}
_METHODS = {"physics": marked("From the forces"), "estimate": marked("Estimate")}
_BOOK_ENTRIES_SHOWN = 1000
_AT_POINTS = ("platform", "station")
_LOOKED_UP = (*_AT_POINTS, "gradient")
_BOOK_KINDS = {
    "current": marked("Traction current"),
    "protection": marked("Train protection"),
    "radio_functions": marked("Radio"),
    "brakes": marked("Brakes"),
    "equipment": marked("Equipment"),
    "operation": marked("Way of operating"),
    "reversal": marked("Change of direction"),
    "slowing_end": marked("End of a restriction"),
    "local_rule": marked("Local rule"),
}
# Entries of a station that list names, which must stay as they are.
_LIST_OF_NAMES = re.compile("Tracks|Sidings")
_REASONS_SHOWN = 2


def actions(
    query: Json, vehicle: Json | None, revision: int, about: Sequence[object] = (), *, found: bool
) -> None:
    """`about` goes into the names of the files."""
    request = given({**query, "as_of": revision}) | ({} if vehicle is None else {"vehicle": vehicle})
    certificate = {"route": query, "vehicle": vehicle, "as_of": revision}
    with st.container(horizontal=True, gap="xsmall"):
        if found:
            _files(request, certificate, about)
        else:
            export, as_pdf = "/v1/certificates/export", {**_as_pdf(), "refusal": "true"}
            lists.download(
                tr("Certificate of refusal"),
                lists.file_name("pdf", "refusal", *about),
                export,
                certificate,
                as_pdf,
            )
            lists.download(
                tr("This report as JSON"), lists.file_name("json", "route", *about), "/v1/routes", request
            )
        if not visitor().has(Role.UNDERTAKING):
            return
        subscribe = st.button(tr("Subscribe"), icon=":material/notifications:")
        keep = st.button(
            tr("Keep the certificate") if found else tr("Keep the refusal"),
            icon=":material/workspace_premium:",
        )
        if found and vehicle is not None and st.button(tr("Request a path"), icon=":material/schedule:"):
            wanted = {name: query.get(name) for name in ("from", "to", "via", "avoid")}
            links.go("paths", **wanted, vehicle=links.read("vehicle"), tab=marked("New request"))
    with attempt():
        if subscribe:
            route = {name: value for name, value in query.items() if name != "on"}
            done(_subscribed(subscribing.subscribe({"route": route, "vehicle": vehicle}), revision))
        if keep:
            api().post("/v1/certificates", certificate, refusal="true")
            done(tr("The certificate is kept under Certificates. You will hear when it is out of date."))


def _subscribed(subscription: Json, revision: int) -> str:
    if subscription["since"] >= revision:
        return tr("You are subscribed to this route. Its changes will reach your inbox.")
    return tr(
        "You already have this subscription. It watches the route as it was found on {day}. "
        "If the route is another now, end the subscription and subscribe again.",
        day=formats.day(subscription["created_at"]),
    )


def _as_pdf() -> Json:
    return {"format": "pdf", "language": language()}


def _files(request: Json, certificate: Json, about: Sequence[object]) -> None:
    path = "/v1/certificates/export"
    lists.download(
        tr("Certificate"),
        lists.file_name("pdf", "certificate", *about),
        path,
        certificate,
        _as_pdf(),
        type="primary",
    )
    lists.download(
        tr("Table (CSV)"),
        lists.file_name("csv", "route", *about),
        "/v1/routes/export",
        request,
        {"format": "csv"},
    )
    lists.download(
        tr("Route book"),
        lists.file_name("pdf", "route-book", *about),
        "/v1/route-books/pdf",
        request,
        {"language": language()},
    )
    with st.popover(tr("Other formats")):
        as_json = {"format": "json"}
        lists.download(
            tr("Certificate as JSON"),
            lists.file_name("json", "certificate", *about),
            path,
            certificate,
            as_json,
            type="tertiary",
        )
        for name in ("geojson", "xml", "json"):
            label, asked = tr("Route as {format}", format=lists.FORMATS[name][0]), {"format": name}
            lists.download(
                label,
                lists.file_name(name, "route", *about),
                "/v1/routes/export",
                request,
                asked,
                type="tertiary",
            )
        lists.download(
            tr("Route book as JSON"),
            lists.file_name("json", "route-book", *about),
            "/v1/route-books",
            request,
            type="tertiary",
        )


def running_time(request: Json) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        train_type = links.choice(tr("Train type"), "train", in_language(TRAIN_TYPES), "freight", width=200)
        dwells = {str(minutes): f"{minutes} min" for minutes in (1, 2, 3, 5, 10)}
        dwell = links.choice(tr("Time at each stop"), "dwell", dwells, "1", width=200)
        typed = {name: links.text(tr(label), name, width=170) for name, label in _TRAIN_FIGURES.items()}
    figures = {name: plain_number(text) for name, text in typed.items() if text}
    asked = {"train_type": train_type, "dwell_min": int(dwell or 1), "profile": True}
    with field_names.labelled():
        found = api().post("/v1/routes/running-time", request | asked | figures)
    write(
        facts(
            (tr("Running time"), words.duration(found["minutes"])),
            (tr("Pure running time"), words.duration(found["pure_min"])),
            (tr("Supplement"), words.duration(found["supplement_min"])),
            (tr("Time at stops"), words.duration(found["dwell_min"])),
            (tr("Method"), tr(_METHODS[found["method"]])),
        )
    )
    charts.speed_over_distance(found["profile"])
    if gaps := found["missing_speeds"]:
        names = ", ".join(gap["name"] for gap in gaps[:5])
        alert(
            "warning",
            tr_n(
                "No speed is given for {n} section: {names}.",
                "No speed is given for {n} sections, such as {names}.",
                len(gaps),
                names=names,
            ),
        )
    rows = [
        (float(p["distance_km"]), p["name"] or p["id"], float(p["arrival_min"]), float(p["departure_min"]))
        for p in found["points"]
    ]
    write(
        bullets(
            [
                *map(field_names.readable, (*found["assumptions"], *found["warnings"])),
                tr("For one train alone, not a timetable."),
            ]
        ),
        folded(
            tr("Times at every point"),
            table(("km", tr("Point"), tr("Arrival (min)"), tr("Departure (min)")), rows),
        ),
    )


def days_ahead(request: Json, on: date) -> None:
    until = links.day(tr("Until"), "until", min(links.LAST_DAY, on + timedelta(days=365)), width=140)
    found = api().post("/v1/routes/period", {**request, "until": until})
    if found.get("notice"):
        alert("info", translated(found["notice"]))

    def detour(period: Json) -> object:
        other = period.get("detour")
        return other and tr(
            "{length} via {points}", length=words.km(other["length_km"]), points=", ".join(other["via"])
        )

    rows = [
        (
            words.days(p),
            words.verdict(p["verdict"]),
            _reasons(p.get("reasons", ())),
            detour(p) or "",
        )
        for p in found.get("periods", ())
    ]
    write(table((tr("Days"), tr("Verdict on this route"), tr("Why"), tr("Detour")), rows, stacked=True))


def _reasons(reasons: Sequence[str]) -> object:
    said = list(map(field_names.readable, reasons))
    first, rest = said[:_REASONS_SHOWN], said[_REASONS_SHOWN:]
    more = rest and tag("div", folded(tr("and {count} more", count=len(rest)), bullets(rest)), css="light")
    return lines([*first, more or None])


def route_book(request: Json, about: Sequence[object] = ()) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        revision = links.text(
            tr("Mark changes since revision"), "since", width=220, placeholder=tr("Optional")
        )
        since = given({"as_of": revision, "on": links.day(tr("or since the day"), "since_on", width=140)})
        request = {**request, **({"since": since} if since else {})}
        lists.download(
            tr("This edition as PDF"),
            lists.file_name("pdf", "route-book", *about),
            "/v1/route-books/pdf",
            request,
            {"language": language()},
        )
    book = api().post("/v1/route-books", request)
    entries = [each for each in book["entries"] if each.get("change") or not since]
    # As on paper, the running order stands apart from what a driver only looks up.
    rows = [_book_row(each) for each in entries if since or each["kind"] not in _LOOKED_UP]
    names = {each["element"]: each["text"] for each in book["entries"] if each["kind"] == "point"}
    at_points = [
        (float(each["distance_km"]), names.get(each["element"], ""), _entry_text(each))
        for each in entries
        if not since and each["kind"] in _AT_POINTS
    ]
    lacking = table(
        (tr("Item"), tr("What"), tr("Extent")),
        [(e["item"], translated(e["title"]), translated(e["extent"])) for e in book["lacking"]],
    )
    write(
        folded(
            tr_n(
                "The register lacks {n} item of Appendix D2",
                "The register lacks {n} items of Appendix D2",
                len(book["lacking"]),
            ),
            lacking,
        ),
        folded(
            tr("Platforms, tracks and sidings"),
            table(("km", tr("Point"), tr("Entry")), at_points[:_BOOK_ENTRIES_SHOWN]),
        )
        if at_points
        else None,
        table(("km", "", tr("Entry")), rows[:_BOOK_ENTRIES_SHOWN])
        if rows
        else tag("p", tr("Nothing has changed since that edition.")),
        muted(tr("The PDF holds all the entries."))
        if len(entries) > len(rows[:_BOOK_ENTRIES_SHOWN])
        else None,
    )


def _entry_text(entry: Json) -> str:
    subject, _, names = entry["text"].partition(": ")
    if entry["kind"] == "station" and _LIST_OF_NAMES.match(subject):
        return f"{translated(subject)}: {names}"
    return str(entry["text"]) if entry["kind"] == "point" else translated(entry["text"])


def _book_row(entry: Json) -> tuple[object, ...]:
    text, kind = _entry_text(entry), entry["kind"]
    label = (
        tr(_BOOK_KINDS[kind])
        if kind in _BOOK_KINDS
        else translated(KIND_NOUNS[kind])
        if kind in KIND_NOUNS
        else words.label(kind)
    )
    # A platform's text has its figures already.
    details = () if kind == "platform" else entry.get("details", ())
    return (
        float(entry["distance_km"]),
        words.status(entry["change"]) if entry.get("change") else label,
        lines(
            [
                tag("b", text) if kind in ("point", "speed", "restriction") else text,
                muted(" · ".join(map(translated, details))) if details else None,
                entry.get("before") and muted(tr("Before: {value}", value=translated(entry["before"]))),
            ]
        ),
    )
