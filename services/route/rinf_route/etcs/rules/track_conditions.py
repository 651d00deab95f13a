"""Track conditions that trains are told of, and outages of level 2."""

from rinf_route.etcs.directed_line import DirectedLine, need
from rinf_route.etcs.features import MAIN_SIGNALS, TrackFeature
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
from rinf_route.etcs.rules.authorities import by_speed
from rinf_route.etcs.rules.boards import find_board
from rinf_route.etcs.rules.borders import next_main_signal

# Codes of parameter 1.1.1.1.6.2.
_EDDY_FOR_SERVICE, _EDDY_NOT_FOR_SERVICE = {"10", "20"}, {"30", "40", "50"}


@rule(49, "3.12.14", "Announcing a non-stopping area", non_stopping_area=())
def non_stopping_announcement(line: DirectedLine, area: TrackFeature) -> RuleAnswer:
    braking_m = line.braking_m(area)
    speed_kmh = line.line_speed_kmh(area, area.start - braking_m, area.start)
    times = by_speed(line.profile.braking_distances_by_speed, speed_kmh, "braking_distances_by_speed")
    why = f"At {speed_kmh:g} km/h, {times:g} × the braking distance."
    return prescribe(line, area, why, PrescribedValue("announcement_m", times * braking_m, "at least"))


@rule(50, "3.12.1", "Lowered-pantograph area", lowered_pantograph_area=())
def lowered_pantograph(line: DirectedLine, area: TrackFeature) -> RuleAnswer:
    near_m = line.profile.near_m
    for board_type, at, begins in (
        ("lower_pantograph", area.start, True),
        ("raise_pantograph", area.end, False),
    ):
        if (board := find_board(line, area, board_type, at - near_m, at + near_m)) is None:
            return error(f"It must {'begin' if begins else 'end'} at a {board_type} board. There is none.")
        if abs(board.at - at) > 1:
            return error(
                f"It must {'begin' if begins else 'end'} at its {board_type} board, "
                f"and misses it by {metres(board.at - at)}."
            )
    found = find_board(line, area, "pantograph_warning", area.start - line.profile.reach_m, area.start)
    board = need(found, "the pantograph_warning board")
    sighted_m = area.start - board.at + detail(board, "sighting_m")
    timed_m = (
        line.setting("pantograph_announcement_s") * line.line_speed_kmh(area, area.start - sighted_m) / 3.6
    )
    why = "It runs from board to board, and is announced from the warning board's sighting point or earlier."
    return prescribe(line, area, why, PrescribedValue("announcement_m", max(sighted_m, timed_m), "at least"))


@rule(51, "3.12.8c, 3.12.10c", "Leaving and entering the wires", board=("end_of_wires",), supply_change=())
def wire_ends(line: DirectedLine, place: TrackFeature) -> RuleAnswer:
    why = (
        "The line without wires starts after it."
        if place.kind == "board"
        else "The order to raise follows it."
    )
    return prescribe(line, place, why, PrescribedValue("from_m", line.profile.wire_margin_m))


@rule(52, "3.12.13", "Eddy-current brakes", once=True, section=())
def eddy_current_brakes(line: DirectedLine, section: TrackFeature) -> RuleAnswer:
    each = [given(track, "ILR_EddyCurrentBrakes") for track in line.tracks_at(section.at, section.track)]
    codes = {(value.value or "").strip().lstrip("0") for own in each for value in own}
    if codes & _EDDY_FOR_SERVICE:
        return error("Service use must be inhibited, but the register allows it (1.1.1.1.6.2).")
    need(
        (each and all(each) and codes <= _EDDY_NOT_FOR_SERVICE) or None,
        "the use of eddy current brakes (1.1.1.1.6.2)",
    )
    return passed("The register allows no service use. The inhibition is announced at 0 m.")


@rule(
    53,
    "3.12.15, 3.12.17",
    "Radio holes and reversing areas are sent",
    once=True,
    radio_hole=(),
    reversing_area=(),
)
def conditions_sent(_: DirectedLine, area: TrackFeature) -> RuleAnswer:
    if detail(area, "sent_to_trains"):
        return passed(f"Trains are told of its {metres(area.length_m)}.")
    return error("Trains are not told of it.")


def _neighbours(line: DirectedLine, outage: TrackFeature) -> list[TrackFeature]:
    """The other outages that meet it, in place and in time."""
    own = need(outage.restriction, "the restriction")
    return [
        other
        for other in line.touching("outage", outage.start, outage.end)
        if other.restriction and other.restriction != own and other.faces is not False
        if other.restriction.overlaps(own.start, own.end or other.restriction.start.replace(year=9000))
    ]


@rule(54, "3.19.1, 3.19.4", "Extent of an outage", once=True, outage=())
def outage_extent(line: DirectedLine, outage: TrackFeature) -> RuleAnswer:
    if need(outage.restriction, "the restriction").posts:
        if outage.in_point:
            return error("It names kilometres, and must cover the whole station.")
        at_m, ends = line.profile.at_m, {at for at, _ in line.points}
        for at in {outage.start, outage.end} - ends:
            if not line.find(outage, "signal", at - at_m, at + at_m, types=("entry",)):
                return error("It covers part of a track. It must reach from entry signal to entry signal.")
    joined = ", ".join(map(str, _neighbours(line, outage)))
    return passed("It covers the whole track." + (f" It forms one area with {joined}." if joined else ""))


@rule(55, "3.19.5d, 3.19.6", "Leaving level 2 before an outage", outage=())
def outage_transition(line: DirectedLine, outage: TrackFeature) -> RuleAnswer | None:
    if any(
        other.start < outage.start or (other.in_point and not outage.in_point and other.at == outage.start)
        for other in _neighbours(line, outage)
    ):
        return None
    start, reach_m = outage.start, line.profile.reach_m
    if outage.in_point:
        entry = line.first(outage, "signal", start, start - reach_m, types=("entry",), faces=True)
        start = need(entry, "the entry signal of a station with an outage").at
    fast = line.line_speed_kmh(outage, start, start) > line.profile.medium_speed_kmh
    message = PrescribedValue("message_m", line.profile.outage_message_m, "about")
    onward = [one for one in line.points if one[0] > outage.end][:1]
    last = onward and line.some(
        outage, "level_border", outage.end, onward[0][0], 0, types=("exit",), faces=True
    )
    stay_out = " Trains do not enter again for the last section." if last else ""
    if (
        planned_at := line.first(outage, "outage_transition", start, start - 4 * reach_m, faces=True)
    ) is None:
        signal = (
            need(
                next_main_signal(line, outage, start, start - 4 * reach_m),
                "the last main signal before an outage",
            )
            if fast
            else None
        )
        why = f"Trains leave level 2 at {signal or 'its start'} at the latest.{stay_out}"
        return prescribe(line, outage, why, message)._replace(missing="an outage_transition before it")
    if fast and not line.at(planned_at, "signal", types=MAIN_SIGNALS, faces=True):
        return error(
            f"Above {line.profile.medium_speed_kmh:g} km/h, trains must leave level 2 at a main signal."
        )
    return prescribe(
        line,
        planned_at,
        f"Trains leave level 2 {metres(start - planned_at.at)} before it.{stay_out}",
        message,
    )
