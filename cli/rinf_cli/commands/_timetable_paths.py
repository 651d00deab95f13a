"""The commands of `rinf timetable` that find paths and draw them."""

from datetime import date
from pathlib import Path
from typing import Annotated, get_args

import typer
from msgspec.structs import replace

from rinf_cli.arguments import route_options as route
from rinf_cli.arguments.options import Data, Dataset, Json, Language, Limit, On, Output, day_option
from rinf_cli.arguments.vehicle_files import vehicle_from
from rinf_cli.commands._organisation import Undertaking
from rinf_cli.printing import slots
from rinf_cli.printing.output import print_json, warn, write_output
from rinf_cli.session import operator, session
from rinf_domain.errors import InvalidRequestError
from rinf_domain.text.json_input import convert
from rinf_domain.vehicles.models import Vehicle
from rinf_route.path_search.models import ModifiedPathsRequest, SlotRequest
from rinf_route.running_time.profiles import BrakingMode, TrainType
from rinf_route.time_distance.models import GraphRequest, TimeDistanceGraph


def _time(help_text: str, *names: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(
        *names, metavar="HH:MM", help=help_text, show_default=False
    )
    return option


def slot(
    origin: route.Origin,
    destination: route.Destination,
    train: Annotated[
        str,
        typer.Option(
            metavar="TYPE",
            help="freight, regional, express or light_engine: alone, a typical one. Or a train's file.",
        ),
    ],
    on: On = None,
    after: Annotated[str, _time("The earliest departure. Default: 00:00.")] = "00:00",
    before: Annotated[str | None, _time("The latest departure. Default: 12 hours later.")] = None,
    arrive_after: Annotated[str | None, _time("The earliest arrival.")] = None,
    arrive_by: Annotated[str | None, _time("The latest arrival.")] = None,
    until: Annotated[date | None, day_option("--until", "The same times on each day up to this one.")] = None,
    weekdays: Annotated[str | None, typer.Option(metavar="mon,tue", help="Only these days.")] = None,
    quickest: Annotated[
        bool, typer.Option("--quickest", help="The shortest time, not the first arrival.")
    ] = False,
    choices: Annotated[int, typer.Option(help="How many paths to offer.")] = 3,
    via: route.Via = None,
    avoid: route.Avoid = None,
    stops: Annotated[list[str] | None, typer.Option("--stop", metavar="POINT", help="Stop here.")] = None,
    dwell: Annotated[float, typer.Option(metavar="MIN", help="At each --stop.")] = 1,
    vehicle: route.VehicleFile = None,
    length: Annotated[float | None, typer.Option(metavar="M", help="Of the whole train.")] = None,
    trailing_mass: Annotated[float | None, typer.Option(metavar="T", help="All that is hauled.")] = None,
    resistance_type: Annotated[str | None, typer.Option(help="Of that load, such as T4.")] = None,
    max_speed: Annotated[float | None, typer.Option(metavar="KM/H", help="Of the whole train.")] = None,
    brake_percent: Annotated[float | None, typer.Option(metavar="%", help="Of the whole train.")] = None,
    braking_mode: Annotated[BrakingMode, typer.Option(help="For a freight train's least dwell.")] = "I",
    known_lengths: Annotated[
        bool, typer.Option("--known-lengths", help="No traffic stop where track lengths are unknown.")
    ] = False,
    shortest: Annotated[
        bool, typer.Option("--shortest", help="The shortest route, not the fastest.")
    ] = False,
    any_direction: route.AnyDirection = False,
    all_points: Annotated[bool, typer.Option("--all-points", help="List the points passed too.")] = False,
    graph_file: Annotated[
        Path | None, typer.Option("--graph", metavar="PDF", help="Draw the path among the other trains.")
    ] = None,
    as_json: Json = False,
    data: Data = None,
    org: Undertaking = None,
) -> None:
    """Find a free path for a train. Exit status 1: there is none."""
    from rinf_route.path_search.service import find_slot
    from rinf_route.time_distance.service import time_distance_graph

    train_type, described = _train(train, vehicle)
    asked = {
        "from": origin,
        "to": destination,
        "via": via or (),
        "avoid": avoid or (),
        "stops": stops or (),
        "dwell_min": dwell,
        "prefer": "shortest" if shortest else "fastest",
        "any_direction": any_direction,
        "on": on,
        "until": until,
        "weekdays": weekdays.lower().replace(",", " ").split() if weekdays else (),
        "after": after,
        "before": before,
        "arrive_after": arrive_after,
        "arrive_by": arrive_by,
        "goal": "quickest" if quickest else "earliest",
        "choices": choices,
        "train_type": train_type,
        "length_m": length,
        "trailing_mass_t": trailing_mass,
        "resistance_type": resistance_type,
        "max_speed_kmh": max_speed,
        "brake_percent": brake_percent,
        "braking_mode": braking_mode,
        "known_lengths_only": known_lengths,
    }
    request, caller = convert(asked, SlotRequest, "The options"), operator(org)
    request = replace(request, vehicle=described)
    with session(data, "timetable.slot", f"{origin} – {destination}") as system:
        answer = find_slot(system.route.seen_by(caller), request, caller)
        if graph_file:
            calls = answer.nearest.calls if answer.nearest else answer.calls
            drawn = GraphRequest(proposed=tuple(calls), on=(answer.days_in_the_way or answer.days)[0])
            _write_pdf(graph_file, time_distance_graph(system.route, drawn, caller))
    print_json(answer) if as_json else slots.print_slot(answer, all_points=all_points)
    if not answer.found:
        raise typer.Exit(1)


def graph(
    origin: route.Origin,
    destination: route.Destination,
    via: route.Via = None,
    on: On = None,
    start: Annotated[str | None, _time("Where the graph begins. Default: 00:00.")] = None,
    end: Annotated[str | None, _time("Where it ends. Default: 24:00.")] = None,
    output: Output = None,
    as_json: Json = False,
    data: Data = None,
    language: Language = "en",
) -> None:
    """Draw a line's time-distance graph as a PDF, with conflicts and closures marked."""
    from rinf_route.time_distance.service import time_distance_graph

    asked = {"from": origin, "to": destination, "via": via or (), "on": on, "start": start, "end": end}
    request = convert(asked, GraphRequest, "The options")
    with session(data, "timetable.graph", f"{origin} – {destination}") as system:
        found = time_distance_graph(system.route, request, operator())
    if output or not as_json:
        _write_pdf(output or Path(f"time-distance-{found.on}.pdf"), found, language)
    if as_json:
        print_json(found)


def reroute(
    closure: Annotated[str, typer.Argument(help="The id of a recorded closure.", show_default=False)],
    on: Annotated[date | None, day_option("--on", "Default: the closure's first day.")] = None,
    dataset: Dataset = None,
    limit: Limit = 30,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Propose later times or another route for each train that a closure hits."""
    from rinf_route.path_search.modified_paths import modified_paths

    asked = {"restriction": closure, "dataset": dataset, "on": on, "limit": limit}
    request = convert(asked, ModifiedPathsRequest, "The options")
    with session(data, "timetable.modified-paths", closure) as system:
        found = modified_paths(system.route, request, operator())
    print_json(found) if as_json else slots.print_modified(found)


def _train(train: str, vehicle_file: Path | None) -> tuple[str, Vehicle | None]:
    types = get_args(TrainType)
    if train in types:
        return train, vehicle_from(vehicle_file) if vehicle_file else None
    if vehicle_file or not Path(train).is_file():
        raise InvalidRequestError(
            f"--train is one of {', '.join(types)}, or a train's file without --vehicle."
        )
    vehicle = vehicle_from(Path(train))
    members = [member.vehicle for member in vehicle.formation] or [vehicle]
    # Of the passenger types, this one has the larger supplements.
    train_type = "express" if any(one.carries_passengers for one in members) else "freight"
    warn(f"Taken for the type {train_type}. For another, give --train TYPE --vehicle FILE.")
    return train_type, vehicle


def _write_pdf(path: Path, drawn: TimeDistanceGraph, language: str = "en") -> None:
    from rinf_route.time_distance.pdf import print_graph

    write_output(path, print_graph(drawn, language))
    counts = (
        f"trains: {len(drawn.trains)}, conflicts: {len(drawn.conflicts)}, closures: {len(drawn.closures)}"
    )
    warn(f"Wrote {path} ({counts}).")
