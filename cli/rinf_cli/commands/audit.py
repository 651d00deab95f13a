"""Who did what, what the register said when, and whether its log is intact."""

from datetime import date
from pathlib import Path
from typing import Annotated

import msgspec
import typer

from rinf_audit.audit_log import activity
from rinf_audit.audit_log.activity import Filter, Format, Outcome
from rinf_audit.audit_log.checkpoints import InclusionProof, Proof, proof_fault
from rinf_cli import auditing
from rinf_cli.arguments.options import AsOf, Data, Dataset, Json, Limit, Offset, On, Output, command_app
from rinf_cli.backups.folder import existing_folder
from rinf_cli.printing.output import print_json, print_table, say, write_output
from rinf_cli.session import session
from rinf_contracts.paging import DEFAULT_PAGE_SIZE, Window
from rinf_contracts.signatures import KeySet
from rinf_domain.errors import InvalidRequestError
from rinf_domain.text.json_input import convert

app = command_app()


def _text(value: str | None) -> str | None:
    return convert(value, str, "The option") if value else None


User = Annotated[str | None, typer.Option("--user", callback=_text, help="Only this user's.")]
Org = Annotated[str | None, typer.Option("--org", callback=_text, help="Only this organisation's.")]
Action = Annotated[
    str | None, typer.Option("--action", callback=_text, help="Such as audit.verify, or audit for all such.")
]
Ended = Annotated[Outcome | None, typer.Option("--outcome", help="Only those that ended so.")]
Since = Annotated[str | None, typer.Option("--since", metavar="WHEN", help="From this day or instant.")]
Until = Annotated[str | None, typer.Option("--until", metavar="WHEN", help="Up to this day or instant.")]
Changes = Annotated[bool, typer.Option("--changes-only", help="Leave out reads and sign-ins.")]
Kept = Annotated[Path | None, typer.Option("--checkpoint", help="A checkpoint that was kept earlier.")]


@app.command("list")
def list_entries(
    user: User = None,
    org: Org = None,
    action: Action = None,
    outcome: Ended = None,
    since: Since = None,
    until: Until = None,
    limit: Limit = DEFAULT_PAGE_SIZE,
    offset: Offset = 0,
    data: Data = None,
    as_json: Json = False,
    changes_only: Changes = False,
) -> None:
    """Users' actions and the revisions, the newest first."""
    with session(data, "audit.list") as system:
        chosen = Filter(user, org, action, outcome, since, until, changes_only)
        page = activity.listed(auditing.current(system).store, chosen, Window(offset, limit))
    if as_json:
        print_json(page)
        return
    rows = [
        (e.position, e.at[:19], e.user, e.org, e.action, e.outcome, e.channel, e.target) for e in page.items
    ]
    print_table(("Entry", "At (UTC)", "User", "Organisation", "Action", "Outcome", "Channel", "Target"), rows)
    say(f"{len(rows)} of {page.total} entries.")


@app.command()
def export(
    form: Annotated[
        Format | None, typer.Option("--format", help="Default: by the file's name, or csv.")
    ] = None,
    output: Output = None,
    user: User = None,
    org: Org = None,
    action: Action = None,
    outcome: Ended = None,
    since: Since = None,
    until: Until = None,
    data: Data = None,
    as_json: Json = False,
    changes_only: Changes = False,
) -> None:
    """Write every entry chosen, in the order of the log."""
    form = form or ("json" if as_json or (output and output.suffix.lower() == ".json") else "csv")
    with session(data, "audit.export", str(output or "")) as system:
        audit, chosen = (
            auditing.current(system),
            Filter(user, org, action, outcome, since, until, changes_only),
        )
        size = audit.ledger.checkpoint().checkpoint.size
        write_output(output, activity.exported(audit.store, chosen, size, form))


