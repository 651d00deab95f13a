"""The arguments that give values for a track, a line or a network."""

from datetime import date
from typing import Annotated, Any

import typer

from rinf_cli.arguments.options import day_option
from rinf_cli.overlays import section_fields
from rinf_domain.errors import InvalidRequestError
from rinf_domain.statements.models import StatedValue
from rinf_domain.text.json_input import convert

Manager = Annotated[str | None, typer.Option("--manager", metavar="CODE", help="Such as 0054.")]
Names = list[str] | None


def stated_values(
    given: Annotated[
        Names, typer.Argument(metavar="PARAMETER=VALUE...", help="Repeat a parameter for several values.")
    ] = None,
    none: Annotated[Names, typer.Option("--none", metavar="PARAMETER", help="There is none.")] = None,
    harmonised: Annotated[
        Names, typer.Option(metavar="PARAMETER", help="A vehicle authorised for the state conforms.")
    ] = None,
    manager: Manager = None,
    line: Annotated[str | None, typer.Option(metavar="ID", help="Default: the whole network.")] = None,
    section: Annotated[str | None, typer.Option(metavar="LINE|START|END")] = None,
    point: Annotated[str | None, typer.Option(metavar="POINT", help="Its name or id.")] = None,
    track: Annotated[str | None, typer.Option(metavar="ID", help="Only this track or siding.")] = None,
    part: Annotated[str | None, typer.Option(metavar="ID", help="Only this tunnel or platform.")] = None,
    where: Annotated[
        str | None, typer.Option(metavar="PARAMETER=VALUE", help="Only on tracks with this value.")
    ] = None,
    valid_from: Annotated[date | None, day_option("--from", "The first day. Default: today.")] = None,
    valid_to: Annotated[date | None, day_option("--to", "The last day.")] = None,
    note: Annotated[str, typer.Option(metavar="TEXT", help="Such as where the value is published.")] = "",
) -> list[StatedValue]:
    values: dict[str, list[str]] = {}
    for text in given or ():
        name, equals, value = text.partition("=")
        if not equals:
            raise InvalidRequestError(f"Write {text!r} as PARAMETER=VALUE, such as 'max speed=120'.")
        values.setdefault(name.strip(), []).append(value)
    said: list[dict[str, Any]] = [
        *({"parameter": name, "values": own} for name, own in values.items()),
        *({"parameter": name, "not_applicable": True} for name in none or ()),
        *({"parameter": name, "harmonised": True} for name in harmonised or ()),
    ]
    if not said:
        raise InvalidRequestError("Give at least one PARAMETER=VALUE, or --none PARAMETER.")
    scope = {
        "manager": manager,
        "line": line,
        "section": section_fields(section) if section else None,
        "point": point,
        "track": track,
        "part": part,
        "where": where,
        "valid_from": valid_from and valid_from.isoformat(),
        "valid_to": valid_to and valid_to.isoformat(),
        "note": note,
    }
    return [convert(one | scope, StatedValue, one["parameter"]) for one in said]
