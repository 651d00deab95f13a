"""One rule applied to one train on one network. It runs once for each distinct set of values."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

from rinf_domain.catalogue import Parameter, catalogue
from rinf_domain.catalogue.obligations import NetworkUse, Owed, owed
from rinf_domain.catalogue.places import Place
from rinf_domain.vehicles.models import RANK, Vehicle, Verdict
from rinf_route.compatibility.fields_read import observed, with_fields_read
from rinf_route.compatibility.outcomes import Outcome
from rinf_route.compatibility.partly_known import checked
from rinf_route.compatibility.register_values import Given, as_owed, stretches
from rinf_route.compatibility.rule import QUESTION, Rule, RuleResult, Scope, worst_of
from rinf_route.compatibility.trains import Train

_MOST_REMEMBERED = 65_536
_FINE = RANK[Verdict.COMPATIBLE]
_Outcomes = dict[Any, tuple[Outcome, ...]]
# In a train: for each value in words, the names of the vehicles that have it.
_Names = dict[str, dict[str, None]]


@cache
def _parameters(rule: Rule, place: Place) -> tuple[Parameter | None, ...]:
    return tuple(None if name in QUESTION else catalogue().resolve(place, name) for name in rule.reads)


@cache
def numbers(rule: Rule, place: Place) -> tuple[str, ...]:
    """The numbers of the parameters that a rule reads at a place, the one that it is about first."""
    read = _parameters(rule, place)
    return tuple(parameter.number for parameter in read[rule.about :] + read[: rule.about] if parameter)


class _Case(NamedTuple):
    """One set of values as a rule gets it, and what an outcome takes from the values alone."""

    # The rule's arguments on each stretch between location points.
    stretches: list[Sequence[Any]]
    sources: tuple[str, ...]
    # The numbers that an outcome names where its verdict is fine, and where it is not.
    named_if_fine: tuple[str, ...]
    named: tuple[str, ...]


class _RuleOnNetwork:
    """All of an applied rule that is the same for every vehicle. Compared by identity."""

    def __init__(self, rule: Rule, place: Place, duties: tuple[Owed, ...]) -> None:
        self.rule, self.numbers, self.key_of = rule, numbers(rule, place), itemgetter(*rule.reads)
        self.duties = list(zip(_parameters(rule, place), duties, strict=True))
        # The numbers that an outcome names only if a file has them.
        self.optional = frozenset(
            one.number for one, duty in self.duties if one and (one.withdrawn or duty is Owed.NOT_OWED)
        )
        # The sets of a vehicle's fields that the rule has been seen to read. Callers add to it.
        self.field_sets: list[frozenset[str]] = []


# Networks that owe the same of a rule's parameters share its outcomes.
_with_duties = cache(_RuleOnNetwork)


@lru_cache(maxsize=8192)
def _on_network(rule: Rule, place: Place, network: NetworkUse) -> _RuleOnNetwork:
    duties = tuple(owed(one, network) if one else Owed.OWED for one in _parameters(rule, place))
    return _with_duties(rule, place, duties)


@lru_cache(maxsize=_MOST_REMEMBERED)
def _case(applied: _RuleOnNetwork, key: Any, authorised: bool) -> _Case:
    arguments = key if len(applied.duties) > 1 else (key,)
    counted = [
        as_owed(argument, parameter, duty, authorised) if parameter else argument
        for argument, (parameter, duty) in zip(arguments, applied.duties, strict=True)
    ]
    given, read = [argument for argument in arguments if isinstance(argument, Given)], applied.numbers
    unwritten = applied.optional - {one.parameter.number for one in given if one.parameter}
    return _Case(
        stretches=list(stretches(counted)),
        sources=tuple(source for one in given for source in one.sources),
        named_if_fine=tuple(n for n in read if n not in unwritten or n == read[0]) or read,
        named=tuple(n for n in read if n not in unwritten) or read,
    )


@cache
def _values_of(fields: frozenset[str]) -> Callable[[Vehicle], Any]:
    return attrgetter(*sorted(fields)) if fields else lambda _: None


@lru_cache(maxsize=16_384)
def _shared_outcomes(*_all_that_they_depend_on: object) -> _Outcomes:
    """Callers add to it."""
    return {}


def _remembered(known: _Outcomes, key: Any, outcomes: tuple[Outcome, ...]) -> tuple[Outcome, ...]:
    if len(known) > _MOST_REMEMBERED:
        known.clear()
    known[key] = outcomes
    return outcomes


class AppliedRule(dict[Any, tuple[Outcome, ...]]):
    """The outcomes by the values read: one, or a condition and one to confirm."""

    def __init__(
        self, rule: Rule, place: Place, train: Train, described: Vehicle, network: NetworkUse
    ) -> None:
        self.rule, self.place, self.network = rule, place, network
        self._applied = _on_network(rule, place, network)
        self.key_of, self.duties = self._applied.key_of, self._applied.duties
        self.optional = self._applied.optional
        scope = rule.scope
        if scope is Scope.EACH or scope is Scope.LEADING:
            self.vehicles = train.each if scope is Scope.EACH else (train.leading,)
            self.names_vehicle = train.leading is not train.whole
        else:
            self.vehicles = (train.whole if scope is Scope.TRAIN else described,)
            self.names_vehicle = False
        self._authorised = tuple([network.member_state in (one.area_of_use or ()) for one in self.vehicles])
        self._shared: dict[frozenset[str], _Outcomes] = {}
        self._observed: list[Vehicle] = []

    def __missing__(self, key: Any) -> tuple[Outcome, ...]:
        field_sets = self._applied.field_sets
        for fields in field_sets:
            if outcomes := (self._shared.get(fields) or self._shared_by(fields)).get(key):
                return _remembered(self, key, outcomes)
        self._observed = self._observed or list(map(observed, self.vehicles))
        outcomes, fields = with_fields_read(lambda: self._judged(key))
        if fields not in field_sets:
            field_sets.append(fields)
        return _remembered(self, key, _remembered(self._shared_by(fields), key, outcomes))

    def _shared_by(self, fields: frozenset[str]) -> _Outcomes:
        """The outcomes that read just these fields, for all vehicles that are equal in them."""
        if (shared := self._shared.get(fields)) is None:
            values = tuple(map(_values_of(fields), self.vehicles))
            key = self._applied, self.names_vehicle, self._authorised, fields, values
            shared = self._shared[fields] = _shared_outcomes(*key)
        return shared

    def _judged(self, key: Any) -> tuple[Outcome, ...]:
        case, check = _case(self._applied, key, self._authorised[0]), self.rule.check
        if not self.names_vehicle and len(self._observed) == len(case.stretches) == 1:
            found = checked(check, self._observed[0], *case.stretches[0])
            if not found.also_to_confirm:
                return (self._outcome(found, case, {}),)
        findings = [
            (vehicle.name if self.names_vehicle else "", checked(check, vehicle, *given))
            for vehicle, authorised in zip(self._observed, self._authorised, strict=True)
            for given in _case(self._applied, key, authorised).stretches
        ]
        worst = worst_of(finding for _, finding in findings)
        return tuple(self._outcome(one, case, self._names(one, findings)) for one in worst.parts)

    def _names(self, found: RuleResult, findings: list[tuple[str, RuleResult]]) -> _Names:
        names: defaultdict[str, dict[str, None]] = defaultdict(dict)
        for name, finding in findings if self.names_vehicle else ():
            for part in finding.parts:
                if part.rank == found.rank:
                    names[part.vehicle_value][name] = None
        return names

    def _outcome(self, found: RuleResult, case: _Case, names: _Names) -> Outcome:
        sources, lacking = case.sources + found.sources, found.missing_parameters
        return Outcome(
            rule=self.rule.id,
            title=self.rule.title,
            verdict=found.verdict,
            parameters=case.named_if_fine if RANK[found.verdict] <= _FINE else case.named,
            vehicle_value="; ".join(names) or found.vehicle_value,
            track_value=found.track_value,
            condition=found.condition,
            missing=found.missing,
            speed_kmh=found.speed_kmh,
            vehicle=("; ".join(map(", ".join, names.values())) or None) if names else None,
            to_confirm=found.to_confirm,
            missing_parameters=lacking or (self._applied.numbers[:1] if "manager" in found.missing else ()),
            source=("; ".join(dict.fromkeys(sources)) or None) if sources else None,
        )