@app.command()
def report(
    elements: Annotated[
        list[str] | None, typer.Argument(help="Unique OP IDs, or sections as LINE|START|END. Default: all.")
    ] = None,
    on: On = None,
    as_of: AsOf = None,
    dataset: Dataset = None,
    limit: Limit = DEFAULT_PAGE_SIZE,
    offset: Offset = 0,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """What the register said on a day as known at a moment, and what was corrected afterwards."""
    from rinf_audit.reports.service import TimeTravel

    named, window = convert(elements or [], list[str], "An element"), Window(offset, limit)
    with session(data, "audit.report", " ".join(named) or dataset or "") as system:
        system.settle("registry")
        system.audit.catch_up()
        day: date = on or system.context.today()
        asked = TimeTravel(system.audit.store, system.audit.mirror, day, as_of, dataset, named)
        said, corrections = asked.report(window), asked.corrections(window)
    if as_json:
        print_json(msgspec.structs.asdict(said) | {"corrections": corrections})
    else:
        auditing.print_report(said, corrections, in_full=bool(named))


@app.command()
def verify(
    checkpoint: Kept = None,
    log_only: Annotated[bool, typer.Option("--log-only", help="Open no other service's store.")] = False,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """Look for edited, removed or reordered records. Exit status 1 if there are any."""
    kept = auditing.read_kept(checkpoint)
    with session(existing_folder(data), "audit.verify", str(checkpoint or "")) as system:
        result = auditing.verified(system, kept, log_only=log_only)
        (print_json if as_json else auditing.print_verification)(result)
        raise typer.Exit(0 if result.verified else 1)


@app.command("checkpoint")
def write_checkpoint(output: Output = None, data: Data = None, _: Json = False) -> None:
    """Write the log's signed size and root. Keep it where the operator cannot reach it."""
    with session(data, "audit.checkpoint") as system:
        auditing.write_document(output, auditing.current(system).ledger.checkpoint())


@app.command()
def keys(
    rotate: Annotated[bool, typer.Option("--rotate", help="First start signing with a new key.")] = False,
    output: Output = None,
    data: Data = None,
    _: Json = False,
) -> None:
    """Write the public keys that check checkpoints, as a JWK Set."""
    with session(data, "audit.rotate-key" if rotate else "audit.keys") as system:
        if rotate:
            system.audit.ledger.keys.rotate()
        auditing.write_document(output, system.audit.ledger.keys.key_set())


@app.command()
def prove(
    entry: Annotated[int | None, typer.Option("--entry", help="The position of an entry.")] = None,
    checkpoint: Kept = None,
    output: Output = None,
    data: Data = None,
    _: Json = False,
) -> None:
    """Write a proof that an entry is in the log, or that the log extends a kept checkpoint."""
    if (entry is None) == (checkpoint is None):
        raise InvalidRequestError("Give either --entry or --checkpoint.")
    kept = auditing.read_kept(checkpoint)
    with session(data, "audit.proof", str(checkpoint or entry)) as system:
        ledger = auditing.current(system).ledger
        proof = ledger.consistency(kept.checkpoint.size) if kept else ledger.inclusion(entry or 0)
        auditing.write_document(output, proof)


@app.command("check-proof")
def check_proof(
    file: Annotated[Path, typer.Argument(help="A proof, from `prove` or from the API.")],
    key_file: Annotated[Path, typer.Option("--keys", help="The register's public keys.")],
    checkpoint: Kept = None,
    as_json: Json = False,
) -> None:
    """Check a proof, with no data folder. Exit status 1 if it does not hold."""
    proof: Proof = auditing.read_document(file, Proof)
    kept = auditing.read_kept(checkpoint)
    fault = proof_fault(proof, auditing.read_document(key_file, KeySet), kept)
    if as_json:
        print_json({"verified": fault is None, "reason": fault})
    elif fault:
        say(f"NOT verified. {fault}")
    else:
        subject = f"entry {proof.entry.position}" if isinstance(proof, InclusionProof) else "the kept log"
        say(f"Verified: {subject} is part of the signed log of {proof.head.checkpoint.size} entries.")
    raise typer.Exit(1 if fault else 0)
