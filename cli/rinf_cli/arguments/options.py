"""Options that many commands share."""

import inspect
from collections.abc import Callable
from datetime import date
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from rinf_domain.languages.current import checked_language
from rinf_domain.register.validity import parse_day

Command = Callable[..., None]


def command_app() -> typer.Typer:
    return typer.Typer(add_completion=False, pretty_exceptions_enable=False)


def day_option(name: str, help_text: str) -> Any:
    return typer.Option(name, parser=parse_day, metavar="DAY", help=help_text, show_default=False)


def km_option(help_text: str) -> Any:
    def parse(text: str) -> float:
        from rinf_domain.catalogue.values import kilometre

        if (km := kilometre(text)) is None:
            raise typer.BadParameter(f"{text!r} is not a kilometre, such as 26.1 or 26+100.")
        return km

    return typer.Option(parser=parse, metavar="KM", help=help_text, show_default=False)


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
Language = Annotated[
    str,
    typer.Option("--language", parser=checked_language, metavar="en|cs|sk|de", help="The language of a PDF."),
]
Host = Annotated[str, typer.Option("--host", help="The address to listen on.")]
UiPort = Annotated[
    int | None,
    typer.Option("--ui-port", min=1, max=65535, help="The map's port. Default: 8501, or a free one."),
]


def option_group(gather: Callable[..., object]) -> Callable[[Command], Command]:
    """Gives a command the options of `gather` in place of its first parameter, which gets their result."""

    def decorate(command: Command) -> Command:
        shared = inspect.signature(gather).parameters
        _, *own = inspect.signature(command).parameters.values()

        @wraps(command)
        def with_options(**given: Any) -> None:
            command(gather(**{name: given.pop(name) for name in shared}), **given)

        # Typer reads both. Only keyword parameters may follow defaults without having one.
        every = [one.replace(kind=one.KEYWORD_ONLY) for one in (*shared.values(), *own)]
        vars(with_options)["__signature__"] = inspect.Signature(every)
        with_options.__annotations__ = {one.name: one.annotation for one in every}
        return with_options

    return decorate
