"""What holds all along a section, in words. The book shows each only where it changes."""

from collections.abc import Callable, Sequence

from rinf_domain.register.nodes import Node
from rinf_domain.register.readings import Value, entries
from rinf_route.routing.network.track_properties import facts_of, runs
from rinf_route.routing.speeds.legs import Leg

NOT_IN_REGISTER = "not in the register"


def words(leg: Leg, *xml_ids: str) -> list[str]:
    """The applicable values."""
    return list(
        dict.fromkeys(value.text for xml_id in xml_ids for value in leg.given(xml_id) if has_value(value))
    )


def given(owners: Sequence[Node], xml_id: str) -> list[str]:
    """The applicable values of points, sections or their parts."""
    found = (entry.value for owner in owners for entry in entries(owner) if entry.id == xml_id)
    return list(dict.fromkeys(value.text for value in found if has_value(value)))


def section_values(leg: Leg, xml_id: str) -> list[str]:
    """Those that the section has itself, for all its tracks."""
    declared = leg.passage.section.declarations
    return given([node for dataset, node in declared if dataset == leg.passage.dataset], xml_id)


def has_value(value: Value) -> bool:
    return value.applicable == "Y" and bool((value.value or "").strip())


def _labelled(leg: Leg, forms: dict[str, str]) -> str:
    return "; ".join(
        form.format(", ".join(found)) for xml_id, form in forms.items() if (found := words(leg, xml_id))
    )


def _line(leg: Leg) -> str:
    section = leg.passage.section
    return f"Line {section.id.line}, manager {section.manager or NOT_IN_REGISTER}"


def _track(leg: Leg) -> str:
    passage = leg.passage
    if passage.track is None:
        return "Track not in the register"
    count = max(len(node.all("SOLTrack")) for _, node in passage.section.declarations)
    ahead, back = (runs(passage.track, forward=way) for way in (passage.forward, not passage.forward))
    layout = {1: "Single track", 2: "Double track"}.get(count, f"{count} tracks")
    track = passage.track_id or "?"
    if ahead is False:
        return f"{layout}, on track {track} against its normal direction"
    if back and ahead and count > 1:
        return f"{layout}, on track {track} (both ways)"
    return f"{layout}, on track {track}"


def _supply(leg: Leg) -> str:
    track = leg.passage.track
    return (track and " + ".join(facts_of(track).supply)) or NOT_IN_REGISTER


def _current(leg: Leg) -> str:
    forms = {
        "ECS_MaxTrainCurrent": "Train current up to {}",
        "ECS_MaxStandstillCurrent": "at standstill {} a pantograph",
        "ECS_RegenerativeBraking": "regenerative braking: {}",
        "ECS_RegBrakingConditions": "on these conditions: {}",
        "ERS_PowerLimitOnBoard": "current limiter needed: {}",
        "ERS_PowerConsumptionDocument": "power restrictions: {}",
        "ERS_MTUPositionDocument": "position of units: {}",
    }
    return _labelled(leg, forms)


def _protection(leg: Leg) -> str:
    if leg.passage.track is None:
        return "Train protection not in the register"
    facts = facts_of(leg.passage.track)
    levels, class_b = (
        [name for name in names if name != "none"] for names in (facts.etcs_levels, facts.class_b_systems)
    )
    etcs = (
        f"ETCS level {', '.join(levels)}"
        if levels
        else "No ETCS"
        if facts.etcs_levels
        else "ETCS not in the register"
    )
    other = (
        f"class B: {', '.join(class_b)}"
        if class_b
        else "no class B"
        if facts.class_b_systems
        else "class B not in the register"
    )
    forms = {
        "CPO_MultipleRequired": "more than one system needed: {}",
        "CTS_SwitchProtectConditions": "switch-over: {}",
        "CTS_SwitchProtectAB": "switch-over to or from ETCS: {}",
    }
    return "; ".join(filter(None, (etcs, other, _labelled(leg, forms))))


def _radio(leg: Leg) -> str:
    gsm_r, others = words(leg, "CRG_Version"), words(leg, "CRS_Installed")
    systems = [f"GSM-R {version}" for version in gsm_r if version != "none"]
    systems += [name.partition(" — ")[0] for name in others if name != "none"]
    holes = ["places without GSM-R coverage"] if "yes" in words(leg, "CRG_GSMRNoCoverage") else []
    forms = {
        "CRG_RadioNID": "network id {}",
        "CPE_PHONERBC": "radio block centre {}",
        "CTS_SwitchRadioSystem": "switch-over while running: {}",
        "CTS_SwitchRadioConditions": "switch-over: {}",
    }
    rest = _labelled(leg, forms)
    return "; ".join(
        filter(None, (", ".join(systems) or ("None" if gsm_r else NOT_IN_REGISTER), *holes, rest))
    )


def _brakes(leg: Leg) -> str:
    return _labelled(
        leg, {"ILR_EddyCurrentBrakes": "Eddy current brake {}", "ILR_MagneticBrakes": "magnetic brake {}"}
    )


def _radio_functions(leg: Leg) -> str:
    return _labelled(leg, {"CRG_OptionalFunctions": "Optional GSM-R functions: {}"})


def _equipment(leg: Leg) -> str:
    forms = {
        "CPE_Baseline": "ETCS {}",
        "CLD_ETCSSituation": "ETCS level when degraded: {}",
        "CLD_OtherProtectControlWarn": "other protection when degraded: {}",
        "CPE_IntegrityConfirmation": "train integrity confirmed on board: {}",
        "CPE_BigMetalMass": "big metal mass: {}",
        "ATO_GradeAutomation": "ATO grade {}",
        "ATO_SysVer": "ATO version {}",
        "ATO_CommSystem": "ATO by {}",
    }
    return _labelled(leg, forms)


def _operation(leg: Leg) -> str:
    forms = {"SOLOperatingLanguage": "Operating language: {}", "SOLOperationalRegime": "regime: {}"}
    own = (
        form.format(", ".join(found)) for key, form in forms.items() if (found := section_values(leg, key))
    )
    return "; ".join(filter(None, (*own, _labelled(leg, {"TRK_DistanceIndication": "distance marks: {}"}))))


STATES: dict[str, Callable[[Leg], str]] = {
    "line": _line,
    "track": _track,
    "supply": _supply,
    "current": _current,
    "protection": _protection,
    "radio": _radio,
    "radio_functions": _radio_functions,
    "equipment": _equipment,
    "brakes": _brakes,
    "operation": _operation,
}
