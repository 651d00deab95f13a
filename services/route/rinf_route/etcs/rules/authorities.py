"""Movement authorities: their length, their ends, and what lies beyond them."""

from collections.abc import Iterator

from rinf_route.etcs.directed_line import DirectedLine, field_of, need
from rinf_route.etcs.features import MAIN_SIGNALS, TrackFeature
from rinf_route.etcs.models import PrescribedValue
from rinf_route.etcs.profile import BySpeed
from rinf_route.etcs.rule import (
    RuleAnswer,
    detail,
    error,
    metres,
    passed,
    planned,
    prescribe,
    rule,
    unknown,
)
from rinf_route.etcs.rules.borders import next_main_signal

_FURTHEST_END_M = 30_000


def by_speed(table: BySpeed, speed_kmh: float, setting: str) -> float:
    found = next((figure for up_to_kmh, figure in sorted(table) if speed_kmh <= up_to_kmh), None)
    return need(found, f"a value for {speed_kmh:g} km/h in the setting `{setting}`")


def _edge_of(crossing: TrackFeature) -> TrackFeature:
    detail(crossing, "width_m")
    return crossing


def _can_end_authority(signal: TrackFeature) -> bool:
    return signal.item.ends_authority is not False


@rule(33, "3.10.11", "Length of an authority, with automatic block", balise_group=())
def authority_length(line: DirectedLine, group: TrackFeature) -> RuleAnswer | None:
    if not line.in_level_2(group) or not line.has_automatic_block(group.at + 1):
        return None
    speed_kmh = line.line_speed_kmh(group, group.at + 1, group.at + 1)
    if group.in_point and group.item.main_track is not True:
        signal = next_main_signal(line, group, group.at - line.profile.at_m, group.at + line.profile.reach_m)
        speed_kmh = detail(signal, "throat_speed_kmh") if signal and signal.meaning == "exit" else speed_kmh
    least_m = by_speed(line.profile.authority_m_by_speed, speed_kmh, "authority_m_by_speed")
    origin, limit = group.at + least_m + 1, group.at + _FURTHEST_END_M
    if line.ends_before(origin):
        return None
    if line.some(group, "level_border", group.at, origin, 0, types=("exit",), faces=True):
        # Rules 25 and 26 say how far an authority reaches past an exit.
        return None
    signal = line.first(
        group,
        "signal",
        origin,
        limit,
        types=MAIN_SIGNALS,
        faces=True,
        having=_can_end_authority,
        field="ends_authority",
    )
    end = line.first(group, "end_of_authority", origin, signal.at if signal else limit, faces=True) or signal
    end = need(end, "the signals beyond the reach of an authority")
    why = f"At {speed_kmh:g} km/h, the first end more than {metres(least_m)} ahead is {end}."
    return prescribe(line, group, why, PrescribedValue("authority_m", end.at - group.at, "at least"))


@rule(34, "3.10.1", "Where an authority may end", end_of_authority=())
def place_of_end(line: DirectedLine, end: TrackFeature) -> RuleAnswer:
    near_m, reach_m = line.profile.near_m, line.profile.reach_m
    if end.meaning == "absolute":
        return passed("It serves as a main signal.")
    if end.meaning == "tunnel":
        tunnel = line.find(
            end,
            "tunnel",
            end.at,
            end.at + reach_m,
            having=lambda t: t.start >= end.at and t.item.safety_system,
            field="safety_system",
        )
        return (
            passed(f"It lies before {tunnel}.")
            if tunnel
            else error("No tunnel with a safety system follows it.")
        )
    if end.meaning == "turn_back":
        place = line.find(end, "turn_back_place", end.at - reach_m, end.at, faces=True)
        return passed(f"It lies after {place}.") if place else error("No turn-back place lies before it.")
    if switch := line.find(end, "switch", end.at, end.at + near_m, types=("siding",)):
        return passed(f"It lies before {switch}.")
    if (switch := line.first(end, "switch", end.at, end.at - reach_m, types=("siding",))) is None:
        return error("No switch of the type siding lies near it.")
    detail(switch, "fouling_m")
    wanted_m, gap_m = line.longest_train_m(end) + line.setting("stopping_margins_m"), end.at - switch.end
    verdict = passed if gap_m >= wanted_m else error
    return verdict(
        f"It lies {metres(gap_m)} after {switch}. The longest train and its margins need {metres(wanted_m)}."
    )


def _danger_points(line: DirectedLine, end: TrackFeature, limit: float) -> Iterator[TrackFeature | None]:
    """In the order in which they count. The next is sought only where there is none of the last kind."""
    if switch := line.first(end, "switch", end.at, limit):
        detail(switch, "fouling_m")
    yield switch
    if end.meaning in ("entry", "exit", "intermediate") and not line.touching("buffer_stop", end.at, limit):
        line.need_switches(end.at, end.at)
    yield line.first(end, "derailer", end.at, limit)
    crossing = line.first(end, "level_crossing", end.at, limit, types=("protected",))
    yield crossing and _edge_of(crossing)
    yield line.first(end, "signal", end.at + 1, limit, types=(*MAIN_SIGNALS, "shunting"), faces=False)
    yield line.first(end, "buffer_stop", end.at, limit)


