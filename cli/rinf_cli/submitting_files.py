"""Submits the files of `rinf import` or `rinf validate` in the order given, and reports on each."""

import hashlib
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import msgspec

from rinf_cli.arguments.incoming_files import label, opened
from rinf_cli.memory import without_collector
from rinf_cli.printing.output import print_json, say
from rinf_cli.printing.receipts import outcome, print_comparison, print_findings
from rinf_cli.read_ahead import ReadAhead
from rinf_cli.session import operator, session
from rinf_cli.wiring import System
from rinf_contracts.messages import Receipt, Status
from rinf_domain.changes.submission_plan import FILE_WARNINGS
from rinf_domain.errors import InvalidRequestError, LimitError, RinfError, UnreadableError
from rinf_ingest.files.examination import FileOptions
from rinf_ingest.files.stages import ReadElements
from rinf_ingest.submissions.previews import Preview
from rinf_registry.revisions.file_plans import FileInputs

if TYPE_CHECKING:
    from rinf_route.service import RouteService


def submit_in_turn(
    data: Path | None,
    groups: list[list[str]],
    options: FileOptions,
    ahead: ReadAhead,
    *,
    dry_run: bool,
    limit: int,
    as_json: bool,
) -> list[Receipt]:
    """The files of a group are one submission."""
    receipts, listed = [], []
    action = "file.preview" if dry_run else "file.submit"
    with session(data, action, " ".join(label(name) for group in groups for name in group)) as system:
        system.settle("ingest", "registry")
        for place, group in enumerate(groups):
            name = ", ".join(map(label, group))
            receipt = _take(system, group, options, ahead, place, dry_run=dry_run, limit=limit)
            receipts.append(receipt)
            listed.append({"file": name, **_plain(receipt, limit)})
            if not as_json:
                _print(name, receipt, limit)
    if as_json:
        print_json(listed)
    return receipts


def _take(
    system: System,
    names: list[str],
    options: FileOptions,
    ahead: ReadAhead,
    place: int,
    *,
    dry_run: bool,
    limit: int,
) -> Receipt:
    def while_checking(read: ReadElements) -> None:
        # Distributed, it is seldom this process that decides.
        if system.embedded and not dry_run:
            system.registry.plan_ahead(_inputs(system, read, options))

    try:
        with without_collector(), opened(names, system.context.settings.max_upload_mb) as (files, progress):
            stages = ahead.stages(place, progress, while_checking)
            if dry_run:
                return system.ingest.preview_files(files, operator(), options, slice(limit), progress, stages)
            # Opened while the reader works. Without a reader, the first route prepares itself.
            routes = _route_service(system) if stages and system.embedded else None
            pending = system.ingest.submit_files(files, operator(), options, progress, stages)
            ahead.finish(place)
            receipt = system.decided(pending, operator())
            if routes and receipt.revision is not None:
                # The file is in. Whatever is wrong here, the next route says so.
                with suppress(RinfError):
                    routes.prepare_one_question(system.registry.records_at_hand)
            return receipt
    except (UnreadableError, LimitError, InvalidRequestError) as error:
        return Receipt(
            id=error.context.get("id", ""),
            dataset=options.dataset,
            status=Status.REJECTED,
            kind="file",
            user=operator().user,
            org=None,
            received_at=system.context.now(),
            reason=error.message,
        )


def _route_service(system: System) -> "RouteService | None":
    """A fault of its store must not keep a file out."""
    with suppress(RinfError):
        return system.route
    return None


def _inputs(system: System, read: ReadElements, options: FileOptions) -> FileInputs:
    return FileInputs(
        revision=system.registry.mirror.head(),
        today=system.context.now().date(),
        dataset=read.profile.dataset(options),
        sender=operator().as_sender,
        elements_ref=hashlib.sha256(read.packed).hexdigest(),
        effective=options.effective,
        allow_mass_withdrawal=options.allow_mass_withdrawal,
    )


def _plain(receipt: Receipt, limit: int) -> dict[str, Any]:
    return msgspec.structs.asdict(receipt) | {"findings": [f.brief(limit) for f in receipt.findings]}


def _print(name: str, receipt: Receipt, limit: int) -> None:
    say(f"{name}: {outcome(receipt)}")
    if isinstance(receipt, Preview):
        print_findings(receipt.findings, limit)
        print_comparison(receipt.difference)
    elif receipt.revision is not None:
        # What the file did to the stored data is told only here, so it must not drop off the short list.
        told_once = sorted(receipt.findings, key=lambda finding: finding.code not in FILE_WARNINGS)
        print_findings(told_once, min(limit, 5), f"`rinf findings --dataset {receipt.dataset}` lists them")
