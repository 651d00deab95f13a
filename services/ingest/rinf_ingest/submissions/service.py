"""Checks rights and content, keeps the original, and hands submissions on."""

import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime

import msgspec
import sqlalchemy as sa

from rinf_contracts.changes import Change
from rinf_contracts.identity import Principal
from rinf_contracts.messages import Edits, FullFile, Receipt, Source, Status, StoredEdits, Submission, Topic
from rinf_contracts.paging import Page, Window
from rinf_domain.changes.submission_plan import SubmissionPlan
from rinf_domain.changes.to_edits import translate
from rinf_domain.errors import ConflictError, LimitError, NotFoundError, RinfError, UnreadableError
from rinf_domain.formats.archives import Progress
from rinf_domain.operations.lineside import LINESIDE
from rinf_domain.operations.restrictions import RESTRICTION
from rinf_domain.ownership.holdings import Holdings
from rinf_domain.ownership.member_states import check_member_states
from rinf_domain.ownership.models import OwnershipDecision
from rinf_domain.ownership.submissions import Submitting
from rinf_domain.register.datasets import state_of
from rinf_domain.register.edits import Edit, Put, SetEntries
from rinf_domain.register.elements import SECTION, check_ids
from rinf_domain.register.findings import Finding
from rinf_domain.register.packing import unpack_nodes
from rinf_ingest.checks.edit_findings import edit_findings
from rinf_ingest.files.examination import FileOptions, FileOwners, Incoming, examine
from rinf_ingest.files.originals import OriginalFiles, digest_of, sources_of
from rinf_ingest.files.stages import FileStages
from rinf_ingest.overlays.following import following_findings
from rinf_ingest.schema import SCHEMA
from rinf_ingest.submissions import repository, rights
from rinf_ingest.submissions.previews import Preview, preview
from rinf_ingest.submissions.repository import Prepared
from rinf_runtime.messaging.consumer import Consumer
from rinf_runtime.messaging.message_log import Message, outgoing
from rinf_runtime.service import Context, FollowingService

# Kafka's default limit on a message is 1 MiB.
MAX_MESSAGE_BYTES = 900_000

_RECEIPT = msgspec.json.Decoder(Receipt)


