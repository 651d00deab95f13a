"""Time a train over a line that a file describes, from the forces on it."""

from pathlib import Path
from typing import Annotated

import typer

from rinf_cli.arguments.options import Json, Language, command_app
from rinf_cli.printing.output import print_json, print_table, say
from rinf_cli.printing.speed_charts import ChartFile, write_chart
from rinf_cli.printing.wrapping import say_wrapped
from rinf_domain.formats.railtoolkit.documents import MAX_FILE_MB, parse_document
from rinf_domain.formats.railtoolkit.rolling_stock import read_train
from rinf_domain.formats.railtoolkit.running_path import read_path
from rinf_domain.formats.vehicle_files import load_reading
from rinf_domain.vehicles.reading import VehicleReading
from rinf_route.running_time.path_simulation import SimulatedRun, simulate_path

app = command_app()


@app.command()
def simulate(
    train: Annotated[Path, typer.Option(metavar="FILE", help="A railtoolkit train, or a vehicle file.")],
    path: Annotated[Path, typer.Option(metavar="FILE", help="A railtoolkit running path.")],
    vehicles: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="More railtoolkit vehicles for the formation: a file or a folder."),
    ] = None,
    train_id: Annotated[str | None, typer.Option(metavar="ID", help="Default: the file's first.")] = None,
    path_id: Annotated[str | None, typer.Option(metavar="ID", help="Default: the file's first.")] = None,
    chart: ChartFile = None,
    as_json: Json = False,
    language: Language = "en",
) -> None:
    reading = _train(train, train_id, vehicles or [])
    found = simulate_path(reading, *read_path(_content(path), path.name, path_id), profile=bool(chart))
    write_chart(chart, found.profile, f"{found.train} on {found.path}: {found.seconds:.0f} s", language)
    print_json(found) if as_json else _print(found)


def _content(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read((MAX_FILE_MB << 20) + 1)


def _train(path: Path, train_id: str | None, vehicles: list[Path]) -> VehicleReading:
    if train_id is None and not vehicles:
        return load_reading(path)
    files = [file for one in vehicles for file in (sorted(one.glob("*.y*ml")) if one.is_dir() else [one])]
    others = [(parse_document(_content(file), file.name), file.name) for file in files]
    return read_train(parse_document(_content(path), path.name), path.name, train_id, others)


def _print(found: SimulatedRun) -> None:
    minutes, seconds = divmod(round(found.seconds), 60)
    mass = f"{found.mass_t:,.0f} t, " if found.mass_t else ""
    say(f"{found.seconds:.1f} s ({minutes} min {seconds} s) for {found.length_km:g} km, with no supplement.")
    say_wrapped(f"Train: {found.train}; {mass}reaches {found.highest_speed_kmh:g} km/h.")
    say_wrapped(f"Path: {found.path}")
    if found.points:
        say()
        rows = [(p.name, round(p.position_m), p.measure, p.seconds, p.speed_kmh) for p in found.points]
        print_table(("Point", "m", "Passed by", "s", "km/h"), rows)
        say()
    for line in found.assumptions:
        say_wrapped(line)
