"""Speed profiles, switches, signalled routes and temporary restrictions."""

import math

from rinf_domain.catalogue import values
from rinf_route.compatibility.rules.load import covers
from rinf_route.etcs.directed_line import DirectedLine, need
from rinf_route.etcs.features import TrackFeature
from rinf_route.etcs.models import PrescribedValue
from rinf_route.etcs.placing import given
from rinf_route.etcs.rule import (
    RuleAnswer,
    detail,
    error,
    metres,
    passed,
    prescribe,
    rule,
)
from rinf_route.etcs.speed_changes import profiles_at

_SPEED_STEP_KMH = 5


@rule(39, "3.9.1", "Speed by cant deficiency", speed_profile=())
def cant_deficiency_bands(line: DirectedLine, profile: TrackFeature) -> RuleAnswer | None:
    own_mm, bands_mm = profile.item.cant_deficiency_mm or 0, line.profile.cant_deficiencies_mm
    if own_mm not in bands_mm:
        return error(f"{own_mm} mm is no band. They start at {', '.join(map(str, bands_mm))} mm.")
    others = line.touching("speed_profile", profile.start, profile.end)
    cuts = {profile.start, *(end for other in others for end in (other.start, other.end))}
    served: set[int] = set()
    for at in (cut + 0.5 for cut in cuts if profile.start <= cut < profile.end):
        higher_mm = min((mm for mm in profiles_at(line, at, profile.track) if mm > own_mm), default=math.inf)
        served.update(mm for mm in bands_mm if own_mm <= mm < higher_mm)
    wanted = [PrescribedValue(f"speed_{mm}_kmh", profile.item.speed_kmh or 0) for mm in sorted(served)]
    why = "It serves its own band, and each higher one that has no profile."
    return prescribe(line, profile, why, *wanted) if wanted else None


@rule(40, "3.9.1, 3.2.1g", "An increase waits for the rear", speed_increase=())
def increase_waits_for_rear(line: DirectedLine, increase: TrackFeature) -> RuleAnswer:
    if increase.item.front_only:
        return prescribe(line, increase, "Its board is for the front only.", PrescribedValue("delay_m", 0))
    why = "It waits for each train's rear. This is for the longest."
    return prescribe(
        line, increase, why, PrescribedValue("delay_m", line.longest_train_m(increase), "at least")
    )


@rule(41, "3.9.1", "Limits that do not belong in the profile", once=True, speed_profile=())
def cause_of_limit(_: DirectedLine, profile: TrackFeature) -> RuleAnswer:
    return {
        "design": passed("The limit comes from the line's design."),
        "sighting": error("The limit is due only to signal sighting. Leave it out of the profile."),
        "track_condition": error(
            "The limit is due to the track's condition. Make it a temporary restriction."
        ),
    }[detail(profile, "cause")]


def _limited_part(switch: TrackFeature) -> tuple[float, float]:
    """From the joint before its toe to its fouling point, in running order."""
    detail(switch, "fouling_m")
    if switch.meaning == "slip":
        return switch.start, switch.end
    joint_m = detail(switch, "joint_m")
    return (
        (switch.at - joint_m, switch.end)
        if switch.start == switch.at
        else (switch.start, switch.at + joint_m)
    )


@rule(42, "3.9.2a–b", "Extent of a switch's speed limit", switch=())
def switch_extent(line: DirectedLine, switch: TrackFeature) -> RuleAnswer:
    start, end = _limited_part(switch)
    way = "facing" if switch.meaning == "slip" or switch.start == switch.at else "trailing"
    why = (
        "A slip, counted from its centre."
        if switch.meaning == "slip"
        else f"A {'facing' if way == 'facing' else 'trailing'} switch, counted from its toe."
    )
    wanted = (
        PrescribedValue(f"{way}_from_m", start - switch.at),
        PrescribedValue(f"{way}_to_m", end - switch.at),
    )
    return prescribe(line, switch, why, *wanted)


def _slow_switches(line: DirectedLine, route: TrackFeature) -> list[TrackFeature]:
    """Those that cause the route's signalled speed."""
    if (speed_kmh := route.item.route_speed_kmh) is None:
        return []
    switches = line.some(route, "switch", route.start, route.end, math.inf)
    return need(
        [s for s in switches if detail(s, "branch_speed_kmh") <= speed_kmh] or None,
        "the switch that causes a route's speed",
    )


def _approached_crossings(line: DirectedLine, route: TrackFeature, last: float) -> list[TrackFeature]:
    """Those whose approach reaches back over some of the way from the signal to `last`."""
    ahead = line.some(
        route, "level_crossing", route.start, last + line.profile.reach_m, math.inf, types=("protected",)
    )
    return [one for one in ahead if one.at <= last or one.at - detail(one, "approach_m") < last]


