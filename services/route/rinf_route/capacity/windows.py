"""The times between which an applicant will take a departure and an arrival."""

from collections.abc import Sequence

from rinf_domain.errors import InvalidRequestError
from rinf_route.capacity.application import MINUTES_A_DAY, Application, clock_of, minutes_of, nearest
from rinf_route.capacity.models import Call, TimeFrame

# How much later than wanted a path is looked for, where the applicant gives no latest time. An assumption.
USUAL_WINDOW_MIN = 180
_WIDEST_MIN = 18 * 60


def wanted_departure_min(application: Application, running_min: float) -> float:
    """The stated one, or the one that meets the wanted arrival."""
    if application.departure:
        return minutes_of(application.departure)
    if application.earliest_departure and not application.arrival:
        return minutes_of(application.earliest_departure)
    if arrival := application.arrival or application.earliest_arrival or application.latest_arrival:
        return (minutes_of(arrival) - running_min) % MINUTES_A_DAY
    return minutes_of(application.latest_departure or "00:00")


def frame_of(application: Application, calls: Sequence[Call]) -> TimeFrame:
    """A bound that is not given follows from the others. The departure stays on or after its running day."""
    asked, leaves_min, arrives_min = application, calls[0].departure_min, calls[-1].arrival_min
    running_min = arrives_min - leaves_min
    aim_min = nearest(asked.arrival, arrives_min) if asked.arrival else arrives_min
    first_leaving = _on_side(asked.earliest_departure, leaves_min, -1)
    last_leaving = _on_side(asked.latest_departure, leaves_min, 1)
    first_arriving = nearest(asked.earliest_arrival, aim_min) if asked.earliest_arrival else None
    # From the departure on, so that a window too short for the run is not taken for the next day's.
    whole_days_min = running_min // MINUTES_A_DAY * MINUTES_A_DAY
    last_arriving = _on_side(asked.latest_arrival, leaves_min + whole_days_min, 1)
    for name, bound in (("earliest_departure", first_leaving), ("latest_departure", last_leaving)):
        if asked.departure and bound is not None and abs(bound - leaves_min) > _WIDEST_MIN:
            raise InvalidRequestError(
                f"`{name}` lies on the wrong side of `departure`, or over 18 h from it."
            )
    # Who names only an arrival, or only a latest time, would rather leave earlier than come late.
    backwards = not (asked.departure or asked.earliest_departure or asked.earliest_arrival)
    if first_leaving is None:
        first_leaving = leaves_min - USUAL_WINDOW_MIN * backwards
        if first_arriving is not None and not asked.departure:
            first_leaving = first_arriving - running_min
    if last_arriving is None and asked.arrival and backwards and last_leaving is None:
        last_arriving = aim_min
    if last_leaving is None:
        by_arrival = last_arriving is not None
        last_leaving = (last_arriving or 0) - running_min if by_arrival else leaves_min + USUAL_WINDOW_MIN
    first_leaving = max(first_leaving, 0)
    if last_arriving is not None and first_leaving + running_min > last_arriving:
        raise InvalidRequestError(
            f"The train needs {running_min:g} min. Leaving at {clock_of(first_leaving)}, it cannot arrive by "
            f"{clock_of(last_arriving)}."
        )
    if first_leaving > last_leaving:
        raise InvalidRequestError(
            f"The windows leave no departure: not before {clock_of(first_leaving)}, and not after "
            f"{clock_of(max(last_leaving, 0))}. The train needs {running_min:g} min."
        )
    return TimeFrame(
        earliest_departure=clock_of(first_leaving),
        latest_departure=clock_of(last_leaving),
        earliest_arrival=None if first_arriving is None else clock_of(max(first_arriving, 0)),
        latest_arrival=None if last_arriving is None else clock_of(last_arriving),
    )


def outside(frame: TimeFrame, calls: Sequence[Call]) -> list[str]:
    """How these times miss the windows."""
    leaves, arrives = calls[0].departure, calls[-1].arrival
    bounds = (
        (leaves, frame.earliest_departure, -1, "The train leaves at {}, before the applicant's limit of {}."),
        (leaves, frame.latest_departure, 1, "The train leaves at {}, after the applicant's limit of {}."),
        (arrives, frame.earliest_arrival, -1, "The train arrives at {}, before the applicant's limit of {}."),
        (arrives, frame.latest_arrival, 1, "The train arrives at {}, after the applicant's limit of {}."),
    )
    return [
        sentence.format(time, bound)
        for time, bound, sign, sentence in bounds
        if bound and sign * (minutes_of(time) - minutes_of(bound)) > 0
    ]


def _on_side(clock: str | None, wanted_min: float, side: int) -> float | None:
    """That time of day, the last one up to the wanted time (-1) or the first one from it on (1)."""
    if clock is None:
        return None
    if (minutes := minutes_of(clock)) >= MINUTES_A_DAY:
        return minutes
    return wanted_min + side * (side * (minutes - wanted_min) % MINUTES_A_DAY)
