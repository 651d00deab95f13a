"""Import, list and withdraw balise groups, signals, speed profiles and other lineside data."""

from datetime import date
from pathlib import Path
from typing import Annotated, Literal

import typer

from rinf_cli.arguments.options import AsOf, Data, Dataset, Json, Limit, Offset, On, command_app, day_option
from rinf_cli.arguments.point_names import point_id
from rinf_cli.commands._following import add_following_commands
from rinf_cli.overlays import Element, Id, print_history, say_rest, submit
from rinf_cli.printing.output import print_json, print_table, say
from rinf_cli.session import operator, session
from rinf_contracts.paging import DEFAULT_PAGE_SIZE, Window
from rinf_domain.formats.read_options import ReadOptions
from rinf_domain.formats.sheets.days import DateOrder
from rinf_domain.operations.lineside import LinesideKind
from rinf_domain.operations.overlays import km_words
from rinf_domain.register.validity import between
from rinf_ingest.lineside.files import read_batch
from rinf_ingest.lineside.service import Lineside

app = command_app()


@app.command("import")
def import_items(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="JSON, YAML, CSV or xlsx.")],
    dataset: Dataset = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of a CSV file, such as windows-1250.")
    ] = None,
    decimal_mark: Annotated[
        Literal["point", "comma"] | None, typer.Option(help="Where a table leaves it open.")
    ] = None,
    date_order: Annotated[DateOrder | None, typer.Option(help="For days such as 01/02/2027.")] = None,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """Add items, or replace them by id for the days that they name. All are recorded, or none."""
    options = ReadOptions(encoding=encoding, decimal_mark=decimal_mark, date_order=date_order)
    batch = read_batch([(file.name, file.read_bytes()) for file in files], dataset, options)
    names = ", ".join(file.name for file in files)
    submit(
        data, "lineside.put", names, as_json, lambda system: Lineside(system.ingest).put(batch, operator())
    )


@app.command("list")
def list_items(
    on: On = None,
    as_of: AsOf = None,
    dataset: Dataset = None,
    kind: Annotated[LinesideKind | None, typer.Option(metavar="KIND", help="Such as balise_group.")] = None,
    element: Element = None,
    limit: Limit = DEFAULT_PAGE_SIZE,
    offset: Offset = 0,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """The items in force on a day; by default, today."""
    element = point_id(data, element, or_line=True)
    with session(data, "lineside.list") as system:
        window = Window(offset, limit)
        page = Lineside(system.ingest).find(
            window, on=on, as_of=as_of, dataset=dataset, kind=kind, element=element
        )
    if as_json:
        print_json(page)
    elif page.total:
        rows = (
            (
                item.id,
                item.what,
                item.where,
                km_words(item.km, item.end_km),
                between(item.valid_from, item.valid_to),
            )
            for item in page.items
        )
        print_table(("Id", "Item", "Where", "Post", "Valid"), rows)
        say_rest(page)
    else:
        say("No lineside item fits.")


@app.command()
def show(
    item_id: Id, dataset: Dataset = None, as_of: AsOf = None, data: Data = None, as_json: Json = False
) -> None:
    """One item, as each revision left it."""
    with session(data, "lineside.show", item_id) as system:
        found = Lineside(system.ingest).show(item_id, dataset, as_of)
    print_history(found, as_json, lambda item: f"{item.words}, {between(item.valid_from, item.valid_to)}")


@app.command()
def withdraw(
    item_id: Id,
    on: Annotated[date | None, day_option("--on", "The first day without it. Default: today.")] = None,
    dataset: Dataset = None,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """Withdraw one item. It stays on record for the days before."""
    submit(
        data,
        "lineside.withdraw",
        item_id,
        as_json,
        lambda system: Lineside(system.ingest).withdraw(item_id, dataset, on, operator()),
    )


add_following_commands(app, "lineside")
