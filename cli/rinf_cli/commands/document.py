"""Add, list, open and withdraw the documents that parameters refer to, and local rules."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from rinf_cli.arguments.options import (
    AsOf,
    Data,
    Dataset,
    Json,
    Limit,
    Offset,
    On,
    Output,
    command_app,
    day_option,
)
from rinf_cli.arguments.point_names import point_id
from rinf_cli.overlays import Id, print_history, say_rest, submit
from rinf_cli.printing.output import print_json, print_table, say, write_output
from rinf_cli.session import operator, session
from rinf_contracts.paging import DEFAULT_PAGE_SIZE, Window
from rinf_domain.errors import InvalidRequestError
from rinf_domain.register.elements import id_of
from rinf_domain.register.validity import between
from rinf_ingest.documents.service import Description, DocumentService
from rinf_ingest.files.readers import Incoming

app = command_app()

Element = Annotated[str | None, typer.Option(metavar="ID", help="Only for this point or section.")]
_PROBLEMS = {None: "supplied", "missing-document": "missing", "missing-language": "needs a second language"}


@app.command()
def add(
    file: Annotated[Path, typer.Argument(metavar="FILE", exists=True, dir_okay=False)],
    language: Annotated[list[str], typer.Option(metavar="CODE", help="Such as cs. Twice for a file in two.")],
    reference: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The name that parameters give it. Default: the file's."),
    ] = None,
    title: str | None = None,
    point: Annotated[
        str | None, typer.Option(metavar="POINT", help="Makes it a local rule of this point.")
    ] = None,
    section: Annotated[str | None, typer.Option(metavar="LINE|START|END", help="Or of this section.")] = None,
    valid_from: Annotated[date | None, day_option("--valid-from", "Default: today.")] = None,
    valid_to: Annotated[date | None, day_option("--valid-to", "Its last day.")] = None,
    dataset: Dataset = None,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """Supply a document or a local rule, or a new version of one."""
    point = point_id(data, point)
    given = Description(language, dataset, reference, title, point, section, valid_from, valid_to)
    incoming = Incoming(file.name, file)
    submit(
        data,
        "document.add",
        file.name,
        as_json,
        lambda s: DocumentService(s.ingest).add(incoming, given, operator()),
    )


@app.command("list")
def list_documents(
    name: Annotated[str | None, typer.Option(help="A parameter's value.")] = None,
    element: Element = None,
    dataset: Dataset = None,
    on: On = None,
    as_of: AsOf = None,
    limit: Limit = DEFAULT_PAGE_SIZE,
    offset: Offset = 0,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """Those in force on a day. For an element: its local rules, and what its parameters name."""
    element = point_id(data, element, or_line=True)
    with session(data, "document.list", element or dataset or "") as system:
        page = Window(offset, limit).of(
            DocumentService(system.ingest).find(dataset, name, element, on, as_of)
        )
    if as_json:
        print_json(page)
    elif page.total:
        rows = (
            (
                d.id,
                d.dataset,
                d.name,
                d.language,
                d.title,
                id_of(d.element or ""),
                between(d.valid_from, d.valid_to),
            )
            for d in page.items
        )
        print_table(("Id", "Dataset", "Name", "Language", "Title", "Local rule of", "Valid"), rows)
        say_rest(page)
    else:
        say("No document fits. `rinf document references` lists those that parameters name.")


@app.command()
def references(
    element: Element = None,
    dataset: Dataset = None,
    missing: Annotated[bool, typer.Option("--missing", help="Only those that are still due.")] = False,
    as_of: AsOf = None,
    limit: Limit = DEFAULT_PAGE_SIZE,
    offset: Offset = 0,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """The documents that parameters name, and what is missing of them."""
    with session(data, "document.references", element or dataset or "") as system:
        found = DocumentService(system.ingest).references(dataset, element, as_of)
    page = Window(offset, limit).of([reference for reference in found if reference.problem or not missing])
    if as_json:
        print_json(page)
    elif page.total:
        rows = (
            (r.dataset, r.parameter, r.name, r.element_count, ", ".join(r.languages), _PROBLEMS[r.problem])
            for r in page.items
        )
        print_table(("Dataset", "Parameter", "Document", "Elements", "Languages", "State"), rows)
        say_rest(page)
    else:
        say("No document is missing." if missing else "No parameter names a document.")


@app.command()
def show(document_id: Id, as_of: AsOf = None, data: Data = None, as_json: Json = False) -> None:
    """One document, as each revision left it."""
    with session(data, "document.show", document_id) as system:
        found = DocumentService(system.ingest).show(document_id, as_of)
    print_history(
        found, as_json, lambda d: f"{d.words}, {d.size_bytes:,} bytes, {between(d.valid_from, d.valid_to)}"
    )


@app.command()
def get(
    document_id: Id,
    output: Output = None,
    on: On = None,
    as_of: AsOf = None,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """Write out the file, byte for byte. Without -o, to standard output."""
    if as_json and str(output or "-") == "-":
        raise InvalidRequestError("With --json, name a file with -o.")
    with session(data, "document.open", document_id) as system:
        attachment, chunks = DocumentService(system.ingest).open(document_id, on, as_of)
        write_output(output, chunks)
    if as_json:
        print_json(attachment)


@app.command()
def withdraw(
    document_id: Id,
    on: Annotated[date | None, day_option("--on", "The first day without it. Default: today.")] = None,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """Withdraw one document. It stays on record for the days before."""
    submit(
        data,
        "document.withdraw",
        document_id,
        as_json,
        lambda s: DocumentService(s.ingest).withdraw(document_id, on, operator()),
    )
