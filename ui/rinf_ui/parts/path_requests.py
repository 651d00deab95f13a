"""Path requests, as the applicant and the managers see them."""

import streamlit as st

from rinf_ui import links, words
from rinf_ui.client import Json, given, segment
from rinf_ui.markup import alert, attempt, done, empty, facts, folded, lines, link, pill, table, tag, write
from rinf_ui.parts import lists
from rinf_ui.visitor import api

_STEPS = {
    "submit": "Submit",
    "acknowledge": "Confirm receipt",
    "validate": "Validate",
    "draft": "Offer a draft",
    "accept": "Accept the draft",
    "allocate": "Allocate",
    "decline": "Decline the draft",
    "refuse": "Refuse",
    "withdraw": "Withdraw",
}


def listing(page_name: str, advice: str) -> None:
    if wanted := links.read("id"):
        st.button("All requests", icon=":material/arrow_back:", on_click=links.put, kwargs={"id": None})
        _request(api().get(f"/v1/path-requests/{segment(wanted)}"))
        return
    page = lists.paged("/v1/path-requests")
    if not page["items"]:
        empty("No path requests", advice)
        return
    rows = [
        (
            link(each["summary"], links.address(page_name, id=each["id"])),
            each["org"],
            words.status(each["status"])
            + (" " + pill("Broken by a change", "bad") if each.get("faults") else ""),
            lines(map(_deadline, each["deadlines"])),
            ", ".join(_STEPS[step] for step in _STEPS if step in each["open_steps"]),
        )
        for each in page["items"]
    ]
    write(table(("Train", "Applicant", "Status", "Deadlines", "You can"), rows))
    lists.pager(page)


def _deadline(deadline: Json) -> object:
    left = deadline["working_days_left"]
    state = pill("Overdue", "bad") if deadline["overdue"] else f"({words.counted(left, 'working day')} left)"
    return tag("span", f"{deadline['manager']} owes {deadline['owed']} by {deadline['due']} ", state)


def _request(request: Json) -> None:
    asked, days, calls = request["application"], request["days"], request["timetable"]
    write(
        tag("h3", request["summary"], " ", words.status(request["status"])),
        facts(
            ("Applicant", request["org"]),
            (
                "Runs on",
                f"{words.counted(len(days), 'day')}, {days[0]} to {days[-1]}",
            ),
            ("Length", words.km(request["length_km"])),
            (
                "Train",
                f"{asked['length_m']:g} m, {asked['trailing_mass_t']:g} t, {asked['brake_percent']} % braked",
            ),
            ("Vehicle", asked["vehicle"].get("name") or None),
            ("Verdict", words.verdict(request["verdict"])),
        ),
    )
    for fault in request.get("faults", ()):
        alert("bad", f"{fault['text']} This affects {words.counted(len(fault['days']), 'running day')}.")
    if remarks := [*request["remarks"], *request["mismatches"]]:
        alert("warning", lines(remarks))
    _steps(request)
    parts = [
        (
            part["manager"],
            " – ".join(calls[part[end]]["name"] or calls[part[end]]["id"] for end in ("first", "last")),
            words.status(part.get("progress", "waiting")),
            lines(_deadline(each) for each in request["deadlines"] if each["part"] == number),
        )
        for number, part in enumerate(request["parts"], 1)
    ]
    times = [
        (
            float(c["distance_km"]),
            c["name"] or c["id"],
            c["arrival"],
            c["departure"],
            words.label(c["activity"] or ""),
        )
        for c in calls
    ]
    events = [
        (words.instant(e["at"]), words.label(e["step"]), words.who(e), e.get("comment", ""))
        for e in request.get("events", ())
    ]
    write(
        table(("Manager", "Part", "Progress", "Deadlines"), parts),
        folded("Timetable", table(("km", "Point", "Arrival", "Departure", "Activity"), times)),
        folded("History", table(("When", "Step", "By", "Comment"), events), opened=True),
    )


def _steps(request: Json) -> None:
    steps = [step for step in _STEPS if step in request["open_steps"]]
    if not steps:
        return
    with st.form(f"step-{len(request.get('events', ()))}", enter_to_submit=False):
        times: Json = {}
        with st.container(horizontal=True):
            comment = st.text_input(
                "Comment", placeholder="Needed for a refusal" if "refuse" in steps else None
            )
            if "draft" in steps:
                for name, label in (("departure", "Enters your part"), ("arrival", "Leaves your part")):
                    times[name] = st.text_input(label, placeholder="As asked, or 08:15", width=170)
                times["part"] = st.number_input("Part, if you have several", 1, value=None, width=190)
        with st.container(horizontal=True, gap="xsmall"):
            pressed = [
                step
                for step in steps
                if st.form_submit_button(
                    _STEPS[step], type="secondary" if step in ("decline", "refuse", "withdraw") else "primary"
                )
            ]
    with attempt():
        for step in pressed:
            body = given({"step": step, "comment": comment, **(times if step == "draft" else {})})
            after = api().post(f"/v1/path-requests/{segment(request['id'])}/steps", body)
            done(f"Done: {_STEPS[step].lower()}. The request is {after['status']}.")
