"""Choosing among the tracks of a point. These readings are the product's own, not the law's."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from msgspec.structs import replace

from rinf_domain.catalogue.places import LAYOUT_OF_PLACE, Place
from rinf_domain.register.elements import part_id
from rinf_domain.register.nodes import Node
from rinf_domain.register.readings import part_name
from rinf_domain.vehicles.models import RANK, Verdict
from rinf_route.compatibility.outcomes import Check, Outcome
from rinf_route.compatibility.register_values import readings

_FINE = RANK[Verdict.COMPATIBLE]
_RULES, _RULES_EXIST = LAYOUT_OF_PLACE[Place.POINT_RULES], "RUL_LocalRulesOrRestrictions"
_KEEP_TO = "Keep to"
_AS_THE_LINE = "Confirm that the track of the stop is as the line."


class PointWay(NamedTuple):
    """A track or siding of a point, and what the rules say of it."""

    part: Node
    outcomes: tuple[Outcome, ...]

    @property
    def rank(self) -> int:
        return max([_FINE, *[RANK[outcome.verdict] for outcome in self.outcomes]])

    def has(self, rule: str, verdict: Verdict) -> bool:
        return any(outcome.rule == rule and outcome.verdict is verdict for outcome in self.outcomes)


def held_by_section(outcome: Outcome, *, stopping: bool) -> tuple[Outcome, ...]:
    """For a rule that a point's track gives no value for. A section runs to the middle of the point."""
    if "manager" not in outcome.missing:
        return (outcome,)
    if not stopping:
        return ()
    condition = outcome.condition if outcome.to_confirm else _AS_THE_LINE
    return (
        replace(
            outcome, verdict=Verdict.CONDITIONAL, condition=condition, to_confirm=True, missing=("manager",)
        ),
    )


@lru_cache(maxsize=65_536)
def local_rules_of(point: Node) -> Node | None:
    """The point's local rules as one part, if it says that it has any. Files also put them on its tracks."""
    entries = dict.fromkeys(
        replace(child, tag=_RULES.parameter_tag)
        for part in point.children
        if part.tag in (_RULES.tag, "OPTrack")
        for child in part.children
        if (child.get("ID") or "").strip().upper().startswith("RUL_")
    )
    rules = Node(_RULES.tag, children=tuple(entries))
    return rules if readings(rules, frozenset({_RULES_EXIST}))[_RULES_EXIST].says_yes else None


def once_each(ways: Iterable[PointWay]) -> list[PointWay]:
    """A track that is declared twice has the outcomes of both. Tracks with no id cannot be matched."""
    joined: dict[str | int, PointWay] = {}
    for place, way in enumerate(ways):
        name = part_id(way.part) or place
        if earlier := joined.get(name):
            way = PointWay(earlier.part, tuple(dict.fromkeys(earlier.outcomes + way.outcomes)))
        joined[name] = way
    return list(joined.values())


def passing(ways: Sequence[PointWay]) -> Check:
    """The best track. Where others are worse, keeping off them is a condition."""
    best = min(ways, key=lambda way: (way.rank, not way.outcomes))
    return Check.of((*best.outcomes, *kept_off(ways, best)))


def kept_off(ways: Sequence[PointWay], best: PointWay) -> tuple[Outcome, ...]:
    """A condition for each fault of the tracks that are worse than the one taken."""
    if best.has("track_gauge", Verdict.COMPATIBLE):
        # No switch leads a train onto rails of another gauge.
        ways = [way for way in ways if not way.has("track_gauge", Verdict.INCOMPATIBLE)]
    rank = best.rank
    worse = dict.fromkeys([one for way in ways for one in way.outcomes if RANK[one.verdict] > rank])
    if not worse:
        return ()
    names = dict.fromkeys(part_name(way.part) for way in ways if way.rank <= rank)
    keep_to = f"{_KEEP_TO} {', '.join(names)}."
    return tuple(
        replace(one, verdict=Verdict.CONDITIONAL, condition=keep_to, to_confirm=bool(one.missing))
        for one in worse
    )


def parts_used(check: Check) -> tuple[str, ...]:
    """The parts of a point that the train is judged on, without those that it must keep off."""
    applying = (one for one in check.outcomes if one.verdict is not Verdict.NOT_APPLICABLE)
    used = (one.part for one in applying if not (one.condition or "").startswith(f"{_KEEP_TO} "))
    return tuple(dict.fromkeys(filter(None, used)))