@rule(35, "3.10.6", "Danger point", signal=MAIN_SIGNALS, end_of_authority=())
def danger_point(line: DirectedLine, end: TrackFeature) -> RuleAnswer | None:
    if not _can_end_authority(end):
        return None
    limit = end.at + line.profile.reach_m
    signals = line.some(end, "signal", end.at + 1, limit, 0, types=MAIN_SIGNALS, faces=True)
    stops = line.some(end, "buffer_stop", end.at, limit, 0)
    limit = min([limit, *(signal.at - 1 for signal in signals), *(stop.at for stop in stops)])
    if (found := next(filter(None, _danger_points(line, end, limit)), None)) is None:
        return (
            None
            if planned(end, "danger_point_m") is None
            else unknown("what lies at the planned danger point")
        )
    if found.kind == "switch":
        why = f"The {'toe' if found.start == found.at else 'fouling point'} of {found} comes first."
    else:
        why = f"{'The near edge of ' if found.kind == 'level_crossing' else ''}{found} comes first."
    return prescribe(line, end, why, PrescribedValue("danger_point_m", max(found.start - end.at, 0)))


@rule(36, "3.11.8", "Release speed before a buffer stop", signal=(), end_of_authority=())
def release_speed(line: DirectedLine, end: TrackFeature) -> RuleAnswer | None:
    limit = end.at + line.profile.buffer_stop_m
    if end.meaning in ("distant", "shunting") or not line.touching("buffer_stop", end.at, limit):
        return None
    if (stop := line.first(end, "buffer_stop", end.at, limit)) is None:
        return None
    where = f"{stop} stands {metres(stop.at - end.at)} after it"
    if end.item.release_speed_kmh:
        return passed(f"{where}, and the release speed is {end.item.release_speed_kmh} km/h.")
    if need(stop.meaning, field_of("type", "buffer_stop")) == "dynamic":
        return passed(f"{where}, and is dynamic.")
    return error(f"{where}, and is fixed. It needs a `release_speed_kmh`.")


@rule(37, "3.10.36", "Where the track-ahead-free prompt starts", signal=MAIN_SIGNALS)
def track_ahead_free_prompt(line: DirectedLine, signal: TrackFeature) -> RuleAnswer:
    length_m = min(line.setting("cz_d_tafreqdisp_m"), detail(signal, "sighting_m"))
    origin, limit = signal.at - 1, signal.at - length_m
    before = (
        next_main_signal(line, signal, origin, limit),
        line.first(signal, "board", origin, limit, types=("stop_marker", "location_marker"), faces=True),
    )
    length_m = min([length_m, *(signal.at - one.at for one in before if one)])
    why = "The least of the sighting distance, the constant, and the way from the last signal or marker."
    return prescribe(line, signal, why, PrescribedValue("prompt_m", length_m))


@rule(38, "3.13.1–3", "Shunting areas end at entry signals", shunting_area=(), signal=("entry",))
def shunting_area(line: DirectedLine, area: TrackFeature) -> RuleAnswer | None:
    if area.kind == "signal":
        if line.touching("shunting_area", area.at, area.at + line.profile.reach_m):
            return None
        found = line.first(
            area, "signal", area.at + 1, area.at + 4 * line.profile.reach_m, types=("entry",), faces=False
        )
        if found is None and line.ends_before(area.at + line.profile.reach_m):
            return None
        other = need(found, "the entry signal at a station's other end")
        return prescribe(
            line,
            area,
            f"The area reaches to {other}.",
            PrescribedValue("shunting_area_m", other.at - area.at),
        )
    if area.item.reason:
        return passed(f"It is specified otherwise: {area.item.reason}.")
    if signal := line.find(area, "signal", area.end - 1, area.end + 1, types=("entry",)):
        return passed(f"It ends at {signal}.")
    return error("It does not end at an entry signal, and gives no `reason`.")


def _is_free(switch: TrackFeature) -> bool:
    return not switch.item.locked


@rule(57, "3.10.23", "Shifting the reference point", balise_group=())
def reference_point(line: DirectedLine, group: TrackFeature) -> RuleAnswer | None:
    if not line.in_level_2(group):
        return None
    nearest, limit = None, group.at - line.profile.reach_m
    for kind in ("signal", "buffer_stop", "level_crossing", "derailer", "switch"):
        if kind == "signal":
            found = line.first(group, kind, group.at, limit, faces=True)
        else:
            found = line.first(group, kind, group.at, limit, having=_is_free, field="locked")
        if found:
            nearest, limit = found, min(found.end, group.at)
    if nearest is None:
        return None
    if needed := {"switch": "fouling_m", "level_crossing": "width_m"}.get(nearest.kind):
        detail(nearest, needed)
    return prescribe(
        line, group, f"It can be shifted back to {nearest}.", PrescribedValue("reference_m", group.at - limit)
    )


@rule(
    58,
    "3.14.2, 3.14.4",
    "Texts before crossings and turn-back ends",
    level_crossing=("protected",),
    end_of_authority=("turn_back",),
)
def text_messages(line: DirectedLine, place: TrackFeature) -> RuleAnswer:
    crossing = place.kind == "level_crossing"
    length_m = line.setting("cz_d_tmlxf_m" if crossing else "cz_d_tmrtkm_m")
    why = "The failure text shows up to its axis." if crossing else "The turn-back text shows up to it."
    return prescribe(line, place, why, PrescribedValue("text_m", length_m, "at least"))


@rule(59, "3.11.4", "Speed at the change to on-sight", on_sight_change=())
def on_sight_speed(line: DirectedLine, change: TrackFeature) -> RuleAnswer:
    for near in line.some(
        change, "platform_edge", change.at - line.profile.near_m, change.at + line.profile.near_m, 0
    ):
        detail(near, "end_km")
    platform = line.find(change, "platform_edge", change.at, change.at)
    if platform is None:
        line.need_listed(change, "platform_edge", "OPTrackPlatform")
    limit_kmh = line.setting("cz_v_osplat_kmh" if platform else "cz_v_osabsolr_kmh")
    why = f"It lies beside {platform or 'no platform'}."
    return prescribe(line, change, why, PrescribedValue("on_sight_kmh", limit_kmh, "at most"))
