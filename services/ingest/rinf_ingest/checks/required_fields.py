"""Ids and other fields that an element or a part lacks."""

from collections.abc import Iterator
from functools import cache

from rinf_contracts.catalogue import Format, Parameter
from rinf_contracts.elements import SECTION_TAG
from rinf_contracts.nodes import Node
from rinf_contracts.places import LAYOUT_OF_TAG
from rinf_ingest.checks.entries import fields
from rinf_ingest.checks.faults import Fault, Kind

_SECTION_ID = ("SOLLineIdentification", "SOLOPStart", "SOLOPEnd")
_WITHOUT_VALUE = (Format.COORDINATES, Format.RAILWAY_LOCATION)


@cache
def _required(tag: str) -> list[tuple[str, Parameter]]:
    own = ((name, fields().get(name)) for name in LAYOUT_OF_TAG[tag].order)
    return [(name, parameter) for name, parameter in own if parameter and parameter.mandatory.required]


def missing_fields(part: Node) -> Iterator[Fault]:
    for tag, parameter in _required(part.tag):
        if not (part.child(tag) if parameter.format in _WITHOUT_VALUE else part.value(tag)):
            is_id = tag in _SECTION_ID or tag == LAYOUT_OF_TAG[part.tag].id_tag
            kind = Kind.MISSING_ID if is_id else Kind.MISSING_FIELD
            yield kind.fault("is missing or empty.", of=parameter, at=tag)
    if part.tag == SECTION_TAG and not part.child("SOLTrack"):
        yield Kind.MISSING_FIELD.fault("A section has no running track.")
