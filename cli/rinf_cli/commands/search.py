"""Find points and sections by name, id, line, manager, country, parameter, dates or area."""

from datetime import date
from typing import Annotated, Literal

import typer

from rinf_cli.exporting import FormatName, write_export
from rinf_cli.options import AsOf, Data, Dataset, Json, Limit, Offset, On, Output, command_app, day_option
from rinf_cli.output import print_json, print_table, say
from rinf_cli.session import registry_session
from rinf_contracts.geometry import corners_in, numbers_in
from rinf_contracts.paging import Window
from rinf_contracts.search import SearchQuery

app = command_app()


@app.command()
def search(
    text: Annotated[str | None, typer.Argument(help="Words of a name, or an id or a TAF TAP code.")] = None,
    name: Annotated[str | None, typer.Option(help="Accents and case are ignored.")] = None,
    id: Annotated[str | None, typer.Option(help="A point's id, or LINE|START|END.")] = None,
    taf_tap: Annotated[str | None, typer.Option(help="A TAF TAP location code.")] = None,
    line: Annotated[str | None, typer.Option(help="A line's id.")] = None,
    manager: Annotated[str | None, typer.Option(help="A manager code, such as 0054.")] = None,
    country: Annotated[str | None, typer.Option(help="A member state, such as CZ.")] = None,
    dataset: Dataset = None,
    kind: Literal["point", "section"] | None = None,
    where: Annotated[
        list[str] | None, typer.Option(help="Such as 'max speed >= 160'. Can be repeated.")
    ] = None,
    on: On = None,
    valid_from: Annotated[
        date | None, day_option("--valid-from", "In force on any day from this one.")
    ] = None,
    valid_to: Annotated[date | None, day_option("--valid-to", "In force on any day up to this one.")] = None,
    bbox: Annotated[str | None, typer.Option(metavar="WEST,SOUTH,EAST,NORTH")] = None,
    polygon: Annotated[str | None, typer.Option(metavar="LON,LAT;LON,LAT;...")] = None,
    as_of: AsOf = None,
    format_name: FormatName = None,
    output: Output = None,
    offset: Offset = 0,
    limit: Limit = 100,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """Find points and sections. With --format or -o, export all that is found."""
    query = SearchQuery(
        text=text,
        name=name,
        id=id,
        taf_tap=taf_tap,
        line=line,
        manager=manager,
        country=country,
        dataset=dataset,
        kind=kind,
        where=tuple(where or ()),
        on=on,
        valid_from=valid_from,
        valid_to=valid_to,
        bbox=None if bbox is None else tuple(numbers_in(bbox)),
        polygon=None if polygon is None else corners_in(polygon),
    )
    with registry_session(data, "search", repr(query)) as registry:
        if format_name or output:
            write_export(registry.queries.select(query, as_of), format_name, output, as_json=as_json)
            return
        found = registry.queries.search(query, Window(offset, limit), as_of)
    if as_json:
        print_json(found)
        return
    rows = [(s.id, s.name, s.type or s.kind, s.length_km, ", ".join(s.datasets)) for s in found.items]
    if rows:
        print_table(("Id", "Name", "Type", "Length (km)", "Datasets"), rows)
    say(
        found.notice
        or f"{found.total:,} found" + (f"; {len(rows):,} shown." if len(rows) < found.total else ".")
    )
