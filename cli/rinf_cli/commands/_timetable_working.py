"""`rinf timetable working`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rinf_cli.arguments.options import Data, Json, Language, On
from rinf_cli.commands._organisation import Undertaking
from rinf_cli.printing.output import print_json, print_table, say, write_output
from rinf_cli.printing.wrapping import say_wrapped
from rinf_cli.session import operator, session
from rinf_domain.errors import InvalidRequestError

if TYPE_CHECKING:
    from rinf_route.working_timetable.models import WorkingTimetable


def working(
    train: Annotated[str, typer.Argument(help="A train's number, or the id of a path or a path request.")],
    on: On = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="A .pdf, .xml or .json file.")
    ] = None,
    as_json: Json = False,
    data: Data = None,
    org: Undertaking = None,
    language: Language = "en",
) -> None:
    """The driver's working timetable of one train, by default for its next running day."""
    from rinf_route.working_timetable.files import MEDIA_TYPES, file_of
    from rinf_route.working_timetable.service import working_timetable

    form = next((form for form in MEDIA_TYPES if output and output.suffix.lower() == f".{form}"), None)
    if output and not form:
        raise InvalidRequestError("The name after --output must end in .pdf, .xml or .json.")
    with session(data, "timetable.working", train) as system:
        found = working_timetable(system.route, train, on, operator(org))
    if form:
        write_output(output, file_of(found, form, language))
    if as_json:
        print_json(found)
    elif form:
        say(f"The working timetable of {found.title} is in {output}.")
    else:
        _print(found)


def _print(found: "WorkingTimetable") -> None:
    from rinf_route.working_timetable import notation

    say_wrapped(f"{found.title}: {found.origin} – {found.destination}")
    for reason in found.not_for_driving:
        say_wrapped(f"Not for driving. {reason}")
    for name, value in notation.heading_facts(found):
        say_wrapped(f"{name}: {value}")
    cells = zip(
        found.rows, notation.times_in_print(found.rows), notation.speeds_in_print(found.rows), strict=True
    )
    rows = [
        (
            row.name,
            notation.minutes_in_print(row.running_min),
            arrival,
            notation.dwell_in_print(row),
            departure,
            speed,
            "; ".join((*row.remarks, *(f"meets {other}" for other in row.meets))),
        )
        for row, (arrival, departure), speed in cells
    ]
    say()
    print_table(("Point", "Runs", "Arrives", "Stays", "Leaves", "km/h", ""), rows)
    say()
    for line in (notation.LEGEND, *found.notes):
        say_wrapped(line)
