"""Submit a change: from a JSON file, or one parameter by options."""

import sys
from datetime import date
from pathlib import Path
from typing import Annotated, Any

import typer

from rinf_cli.arguments.options import Data, Dataset, Json, command_app, day_option
from rinf_cli.arguments.point_names import point_id
from rinf_cli.printing.output import print_json, say
from rinf_cli.printing.receipts import outcome, print_comparison, print_findings
from rinf_cli.session import operator, session
from rinf_contracts.changes import Change
from rinf_contracts.messages import Status
from rinf_domain.errors import InvalidRequestError
from rinf_domain.register.elements import SectionId
from rinf_domain.text.json_input import convert, decode
from rinf_ingest.submissions.previews import Preview

app = command_app()
Part = Annotated[str | None, typer.Option(help="Its id. Default: all of them.")]


@app.command()
def change(
    file: Annotated[
        Path | None, typer.Argument(help="The JSON of POST /v1/changes; - for standard input.")
    ] = None,
    dataset: Dataset = None,
    point: Annotated[str | None, typer.Option(help="A point's name or id.")] = None,
    section: Annotated[str | None, typer.Option(metavar="LINE|START|END")] = None,
    track: Part = None,
    siding: Part = None,
    tunnel: Part = None,
    platform: Part = None,
    set_: Annotated[
        list[str] | None, typer.Option("--set", metavar="PARAMETER=VALUE", help="Can be repeated.")
    ] = None,
    clear: Annotated[
        list[str] | None, typer.Option(metavar="PARAMETER", help="Make it not yet available.")
    ] = None,
    withdraw: Annotated[bool, typer.Option("--withdraw", help="Withdraw the innermost thing named.")] = False,
    valid_from: Annotated[date | None, day_option("--valid-from", "Default: today.")] = None,
    valid_to: Annotated[date | None, day_option("--valid-to", "Default: no end.")] = None,
    expected_revision: Annotated[
        int | None, typer.Option(help="Refuse it if the element changed since.")
    ] = None,
    comment: Annotated[str | None, typer.Option(help="Kept with the revision.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show the difference only.")] = False,
    data: Data = None,
    as_json: Json = False,
) -> None:
    target: dict[str, Any] = {
        "point": point_id(data, point),
        "section": section and _section(section),
        "track": track,
        "siding": siding,
    }
    target |= {"tunnel": tunnel, "platform": platform}
    target |= {"valid_from": valid_from and str(valid_from), "valid_to": valid_to and str(valid_to)}
    operations = [target | op for op in _operations(set_ or [], clear or [], withdraw=withdraw)]
    fields = {"dataset": dataset, "expected_revision": expected_revision, "comment": comment}
    if file is None and operations and dataset:
        wanted = convert(fields | {"changes": operations}, Change, "The change")
    elif file and not operations and all(value is None for value in (target | fields).values()):
        wanted = decode(sys.stdin.buffer.read() if str(file) == "-" else file.read_bytes(), Change, str(file))
    else:
        raise InvalidRequestError(
            "Give a file alone, or --dataset and an element with --set, --clear or --withdraw."
        )
    with session(data, "change.preview" if dry_run else "change.submit", wanted.dataset) as system:
        system.settle("ingest", "registry")
        receipt = (
            system.ingest.preview_change(wanted, operator(), slice(None))
            if dry_run
            else system.decided(system.ingest.submit_change(wanted, operator()), operator())
        )
    if as_json:
        print_json(receipt)
    else:
        say(f"Change: {outcome(receipt)}")
        print_findings(receipt.findings, len(receipt.findings))
        if isinstance(receipt, Preview):
            print_comparison(receipt.difference)
    raise typer.Exit(receipt.status is Status.REJECTED)


def _section(text: str) -> dict[str, str]:
    if (section := SectionId.parse(text.removeprefix("section:"))) is None:
        raise InvalidRequestError(f"{text!r} is not a section. Write it as LINE|START|END.")
    return section._asdict()


def _operations(settings: list[str], cleared: list[str], *, withdraw: bool) -> list[dict[str, Any]]:
    values: dict[str, list[str]] = {}
    for setting in settings:
        parameter, equals, value = setting.partition("=")
        if not equals:
            raise InvalidRequestError(
                f"--set takes PARAMETER=VALUE, such as 'max speed=80', not {setting!r}."
            )
        values.setdefault(parameter.strip(), []).append(value)
    return [
        *({"op": "set", "parameter": name, "values": given} for name, given in values.items()),
        *({"op": "clear", "parameter": name} for name in cleared),
        *([{"op": "withdraw"}] if withdraw else []),
    ]
