"""Decides a run of submissions, each against what the ones before it left."""

import logging
from collections.abc import Mapping, Sequence
from datetime import datetime

import msgspec

from rinf_contracts.messages import (
    Edits,
    FullFile,
    Receipt,
    Revision,
    RevisionContent,
    Status,
    StoredEdits,
    Submission,
)
from rinf_domain.changes.submission_plan import SubmissionPlan
from rinf_domain.errors import ConflictError, RinfError, UnavailableError
from rinf_domain.ownership.holdings import Holdings
from rinf_domain.ownership.models import OwnershipDecision
from rinf_domain.ownership.submissions import Submitting
from rinf_domain.register.edits import Edit
from rinf_domain.register.elements import NETWORK_KINDS
from rinf_domain.register.records import Record
from rinf_domain.register.snapshot import RecordId
from rinf_domain.register.standings import claim_key
from rinf_registry.revisions.event_store import RevisionRecorded
from rinf_registry.revisions.file_plans import FileInputs, PackedPlan, packed_plan, plan_full_file
from rinf_runtime.service import Context
from rinf_runtime.storage.mirror import Mirror

logger = logging.getLogger(__name__)


class Batch:
    """Revisions first, then submissions that change nothing; a file stands alone.

    Events are saved before the read models. So that a crash in between cannot make a refused submission
    meet a later state than it did, a batch ends where a revision would follow one.
    """

    def __init__(
        self,
        context: Context,
        mirror: Mirror,
        head: int,
        submissions: Sequence[Submission],
        planned: Mapping[FileInputs, PackedPlan] | None = None,
    ) -> None:
        self._planned = planned or {}
        self.events: list[RevisionRecorded] = []
        self.unchanged: list[Receipt] = []
        self._context, self._mirror, self._base = context, mirror, head
        self._last_recorded = mirror.revision(head).recorded_at if head else None
        keys = (e.key for s in submissions if isinstance(s.content, Edits) for e in s.content.edits)
        self._holdings = Holdings(mirror, head)
        self._holdings.load(keys)
        self._touched: dict[RecordId, int] = {}

    @property
    def head(self) -> int:
        return self._base + len(self.events)

    def take(self, submission: Submission) -> bool:
        """False where the submission must wait for the next batch."""
        if self.events and "file" in (submission.kind, self.events[0].receipt.kind):
            return False
        # Clocks differ between machines, and record time must never run backwards.
        now = max(filter(None, (self._context.now(), submission.received_at, self._last_recorded)))
        try:
            plan = self._plan(submission, now)
        except UnavailableError:
            raise
        except Exception as error:
            if not isinstance(error, RinfError):
                logger.exception("Submission %s could not be decided", submission.id)
            reason = (
                str(error) if isinstance(error, RinfError) else "An internal error; see the registry's log."
            )
            self.unchanged.append(submission.receipt(Status.REJECTED, reason=reason))
            return True
        if not plan.settled.records and plan.header is None:
            self.unchanged.append(submission.receipt(Status.ACCEPTED))
        elif self.unchanged:
            return False
        else:
            self._record(submission, plan, now)
        return True

    def _plan(self, submission: Submission, now: datetime) -> PackedPlan:
        dataset, content = submission.dataset, submission.content
        submitting = Submitting(self._holdings, dataset, submission.sender.as_sender, now.date())
        if isinstance(content, OwnershipDecision):
            return packed_plan(dataset, submitting.decision(content))
        if isinstance(content, FullFile):
            # A file stands alone, so nothing in this batch has changed the register yet.
            inputs = FileInputs(
                self._base,
                submitting.today,
                dataset,
                submitting.sender,
                content.elements_ref,
                content.effective,
                content.allow_mass_withdrawal,
            )
            return self._planned.get(inputs) or plan_full_file(inputs, self._mirror, self._context.files)
        if isinstance(content, StoredEdits):
            edits = msgspec.json.decode(self._context.files.get(content.edits_ref), type=tuple[Edit, ...])
            self._holdings.load(edit.key for edit in edits)
            return packed_plan(dataset, submitting.edits(edits))
        if content.expected_revision is not None:
            ids = [(dataset, key) for edit in content.edits for key in (edit.key, claim_key(edit.key))]
            self._check_untouched(ids, content.expected_revision)
        return packed_plan(dataset, submitting.edits(content.edits))

    def _check_untouched(self, ids: list[RecordId], expected: int) -> None:
        if expected > self.head:
            raise ConflictError(f"`expected_revision` is {expected}, but the latest revision is {self.head}.")
        for record_id in dict.fromkeys(ids):
            if (touched := self._touched.get(record_id) or self._mirror.last_touched(*record_id)) > expected:
                raise ConflictError(
                    f"Revision {touched} changed {record_id[1]} after the expected revision {expected}. "
                    "Look at it again, and send the change under a new id."
                )

    def _record(self, submission: Submission, plan: PackedPlan, now: datetime) -> None:
        """One revision for each dataset."""
        settled, header, by_dataset, packs = plan
        revisions = [
            _revision(submission, self.head + place, now, dataset, settled.plan, records)
            for place, (dataset, records) in enumerate(by_dataset.items(), 1)
        ]
        own = revisions[0]
        receipt = submission.receipt(
            Status.ACCEPTED,
            revision=revisions[-1].number,
            added=own.added,
            changed=own.changed,
            removed=own.removed,
            findings=settled.plan.findings,
        )
        for revision, records in zip(revisions, by_dataset.values(), strict=True):
            content = RevisionContent(revision, packs[revision.dataset], header if revision is own else None)
            self.events.append(RevisionRecorded(content, receipt, submission.scoped_id))
            self._touched.update({(record.dataset, record.key): revision.number for record in records})
        self._last_recorded = now


def _revision(
    submission: Submission,
    number: int,
    now: datetime,
    dataset: str,
    plan: SubmissionPlan,
    records: list[Record],
) -> Revision:
    content, own = submission.content, dataset == submission.dataset
    file = content if own and isinstance(content, FullFile) else None
    counts = plan.counts()
    if not (own and plan.rewrites):
        counts = {"added": 0, "changed": sum(r.kind in NETWORK_KINDS for r in records), "removed": 0}
    return Revision(
        number=number,
        recorded_at=now,
        dataset=dataset,
        kind="file" if file else "change",
        submission_id=submission.id,
        user=submission.sender.user,
        org=submission.sender.org,
        added=counts["added"],
        changed=counts["changed"],
        removed=counts["removed"],
        comment=_public_comment(submission) if own else f"Follows from a submission to {submission.dataset}.",
        effective=(file.effective or now.date()) if file else None,
        sources=submission.sources if own else (),
    )


def _public_comment(submission: Submission) -> str | None:
    """Anyone can read a revision. A decision's reason, and the elements that wait, are not public."""
    if isinstance(submission.content, OwnershipDecision):
        return f"A decision on ownership: {submission.content.action}."
    return submission.comment
