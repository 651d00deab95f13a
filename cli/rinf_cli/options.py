"""Options that many commands share."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any

import typer

from rinf_contracts.periods import parse_day


def command_app() -> typer.Typer:
    return typer.Typer(add_completion=False, pretty_exceptions_enable=False)


def day_option(name: str, help_text: str) -> Any:
    return typer.Option(name, parser=parse_day, metavar="DAY", help=help_text, show_default=False)


Data = Annotated[
    Path | None,
    typer.Option("--data", help="The data folder. Default: RINF_DATA, or ./rinf-data.", show_default=False),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
On = Annotated[date | None, day_option("--on", "The day of validity, as YYYY-MM-DD.")]
AsOf = Annotated[
    str | None, typer.Option("--as-of", metavar="WHEN", help="As known at this revision number or instant.")
]
Dataset = Annotated[str | None, typer.Option("--dataset", metavar="NAME", help="A dataset, such as CZ-0054.")]
Output = Annotated[Path | None, typer.Option("-o", "--output", help="The file to write.")]
Limit = Annotated[int, typer.Option("--limit", min=1, max=10**9, help="Show at most this many.")]
Offset = Annotated[int, typer.Option("--offset", min=0, max=10**9, help="Skip this many.")]
Element = Annotated[str, typer.Argument(help="A point's id or name, a section as LINE|START|END, or a key.")]
Host = Annotated[str, typer.Option("--host", help="The address to listen on.")]
