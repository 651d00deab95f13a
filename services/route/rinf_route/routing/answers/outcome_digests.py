"""What a report takes from the outcomes of one section or point. Equal ones share one object."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

import msgspec

from rinf_domain.vehicles.models import Verdict
from rinf_route.compatibility.outcomes import Outcome

FINE = (Verdict.COMPATIBLE, Verdict.NOT_APPLICABLE)
_MOST_REMEMBERED, _MOST_FOR_A_MANAGER = 65_536, 8192


class CauseKind(msgspec.Struct, frozen=True, cache_hash=True):
    rule: str
    title: str
    verdict: Verdict
    to_confirm: bool
    reason: str | None


class StretchCause(msgspec.Struct, frozen=True, cache_hash=True):
    """What the sections of one stretch have in common."""

    kind: CauseKind
    note: str | None
    manager: str | None
    speed_kmh: float | None
    # Among stretches between the same two points.
    order: tuple[str, str]


@dataclass(eq=False, slots=True)
class OutcomeDigest:
    """Never modified, and compared by identity."""

    causes: frozenset[StretchCause]
    faults: frozenset[Outcome]
    # The titles of the rules that are met.
    met: frozenset[str]
    # Each source with the title of a rule that it settled.
    sourced: frozenset[tuple[str, str]]


NO_OUTCOMES = OutcomeDigest(frozenset(), frozenset(), frozenset(), frozenset())


class DigestChange(NamedTuple):
    """From one section to the next. Most have much in common, so a report reads only what changes."""

    ending: tuple[StretchCause, ...]
    beginning: tuple[StretchCause, ...]
    new_faults: tuple[tuple[CauseKind, Outcome], ...]
    # Whether other rules are met, or settled by other sources.
    others_met: bool


@lru_cache(_MOST_REMEMBERED)
def digest_change(before: OutcomeDigest, after: OutcomeDigest) -> DigestChange:
    same = before.causes is after.causes
    return DigestChange(
        () if same else tuple(before.causes - after.causes),
        () if same else tuple(after.causes - before.causes),
        tuple([(_kind(fault), fault) for fault in after.faults - before.faults]),
        before.met is not after.met or before.sourced is not after.sourced,
    )


@lru_cache(_MOST_REMEMBERED)
def digest_of(outcomes: tuple[Outcome, ...], manager: str) -> OutcomeDigest:
    """`manager` owes what is missing, unless the outcome names another."""
    if not outcomes:
        return NO_OUTCOMES
    causes, faults, met, sourced = zip(*map(_parts_for(manager).__getitem__, outcomes), strict=True)
    return OutcomeDigest(
        _shared(frozenset(filter(None, causes))),
        frozenset(filter(None, faults)),
        _shared(frozenset(filter(None, met))),
        _shared(frozenset[tuple[str, str]]().union(*filter(None, sourced))),
    )


@lru_cache(_MOST_REMEMBERED)
def _kind(outcome: Outcome) -> CauseKind:
    reason = outcome.condition if outcome.verdict is Verdict.UNKNOWN else None
    to_confirm = outcome.to_confirm and outcome.verdict is Verdict.CONDITIONAL
    return _shared(CauseKind(outcome.rule, outcome.title, outcome.verdict, to_confirm, reason))


def sources_of(outcome: Outcome) -> list[str]:
    return outcome.source.split("; ") if outcome.source else []


def condition_with_speed(outcome: Outcome) -> str | None:
    if outcome.condition and outcome.speed_kmh and f"{outcome.speed_kmh:g} km/h" not in outcome.condition:
        return f"{outcome.condition} At most {outcome.speed_kmh:g} km/h."
    return outcome.condition


# What one outcome adds to each field of a digest.
_Parts = tuple[StretchCause | None, Outcome | None, str | None, list[tuple[str, str]]]


class _PartsByOutcome(dict[Outcome, _Parts]):
    def __init__(self, manager: str) -> None:
        self._manager = manager

    def __missing__(self, outcome: Outcome) -> _Parts:
        if len(self) > _MOST_FOR_A_MANAGER:
            self.clear()
        sourced = [(source, outcome.title) for source in sources_of(outcome)]
        parts: _Parts
        if outcome.verdict in FINE:
            parts = None, None, outcome.title if outcome.verdict is Verdict.COMPATIBLE else None, sourced
        else:
            # Without what only its stretch tells, so that a route has few distinct faults.
            anywhere = _shared(msgspec.structs.replace(outcome, part=None, manager=None, speed_kmh=None))
            parts = _cause(outcome, _kind(anywhere), self._manager), anywhere, None, sourced
        self[outcome] = parts
        return parts


_parts_for = lru_cache(maxsize=128)(_PartsByOutcome)


def _cause(outcome: Outcome, kind: CauseKind, manager: str) -> StretchCause:
    note = None
    if not outcome.parameters:
        note = "; ".join(filter(None, (outcome.track_value, outcome.condition)))
    elif outcome.verdict is Verdict.CONDITIONAL:
        note = ": ".join(filter(None, (outcome.part, condition_with_speed(outcome))))
    elif outcome.verdict is Verdict.INCOMPATIBLE:
        note = "; ".join(filter(None, (outcome.part, outcome.track_value, outcome.condition)))
    speed_kmh = outcome.speed_kmh if outcome.verdict is Verdict.CONDITIONAL else None
    owing = (outcome.manager or manager) if "manager" in outcome.missing else None
    return _shared(StretchCause(kind, note, owing, speed_kmh, (note or "", owing or "")))


_T = TypeVar("_T", bound=Hashable)


@lru_cache(_MOST_REMEMBERED)
def _first_equal(value: Hashable) -> Any:
    return value


def _shared(value: _T) -> _T:
    """One object for equal values, which then compare at once."""
    known: _T = _first_equal(value)
    return known
