"""What a point has beside its platforms: tracks, sidings, services and equipment, in words."""

from collections.abc import Collection, Iterator, Sequence

from rinf_domain.catalogue import catalogue
from rinf_domain.catalogue.appendices import D2_ROWS
from rinf_domain.catalogue.places import Place
from rinf_domain.register.elements import managers, part_id
from rinf_domain.register.nodes import Node
from rinf_route.route_book.section_properties import given

SERVICES = {
    "ITS_ToiletDischarge": "toilet discharge",
    "ITS_ExternalCleaning": "cleaning",
    "ITS_WaterRestocking": "water",
    "ITS_Refuelling": "fuel",
    "ITS_SandRestocking": "sand",
    "ITS_ElectricShoreSupply": "shore supply",
}
_SIDINGS_WITH = {
    "ITS_ToiletDischarge": "Sidings with toilet discharge",
    "ITS_ExternalCleaning": "Sidings with cleaning",
    "ITS_WaterRestocking": "Sidings with water",
    "ITS_Refuelling": "Sidings with fuel",
    "ITS_SandRestocking": "Sidings with sand",
    "ITS_ElectricShoreSupply": "Sidings with shore supply",
}
_OF_POINT = {
    "OPTafTapCode": "Location code",
    "OPOperatingLanguage": "Operating language",
    "OPSchematicOverview": "Track plan",
    "OPInternalConnection": "Connected tracks",
}


def station_facts(nodes: Sequence[Node], said: Collection[str]) -> Iterator[tuple[str, str]]:
    """Each subject, with its words. `said` are the codes that the running order has already."""
    tracks, sidings = ([part for node in nodes for part in node.all(tag)] for tag in ("OPTrack", "OPSiding"))
    facts = {label: given(nodes, xml_id) for xml_id, label in _OF_POINT.items()}
    if given(nodes, "OPDigitalOverview"):
        facts["Track plan"].append("a drawing is in the register")
    facts["Managers"] = sorted({code for node in nodes for code in managers(node)})
    for subject in ("Location code", "Managers"):
        facts[subject] = facts[subject] if set(facts[subject]).difference(said) else []
    facts["Tracks"], facts["Sidings"] = _names(tracks), _names(sidings)
    for xml_id, subject in _SIDINGS_WITH.items():
        facts[subject] = _names([s for s in sidings if "yes" in given([s], xml_id)])
    facts |= _equipment(tracks)
    return ((subject, ", ".join(found)) for subject, found in facts.items() if found)


def _names(parts: Sequence[Node]) -> list[str]:
    return list(dict.fromkeys(filter(None, map(part_id, parts))))


def _equipment(tracks: Sequence[Node]) -> dict[str, list[str]]:
    """What Appendix D2 asks of a point's tracks for control-command, braking and radio."""
    numbers = {n for row, asked in D2_ROWS.items() if row.startswith("3.4.") for n in asked.numbers}
    found = {}
    for parameter in (p for p in catalogue().at(Place.POINT_TRACK) if p.number in numbers):
        by_value: dict[str, list[Node]] = {}
        for track in tracks:
            for value in given([track], parameter.xml_id or ""):
                by_value.setdefault(value, []).append(track)
        found[parameter.name] = [
            value if len(having) == len(tracks) else f"{value} (track {', '.join(_names(having))})"
            for value, having in by_value.items()
        ]
    return found
