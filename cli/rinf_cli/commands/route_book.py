"""Compile the route book for a route, direction and day."""

from datetime import date
from typing import Annotated

import msgspec
import typer

from rinf_cli.arguments import route_options as route
from rinf_cli.arguments.options import AsOf, Data, Json, Language, On, Output, command_app, day_option
from rinf_cli.arguments.vehicle_files import vehicle_from
from rinf_cli.commands._organisation import Undertaking
from rinf_cli.printing.output import print_json, print_table, say, write_output
from rinf_cli.session import operator, session
from rinf_domain.errors import InvalidRequestError
from rinf_route.route_book.models import BookRequest, RouteBook, RouteBookEntry, Since
from rinf_route.route_book.service import route_book

app = command_app()


@app.command()
def compile_book(
    origin: route.Origin,
    destination: route.Destination,
    via: route.Via = None,
    avoid: route.Avoid = None,
    vehicle: route.VehicleFile = None,
    on: On = None,
    hours: route.Hours = None,
    as_of: AsOf = None,
    since: Annotated[
        str | None, typer.Option(metavar="WHEN", help="Mark changes since this revision or instant.")
    ] = None,
    since_on: Annotated[
        date | None, day_option("--since-on", "The day of that edition, if it was another.")
    ] = None,
    fastest: route.Fastest = False,
    any_direction: route.AnyDirection = False,
    output: Output = None,
    as_json: Json = False,
    data: Data = None,
    org: Undertaking = None,
    language: Language = "en",
) -> None:
    """Compile the route book for a route, direction and day. Write it with -o FILE.pdf or -o FILE.json."""
    form = output.suffix.lower() if output else None
    if form not in (None, ".pdf", ".json"):
        raise InvalidRequestError(f"Name the file {output}.pdf or {output}.json.")
    request = BookRequest(
        origin=origin,
        destination=destination,
        via=tuple(via or ()),
        avoid=tuple(avoid or ()),
        vehicle=vehicle_from(vehicle) if vehicle else None,
        on=on,
        hours=hours,
        as_of=as_of,
        since=Since(as_of=since, on=since_on) if since is not None or since_on else None,
        prefer="fastest" if fastest else "shortest",
        any_direction=any_direction,
    )
    with session(data, "route-book", f"{origin} – {destination}") as system:
        book = route_book(system.route.seen_by(operator(org)), request)
        if form == ".pdf":
            from rinf_route.route_book.pdf import print_book

            write_output(output, print_book(book, language))
        elif form:
            write_output(output, msgspec.json.format(msgspec.json.encode(book)) + b"\n")
    if as_json:
        print_json(book)
        return
    if book.demo_warning:
        say(f"{book.demo_warning}.")
    if not output:
        _print(book)
    changes = f"; {book.changes} changes since revision {book.since.revision}" if book.since else ""
    say(
        f"{f'Wrote {output}: ' if output else ''}{book.origin} → {book.destination}, "
        f"{book.length_km:.1f} km, for {book.edition.on} at revision {book.edition.revision}{changes}. "
        f"The register lacks all or part of {len(book.lacking)} items."
    )


def _print(book: RouteBook) -> None:
    shown = (
        entry
        for entry in book.entries
        if entry.change or entry.kind not in ("gradient", "platform", "station")
    )
    print_table(("Distance", "km post", "Kind", "Entry", "Change"), map(_row, shown))
    say()
    print_table(("Item", "The register lacks", "On this route"), map(msgspec.structs.astuple, book.lacking))
    for warning in book.warnings:
        say(warning)
    say("\nThe PDF and the JSON also hold gradients, platforms, tracks and sidings.")


def _row(entry: RouteBookEntry) -> tuple[object, ...]:
    distance = f"{entry.distance_km:.3f}" if entry.placed else f"after {entry.distance_km:.3f}"
    posts = " / ".join(f"{km:.3f}" for km in (entry.post_km, entry.end_post_km) if km is not None)
    details = f" ({'; '.join(entry.details)})" if entry.details and entry.kind != "platform" else ""
    change = f"was {entry.before}" if entry.before else entry.change
    return distance, posts, entry.kind.replace("_", " "), entry.text + details, change