@rule(43, "3.9.3c", "Extent of a signalled speed", signalled_route=())
def signalled_limit(line: DirectedLine, route: TrackFeature) -> RuleAnswer | None:
    wanted = []
    if route.item.restricted_protection:
        limit_kmh = min(line.profile.restricted_protection_kmh, route.item.route_speed_kmh or math.inf)
        wanted.append(PrescribedValue("limit_kmh", limit_kmh, "at most"))
    if parts := [_limited_part(switch) for switch in _slow_switches(line, route)]:
        start, end = min(start for start, _ in parts), max(end for _, end in parts)
        if not _approached_crossings(line, route, end):
            wanted += [
                PrescribedValue("from_m", start - route.start),
                PrescribedValue("to_m", end - route.start),
            ]
    elif not wanted:
        detail(route, "route_speed_kmh")
    why = "A signalled speed covers only the switches that cause it, counted from the signal."
    return prescribe(line, route, why, *wanted) if wanted else None


@rule(44, "3.9.3d–f", "A signalled speed in the approach of a crossing", signalled_route=())
def signalled_limit_in_approach(line: DirectedLine, route: TrackFeature) -> RuleAnswer | None:
    if not (parts := [_limited_part(switch) for switch in _slow_switches(line, route)]):
        return None
    start, end = min(start for start, _ in parts), max(end for _, end in parts)
    if not (crossings := _approached_crossings(line, route, end)):
        return None
    why = f"It lies in the approach of {', '.join(map(str, crossings))}, so the speed holds from the signal."
    if (passed_at := max(crossing.end for crossing in crossings)) < start:
        why += f" It may be lifted from {metres(passed_at - route.start)} to {metres(start - route.start)}."
    return prescribe(
        line, route, why, PrescribedValue("from_m", 0), PrescribedValue("to_m", end - route.start)
    )


@rule(45, "3.9.4", "Speed by load class", once=True, section=())
def load_class_speeds(line: DirectedLine, section: TrackFeature) -> RuleAnswer:
    free = need(line.profile.unrestricted_load_class, "the setting `unrestricted_load_class`")
    tracks = line.tracks_at(section.at, section.track)
    read = [
        values.load_capability(value.value or "") for track in tracks for value in given(track, "IPP_LoadCap")
    ]
    need((read and all(read)) or None, "the load capability (1.1.1.1.2.4)")
    # The register gives speeds only. A class runs as fast as any entry that covers it allows.
    loads, line_kmh = list(filter(None, read)), line.line_speed_kmh(section, section.start + 1, section.end)
    heavier = sorted({load.category for load in loads if not covers(free, load.category)})
    speeds = {
        own: max(load.speed_kmh for load in loads if load.category == own or covers(load.category, own))
        for own in heavier
    }
    if wanted := [PrescribedValue(f"speed_{own}_kmh", kmh) for own, kmh in speeds.items() if kmh < line_kmh]:
        return prescribe(
            line, section, f"Trains above class {free} are slower than {line_kmh:g} km/h.", *wanted
        )
    return passed(f"No class above {free} has a speed below the line speed.")


@rule(
    46,
    "3.9.5–7",
    "Speed of a temporary restriction",
    once=True,
    left_out="The register has no restriction for one branch of a switch.",
    speed_restriction=(),
)
def restriction_speed(line: DirectedLine, slowing: TrackFeature) -> RuleAnswer:
    speed_kmh = need(slowing.restriction, "the restriction").speed_kmh or 0
    if speed_kmh % _SPEED_STEP_KMH:
        return error(f"{speed_kmh} km/h is not a step of {_SPEED_STEP_KMH} km/h.")
    line_kmh = line.line_speed_kmh(slowing, slowing.start + 1, slowing.end + slowing.in_point)
    if speed_kmh > line_kmh:
        return error(f"{speed_kmh} km/h is above the line speed, {line_kmh:g} km/h.")
    return passed(f"{speed_kmh} km/h is a step of {_SPEED_STEP_KMH} km/h, within the line speed.")


@rule(
    47,
    "3.15.16",
    "A temporary restriction is fully described",
    once=True,
    left_out="The signaller's screen, with its note of 25 characters, is part of the radio block centre.",
    speed_restriction=(),
)
def restriction_fields(_: DirectedLine, slowing: TrackFeature) -> RuleAnswer:
    if slowing.in_point and need(slowing.restriction, "the restriction").posts is None:
        return error("It lies in a point, and has no start and no end. Give `from_km` and `to_km`.")
    return passed("It has an id, a start, an end, a speed, tracks, directions and a long-term flag.")


@rule(48, "3.8.3, 3.8.5", "Prepared limit for a failed crossing", level_crossing=("protected",))
def crossing_failure_limit(line: DirectedLine, crossing: TrackFeature) -> RuleAnswer:
    speed_kmh, length_m = line.setting("cz_v_lxf_kmh"), line.setting("cz_d_lxf_m")
    wanted = (
        PrescribedValue("limit_kmh", speed_kmh),
        PrescribedValue("from_m", -length_m),
        PrescribedValue("to_m", 0),
    )
    return prescribe(line, crossing, "A limit for the front only, counted from its axis.", *wanted)
