"""Subscribe an undertaking to a route, lines, points, an area or a manager."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Annotated, Any

import msgspec
import typer

from rinf_cli.arguments.options import Data, Dataset, Json, Limit, Offset, command_app, day_option
from rinf_cli.commands._organisation import Org
from rinf_cli.printing.output import print_json, print_table, say
from rinf_cli.session import operator, session
from rinf_contracts.paging import DEFAULT_PAGE_SIZE, Window
from rinf_domain.errors import InvalidRequestError
from rinf_domain.query.geometry import corners_in, numbers_in
from rinf_domain.text.json_input import convert
from rinf_notify.models import NewSubscription, Subscription

app = command_app()


def _option(name: str, metavar: str, help_text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help_text, show_default=False)


@app.command()
def add(
    org: Org,
    route: Annotated[tuple[str, str] | None, _option("--route", "FROM TO", "A route.")] = None,
    via: Annotated[list[str] | None, _option("--via", "POINT", "On the route. May be repeated.")] = None,
    on: Annotated[date | None, day_option("--on", "Watch the route for this day only.")] = None,
    line: Annotated[list[str] | None, _option("--line", "ID", "A line. May be repeated.")] = None,
    point: Annotated[list[str] | None, _option("--point", "POINT", "A point. May be repeated.")] = None,
    bbox: Annotated[str | None, _option("--bbox", "W,S,E,N", "An area, as a box.")] = None,
    polygon: Annotated[str | None, _option("--polygon", "LON,LAT,...", "An area, by its corners.")] = None,
    manager: Annotated[str | None, _option("--manager", "CODE", "A manager's whole network.")] = None,
    dataset: Dataset = None,
    parameter: Annotated[
        list[str] | None, _option("--parameter", "ID", "Only this. May be repeated.")
    ] = None,
    vehicle: Annotated[Path | None, _option("--vehicle", "FILE", "Only what bears on this vehicle.")] = None,
    webhook: Annotated[str | None, _option("--webhook", "URL", "Also send a signed webhook.")] = None,
    email: Annotated[str | None, _option("--email", "ADDRESS", "Also send mail.")] = None,
    digest: Annotated[bool, typer.Option("--digest", help="One mail a day.")] = False,
    remind_days: Annotated[
        int | None, _option("--remind-days", "N", "Default 7; 0 for no reminders.")
    ] = None,
    name: Annotated[str | None, _option("--name", "TEXT", "What notifications call it.")] = None,
    data: Data = None,
    as_json: Json = False,
    reuse: Annotated[bool, typer.Option("--reuse", help="Add none if you have the same one.")] = False,
) -> None:
    """Subscribe to one of --route, --line, --point, --bbox, --polygon and --manager."""
    if route is None and (via or on):
        raise InvalidRequestError("--via and --on belong to a --route.")
    area = {"bbox": numbers_in(bbox) if bbox else None, "polygon": corners_in(polygon) if polygon else None}
    fields = {
        "name": name,
        "route": route and {"from": route[0], "to": route[1], "via": via or [], "on": on},
        "lines": line,
        "points": point,
        "area": area if bbox or polygon else None,
        "manager": manager,
        "dataset": dataset,
        "parameters": parameter,
        "webhook": webhook,
        "email": email,
        "digest": digest,
        "remind_days": remind_days,
    }
    new = convert({k: v for k, v in fields.items() if v is not None}, NewSubscription, "The subscription")
    if vehicle:
        from rinf_domain.formats.vehicle_files import load_vehicle

        new = msgspec.structs.replace(new, vehicle=load_vehicle(vehicle))
    with session(data, "subscription.create", org) as system:
        made = system.notify.subscribe(new, operator(org), reuse=reuse)
        system.notify.relay.step()
    if as_json:
        print_json(made)
        return
    _print([made])
    if made.webhook_secret:
        say(f"Check the webhook's signatures with this secret: {made.webhook_secret}")


@app.command("list")
def list_subscriptions(
    org: Org, limit: Limit = DEFAULT_PAGE_SIZE, offset: Offset = 0, data: Data = None, as_json: Json = False
) -> None:
    """An organisation's subscriptions, the newest first."""
    with session(data, "subscription.list", org) as system:
        page = system.notify.subscriptions.page(operator(org), Window(offset, limit))
    if as_json:
        print_json(page)
    elif page.total:
        _print(page.items, f"{len(page.items):,} of {page.total:,}")
    else:
        say(f"{org} has no subscriptions. `rinf subscriptions add` makes one.")


@app.command()
def remove(
    subscription: Annotated[str, typer.Argument(metavar="ID")],
    org: Org,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """End a subscription. Its notifications stay in the inbox."""
    with session(data, "subscription.delete", subscription) as system:
        ended = system.notify.subscriptions.remove(subscription, operator(org))
        system.notify.relay.step()
    if as_json:
        print_json(ended)
    else:
        say(f"Ended the subscription {ended.name}.")


@app.command("resume-webhook")
def resume_webhook(
    subscription: Annotated[str, typer.Argument(metavar="ID")],
    org: Org,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """Switch on a webhook that answered 410. A running server then sends it what it has missed."""
    with session(data, "subscription.resume", subscription) as system:
        resumed = system.notify.subscriptions.resume_webhook(subscription, operator(org))
    if as_json:
        print_json(resumed)
    else:
        say(f"The webhook {resumed.webhook} is on." if resumed.webhook else f"{resumed.name} has no webhook.")


def _print(subscriptions: Sequence[Subscription], title: str | None = None) -> None:
    rows = [(one.id, one.name, _narrowing(one), _channels(one), one.since) for one in subscriptions]
    print_table(["Id", "Name", "Narrowed to", "Sent to", "After revision"], rows, title)


def _narrowing(one: Subscription) -> str:
    vehicle = one.vehicle and (one.vehicle.name or "a vehicle")
    day = one.route and one.route.on
    return ", ".join(map(str, filter(None, [one.dataset, *one.parameters, vehicle, day])))


def _channels(one: Subscription) -> str:
    mail = one.email and f"{one.email}{' (daily)' if one.digest else ''}"
    webhook = f"{one.webhook} (switched off)" if one.webhook_switched_off_at else one.webhook
    return ", ".join(filter(None, ["inbox", webhook, mail]))
