"""A dataset's name says whose it is: `CZ-0054`, or `CZ-0054-north` for a second one."""

from rinf_contracts.nodes import Node


def state_of(dataset: str) -> str:
    return dataset.partition("-")[0]


def manager_of(dataset: str) -> str:
    """Empty where the name holds no manager code."""
    return dataset.partition("-")[2].partition("-")[0]


def member_state(header: Node) -> str:
    """The state that a file's root names."""
    state = header.child("MemberStateCode")
    return (state.get("Code") or "").strip().upper() if state else ""
