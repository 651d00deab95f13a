"""Mandatory parameters that have no value."""

from collections.abc import Iterable, Iterator
from functools import cache

import msgspec

from rinf_domain.catalogue import MandatoryCondition, Parameter, catalogue, values
from rinf_domain.catalogue.obligations import NetworkUse, is_mandatory
from rinf_domain.catalogue.places import Place
from rinf_ingest.checks.entries import CheckedEntry
from rinf_ingest.checks.faults import DataFault, Kind

_ANY_NETWORK = NetworkUse()
# Written out, so that each gets a translation.
_NOUNS = {
    Place.SECTION_TRACK: "section track",
    Place.SECTION_TUNNEL: "section tunnel",
    Place.POINT_TRACK: "point track",
    Place.POINT_TUNNEL: "point tunnel",
    Place.SIDING_TUNNEL: "siding tunnel",
    Place.POINT_RULES: "point rules",
}


class EntryDigest(msgspec.Struct, frozen=True, cache_hash=True, gc=False):
    """As much of an entry as this check needs, so that most tracks make the same statements."""

    xml_id: str | None
    applicable: str | None
    meets: frozenset[MandatoryCondition]


@cache
def _mandatory(place: Place, network: NetworkUse) -> list[Parameter]:
    return [p for p in catalogue().at(place) if is_mandatory(p, network) and not p.own_tag]


@cache
def _conditions_on(parameter: Parameter) -> set[MandatoryCondition]:
    conditions = (when for other in catalogue().at(parameter.place) for when in other.mandatory.when)
    return {condition for condition in conditions if condition.xml_id == parameter.xml_id}


def statement(entry: CheckedEntry) -> EntryDigest:
    conditions = _conditions_on(entry.parameter) if entry.applicable == "Y" else ()
    met = frozenset(
        condition for condition in conditions if values.meets(entry.parameter, entry.value, condition)
    )
    return EntryDigest(entry.parameter.xml_id, entry.applicable, met)


def missing_values(
    place: Place, statements: Iterable[EntryDigest], network: NetworkUse = _ANY_NETWORK
) -> Iterator[DataFault]:
    said: dict[str | None, set[str | None]] = {}
    met: set[MandatoryCondition] = set()
    for each in statements:
        said.setdefault(each.xml_id, set()).add(each.applicable)
        met |= each.meets
    for parameter in _mandatory(place, network):
        if met.issuperset(parameter.mandatory.when) and (why := _lack(parameter, said.get(parameter.xml_id))):
            words = parameter.mandatory.words
            noun, when = _NOUNS.get(place, place), f"{words[0].lower()}{words[1:]}"
            message = (
                f"mandatory for a {noun}, but has no value."
                if words == "Always"
                else f"mandatory for a {noun} {when}, but has no value."
            )
            yield Kind.MANDATORY_MISSING.fault(message, why, of=parameter)


def _lack(parameter: Parameter, said: set[str | None] | None) -> str | None:
    if not said:
        return "left out"
    # An unreadable IsApplicable has a finding of its own.
    if "Y" in said or None in said:
        return None
    if "NYA" in said:
        return "not yet available"
    # Managers may rule a parameter out, but not one that every route check needs.
    needed = parameter.core and parameter.route_compatibility and parameter.mandatory.required
    return "marked as not applicable" if needed else None
