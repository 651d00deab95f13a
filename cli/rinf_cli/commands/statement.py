"""State a value for a track, a line or a whole network. It fills only what tracks leave out."""

from datetime import date
from typing import Annotated

from rinf_cli.arguments.options import (
    AsOf,
    Data,
    Dataset,
    Json,
    Limit,
    Offset,
    On,
    command_app,
    day_option,
    option_group,
)
from rinf_cli.arguments.point_names import with_point_ids
from rinf_cli.arguments.stated_values import Manager, stated_values
from rinf_cli.overlays import Id, print_history, say_rest, submit
from rinf_cli.printing.output import print_json, print_table, say
from rinf_cli.session import operator, session
from rinf_contracts.paging import DEFAULT_PAGE_SIZE, Window
from rinf_domain.statements.models import StatedValue
from rinf_ingest.statements.service import StatementBatch, StatementService

app = command_app()


@app.command()
@option_group(stated_values)
def add(values: list[StatedValue], dataset: Dataset = None, data: Data = None, as_json: Json = False) -> None:
    """Record values as one revision. Each replaces what was stated before for its place and days."""
    values = with_point_ids(data, values)
    batch, names = StatementBatch(dataset=dataset, statements=values), [one.parameter for one in values]
    submit(
        data,
        "statement.put",
        ", ".join(names),
        as_json,
        lambda system: StatementService(system.ingest).put(batch, operator()),
    )


@app.command("list")
def list_statements(
    manager: Manager = None,
    dataset: Dataset = None,
    on: On = None,
    as_of: AsOf = None,
    limit: Limit = DEFAULT_PAGE_SIZE,
    offset: Offset = 0,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """Those in force or planned, with what each fills."""
    with session(data, "statement.list") as system:
        statements = StatementService(system.ingest)
        page = statements.find(Window(offset, limit), on=on, as_of=as_of, dataset=dataset, manager=manager)
    if as_json:
        print_json(page)
    elif page.total:
        rows = (
            (s.id, s.manager, f"{s.name} ({s.parameter})", s.value, s.scope, s.days, s.reach.words)
            for s in page.items
        )
        print_table(("Id", "Manager", "Parameter", "Value", "For", "Valid", "Fills"), rows)
        for statement in (one for one in page.items if one.reach.warning):
            say(f"Warning for {statement.id}: {statement.reach.warning}")
        say_rest(page)
    else:
        say("No statement fits.")


@app.command()
def show(
    statement_id: Id, dataset: Dataset = None, as_of: AsOf = None, data: Data = None, as_json: Json = False
) -> None:
    """One statement, as each revision left it."""
    with session(data, "statement.show", statement_id) as system:
        found = StatementService(system.ingest).show(statement_id, dataset, as_of)
    print_history(found, as_json, lambda statement: f"{statement.words}, {statement.days}")


@app.command()
def withdraw(
    statement_id: Id,
    on: Annotated[date | None, day_option("--on", "The first day without it. Default: today.")] = None,
    dataset: Dataset = None,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """Withdraw one statement. It stays on record for the days before."""
    submit(
        data,
        "statement.withdraw",
        statement_id,
        as_json,
        lambda system: StatementService(system.ingest).withdraw(statement_id, dataset, on, operator()),
    )
