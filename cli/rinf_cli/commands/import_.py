"""Load national files into the register."""

from datetime import date
from typing import Annotated

import typer

from rinf_cli.importing import take_files
from rinf_cli.incoming import DateOrder, DecimalMark, Edition, Encoding, Files, MemberState, Merge
from rinf_cli.options import Data, Dataset, Json, Limit, command_app, day_option
from rinf_contracts.messages import Status
from rinf_ingest.files import FileOptions

app = command_app()


@app.command()
def import_files(
    files: Files,
    dataset: Dataset = None,
    effective: Annotated[
        date | None, day_option("--effective", "The day it takes effect. Default: today.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show findings and the difference only.")
    ] = False,
    allow_mass_withdrawal: Annotated[
        bool, typer.Option("--allow-mass-withdrawal", help="Let a file withdraw over half of its dataset.")
    ] = False,
    merge: Merge = False,
    comment: Annotated[str | None, typer.Option(help="Kept with the revision.")] = None,
    encoding: Encoding = None,
    member_state: MemberState = None,
    edition: Edition = None,
    date_order: DateOrder = None,
    decimal_mark: DecimalMark = None,
    limit: Limit = 20,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """Load national files. Each replaces its own dataset, as one revision."""
    options = FileOptions(
        dataset=dataset,
        effective=effective,
        allow_mass_withdrawal=allow_mass_withdrawal,
        comment=comment,
        encoding=encoding,
        member_state=member_state,
        edition=edition,
        date_order=date_order,
        decimal_mark=decimal_mark,
    )
    receipts = take_files(data, files, options, merge=merge, dry_run=dry_run, limit=limit, as_json=as_json)
    raise typer.Exit(any(receipt.status is Status.REJECTED for receipt in receipts))
