"""The rows of Regulation (EU) 2019/773, Appendix D2, that the register lacks for all or part of a route."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from rinf_domain.catalogue.appendices import D2_ROWS
from rinf_domain.register.elements import POINT, SECTION, all_parts, kind_of
from rinf_domain.register.nodes import Node
from rinf_domain.register.readings import entries
from rinf_route.route_book.models import MissingItem, RouteBookEntry
from rinf_route.route_book.section_properties import given, has_value, section_values
from rinf_route.route_book.stations import SERVICES
from rinf_route.routing.network.track_properties import NOT_ELECTRIFIED, facts_of
from rinf_route.routing.speeds.legs import Leg, MeasuredRoute


class _Route(NamedTuple):
    course: MeasuredRoute
    entries: Sequence[RouteBookEntry]


# Gives the extent of the lack, or nothing.
_Probe = Callable[[_Route], str | None]
_Where = Callable[[Leg], bool]


# For all of them, and for some. Each is a whole phrase, so that it can be translated.
_SHARES = {
    "sections": ("missing for all {} sections", "missing for {} of {} sections"),
    "points": ("missing for all {} points", "missing for {} of {} points"),
    "platforms": ("missing for all {} platforms", "missing for {} of {} platforms"),
    "sidings": ("missing for all {} sidings", "missing for {} of {} sidings"),
    "tunnels": ("missing for all {} tunnels", "missing for {} of {} tunnels"),
    "neutral_sections": ("missing for all {} neutral sections", "missing for {} of {} neutral sections"),
    "section_signals": ("none in any of the {} sections", "none in {} of {} sections"),
    "point_signals": ("none in any of the {} points", "none in {} of {} points"),
}


def _share(missing: int, total: int, things: str) -> str | None:
    if not missing:
        return None
    of_all, of_some = _SHARES[things]
    return of_all.format(total) if missing == total else of_some.format(missing, total)


def _on_tracks(*xml_ids: str, where: _Where = lambda _: True, must_apply: bool = False) -> _Probe:
    """One of the parameters will do. `Not applicable` is an answer, except for what every track has."""

    def answered(leg: Leg) -> bool:
        found = [value for xml_id in xml_ids for value in leg.given(xml_id)]
        return any(has_value(value) or (value.applicable == "N" and not must_apply) for value in found)

    return _on_legs(answered, where)


def _on_sections(xml_id: str) -> _Probe:
    return _on_legs(lambda leg: bool(section_values(leg, xml_id)))


def _on_legs(answered: _Where, where: _Where = lambda _: True) -> _Probe:
    def probe(route: _Route) -> str | None:
        legs = [leg for leg in route.course.legs if not leg.passage.link and where(leg)]
        return _share(sum(not answered(leg) for leg in legs), len(legs), "sections")

    return probe


def _unless(xml_id: str, *nothing: str) -> _Where:
    """Asks for a detail unless the track says that it has no such thing."""

    def where(leg: Leg) -> bool:
        said = leg.given(xml_id)
        return not said or not all(value.applicable == "N" or value.text in nothing for value in said)

    return where


def _powered(leg: Leg) -> bool:
    return leg.passage.track is None or facts_of(leg.passage.track).supply != (NOT_ELECTRIFIED,)


def _recorded(kind: str) -> _Probe:
    """Lineside data does not say that it is complete, so only its absence can be told."""

    def probe(route: _Route) -> str | None:
        found = any(entry.kind == kind for entry in route.entries)
        return None if found else "none is recorded, which does not show that there is none"

    return probe


def _signals(element_kind: str) -> _Probe:
    def probe(route: _Route) -> str | None:
        within = [entry for entry in route.entries if kind_of(entry.element) == element_kind]
        elements = {entry.element for entry in within}
        signalled = {entry.element for entry in within if entry.kind == "signal"}
        return _share(len(elements - signalled), len(elements), f"{element_kind}_signals")

    return probe


def _located(kind: str, things: str) -> _Probe:
    def probe(route: _Route) -> str | None:
        found = [
            entry for entry in route.entries if entry.kind == kind and entry.element.startswith("section")
        ]
        return _share(sum(entry.post_km is None or not entry.placed for entry in found), len(found), things)

    return probe


def _in_points(*xml_ids: str) -> _Probe:
    """One of the parameters will do, from any manager that declares the point."""

    def probe(route: _Route) -> str | None:
        points = [[node for _, node in point.on(route.course.day)] for point in route.course.points]
        lacking = sum(not any(given(nodes, xml_id) for xml_id in xml_ids) for nodes in points)
        return _share(lacking, len(points), "points")

    return probe


def _in_parts(xml_id: str, tag: str, things: str) -> _Probe:
    """Of the platforms, sidings or tunnels that the route's points and tracks declare."""

    def probe(route: _Route) -> str | None:
        owners = [node for point in route.course.points for _, node in point.on(route.course.day)]
        owners += filter(None, (leg.passage.track for leg in route.course.legs))
        parts = [part for owner in owners for part in all_parts(owner) if part.tag == tag]
        return _share(sum(not _answers(part, xml_id) for part in parts), len(parts), things)

    return probe


