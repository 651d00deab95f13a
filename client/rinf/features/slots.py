"""The methods that find free paths, and draw them."""

from collections.abc import Iterable
from typing import Any, Literal, TypedDict, Unpack

from rinf.inputs import Day, Names, VehicleInput, day_of, names_of, vehicle_of
from rinf.transport import Transport
from rinf.types import ModifiedPaths, SlotAnswer, SlotCall, TimeDistanceGraph
from rinf_route.running_time.profiles import BrakingMode, TrainType


class SlotOptions(TypedDict, total=False):
    """As the options of `rinf timetable slot`. A time is such as `08:15`."""

    on: Day
    until: Day
    weekdays: Names
    after: str
    before: str
    arrive_after: str
    arrive_by: str
    goal: Literal["earliest", "quickest"]
    choices: int
    via: Names
    avoid: Names
    stops: Names
    dwell_min: float
    length_m: float
    trailing_mass_t: float
    resistance_type: str
    max_speed_kmh: float
    brake_percent: float
    braking_mode: BrakingMode
    known_lengths_only: bool
    prefer: Literal["shortest", "fastest"]
    any_direction: bool


class GraphOptions(TypedDict, total=False):
    """`proposed` takes the `calls` of a found path in place of the two points."""

    on: Day
    via: Names
    start: str
    end: str
    proposed: Iterable[SlotCall]


class SlotMethods:
    _transport: Transport

    def find_slot(
        self,
        origin: str,
        destination: str,
        *,
        train: TrainType,
        vehicle: VehicleInput | None = None,
        **options: Unpack[SlotOptions],
    ) -> SlotAnswer:
        """The earliest or quickest paths without conflict. With none, `in_the_way` says why."""
        body = _body(origin, destination, dict(options)) | {
            "train_type": train,
            "vehicle": vehicle_of(vehicle),
        }
        return self._transport.ask(SlotAnswer, "POST", "timetable/slots", body=body)

    def modified_paths(
        self, closure_id: str, *, dataset: str | None = None, on: Day | None = None, limit: int = 30
    ) -> ModifiedPaths:
        """Later times or another route for each train that a recorded closure hits on a day."""
        body = {"restriction": closure_id, "dataset": dataset, "on": day_of(on), "limit": limit}
        return self._transport.ask(ModifiedPaths, "POST", "timetable/modified-paths", body=body)

    def time_distance_graph(
        self, origin: str | None = None, destination: str | None = None, **options: Unpack[GraphOptions]
    ) -> TimeDistanceGraph:
        """The trains, conflicts and closures along a line."""
        body = _body(origin, destination, dict(options))
        return self._transport.ask(TimeDistanceGraph, "POST", "timetable/graph", body=body)

    def time_distance_pdf(
        self,
        origin: str | None = None,
        destination: str | None = None,
        *,
        language: str = "en",
        **options: Unpack[GraphOptions],
    ) -> bytes:
        body = _body(origin, destination, dict(options))
        return self._transport.request("POST", "timetable/graph/pdf", {"language": language}, body).content


def _body(origin: str | None, destination: str | None, options: dict[str, Any]) -> dict[str, Any]:
    readers: dict[str, Any] = {"on": day_of, "until": day_of, "proposed": list}
    readers |= dict.fromkeys(("via", "avoid", "stops", "weekdays"), names_of)
    read = {name: readers[name](value) if name in readers else value for name, value in options.items()}
    return read | {"from": origin, "to": destination}
