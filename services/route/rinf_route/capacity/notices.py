"""What the parties to a path request are told."""

from collections.abc import Sequence
from datetime import date

from rinf_contracts.watches import Notice, Side
from rinf_domain.register.validity import Period, merged
from rinf_route.capacity import drafts, windows
from rinf_route.capacity.models import TRAFFIC_STOP, PathFault, PathRequest

_MOST_FAULTS = 5
_MOST_PERIODS = 4
_OF_APPLICANT = ("create", "change", "submit", "accept", "decline", "withdraw", "give_up")
_TITLES = {
    "create": "{request}: created by {party}",
    "change": "{request}: changed by {party}",
    "submit": "{request}: submitted by {party}",
    "acknowledge": "{request}: acknowledged by {party}",
    "validate": "{request}: validated by {party}",
    "draft": "{request}: drafted by {party}",
    "accept": "{request}: accepted by {party}",
    "decline": "{request}: declined by {party}",
    "refuse": "{request}: refused by {party}",
    "allocate": "{request}: allocated by {party}",
    "allocate_round": "{request}: allocated by {party}",
    "withdraw": "{request}: withdrawn by {party}",
    "give_up": "{request}: days given up by {party}",
    "replace": "{request}: replaced by {party}",
}


def of_last_step(request: PathRequest, former_managers: Sequence[str] = ()) -> list[Notice]:
    """For everyone but the party that took it."""
    event = request.events[-1]
    title = _TITLES[event.step].format(request=request.title, party=event.org or "the operator")
    due = [f"{p.manager} is to answer by {p.answer_due}." for p in request.parts if event.step == "submit"]
    if event.step == "decline":
        due = ["It keeps its place in the queue. Draft it again, or refuse it."]
    said = [*due, *drafts.mismatches(request), *differences(request), event.comment]
    text = " ".join(filter(None, [f"It is now {request.status}.", *said]))
    acting = (event.org, "undertaking" if event.step in _OF_APPLICANT else "manager")
    others = (party for party in _parties(request, former_managers) if party != acting)
    return [
        _notice(request, party, "path-request", f"step-{len(request.events)}", title, text)
        for party in others
    ]


def differences(request: PathRequest) -> list[str]:
    """How a draft that awaits the applicant differs from the request, and what is unsure about any draft."""
    names = ", ".join(name for part in request.parts for name in part.unconfirmed_stops)
    unsure = [f"The register has no track length at {names}: check that the train fits."] if names else []
    if request.status != "drafted":
        return unsure
    asked, calls, wanted = request.application, request.timetable(), request.points
    told = windows.outside(request.frame, calls) if request.frame else []
    if (calls[0].departure, calls[-1].arrival) != (wanted[0].departure, wanted[-1].arrival):
        told.append(
            f"It runs from {calls[0].departure} to {calls[-1].arrival}, not from {wanted[0].departure} "
            f"to {wanted[-1].arrival}."
        )
    if waits := [str(call) for call in calls if call.activity == TRAFFIC_STOP]:
        told.append(f"It waits for other trains at {', '.join(waits)}.")
    if asked.train_number not in (None, request.number):
        told.append(f"Its number is {request.number}, not {asked.train_number}.")
    if request.train_kind != asked.stated_kind:
        told.append(f"Its kind is {request.train_kind}, not {asked.stated_kind}.")
    return told + unsure


def of_revision(request: PathRequest, revision: int, fresh: Sequence[PathFault]) -> list[Notice]:
    """For both sides: what has broken the path or, with no faults, that it holds again."""
    if fresh:
        kind, title, text = (
            "path-broken",
            f"{request.title} can no longer be used as allocated",
            in_words(fresh),
        )
    else:
        kind, title, text = "path-restored", f"{request.title} can be used again", ""
    keys = tuple(dict.fromkeys(fault.element for fault in fresh))
    return [
        _notice(request, party, kind, f"revision-{revision}", title, text, keys)
        for party in _parties(request)
    ]


def of_traffic(request: PathRequest, occasion: str, fresh: Sequence[PathFault]) -> list[Notice]:
    """For both sides: its new conflicts with other trains or, with none, that it is free again."""
    if fresh:
        kind, title = "path-conflict", f"{request.title} now conflicts with other trains"
        text = f"{in_words(fresh)} It stays allocated. One of the trains needs a modified path on these days."
    else:
        kind, title, text = "path-restored", f"{request.title} no longer conflicts with other trains", ""
    keys = tuple(dict.fromkeys(fault.element for fault in fresh))
    return [_notice(request, party, kind, occasion, title, text, keys) for party in _parties(request)]


def in_words(faults: Sequence[PathFault]) -> str:
    every = list(
        dict.fromkeys(f"{fault.text} (running days: {days_in_words(fault.days)})." for fault in faults)
    )
    told = every[:_MOST_FAULTS]
    more = len(every) - len(told)
    return " ".join(told) + (f" And {more} more." if more else "")


def days_in_words(days: Sequence[date]) -> str:
    periods = merged(Period(day, day) for day in days)
    if len(periods) > _MOST_PERIODS:
        return f"{len(days)} days from {days[0]} to {days[-1]}"
    return ", ".join(str(period.start if period.start == period.end else period) for period in periods)


def _parties(request: PathRequest, former_managers: Sequence[str] = ()) -> list[tuple[str, Side]]:
    """A company that applies for a path on its own network is a party twice."""
    managers = dict.fromkeys([*request.managers, *former_managers])
    return [(request.org, "undertaking"), *((manager, "manager") for manager in managers)]


def _notice(
    request: PathRequest,
    party: tuple[str, Side],
    kind: str,
    occasion: str,
    title: str,
    text: str,
    keys: tuple[str, ...] = (),
) -> Notice:
    org, side = party
    notice_id = f"{request.id}:{occasion}:{org}"
    return Notice(
        id=notice_id, org=org, side=side, kind=kind, subject=request.id, title=title, text=text, keys=keys
    )
