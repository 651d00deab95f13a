"""Which core and route compatibility parameters are due on an element, and which of them are answered.

A parameter is due where it is mandatory, and wherever the manager lists it. A value answers it, and so does
"not applicable". "Not yet available", an empty value and an unreadable mark do not.
"""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import msgspec

from rinf_contracts import values
from rinf_contracts.catalogue import Condition, Parameter, catalogue
from rinf_contracts.nodes import Node
from rinf_contracts.places import LAYOUT_OF_TAG, Place
from rinf_registry.maps.picking import ELEMENTS_KEPT, Memo, is_link, parameter_of, parts_of


class Tally(NamedTuple):
    """Of one track, tunnel or other part. Most parts have the same one."""

    due: frozenset[Parameter]
    lacking: frozenset[Parameter]


class _Said(msgspec.Struct, frozen=True, cache_hash=True, gc=False):
    """As much of an entry as matters here."""

    parameter: Parameter
    answered: bool
    meets: frozenset[Condition]


class _Tallier:
    """For the parts of one place."""

    def __init__(self, place: Place) -> None:
        self._place = place
        counted = [p for p in catalogue().at(place) if (p.core or p.route_compatibility) and not p.withdrawn]
        self._counted = {parameter for parameter in counted if parameter.xml_id}
        self._mandatory = [parameter for parameter in self._counted if parameter.mandatory.required]
        self._conditions = {when for parameter in self._mandatory for when in parameter.mandatory.when}
        self._asked = {condition.xml_id for condition in self._conditions}
        self._shared: dict[_Said, _Said] = {}
        self._said_by = Memo(self._say).__getitem__
        self._tallies = Memo(self._tally)

    def of(self, part: Node) -> Tally:
        return self._tallies[frozenset(map(self._said_by, part.children))]

    def _say(self, child: Node) -> _Said | None:
        parameter = parameter_of(self._place, child)
        if parameter is None or (parameter not in self._counted and parameter.xml_id not in self._asked):
            return None
        mark, value = child.get("IsApplicable"), (child.get("Value") or "").strip()
        applicable = "Y" if mark is None and parameter.own_tag else values.applicability(mark)
        located = child.get("Latitude") or child.get("Kilometer")
        answered = applicable == "N" or (applicable == "Y" and bool(value or located))
        asked = self._conditions if applicable == "Y" and parameter.xml_id in self._asked else ()
        met = (c for c in asked if c.xml_id == parameter.xml_id and values.meets(parameter, value, c))
        said = _Said(parameter, answered, frozenset(met))
        return self._shared.setdefault(said, said)

    def _tally(self, statements: frozenset[_Said | None]) -> Tally:
        said = [each for each in statements if each]
        met = {condition for each in said for condition in each.meets}
        due = {each.parameter for each in said} & self._counted
        due |= {parameter for parameter in self._mandatory if met.issuperset(parameter.mandatory.when)}
        return Tally(frozenset(due), frozenset(due - {each.parameter for each in said if each.answered}))


class Completeness:
    def __init__(self) -> None:
        self._talliers = {tag: _Tallier(layout.place) for tag, layout in LAYOUT_OF_TAG.items()}
        self.of = lru_cache(maxsize=ELEMENTS_KEPT)(self._of)

    def _of(self, element: Node) -> tuple[Tally, ...]:
        parts = (element,) if is_link(element) else parts_of(element)
        return tuple([self._talliers[part.tag].of(part) for part in parts])


def count(tallies: Iterable[Tally]) -> tuple[Counter[Parameter], Counter[Parameter]]:
    """How often each parameter is due, and how often it is lacking."""
    due: Counter[Parameter] = Counter()
    lacking: Counter[Parameter] = Counter()
    for tally, times in Counter(tallies).items():
        due.update(dict.fromkeys(tally.due, times))
        lacking.update(dict.fromkeys(tally.lacking, times))
    return due, lacking


def percent(due: int, lacking: int) -> float | None:
    """Rounded down, so that 100 means that nothing is lacking."""
    return 1000 * (due - lacking) // due / 10 if due else None