class SubmissionService(FollowingService):
    def __init__(self, context: Context) -> None:
        super().__init__(context, SCHEMA)
        self.keeper = OriginalFiles(self.store, context)
        # Called with final receipts, inside the transaction that stores them.
        self.on_receipts: list[Callable[[sa.Connection, Sequence[Receipt]], None]] = []
        self.workers.append(Consumer(self.store, context.log, Topic.RECEIPTS, self._take_receipts))

    def submit_files(
        self,
        files: Sequence[Incoming],
        sender: Principal,
        options: FileOptions,
        progress: Progress | None = None,
        stages: FileStages | None = None,
    ) -> Receipt:
        """Several files are merged into one. What cannot be read is noted as rejected, and raises.

        `stages` is for a caller that has these files read and checked elsewhere.
        """
        sources = sources_of(files)

        def authorise(profile: FileOwners) -> None:
            self._check_file(sender, options, profile, merged=len(files) > 1)

        try:
            reading = self.keeper.keep(files, sources, options, authorise, progress, stages)
        except (UnreadableError, LimitError) as error:
            refusal = _file_receipt(sender, options.dataset, sources, self.context.now(), Status.REJECTED)
            with self.store.write() as connection:
                repository.add(connection, [msgspec.structs.replace(refusal, reason=error.message)])
            error.context["id"] = refusal.id
            raise
        content = FullFile(sources, reading.elements_ref, options.effective, options.allow_mass_withdrawal)
        submission = self._submission(
            None, reading.profile.dataset(options), sender, content, options.comment
        )
        return self._enter_one(_prepared(submission, reading.brief_findings), reading.findings_ref)

    def preview_files(
        self,
        files: Sequence[Incoming],
        sender: Principal,
        options: FileOptions,
        shown: slice,
        progress: Progress | None = None,
        stages: FileStages | None = None,
    ) -> Preview:
        """With every occurrence of each finding."""
        if stages:
            read = stages.read()
            profile, (_, *elements) = read.profile, unpack_nodes(read.packed)
            findings = msgspec.msgpack.decode(stages.check().findings, type=list[Finding])
        else:
            document, profile, findings = examine(files, options, self.keeper.max_bytes, progress)
            elements = [element.node for element in document.elements]
        self._check_file(sender, options, profile, merged=len(files) > 1)
        dataset, snapshot = profile.dataset(options), self.mirror.snapshot()

        def plan() -> SubmissionPlan:
            return (
                self.submitting(dataset, sender, snapshot.revision)
                .file(
                    profile.member_state,
                    elements,
                    options.effective,
                    allow_mass_withdrawal=options.allow_mass_withdrawal,
                )
                .plan
            )

        receipt = _file_receipt(sender, dataset, sources_of(files), self.context.now(), Status.DRY_RUN)
        return preview(msgspec.structs.replace(receipt, findings=tuple(findings)), snapshot, plan, shown)

    def submit_change(self, change: Change, sender: Principal) -> Receipt:
        return self._enter_one(self.prepare(change, sender))

    def prepare(self, change: Change, sender: Principal) -> Prepared:
        """Read and authorised, for `ledger.enter`. Nothing is stored yet."""
        return _prepared(*self._translated(change, sender))

    def submit_edits(
        self,
        dataset: str,
        edits: Sequence[Edit],
        sender: Principal,
        *,
        id: str | None = None,
        comment: str | None = None,
        expected_revision: int | None = None,
        findings: Sequence[Finding] = (),
    ) -> Receipt:
        """For records that lie over the network, such as restrictions."""
        self._check_edits(sender, dataset, edits)
        submission = self._submission(id, dataset, sender, Edits(tuple(edits), expected_revision), comment)
        return self._enter_one(_prepared(submission, findings))

    def submit_stored_edits(
        self,
        dataset: str,
        edits: Sequence[Edit],
        sender: Principal,
        files: Mapping[str, bytes],
        comment: str,
        findings: Sequence[Finding],
    ) -> Receipt:
        """One revision, however many edits there are. The files, by name, are kept as its originals."""
        self._check_edits(sender, dataset, edits)
        keep = self.context.files.put
        sources = tuple(Source(name, keep(data), len(data)) for name, data in files.items())
        content = StoredEdits(keep(msgspec.json.encode(edits)), sources)
        submission = self._submission(None, dataset, sender, content, comment)
        brief = [finding.brief() for finding in findings]
        return self._enter_one(_prepared(submission, brief), keep(msgspec.msgpack.encode(findings)))

    def submit_authorised(
        self, dataset: str, content: Edits | OwnershipDecision, sender: Principal, comment: str | None
    ) -> Receipt:
        """For a feature that has checked the sender's rights itself."""
        return self._enter_one(_prepared(self._submission(None, dataset, sender, content, comment), ()))

    def submitting(self, dataset: str, sender: Principal, revision: int) -> Submitting:
        """For trying a submission. Only the registry's answer counts, because only it knows their order."""
        return Submitting(Holdings(self.mirror, revision), dataset, sender.as_sender, self.context.today())

    def preview_change(self, change: Change, sender: Principal, shown: slice) -> Preview:
        self.catch_up()
        submission, findings = self._translated(change, sender)
        edits, snapshot = translate(change), self.mirror.snapshot()
        return preview(
            submission.receipt(Status.DRY_RUN, findings=findings),
            snapshot,
            lambda: self.submitting(change.dataset, sender, snapshot.revision).edits(edits).plan,
            shown,
        )

    def receipt(
        self, submission_id: str, viewer: Principal, wait_s: float = 0, org: str | None = None
    ) -> Receipt:
        """Waits up to `wait_s` while it is pending. `org` tells apart two senders who chose one id."""
        deadline = time.monotonic() + wait_s
        while True:
            mark = self.store.committed.mark
            with self.store.read() as connection:
                receipt, _ = repository.one(connection, submission_id, viewer, org)
            if receipt.status is not Status.PENDING or time.monotonic() >= deadline:
                return receipt
            # Another replica may be the one that stores the answer.
            self.store.committed.wait(mark, 0.1)

    def receipts(
        self, viewer: Principal, window: Window, dataset: str | None = None, status: Status | None = None
    ) -> Page[Receipt]:
        with self.store.read() as connection:
            return repository.listed(connection, viewer, window, dataset, status)

    def submission_findings(
        self, submission_id: str, viewer: Principal, org: str | None = None
    ) -> list[Finding]:
        """With every occurrence."""
        with self.store.read() as connection:
            receipt, findings_ref = repository.one(connection, submission_id, viewer, org)
        full = self.keeper.findings(findings_ref) if findings_ref else []
        return full + list(receipt.findings[len(full) :])

    def original(self, submission_id: str, sha256: str, viewer: Principal) -> tuple[str, Iterator[bytes]]:
        """The name and the bytes of one of a submission's files."""
        for source in self.receipt(submission_id, viewer).sources:
            if source.sha256 == sha256:
                return source.name, self.context.files.chunks(sha256)
        raise NotFoundError(f"Submission {submission_id} has no file with the hash {sha256!r}.")

    def _check_file(
        self, sender: Principal, options: FileOptions, profile: FileOwners, *, merged: bool
    ) -> None:
        self.catch_up()
        dataset, holdings = profile.dataset(options), Holdings(self.mirror, self.mirror.head())
        own = profile.section_counts.get(profile.main_manager, 0)
        names = holdings.datasets() if rights.large_shares(profile) else []
        larger = [name for name in names if len(holdings.keys(name, SECTION)) >= own]
        rights.check_file(sender, dataset, profile, merged=merged, datasets=larger)
        check_member_states(holdings, sender.as_sender, dataset, profile.member_state)

    def _check_edits(self, sender: Principal, dataset: str, edits: Sequence[Edit]) -> Holdings:
        for number, edit in enumerate(edits, 1):
            check_ids(edit.key, edit.node if isinstance(edit, Put) else None, f"Operation {number}")
        holdings, keys = Holdings(self.mirror, self.mirror.head()), [edit.key for edit in edits]
        holdings.load(keys)
        rights.check_edits(sender, dataset, edits, lambda key: holdings.get(dataset, key))
        rights.check_stations(sender, dataset, edits, holdings)
        check_member_states(holdings, sender.as_sender, dataset, keys=keys)
        return holdings

    def _translated(self, change: Change, sender: Principal) -> tuple[Submission, tuple[Finding, ...]]:
        edits = translate(change)
        holdings = self._check_edits(sender, change.dataset, edits)
        content = Edits(edits, change.expected_revision)
        submission = self._submission(change.id, change.dataset, sender, content, change.comment)
        return submission, (
            *edit_findings(edits, holdings.knows, state_of(change.dataset)),
            *self._following(change.dataset, edits, sender),
        )

    def _following(self, dataset: str, edits: Sequence[Edit], sender: Principal) -> list[Finding]:
        """The restrictions and lineside items that the change moves. Setting a value is spared this."""
        if all(isinstance(edit, SetEntries) for edit in edits) or not self.mirror.holds(
            RESTRICTION, LINESIDE
        ):
            return []
        before = self.mirror.snapshot()
        try:
            records = self.submitting(dataset, sender, before.revision).edits(edits).records
        except RinfError:
            # The registry decides, and may have had an earlier change that this one needs.
            return []
        after = before.after(records, before.revision + 1)
        return [f.brief(20) for f in following_findings(after, dataset, self.context.today(), before)]

    def _submission(
        self,
        given_id: str | None,
        dataset: str,
        sender: Principal,
        content: FullFile | Edits | StoredEdits | OwnershipDecision,
        comment: str | None,
    ) -> Submission:
        fingerprint = digest_of(dataset, sender.org, content)
        submission_id = given_id or str(uuid.uuid4())
        scoped_id, now = given_id and repository.scoped_id(sender.org, given_id), self.context.now()
        return Submission(submission_id, dataset, sender, now, content, fingerprint, comment, scoped_id)

    def _enter_one(self, prepared: Prepared, findings_ref: str | None = None) -> Receipt:
        with self.store.write() as connection:
            (answer,) = repository.enter(connection, [prepared], findings_ref)
        if isinstance(answer, ConflictError):
            raise answer
        return answer

    def _take_receipts(self, connection: sa.Connection, messages: Sequence[Message]) -> None:
        if closed := repository.close(connection, [_RECEIPT.decode(message.value) for message in messages]):
            for listener in self.on_receipts:
                listener(connection, closed)


def _prepared(submission: Submission, findings: Sequence[Finding]) -> Prepared:
    # One key, because revisions have one order across all datasets.
    message = outgoing(Topic.SUBMISSIONS, "register", submission)
    if len(message.value) > MAX_MESSAGE_BYTES:
        raise LimitError("The change is too large for one message. Split it, or send a full file.")
    return Prepared(submission.receipt(Status.PENDING, findings=tuple(findings)), message)


def _file_receipt(
    sender: Principal, dataset: str | None, sources: tuple[Source, ...], now: datetime, status: Status
) -> Receipt:
    return Receipt(
        id=str(uuid.uuid4()),
        dataset=dataset,
        status=status,
        kind="file",
        user=sender.user,
        org=sender.org,
        received_at=now,
        sources=sources,
    )
