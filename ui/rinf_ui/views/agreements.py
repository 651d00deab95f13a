"""Where a manager's network touches another's: what waits for agreement, and what is agreed."""

from typing import NamedTuple

import streamlit as st
from markupsafe import Markup

from rinf_contracts.identity import Role
from rinf_domain.languages.messages import marked, tr
from rinf_domain.register.datasets import state_of
from rinf_domain.register.elements import SectionId, id_of, point_key
from rinf_domain.register.standings import Overlap
from rinf_ui import links, words
from rinf_ui.client import WAIT_S, Json, ProblemError, given
from rinf_ui.map.network import DrawnNetwork, network
from rinf_ui.markup import Tone, attempt, bullets, cards, done, empty, lines, muted, pill, tag, write
from rinf_ui.parts import lists, time
from rinf_ui.visitor import api, visitor

_STATUSES: dict[str, tuple[str, Tone]] = {
    "waiting": (marked("Waiting"), "warning"),
    "agreed": (marked("Agreed"), "good"),
    "stopped": (marked("Stopped"), "bad"),
    "handed-over": (marked("Handed over"), "plain"),
}
_OVERLAPS = {
    Overlap.SAME_SECTION: marked("It repeats the section {element} of {manager}."),
    Overlap.SAME_ENDS: marked("It has the same ends as the section {element} of {manager}."),
    Overlap.END_POINT: marked("It ends at the point {element} of {manager}."),
    Overlap.THROUGH_WAY: marked("It opens a new way between other networks, from {element} of {manager}."),
    Overlap.SAME_POINT: marked("It shares the point {element} of {manager}."),
    Overlap.SAME_NAME: marked("It has the same name as the point {element} of {manager}."),
    Overlap.SIMILAR_ID: marked("Its id could be taken for the point {element} of {manager}."),
    Overlap.MANAGER_CODE: marked("It bears the code of {manager}."),
}
_BUTTONS = {
    "agree": marked("Agree"),
    "hand-over": marked("Hand over"),
    "withdraw": marked("Withdraw the agreement"),
}
_EFFECTS = {
    "agree": marked("If you agree, routes use it."),
    "hand-over": marked("If you hand it over, it belongs to {manager}."),
    "withdraw": marked("If you withdraw the agreement, routes no longer use it."),
}
_DONE = {
    "agree": marked("You have agreed to {element}. {manager} is told."),
    "hand-over": marked("You have handed over {element}. {manager} is told."),
    "withdraw": marked("You no longer agree to {element}. {manager} is told."),
}


class ClaimNames(NamedTuple):
    """The names for the keys and codes of a claim."""

    drawn: DrawnNetwork
    directory: dict[str, Json]

    def element(self, key: str) -> str:
        """A section that waits is not on the map, but its ends may be."""
        section = SectionId.parse(id_of(key)) if key.startswith("section:") else None
        if section is None or key in self.drawn.by_key:
            return words.element_name(self.drawn.name(key))
        return " – ".join(self.drawn.name(point_key(end)) for end in (section.start, section.end))

    def manager(self, code: str) -> str:
        name = self.directory.get(code, {}).get("name")
        return f"{name} ({code})" if name else tr("Manager {code}", code=code)

    def with_contact(self, code: str) -> Markup:
        contact = self.directory.get(code, {}).get("contact")
        return lines([self.manager(code), contact and muted(contact)])

    def reasons(self, claim: Json) -> list[str]:
        if claim["status"] == "stopped":
            return [tr("The national entity or the operator has stopped it.")]
        if claim["status"] == "handed-over":
            since = words.days({"valid_from": claim["handed_on"]})
            return [
                tr("It belongs to {manager} ({days}).", manager=self.manager(claim["handed_to"]), days=since)
            ]
        parties = [one for one in claim["parties"] if one["consent"] == "missing"] or claim["parties"]
        return [
            tr(
                _OVERLAPS[one["overlap"]],
                element=self.element(one["element"]),
                manager=self.manager(one["manager"]),
            )
            for one in parties
        ]


def show() -> None:
    time.heading(
        tr("Agreements"),
        tr(
            "If a section or point touches another manager's network, routes use it once that manager agrees."
        ),
    )
    page = lists.paged("/v1/claims")
    if not page["items"]:
        empty(
            tr("Nothing waits for agreement"),
            tr("When another manager connects to your network, it appears here."),
        )
        return
    names = ClaimNames(network(*time.now()), {one["code"]: one for one in api().items("/v1/organisations")})
    rows = [
        (
            lines(
                [
                    tag("b", names.element(claim["element"])),
                    *names.reasons(claim),
                    muted(id_of(claim["element"])),
                ]
            ),
            names.with_contact(claim["manager"]),
            pill(tr(_STATUSES[claim["status"]][0]), _STATUSES[claim["status"]][1]),
            lines(map(names.with_contact, claim["awaited"])),
        )
        for claim in page["items"]
    ]
    write(cards((tr("Section or point"), tr("Declared by"), tr("Status"), tr("Waits for")), rows))
    lists.pager(page)
    if open_to_me := {f"{c['dataset']}/{c['element']}": c for c in page["items"] if _actions(c)}:
        write(tag("h3", tr("Decide")))
        labels = {
            key: f"{names.element(c['element'])} · {id_of(c['element'])} · {c['dataset']}"
            for key, c in open_to_me.items()
        }
        chosen = st.selectbox(tr("Section or point"), list(labels), format_func=labels.__getitem__)
        with attempt():
            _decide(open_to_me[chosen], names)


def _actions(claim: Json) -> list[str]:
    """Those that the register would take from this user."""
    who = visitor()
    if who.has(Role.NATIONAL_ENTITY) and who.member_state in {
        state_of(d) for d in (claim["dataset"], *(p["dataset"] for p in claim["parties"]))
    }:
        return list(claim["actions"])
    mine = {
        party["consent"]
        for party in claim["parties"]
        if who.has(Role.MANAGER) and party["manager"] == who.org
    }
    needed = {"agree": "missing" in mine, "withdraw": "owner" in mine, "hand-over": bool(mine)}
    return [action for action in claim["actions"] if needed[action] and claim["status"] != "stopped"]


def _decide(claim: Json, names: ClaimNames) -> None:
    actions, first_day = _actions(claim), None
    with st.form(f"decide-{claim['dataset']}-{claim['element']}"):
        # An agreement on a point settles only its name or its owner.
        told = [one for one in actions if one == "hand-over" or claim["element"].startswith("section:")]
        effects = (tr(_EFFECTS[action], manager=names.manager(claim["manager"])) for action in told)
        write(lines(names.reasons(claim)), muted(bullets(effects)))
        if "hand-over" in actions and claim["element"].startswith("section:"):
            first_day = st.date_input(
                tr("For a hand-over: the new manager's first day, if not today"), None, **links.DAY_OPTIONS
            )
        comment = st.text_input(tr("Reason"), max_chars=1000)
        with st.container(horizontal=True):
            pressed = [action for action in actions if st.form_submit_button(tr(_BUTTONS[action]))]
    for action in pressed:
        body = {"dataset": claim["dataset"], "elements": [claim["element"]], "comment": comment}
        body |= {"valid_from": first_day} if action == "hand-over" else {}
        receipt = api().post(f"/v1/claims/{action}", given(body), wait=WAIT_S)
        if receipt["status"] == "rejected":
            raise ProblemError(receipt["reason"])
        done(
            tr(
                _DONE[action],
                element=names.element(claim["element"]),
                manager=names.manager(claim["manager"]),
            )
        )
