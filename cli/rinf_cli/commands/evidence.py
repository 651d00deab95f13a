"""Record an undertaking's own evidence, such as a manager's letter. It counts for that undertaking alone."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from rinf_cli.arguments.options import (
    Data,
    Json,
    Limit,
    Offset,
    Output,
    command_app,
    day_option,
    option_group,
)
from rinf_cli.arguments.point_names import with_point_ids
from rinf_cli.arguments.stated_values import stated_values
from rinf_cli.commands._organisation import Org
from rinf_cli.overlays import Id, say_rest
from rinf_cli.printing.output import print_json, print_table, say, write_output
from rinf_cli.session import operator, session
from rinf_contracts.paging import DEFAULT_PAGE_SIZE, Window
from rinf_domain.statements.models import StatedValue
from rinf_route.evidence.models import EvidenceView, NewEvidence
from rinf_route.evidence.service import EvidenceService

app = command_app()


@app.command()
@option_group(stated_values)
def add(
    values: list[StatedValue],
    org: Org,
    document: Annotated[Path, typer.Option(metavar="FILE", help="The letter or report.")],
    dated: Annotated[date, day_option("--dated", "The day of the document, and the default of --from.")],
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="Default: the file's name.")] = None,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """It fills only what the register lacks, and lapses when the register gives a value."""
    values = with_point_ids(data, values)
    name, content = document.name, document.read_bytes()
    new = NewEvidence(title=title or name, dated=dated, file_name=name, document=content, values=values)
    with session(data, "evidence.add", name, org=org) as system:
        added = EvidenceService(system.route).add(new, operator(org))
        system.settle("route", "notify")
    print_json(added) if as_json else say(f"Recorded {added.id}. Today it fills {added.reach.words}.")


@app.command("list")
def list_evidence(
    org: Org, limit: Limit = DEFAULT_PAGE_SIZE, offset: Offset = 0, data: Data = None, as_json: Json = False
) -> None:
    """With what each piece fills today."""
    with session(data, "evidence.list", org) as system:
        page = EvidenceService(system.route).page(operator(org), Window(offset, limit))
    if as_json:
        print_json(page)
    elif page.total:
        print_table(("Id", "Document", "Dated", "Values", "Fills today"), map(_row, page.items))
        say_rest(page)
    else:
        say(f"{org} has recorded no evidence.")


@app.command()
def document(evidence_id: Id, org: Org, output: Output = None, data: Data = None) -> None:
    """Write out the document."""
    with session(data, "evidence.download", evidence_id) as system:
        write_output(output, EvidenceService(system.route).document(evidence_id, operator(org))[1])


@app.command()
def withdraw(evidence_id: Id, org: Org, data: Data = None, as_json: Json = False) -> None:
    """It counts no longer, and stays on record."""
    with session(data, "evidence.withdraw", evidence_id) as system:
        withdrawn = EvidenceService(system.route).withdraw(evidence_id, operator(org))
        system.settle("route", "notify")
    print_json(withdrawn) if as_json else say(f"{withdrawn.id} is withdrawn.")


def _row(one: EvidenceView) -> tuple[object, ...]:
    fills = "withdrawn" if one.withdrawn_at else "\n".join(filter(None, [one.reach.words, one.reach.warning]))
    return one.id, one.title, one.dated, "\n".join(one.descriptions), fills
