"""The options of the commands that search."""

import inspect
from collections.abc import Callable
from datetime import date
from functools import wraps
from typing import Annotated, Any, Literal

import typer

from rinf_cli.options import Dataset, On, day_option
from rinf_contracts.geometry import corners_in, numbers_in
from rinf_contracts.search import SearchQuery


def _query(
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
) -> SearchQuery:
    return SearchQuery(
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


def searching(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the options of a search, in place of its first parameter, which gets the query."""
    filters = inspect.signature(_query).parameters
    _, *own = inspect.signature(command).parameters.values()

    @wraps(command)
    def with_options(**given: Any) -> None:
        command(_query(**{name: given.pop(name) for name in filters}), **given)

    # Typer reads both. Only keyword parameters may follow defaults without having one.
    every = [one.replace(kind=one.KEYWORD_ONLY) for one in (*filters.values(), *own)]
    vars(with_options)["__signature__"] = inspect.Signature(every)
    with_options.__annotations__ = {one.name: one.annotation for one in every}
    return with_options