def _answers(part: Node, xml_id: str) -> bool:
    return any(e.id == xml_id and (has_value(e.value) or e.value.applicable == "N") for e in entries(part))


def _positions(route: _Route) -> str | None:
    points = route.course.points
    return _share(sum(point.position is None for point in points), len(points), "points")


def _posts(route: _Route) -> str | None:
    legs = [leg for leg in route.course.legs if not leg.passage.link]
    unfit = sum(not leg.along.fits for leg in legs)
    return f"those of {unfit} of {len(legs)} sections do not fit their length" if unfit else None


def _speeds(route: _Route) -> str | None:
    """Links count too, since the train runs over them."""
    unknown = {entry.element for entry in route.entries if entry.kind == "speed" and entry.speed_kmh is None}
    return _share(len(unknown), len({leg.passage.section.key for leg in route.course.legs}), "sections")


def _gradient_places(route: _Route) -> str | None:
    placed = {
        e.element
        for e in route.entries
        if e.kind == "gradient" and e.placed and (e.post_km is not None or not e.unsigned)
    }
    legs = [leg for leg in route.course.legs if not leg.passage.link]
    return _share(sum(leg.passage.section.key not in placed for leg in legs), len(legs), "sections")


def _each(probes: Mapping[str, _Probe]) -> _Probe:
    """Names the parts of a row that are lacking; those with the same extent stand together."""

    def probe(route: _Route) -> str | None:
        by_extent: dict[str, list[str]] = {}
        for name, part in probes.items():
            if extent := part(route):
                by_extent.setdefault(extent, []).append(name)
        return "; ".join(f"{', '.join(names)}: {extent}" for extent, names in by_extent.items()) or None

    return probe


def _of_platforms(xml_id: str) -> _Probe:
    return _in_parts(xml_id, "OPTrackPlatform", "platforms")


def _of_tunnels(xml_id: str) -> _Probe:
    return _in_parts(xml_id, "SOLTunnel", "tunnels")


