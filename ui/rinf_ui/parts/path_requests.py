"""Path requests, as the applicant and the managers see them."""

import streamlit as st
from markupsafe import Markup

from rinf_domain.languages import formats
from rinf_domain.languages.current import language
from rinf_domain.languages.messages import marked, tr, tr_in, tr_n
from rinf_domain.languages.sentences import translated
from rinf_ui import links, words
from rinf_ui.client import Client, Json, segment
from rinf_ui.markup import (
    Tone,
    alert,
    bullets,
    empty,
    facts,
    folded,
    lines,
    link,
    muted,
    pill,
    table,
    tag,
    write,
)
from rinf_ui.parts import field_names, lists
from rinf_ui.parts.paths import step_forms
from rinf_ui.parts.paths.step_forms import STEPS
from rinf_ui.parts.paths.terms import ACTIVITIES, short_time, times_table
from rinf_ui.visitor import api

# What happens next, by status, and the progress of a part that no longer holds it up.
_NEXT = {
    "created": (marked("The managers see this request only after the applicant submits it."), None),
    "submitted": (
        marked("Next, each manager validates its part and offers a draft."),
        ("validated", "drafted"),
    ),
    "validated": (marked("Next, each manager offers a draft."), ("drafted",)),
    "drafted": (marked("Next, the applicant accepts or declines the draft."), None),
    "declined": (marked("Next, the managers offer another draft, or refuse the request."), None),
    "accepted": (marked("Next, each manager allocates its part."), ("allocated",)),
}
_DONE = {
    "create": marked("Request created"),
    "change": marked("Request changed"),
    "submit": marked("Request submitted"),
    "acknowledge": marked("Receipt confirmed"),
    "validate": marked("Part validated"),
    "draft": marked("Draft offered"),
    "accept": marked("Draft accepted"),
    "decline": marked("Draft declined"),
    "allocate": marked("Part allocated"),
    "allocate_round": marked("Round allocated"),
    "refuse": marked("Request refused"),
    "withdraw": marked("Request withdrawn"),
    "give_up": marked("Days given up"),
    "replace": marked("Replaced by a modified path"),
}
_ACTIVITIES = ACTIVITIES | {"traffic": marked("Traffic stop")}


class _Directory(dict[str, Json]):
    """The organisations, by their codes."""

    def name(self, code: str) -> str:
        return str(self.get(code, {}).get("name") or code)

    def with_contact(self, code: str) -> Markup:
        return lines([self.name(code), muted(self.get(code, {}).get("contact") or "")])


def listing(page_name: str, advice: str) -> None:
    directory = _Directory((each["code"], each) for each in Client().items("/v1/organisations"))
    if wanted := links.read("id"):
        back = ":material/arrow_back:"
        st.button(tr("All requests"), icon=back, type="tertiary", on_click=links.put, kwargs={"id": None})
        _request(api().get(f"/v1/path-requests/{segment(wanted)}"), directory)
        return
    page = lists.paged("/v1/path-requests")
    if not page["items"]:
        empty(tr("No path requests"), advice)
    for each in page["items"]:
        deadlines = [(directory.name(one["manager"]), _deadline(one)) for one in each["deadlines"]]
        steps = ", ".join(tr(STEPS[step][0]) for step in STEPS if step in each["open_steps"])
        with st.container(border=True):
            write(
                tag("h3", link(_title(each), links.address(page_name, id=each["id"])), " ", _state(each)),
                muted(" · ".join([each["id"], directory.name(each["org"]), _days(each), _times(each)])),
                lines(tag("span", name, ": ", deadline) for name, deadline in deadlines),
                tag("p", tr("You can: {steps}", steps=steps)) if steps else None,
            )
    lists.pager(page)


def _title(request: Json) -> str:
    calls, asked = request["timetable"], request["application"]
    number = request.get("train_number") or asked.get("train_number") or ""
    title = f"{request['train_kind']} {number}".strip() + f": {_name(calls[0])} – {_name(calls[-1])}"
    return tr("Study for {train}", train=title) if asked["study"] else title


def _name(call: Json) -> str:
    return str(call["name"] or call["id"])


def _state(request: Json) -> Markup:
    warnings = {
        tr("Emergency"): request["application"]["emergency"],
        tr("Broken by a change"): request.get("faults"),
        tr("In conflict"): request.get("conflicts"),
    }
    shown = [pill(text, "bad") for text, holds in warnings.items() if holds]
    return Markup(" ").join([_status(request["status"]), *shown])


def _status(name: str) -> Markup:
    """Of a request, or of one manager's part."""
    known: dict[str, tuple[str, Tone]] = {
        "created": (tr_in("path request", "Not yet submitted"), "plain"),
        "waiting": (tr_in("path request", "Not yet answered"), "plain"),
        "submitted": (tr_in("path request", "Submitted"), "info"),
        "acknowledged": (tr("Receipt confirmed"), "info"),
        "validated": (tr_in("path request", "Validated"), "info"),
        "drafted": (tr("Draft offered"), "warning"),
        "accepted": (tr("Draft accepted"), "info"),
        "declined": (tr("Draft declined"), "warning"),
        "allocated": (tr_in("path request", "Allocated"), "good"),
        "refused": (tr_in("path request", "Refused"), "bad"),
        "withdrawn": (tr_in("path request", "Withdrawn"), "plain"),
    }
    return pill(*known[name]) if name in known else words.status(name)


def _days(request: Json) -> str:
    first, last = (formats.day(request["days"][end]) for end in (0, -1))
    count = len(request["days"])
    if count == 1:
        return first
    return tr_n("{n} day, {first} to {last}", "{n} days, {first} to {last}", count, first=first, last=last)


