"""ETCS boards and markers."""

from rinf_route.etcs.directed_line import DirectedLine, field_of, need
from rinf_route.etcs.features import MAIN_SIGNALS, TrackFeature
from rinf_route.etcs.rule import (
    RuleAnswer,
    detail,
    error,
    metres,
    passed,
    rule,
)
from rinf_route.etcs.rules.balise_places import entry_signal, first_switch


def find_board(
    line: DirectedLine, subject: TrackFeature, board_type: str, low: float, high: float
) -> TrackFeature | None:
    """A line with no board at all has not had them recorded, so none can be said to be missing."""
    need(line.all("board") or None, "the ETCS boards of this line")
    return line.find(subject, "board", low, high, types=(board_type,), faces=True)


def _board_at(line: DirectedLine, subject: TrackFeature, board_type: str) -> TrackFeature | None:
    return find_board(
        line, subject, board_type, subject.at - line.profile.at_m, subject.at + line.profile.at_m
    )


@rule(19, "3.18.2, 3.18.5", "Boards at level borders", level_border=())
def border_board(line: DirectedLine, border: TrackFeature) -> RuleAnswer | None:
    enters = need(border.meaning, field_of("type", "level_border")) == "entry"
    if enters and detail(border, "entry_mode") == "manual":
        return None
    wanted = "transition" if enters else "exit"
    if board := _board_at(line, border, wanted):
        return passed(f"{board} stands at it.")
    return error(f"No {'transition' if enters else 'exit'} board stands at it.")


@rule(20, "3.18.4", "Advance board before the entry", board=("transition",))
def advance_board(line: DirectedLine, board: TrackFeature) -> RuleAnswer:
    braking_m = line.braking_m(board)
    if advance := find_board(line, board, "advance", board.at - 2 * braking_m, board.at - braking_m):
        return passed(f"The advance board stands {metres(board.at - advance.at)} before it.")
    wanted = f"An advance board must stand {braking_m:,.0f} to {metres(2 * braking_m)} before it."
    others = [
        b
        for b in line.touching("board", board.at - 3 * braking_m, board.at)
        if b.meaning == "advance" and b.faces
    ]
    return error(
        f"{wanted} The nearest stands at {metres(board.at - others[-1].at)}."
        if others
        else f"{wanted} There is none."
    )


@rule(21, "3.18.3", "Board at an entry that is not automatic", level_border=("entry",))
def manual_entry_board(line: DirectedLine, border: TrackFeature) -> RuleAnswer | None:
    if detail(border, "entry_mode") == "automatic":
        return None
    signal = entry_signal(line, border)
    switch = first_switch(line, signal)
    if find_board(line, signal, "manual_entry", signal.at, switch.start):
        return passed(f"The board stands between {signal} and {switch}.")
    return error(f"No manual_entry board stands between {signal} and {switch}.")


@rule(31, "3.18.1", "Stop markers", end_of_authority=("absolute",), board=("stop_marker",))
def stop_marker(line: DirectedLine, place: TrackFeature) -> RuleAnswer | None:
    low, high = place.at - 1, place.at + 1
    if place.kind == "board":
        if line.find(place, "end_of_authority", low, high, types=("absolute",), faces=True):
            return None
        if place.item.reason:
            return passed(f"It is agreed: {place.item.reason}.")
        return error("It marks no absolute end of authority. That needs an agreement: name it in `reason`.")
    if (marker := find_board(line, place, "stop_marker", low, high)) is None:
        return error("It serves as an absolute signal, and no stop marker stands exactly at it.")
    return passed(f"{marker} stands at it.") if marker.item.name else error("Its stop marker has no `name`.")


@rule(32, "3.18.6", "Location markers", signal=("entry",), track_ahead_free=())
def location_marker(line: DirectedLine, place: TrackFeature) -> RuleAnswer:
    if place.item.confirmation == "automatic":
        return passed("Waived: the track ahead is confirmed free automatically.")
    if place.kind == "signal":
        # The marker is for trains that leave the station.
        line, place = line.opposite, place.mirrored()
    stands = line.at(place, "signal", types=MAIN_SIGNALS, faces=True) or _board_at(line, place, "stop_marker")
    if stands:
        return passed(f"Waived: {stands} stands there.")
    if marker := _board_at(line, place, "location_marker"):
        return (
            error(f"{marker} must have no label.")
            if marker.item.name
            else passed("A location marker stands there.")
        )
    detail(place, "confirmation")
    return error(f"No location marker stands {'opposite' if place.kind == 'signal' else 'at'} it.")
