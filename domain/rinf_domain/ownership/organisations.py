"""The directory of organisations. An admin's entries are records of the register, over the shipped names."""

from datetime import date
from functools import cache
from importlib.resources import files
from typing import Annotated

import msgspec

from rinf_domain.register.datasets import DIRECTORY, manager_of, state_of
from rinf_domain.register.edits import Put
from rinf_domain.register.elements import id_of
from rinf_domain.register.nodes import node
from rinf_domain.register.records import Record
from rinf_domain.register.references import StrictInput
from rinf_domain.register.snapshot import Snapshot

ORGANISATION = "organisation"

StateCode = Annotated[str, msgspec.Meta(pattern=r"^[A-Za-z]{2}$(?!\n)")]


class OrganisationDetails(StrictInput, frozen=True, kw_only=True):
    """What an admin enters. Without `member_states`, the register works them out."""

    name: Annotated[str, msgspec.Meta(min_length=1, max_length=200)]
    contact: Annotated[str, msgspec.Meta(max_length=500)] | None = None
    member_states: Annotated[tuple[StateCode, ...], msgspec.Meta(max_length=50)] | None = None


class Organisation(msgspec.Struct, frozen=True):
    code: str
    name: str | None = None
    contact: str | None = None
    # Where an admin has said that it may publish. None: nobody has said.
    member_states: tuple[str, ...] | None = None

    @property
    def label(self) -> str:
        """Such as `Správa železnic (0054)`, or `manager 0099` where no name is known."""
        return f"{self.name} ({self.code})" if self.name else f"manager {self.code}"


class ShippedManager(msgspec.Struct, frozen=True):
    name: str
    state: str
    # It runs its state's main network.
    main: bool = False


@cache
def shipped_managers() -> dict[str, ShippedManager]:
    """By code. docs/operators/rights.md gives the sources."""
    data = (files(__package__) / "managers.json").read_bytes()
    return msgspec.json.decode(data, type=dict[str, ShippedManager])


def is_main_network(dataset: str) -> bool:
    """Known by its manager's code, which no sender can choose, and not by its size, which any sender can."""
    shipped = shipped_managers().get(manager_of(dataset))
    return shipped is not None and shipped.main and shipped.state == state_of(dataset)


def organisation_key(code: str) -> str:
    return f"{ORGANISATION}:{code}"


def organisation(snapshot: Snapshot, code: str) -> Organisation:
    """The name and contact for a code. A code that nobody knows has neither."""
    return read_organisation(code, snapshot.records.get((DIRECTORY, organisation_key(code))))


def organisations(snapshot: Snapshot) -> list[Organisation]:
    """Those that are entered or shipped, by code."""
    entered = {id_of(record.key) for record in snapshot.select(ORGANISATION, dataset=DIRECTORY)}
    return [organisation(snapshot, code) for code in sorted(entered | shipped_managers().keys())]


def read_organisation(code: str, record: Record | None) -> Organisation:
    if record is None or not record.timeline:
        shipped = shipped_managers().get(code)
        return Organisation(code, shipped.name if shipped else None)
    entry = record.timeline[-1].node
    states = entry.get("MemberStates")
    return Organisation(
        code, entry.get("Name"), entry.get("Contact"), None if states is None else tuple(states.split())
    )


def organisation_edit(code: str, details: OrganisationDetails) -> Put:
    states = details.member_states
    entry = node(
        "Organisation",
        Name=details.name.strip(),
        Contact=(details.contact or "").strip() or None,
        MemberStates=None if states is None else " ".join(sorted({state.upper() for state in states})),
    )
    return Put(key=organisation_key(code), valid_from=date.min, node=entry)