_ETCS = _unless("CPE_Level", "none")
_SWITCHES = _unless("CTS_SwitchProtectControlWarn", "no")
_TYPES = _in_points("OPType")
_SEPARATIONS = _each(
    {
        "existence": _on_tracks("EOS_Phase", "EOS_System", where=_powered),
        "location": _located("neutral_section", "neutral_sections"),
    }
)
# By the row of Appendix D2. None stands for a row that no route can lack.
PROBES: dict[str, _Probe | None] = {
    "1.1": _on_legs(lambda leg: bool(leg.passage.section.manager)),
    "2.1.1": _positions,
    "2.1.2": _positions,
    "2.2.1.1": _on_legs(lambda leg: bool(leg.passage.track_id)),
    "2.2.1.2": _TYPES,
    "2.2.1.3": _TYPES,
    "2.2.1.4": _in_parts("OPSidingIdentification", "OPSiding", "sidings"),
    "2.2.2": _each(
        {"name": _in_points("OPName"), "type": _TYPES, "kilometre": _in_points("OPRailwayLocation")}
    ),
    "2.2.3": _signals(SECTION),
    "2.3.1": _each({"name": _in_points("OPName"), "location code": _in_points("OPTafTapCode")}),
    "2.3.2": _TYPES,
    "2.3.3": _signals(POINT),
    "2.3.4": _in_points("OPSchematicOverview", "OPDigitalOverview"),
    "2.3.5": _of_platforms("OPTrackPlatformIdentification"),
    "2.3.6": _of_platforms("IPL_Length"),
    "2.3.7": _of_platforms("IPL_Height"),
    "2.3.8": _of_platforms("IPL_Curvature"),
    "2.3.9": _TYPES,
    "2.3.10": _each({name: _in_parts(key, "OPSiding", "sidings") for key, name in SERVICES.items()}),
    "3.1.1": None,
    "3.1.2": None,
    "3.1.3": _each({"look and spacing": _on_tracks("TRK_DistanceIndication"), "posts": _posts}),
    "3.1.4": _speeds,
    "3.1.7": _each(
        {
            "radio system": _on_tracks("CRG_Version", "CRS_Installed"),
            "optional functions": _on_tracks("CRG_OptionalFunctions", where=_unless("CRG_Version", "none")),
        }
    ),
    "3.2.1": _on_tracks("ILL_GradProfile", must_apply=True),
    "3.2.2": _gradient_places,
    "3.2.3": _each(
        {
            "location": _located("tunnel", "tunnels"),
            "length": _of_tunnels("ITU_Length"),
            "fire category": _of_tunnels("ITU_FireCatReq"),
            "walkways": _of_tunnels("ITU_Walkways"),
            "rescue points": _of_tunnels("ITU_RescuePoints"),
        }
    ),
    "3.2.4": _recorded("non_stopping_area"),
    "3.2.5": _recorded("industrial_risk"),
    "3.2.7": _each(
        {
            "ETCS level": _on_tracks("CPE_Level"),
            "baseline": _on_tracks("CPE_Baseline", where=_ETCS),
            "class B": _on_tracks("CPO_LegacyTrainProtection"),
            "regime": _on_sections("SOLOperationalRegime"),
        }
    ),
    "3.3.1": _on_tracks("ECS_VoltFreq", where=_powered, must_apply=True),
    "3.3.2": _on_tracks("ECS_MaxTrainCurrent", where=_powered),
    "3.3.3": _each(
        {
            "current limiter": _on_tracks("ERS_PowerLimitOnBoard", where=_powered),
            "document": _on_tracks("ERS_PowerConsumptionDocument", where=_powered),
        }
    ),
    "3.3.4": _on_tracks("ERS_MTUPositionDocument", where=_powered),
    "3.3.5": _SEPARATIONS,
    "3.3.6": _SEPARATIONS,
    "3.3.7": _on_tracks("ECS_RegBrakingConditions", where=_powered),
    "3.3.8": _on_tracks("ECS_MaxStandstillCurrent", where=_powered),
    "3.4.1": _on_tracks("CLD_ETCSSituation", "CLD_OtherProtectControlWarn", "CPO_MultipleRequired"),
    "3.4.2": _on_tracks("CTS_SwitchProtectConditions", where=_SWITCHES),
    "3.4.3": _on_tracks("CTS_SwitchProtectAB", where=_ETCS),
    "3.4.4": _each(
        {
            "network id": _on_tracks("CRG_RadioNID", where=_unless("CRG_Version", "none")),
            "instructions": _on_tracks(
                "CTS_SwitchRadioConditions", where=_unless("CTS_SwitchRadioSystem", "no")
            ),
        }
    ),
    "3.4.5": _on_tracks("ILR_EddyCurrentBrakes"),
    "3.4.6": _on_tracks("ILR_MagneticBrakes"),
    "3.4.7": _on_tracks("CPE_PHONERBC", where=_unless("CPE_Level", "none", "0", "1", "NTC")),
    "3.4.8": _each(
        {
            "grade": _on_tracks("ATO_GradeAutomation", where=_ETCS),
            "version": _on_tracks("ATO_SysVer", where=_ETCS),
        }
    ),
    "3.4.9": _on_tracks("ATO_CommSystem", where=_ETCS),
    "3.4.10": _on_tracks("CPE_BigMetalMass", where=_ETCS),
    "3.4.11": _on_tracks("CPE_IntegrityConfirmation", where=_ETCS),
    "3.5.1": _on_sections("SOLOperatingLanguage"),
}


def lacks(course: MeasuredRoute, entries: Sequence[RouteBookEntry]) -> Iterator[MissingItem]:
    route = _Route(course, entries)
    for number, row in D2_ROWS.items():
        if (probe := PROBES[number]) and (extent := probe(route)):
            yield MissingItem(number, row.title, extent)
