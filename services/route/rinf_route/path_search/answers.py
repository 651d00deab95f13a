"""A found path, as a caller reads it."""

from collections.abc import Sequence

from rinf_domain.operations.timed_paths import clock
from rinf_route.path_search.models import Slot, SlotCall
from rinf_route.path_search.search import FoundPath
from rinf_route.routing.speeds.legs import MeasuredRoute


def slot_of(path: FoundPath, course: MeasuredRoute, least_s: int, *, diverted: bool) -> Slot:
    """`least_s` is the time on this route, were it empty."""
    calls = [
        SlotCall(
            point=call.point,
            name=str(point),
            distance_km=round(km, 3),
            arrival=clock(call.arrival_s),
            departure=clock(call.departure_s),
            stop="traffic" if place in path.traffic_stops else "wanted" if call.stop else None,
            fit_known=place not in path.unconfirmed_stops if place in path.traffic_stops else None,
        )
        for place, (call, point, km) in enumerate(
            zip(path.calls, course.points, course.distances_km, strict=True)
        )
    ]
    return Slot(
        departure=calls[0].departure,
        arrival=calls[-1].arrival,
        minutes=path.duration_s / 60,
        lost_min=max(path.duration_s - least_s, 0) / 60,
        traffic_stops=len(path.traffic_stops),
        length_km=calls[-1].distance_km,
        diverted=diverted,
        calls=calls,
    )


def short_clock(time: str) -> str:
    """`25:10:00` as `01:10 (+1 day)`. Seconds are shown only where there are any."""
    hours, rest = time.split(":", 1)
    days, hour = divmod(int(hours), 24)
    return f"{hour:02}:{rest.removesuffix(':00')}" + (
        f" (+{days} {'days' if days > 1 else 'day'})" if days else ""
    )


def duration_words(minutes: float) -> str:
    hours, rest = divmod(minutes, 60)
    return f"{hours:g} h {rest:g} min" if hours else f"{rest:g} min"


def fit_to_confirm(slots: Sequence[Slot], length_m: float | None) -> list[str]:
    names = dict.fromkeys(call.name for slot in slots for call in slot.calls if call.fit_known is False)
    train = f"a train of {length_m:g} m" if length_m else "the train"
    told = f"The register has no track lengths at {', '.join(names)}. Ask the manager whether {train} fits."
    return [told] if names else []
