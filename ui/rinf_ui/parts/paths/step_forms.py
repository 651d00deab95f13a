"""The steps that a party can take on a path request."""

import streamlit as st

from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr, tr_n
from rinf_ui import links, typed_numbers
from rinf_ui.client import Json, given, segment
from rinf_ui.markup import alert, attempt, done
from rinf_ui.parts import field_names, time
from rinf_ui.parts.paths.terms import TRAIN_KINDS
from rinf_ui.visitor import api

# The button, and what is said once it is pressed.
STEPS = {
    "submit": (marked("Submit"), marked("You have submitted the request.")),
    "acknowledge": (marked("Confirm receipt"), marked("You have confirmed receipt.")),
    "validate": (marked("Validate"), marked("You have validated your part.")),
    "draft": (marked("Offer a draft"), marked("You have offered a draft.")),
    "accept": (marked("Accept the draft"), marked("You have accepted the draft.")),
    "allocate": (marked("Allocate"), marked("You have allocated your part.")),
    "allocate_round": (marked("Allocate the whole round"), marked("You have allocated the round.")),
    "decline": (marked("Decline the draft"), marked("You have declined the draft.")),
    "refuse": (marked("Refuse"), marked("You have refused the request.")),
    "withdraw": (marked("Withdraw"), marked("You have withdrawn the request.")),
}


def address(request: Json) -> str:
    return f"/v1/path-requests/{segment(request['id'])}"


def in_the_way(request: Json) -> list[Json]:
    return [*request.get("faults", ()), *request.get("conflicts", ())]


def steps(request: Json) -> None:
    if not (open_steps := [step for step in STEPS if step in request["open_steps"]]):
        return
    drafted = request["status"] in ("drafted", "accepted")
    lesser = ("decline", "refuse", "withdraw", *(["draft"] if drafted else []))
    with st.form(f"step-{len(request.get('events', ()))}", enter_to_submit=False):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            hint = tr("Needed for a refusal") if "refuse" in open_steps else tr("Optional")
            comment = st.text_input(tr("Comment"), placeholder=hint)
            draft = _draft(request) if "draft" in open_steps else {}
        with st.container(horizontal=True, gap="xsmall"):
            pressed = [
                step
                for step in open_steps
                if st.form_submit_button(
                    tr(STEPS[step][0]), type="secondary" if step in lesser else "primary"
                )
            ]
    with attempt(), field_names.labelled():
        for step in pressed:
            body = given({"step": step, "comment": comment, **(draft if step == "draft" else {})})
            api().post(f"{address(request)}/steps", body)
            done(tr(STEPS[step][1]))


def _draft(request: Json) -> Json:
    automatic = tr("Automatic")
    draft: Json = {
        "departure": st.text_input(tr("Enters your part at"), placeholder=automatic, width=160),
        "arrival": st.text_input(tr("Leaves your part at"), placeholder=automatic, width=160),
        "train_number": typed_numbers.whole(tr("Train number"), 1, placeholder=automatic, width=160),
        "train_kind": st.selectbox(
            tr("Kind of train"), list(TRAIN_KINDS), None, placeholder=tr("As requested"), width=160
        ),
    }
    managers = [part["manager"] for part in request["parts"]]
    if len(set(managers)) < len(managers):
        draft["part"] = typed_numbers.whole(tr("Part, if you have several"), 1, width=200)
    return draft


def single_days(request: Json) -> None:
    """Giving up some days of an allocated path, or asking for a modified path on them."""
    ahead = [day for day in request["days"] if day >= str(time.today())]
    broken = sorted({day for fault in in_the_way(request) for day in fault["days"]} & set(ahead))
    with st.form(f"days-{len(request['events'])}-{len(broken)}", enter_to_submit=False):
        with st.container(horizontal=True):
            choose = tr("Choose the days to change")
            days = st.multiselect(tr("Single days"), ahead, broken, formats.day, placeholder=choose)
            departure = st.text_input(tr("Modified departure"), placeholder=tr("As allocated"), width=170)
        with st.container(horizontal=True, gap="xsmall"):
            modify = st.form_submit_button(
                tr("Request a modified path"), type="primary" if broken else "secondary"
            )
            give_up = st.form_submit_button(tr("Give up these days"))
    if (modify or give_up) and not days:
        alert("bad", tr("Choose the days first."))
        return
    with attempt(), field_names.labelled():
        if give_up:
            api().post(f"{address(request)}/steps", {"step": "give_up", "days": days})
            done(tr_n("You have given up {n} day.", "You have given up {n} days.", len(days)))
        if modify:
            body = given({"days": days, "departure": departure.strip()})
            links.put(id=api().post(f"{address(request)}/modifications", body)["id"])
            done(tr("The modified path is created. Check it, then submit it to the managers."))