def _times(request: Json) -> str:
    calls = request["timetable"]
    return f"{short_time(calls[0]['departure'])} – {short_time(calls[-1]['arrival'])}"


def _deadline(deadline: Json) -> Markup:
    day, left = formats.day(deadline["due"]), deadline["working_days_left"]
    owed = (
        tr("Confirmation of receipt due by {day}", day=day)
        if deadline["owed"] == "receipt"
        else tr("Draft due by {day}", day=day)
    )
    if deadline["overdue"]:
        return tag("span", owed, " ", pill(tr("Overdue"), "bad"))
    return tag("span", owed, " ", muted(tr_n("({n} working day left)", "({n} working days left)", left)))


def _request(request: Json, directory: _Directory) -> None:
    write(
        tag("h3", _title(request), " ", _state(request)),
        muted(" · ".join([request["id"], directory.name(request["org"]), translated(request["label"])])),
        _figures(request),
    )
    if faults := step_forms.in_the_way(request):
        alert("bad", lines(f"{translated(one['text'])}. {_days_hit(one)}" for one in faults))
    if differences := [*request["differences"], *request["mismatches"]]:
        alert("warning", lines(map(translated, differences)))
    _next(request, directory)
    step_forms.steps(request)
    if "give_up" in request["open_steps"]:
        step_forms.single_days(request)
    _downloads(request)
    remarks = bullets(map(field_names.readable, request["remarks"]))
    write(
        _parts(request, directory),
        folded(tr("Assumed, or still to confirm"), remarks, opened=True) if request["remarks"] else None,
        folded(tr("Timetable"), _timetable(request), opened=request["status"] in ("drafted", "allocated")),
        folded(tr("History"), _history(request), opened=any(e.get("comment") for e in request["events"])),
    )


def _figures(request: Json) -> Markup:
    asked = request["application"]
    length_m, mass_t = (formats.local_number(f"{asked[name]:,g}") for name in ("length_m", "trailing_mass_t"))
    frame = request["frame"] or {}
    return facts(
        (tr("Departure and arrival"), _times(request)),
        (tr("Runs on"), _days(request)),
        (tr("Wanted departure"), _window(frame.get("earliest_departure"), frame.get("latest_departure"))),
        (tr("Wanted arrival"), _window(frame.get("earliest_arrival"), frame.get("latest_arrival"))),
        (tr("Distance"), words.km(request["length_km"])),
        (tr("Train"), f"{length_m} m, {mass_t} t"),
        (tr("Brake percentage"), f"{asked['brake_percent']} %"),
        (tr("Vehicle"), asked["vehicle"].get("name") or None),
        (tr("Verdict"), words.verdict(request["verdict"])),
    )


def _window(earliest: str | None, latest: str | None) -> str | None:
    if earliest and latest:
        return f"{short_time(earliest)} – {short_time(latest)}"
    if earliest:
        return tr("{time} or later", time=short_time(earliest))
    return tr("{time} or earlier", time=short_time(latest)) if latest else None


def _days_hit(fault: Json) -> str:
    return tr_n("This affects {n} running day.", "This affects {n} running days.", len(fault["days"]))


def _next(request: Json, directory: _Directory) -> None:
    if request["application"]["study"]:
        return
    if request["status"] == "allocated" and not step_forms.in_the_way(request):
        alert("good", tr("The request is allocated. The working timetable is ready to download."))
    elif request["status"] in _NEXT:
        said, far_enough = _NEXT[request["status"]]
        behind = [p["manager"] for p in request["parts"] if far_enough and p["progress"] not in far_enough]
        names = formats.listed(map(directory.name, dict.fromkeys(behind)))
        alert("info", tr(said), " ", tr("Waiting for: {names}.", names=names) if behind else None)


def _downloads(request: Json) -> None:
    about = (_title(request), request["days"][0], request["id"])
    with st.container(horizontal=True, gap="xsmall"):
        lists.download(
            tr("Working timetable"),
            lists.file_name("pdf", "working-timetable", *about),
            "/v1/timetable/working/file",
            query={"train": request["id"], "language": language()},
            type="primary" if request["status"] == "allocated" else "secondary",
        )
        details = lists.file_name("xml", "path-details", *about)
        lists.download("PathDetailsMessage (TAF TSI)", details, f"{step_forms.address(request)}/taf")


def _parts(request: Json, directory: _Directory) -> Markup:
    calls = request["timetable"]
    rows = [
        (
            directory.with_contact(part["manager"]),
            f"{_name(calls[part['first']])} – {_name(calls[part['last']])}",
            lines(
                [
                    _status(part["progress"]),
                    *(_deadline(each) for each in request["deadlines"] if each["part"] == number),
                ]
            ),
        )
        for number, part in enumerate(request["parts"], 1)
    ]
    return table((tr("Manager"), tr("Part"), tr("Progress")), rows)


def _timetable(request: Json) -> Markup:
    calls = request["timetable"]
    rows = [
        (
            float(call["distance_km"]),
            lines([_name(call), muted(tr(_ACTIVITIES.get(call["activity"], "")))]),
            short_time(call["arrival"])
            if call is calls[-1] or (call["stop"] and call is not calls[0])
            else "",
            short_time(call["departure"]) if call is not calls[-1] else "",
        )
        for call in calls
    ]
    return times_table(("km", tr("Point"), tr("Arrives"), tr("Leaves or passes")), rows)


def _history(request: Json) -> Markup:
    rows = [
        (
            words.instant(event["at"]),
            tr(_DONE[event["step"]]) if event["step"] in _DONE else words.label(event["step"]),
            words.who(event),
            event.get("comment", ""),
        )
        for event in request["events"]
    ]
    return table((tr("When"), tr("Step"), tr("By"), tr("Comment")), rows)
