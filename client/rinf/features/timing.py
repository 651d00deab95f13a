"""The methods that time a train."""

from pathlib import Path
from typing import Literal, Unpack

from rinf.features.checking import RouteMethods, RouteOptions, route_query
from rinf.inputs import AsOf, Day, FilePath, VehicleInput, day_of, moment_of, opened, vehicle_of
from rinf.types import RunningTime, SimulatedRun, WorkingTimetable
from rinf_domain.formats.railtoolkit.documents import MAX_FILE_MB
from rinf_domain.formats.railtoolkit.running_path import read_path
from rinf_route.running_time.profiles import BrakingMode, TrainType


class TimingOptions(RouteOptions, total=False):
    """As the options of `rinf running-time`."""

    dwell_min: float
    braking_mode: BrakingMode
    length_m: float
    trailing_mass_t: float
    resistance_type: str
    brake_percent: float
    max_speed_kmh: float
    # Add the speed over distance.
    profile: bool


class TimingMethods(RouteMethods):
    def running_time(
        self,
        origin: str,
        destination: str,
        *,
        train_type: TrainType,
        vehicle: VehicleInput | None = None,
        as_of: AsOf | None = None,
        **options: Unpack[TimingOptions],
    ) -> RunningTime:
        """The time to each point. Raises `CannotRunError` where the train cannot start, climb or brake."""
        asked = {"train_type": train_type, "vehicle": vehicle_of(vehicle), "as_of": moment_of(as_of)}
        body = route_query(origin, destination, options) | asked
        if as_of is None:
            self._await_own_revision(origin, destination)
        return self._transport.ask(RunningTime, "POST", "routes/running-time", body=body)

    def simulate(
        self, train: VehicleInput, path: FilePath, *, path_id: str | None = None, profile: bool = False
    ) -> SimulatedRun:
        """A run from rest to rest over the line in a railtoolkit file."""
        with opened(path) as file:
            line, _ = read_path(file.read((MAX_FILE_MB << 20) + 1), Path(path).name, path_id)
        body = {"train": vehicle_of(train), "path": line, "profile": profile}
        return self._transport.ask(SimulatedRun, "POST", "routes/simulation", body=body)

    def working_timetable(self, train: str | int, *, on: Day | None = None) -> WorkingTimetable:
        """`train` is a number, or the id of a path or a path request."""
        return self._transport.ask(
            WorkingTimetable, "GET", "timetable/working", {"train": train, "on": day_of(on)}
        )

    def working_timetable_file(
        self,
        train: str | int,
        *,
        on: Day | None = None,
        format: Literal["pdf", "xml"] = "pdf",
        language: str = "en",
    ) -> bytes:
        """The same as a file. `language` is that of the PDF: en, cs, sk or de."""
        query = {"train": train, "on": day_of(on), "format": format, "language": language}
        return self._transport.request("GET", "timetable/working/file", query).content
