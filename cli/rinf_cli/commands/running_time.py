"""Work out a train's running time over a route."""

from typing import Annotated, Any

import typer

from rinf_cli.arguments import route_options as route
from rinf_cli.arguments.options import AsOf, Data, Json, Language, On, command_app
from rinf_cli.arguments.vehicle_files import vehicle_from
from rinf_cli.commands._organisation import Undertaking
from rinf_cli.printing.output import print_json, print_table, say
from rinf_cli.printing.speed_charts import ChartFile, write_chart
from rinf_cli.printing.wrapping import say_wrapped
from rinf_cli.session import operator, session
from rinf_domain.languages.current import ENGLISH, using_language
from rinf_domain.languages.messages import marked, tr
from rinf_domain.text.json_input import convert
from rinf_domain.vehicles.models import BrakePercent, Speed
from rinf_route.running_time.profiles import BrakingMode, TrainType
from rinf_route.running_time.service import (
    Dwell,
    RunningTime,
    RunningTimeRequest,
    TrailingMass,
    TrainLength,
    running_time,
)
from rinf_runtime.demo_data import demo_warning

app = command_app()
_TRAINS: dict[TrainType, str] = {
    "freight": marked("freight train"),
    "regional": marked("regional train"),
    "express": marked("express train"),
    "light_engine": marked("light engine"),
}
_METHODS = {"physics": "From the forces on the train", "estimate": "An estimate with constant acceleration"}


@app.command()
def estimate(
    origin: route.Origin,
    destination: route.Destination,
    train_type: Annotated[TrainType, typer.Option("--train", help="It decides the supplements.")],
    via: route.Via = None,
    avoid: route.Avoid = None,
    stops: Annotated[list[str] | None, typer.Option("--stop", metavar="POINT", help="Stop here.")] = None,
    dwell: Annotated[float, typer.Option(metavar="MIN", help="At each stop.")] = 1,
    braking_mode: Annotated[BrakingMode, typer.Option(help="For a freight train's least dwell.")] = "I",
    vehicle: route.VehicleFile = None,
    on: On = None,
    hours: route.Hours = None,
    as_of: AsOf = None,
    fastest: route.Fastest = False,
    any_direction: route.AnyDirection = False,
    as_json: Json = False,
    data: Data = None,
    org: Undertaking = None,
    trailing_mass: Annotated[float | None, typer.Option(metavar="T", help="All that is hauled.")] = None,
    resistance_type: Annotated[str | None, typer.Option(help="Of that load, such as T4.")] = None,
    length: Annotated[float | None, typer.Option(metavar="M", help="Of the whole train.")] = None,
    max_speed: Annotated[float | None, typer.Option(metavar="KM/H", help="Of the whole train.")] = None,
    brake_percent: Annotated[float | None, typer.Option(metavar="%", help="Of the whole train.")] = None,
    chart: ChartFile = None,
    language: Language = "en",
) -> None:
    request = RunningTimeRequest(
        origin=origin,
        destination=destination,
        train_type=train_type,
        via=tuple(via or ()),
        avoid=tuple(avoid or ()),
        stops=tuple(stops or ()),
        dwell_min=convert(dwell, Dwell, "--dwell"),
        braking_mode=braking_mode,
        vehicle=vehicle_from(vehicle) if vehicle else None,
        trailing_mass_t=_within(trailing_mass, TrailingMass, "--trailing-mass"),
        resistance_type=resistance_type,
        length_m=_within(length, TrainLength, "--length"),
        max_speed_kmh=_within(max_speed, Speed, "--max-speed"),
        brake_percent=_within(brake_percent, BrakePercent, "--brake-percent"),
        profile=bool(chart),
        on=on,
        hours=hours,
        as_of=as_of,
        prefer="fastest" if fastest else "shortest",
        any_direction=any_direction,
    )
    with session(data, "route.running-time", f"{origin} – {destination}") as system:
        found = running_time(system.route.seen_by(operator(org)), request)
        warning = demo_warning(system.route.context.settings.data)
    first, last = (point.name or point.id for point in (found.points[0], found.points[-1]))
    with using_language(language if chart and chart.suffix.lower() == ".pdf" else ENGLISH):
        title = f"{first} – {last}, {tr(_TRAINS[train_type])}: {found.minutes:g} min"
    write_chart(chart, found.profile, title, language, warning)
    print_json(found) if as_json else _print(found)


def _within(figure: float | None, bounds: Any, option: str) -> float | None:
    return None if figure is None else convert(figure, bounds, option)


def _print(found: RunningTime) -> None:
    say_wrapped(
        f"{found.minutes:g} min for {found.length_km:.1f} km on {found.on}: {found.pure_min:.1f} running, "
        f"{found.supplement_min:.1f} supplements ({'; '.join(found.rules)}), {found.dwell_min:g} at stops."
    )
    mass = f"{found.mass_t:,.0f} t, " if found.mass_t else ""
    say_wrapped(f"{_METHODS[found.method]}: {mass}at most {found.top_speed_kmh:g} km/h.")
    if found.verdict:
        say(f"Route compatibility: {found.verdict}.")
    rows = [
        (
            point.name or point.id,
            point.distance_km,
            point.arrival_min,
            point.departure_min if point.stop else None,
        )
        for point in found.points
    ]
    say()
    print_table(("Point", "km", "At, min", "Leaves, min"), [*rows[:-1], (*rows[-1][:3], None)])
    say()
    for gap in found.missing_speeds:
        say(f"No speed is given for {gap.length_km:g} km of {gap.name}; {gap.assumed_kmh} km/h is assumed.")
    for restriction in found.restrictions:
        say(restriction.words)
    for line in (*found.assumptions, *found.warnings):
        say_wrapped(line)
