"""A train at a point: passing, stopping or stabled."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from msgspec.structs import replace

from rinf_domain.catalogue.obligations import NetworkUse
from rinf_domain.operations.lineside import LinesideItem
from rinf_domain.operations.restrictions import Restriction
from rinf_domain.register.datasets import manager_of
from rinf_domain.register.elements import managers, part_id
from rinf_domain.register.nodes import Node
from rinf_domain.vehicles.models import RANK, Vehicle, Verdict
from rinf_route.compatibility import Check, Checker, Outcome
from rinf_route.routing.checks.restrictions import restriction_outcome
from rinf_route.routing.checks.sections import length_outcome

Activity = Literal["pass", "stop", "stabling"]


class PointDeclaration(NamedTuple):
    """One declaration of a point on a day, with what else the check reads of it."""

    dataset: str
    node: Node
    network: NetworkUse
    restrictions: Sequence[Restriction]
    signals: Sequence[LinesideItem]


def check_declarations(
    checker: Checker, declarations: Sequence[PointDeclaration], activity: Activity, gauge_mm: int | None
) -> Check:
    """Each is judged by itself, and the worst counts. For stabling, any manager's siding will do."""
    if len(declarations) == 1 and activity != "stabling":
        return _once_each(_outcomes(checker, declarations[0], activity, gauge_mm))
    by_dataset: dict[str, list[Outcome]] = {}
    is_shared = len({declared.dataset for declared in declarations}) > 1
    for declared in declarations:
        found = _outcomes(checker, declared, activity, gauge_mm)
        by_dataset.setdefault(declared.dataset, []).extend(_owed_by(declared, found) if is_shared else found)
    if activity == "stabling":
        sided = {one.dataset for one in declarations if one.node.child("OPSiding")} or by_dataset
        checks = (Check.of(tuple(outcomes)) for dataset, outcomes in by_dataset.items() if dataset in sided)
        return min(checks, key=lambda check: RANK[check.verdict])
    return _once_each(tuple(one for outcomes in by_dataset.values() for one in outcomes))


@lru_cache(maxsize=16_384)
def _once_each(outcomes: tuple[Outcome, ...]) -> Check:
    return Check.of(tuple(dict.fromkeys(outcomes)))


def _owed_by(declared: PointDeclaration, outcomes: Sequence[Outcome]) -> list[Outcome]:
    manager = next(iter(managers(declared.node)), None) or manager_of(declared.dataset)
    return [replace(one, manager=manager) if "manager" in one.missing else one for one in outcomes]


def _outcomes(
    checker: Checker, declared: PointDeclaration, activity: Activity, gauge_mm: int | None
) -> tuple[Outcome, ...]:
    """A track or siding that is closed is not on offer."""
    node, network, tag = declared.node, declared.network, "OPSiding" if activity == "stabling" else "OPTrack"
    if closures := [r for r in declared.restrictions if r.closes and r.track is not None]:
        offered, closed = {part_id(part) for part in node.all(tag)}, {r.track for r in closures}
        if offered and offered <= closed:
            return tuple(restriction_outcome(r, Verdict.INCOMPATIBLE) for r in closures if r.track in offered)
        node = node.with_children(c for c in node.children if c.tag != tag or part_id(c) not in closed)
    if activity == "stabling":
        return checker.stabling([node], gauge_mm=gauge_mm, network=network).outcomes
    if activity == "pass":
        return checker.through([node], gauge_mm=gauge_mm, network=network, on_route=True).outcomes
    stop = checker.stop([node], gauge_mm=gauge_mm, network=network, on_route=True)
    return stop.outcomes + _usable_length(checker.whole, node.all(tag), declared.signals)


def _usable_length(
    train: Vehicle, tracks: Sequence[Node], signals: Sequence[LinesideItem]
) -> tuple[Outcome, ...]:
    """At a stop, where signals give the usable length of every track. A track's shorter end counts."""
    lengths_m = [
        min((s.usable_length_m for s in signals if s.usable_length_m and s.track in (None, name)), default=0)
        for name in [part_id(track) for track in tracks] or [signal.track or "" for signal in signals]
    ]
    if not lengths_m or not all(lengths_m):
        return ()
    outcome = length_outcome("track_length", "Usable track length", train, f"at most {max(lengths_m)} m")
    if train.length_m is not None and train.length_m <= max(lengths_m):
        return (outcome,)
    condition = "Agree the stop with the manager: the train does not fit between the signals."
    outcome = replace(outcome, verdict=Verdict.CONDITIONAL, condition=condition)
    return (outcome if train.length_m else replace(outcome, to_confirm=True, missing=("vehicle",)),)
