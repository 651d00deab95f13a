"""Adding, finding, opening and withdrawing documents."""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import PurePosixPath
from typing import NamedTuple, Protocol

from rinf_contracts.identity import Principal
from rinf_domain.errors import ConflictError, InvalidRequestError, NotFoundError
from rinf_domain.operations.documents import (
    DOCUMENT,
    LANGUAGES,
    Attachment,
    DocumentIndex,
    attachment_edit,
    attachment_id,
    attachment_key,
    attachment_of,
    attachments_on,
    name_key,
    references,
)
from rinf_domain.register.datasets import manager_of
from rinf_domain.register.edits import Remove
from rinf_domain.register.elements import (
    NETWORK_KINDS,
    SECTION_FORM,
    SectionId,
    kind_of,
    point_key,
    section_key,
)
from rinf_domain.register.record_time import AsOf
from rinf_domain.register.records import Record
from rinf_domain.register.snapshot import Snapshot
from rinf_domain.text.folding import check_xml_text
from rinf_ingest.documents.media_types import media_type
from rinf_ingest.files.readers import Incoming
from rinf_ingest.findings.document_coverage import DocumentReference, coverage
from rinf_ingest.findings.service import CurrentFindings
from rinf_ingest.overlays.service import EditSubmitter, OverlayHistory, Submitted, Version
from rinf_ingest.submissions import rights
from rinf_runtime.storage.files import sha256_of

MAX_NAME_CHARACTERS = 500


class Description(NamedTuple):
    """What a sender says of a file. One in two languages is entered under both."""

    languages: Sequence[str]
    dataset: str | None = None
    # The name that parameters give it. Default: the file's.
    reference: str | None = None
    title: str | None = None
    point: str | None = None
    section: str | None = None
    valid_from: date | None = None
    valid_to: date | None = None


class DocumentResources(EditSubmitter, Protocol):
    @property
    def findings(self) -> CurrentFindings: ...


class DocumentService:
    def __init__(self, service: DocumentResources) -> None:
        self._service = service

    def add(self, file: Incoming, given: Description, sender: Principal) -> Submitted:
        """A document with the same name, language and place is replaced, for the days given."""
        snapshot, element = self._snapshot(), _element(given)
        dataset = self._dataset(snapshot, given.dataset, element, sender)
        file_name = _one_line(PurePosixPath(file.name.replace("\\", "/")).name, "file name")
        name = _one_line(file_name if given.reference is None else given.reference, "name")
        if not name_key(name):
            raise InvalidRequestError("The document needs a name: give it as the parameter does.")
        first_day = given.valid_from or self._service.context.today()
        if given.valid_to and given.valid_to < first_day:
            raise InvalidRequestError(f"`valid_to` {given.valid_to} is before the first day, {first_day}.")
        kind, sha256 = media_type(file.path, file_name), sha256_of(file.path)
        attachments = [
            Attachment(
                id=attachment_id(dataset, name, language, element),
                dataset=dataset,
                name=name,
                language=language,
                title=_one_line(given.title or "", "title"),
                element=element,
                file_name=file_name or name,
                media_type=kind,
                size_bytes=file.path.stat().st_size,
                sha256=sha256,
                valid_from=first_day,
                valid_to=given.valid_to,
            )
            for language in _languages(given.languages)
        ]
        edits = [attachment_edit(attachment) for attachment in attachments]
        # The rights come first, because the file store never gives anything up.
        rights.check_edits(sender, dataset, edits, lambda key: snapshot.records.get((dataset, key)))
        if self._service.context.files.put_file(file.path) != sha256:
            raise ConflictError(f"{file_name} changed while it was being read. Send it again.")
        receipt = self._service.submit_edits(dataset, edits, sender, comment=attachments[0].words)
        return Submitted([attachment.id for attachment in attachments], receipt)

    def withdraw(self, document_id: str, first_day: date | None, sender: Principal) -> Submitted:
        """From that day on; by default, from today. It can still be opened as of earlier revisions."""
        day, record = first_day or self._service.context.today(), _record(self._snapshot(), document_id)
        standing = [attachment_of(record, span) for span in record.timeline if span.period.end >= day]
        if not standing:
            raise ConflictError(f"The document {document_id} is not in force on {day} or later.")
        edit, comment = Remove(key=record.key, valid_from=day), f"Withdrawn: {standing[0].words}"
        return Submitted(
            [document_id], self._service.submit_edits(record.dataset, [edit], sender, comment=comment)
        )

    def find(
        self, dataset: str | None, name: str | None, element: str | None, on: date | None, as_of: AsOf
    ) -> list[Attachment]:
        """For an element: its local rules, and the documents that its parameters name."""
        snapshot, day = self._snapshot(as_of, dataset), on or self._service.context.today()
        index = DocumentIndex(snapshot, day)
        found = [held for held in index.attachments if dataset in (None, held.dataset)]
        if name is not None:
            wanted = {name_key(part) for part in (name, *name.split(";"))}
            found = [held for held in found if name_key(held.name) in wanted]
        if element is None:
            return found
        records = _declarations(snapshot, _key(element))
        named = {
            (record.dataset, name_key(name))
            for record in records
            for node in record.on(day) or record.as_declared()
            for reference in references(node)
            for name in reference.names
        }
        return [a for a in found if a.element == records[0].key or (a.dataset, name_key(a.name)) in named]

    def references(self, dataset: str | None, element: str | None, as_of: AsOf) -> list[DocumentReference]:
        snapshot = self._snapshot(as_of, dataset)
        if element is None:
            names = [name for name in snapshot.datasets if dataset in (None, name)]
            covered = self._service.findings.coverage
            return [reference for name in names for reference, _ in covered(name, snapshot.revision)]
        records = [r for r in _declarations(snapshot, _key(element)) if dataset in (None, r.dataset)]
        return [
            reference
            for reference, _ in coverage(records, DocumentIndex(snapshot, self._service.context.today()))
        ]

    def show(self, document_id: str, as_of: AsOf = None) -> OverlayHistory[Attachment]:
        snapshot, mirror = self._snapshot(as_of), self._service.mirror
        record = _record(snapshot, document_id)
        versions = [
            Version(number, mirror.revision(number).recorded_at, _periods(version))
            for number, version in mirror.history(record.key, snapshot.revision)
        ]
        return OverlayHistory(document_id, record.dataset, _periods(record), versions)

    def open(self, document_id: str, on: date | None, as_of: AsOf) -> tuple[Attachment, Iterator[bytes]]:
        """The version in force on the day; by default, today."""
        record, day = _record(self._snapshot(as_of), document_id), on or self._service.context.today()
        for attachment in attachments_on(record, day):
            return attachment, self._service.context.files.chunks(attachment.sha256)
        days = ", ".join(str(span.period) for span in record.timeline)
        advice = f"Choose a day with `on`: {days}." if days else "Earlier revisions have it: use `as_of`."
        raise NotFoundError(f"The document {document_id} is not in force on {day}. {advice}")

    def _snapshot(self, as_of: AsOf = None, dataset: str | None = None) -> Snapshot:
        self._service.catch_up()
        snapshot = self._service.mirror.snapshot(as_of)
        self._service.mirror.check_dataset(dataset, snapshot.revision)
        return snapshot

    def _dataset(self, snapshot: Snapshot, named: str | None, element: str | None, sender: Principal) -> str:
        """By default, the one that holds the element, or the sender's own."""
        self._service.mirror.check_dataset(named, snapshot.revision)
        holders = [r.dataset for r in _declarations(snapshot, element)] if element else snapshot.datasets
        if named and named not in holders:
            raise NotFoundError(f"The dataset {named} has no {element}.")
        fitting = (
            [named] if named else [name for name in holders if manager_of(name) == sender.org] or holders
        )
        if len(fitting) != 1:
            raise InvalidRequestError(f"Name the `dataset`: {', '.join(fitting) or 'import one first'}.")
        return fitting[0]


def _languages(given: Sequence[str]) -> list[str]:
    """By code or by English name."""
    known = {word.casefold(): code for code, name in LANGUAGES.items() for word in (code, name)}
    words = [word.strip().casefold() for text in given for word in text.split(",")]
    if not words or not known.keys() >= set(words):
        wrong = "".join(f"{word[:40]!r} is not a known language. " for word in words[:5] if word not in known)
        raise InvalidRequestError(f"{wrong}State the document's language: {', '.join(LANGUAGES)}.")
    return list(dict.fromkeys(known[word] for word in words))


def _one_line(text: str, what: str) -> str:
    if len(text) > MAX_NAME_CHARACTERS:
        raise InvalidRequestError(f"The {what} is longer than {MAX_NAME_CHARACTERS} characters.")
    return " ".join(check_xml_text(text).split())


def _element(given: Description) -> str | None:
    if given.point is not None and given.section is not None:
        raise InvalidRequestError("A local rule is for a `point` or a `section`. Add it once for each place.")
    if given.section is None:
        return None if given.point is None else point_key(given.point.removeprefix("point:"))
    if section := SectionId.parse(given.section.removeprefix("section:")):
        return section_key(*section)
    raise InvalidRequestError(f"{given.section!r} is not a section. Write it as '{SECTION_FORM}'.")


def _key(element: str) -> str:
    """From a key, or the id of a point or section."""
    if kind_of(element) in NETWORK_KINDS:
        return element
    section = SectionId.parse(element)
    return section_key(*section) if section else point_key(element)


def _declarations(snapshot: Snapshot, key: str) -> list[Record]:
    if records := snapshot.declarations(key):
        return records
    raise NotFoundError(f"The register has no {key}.")


def _record(snapshot: Snapshot, document_id: str) -> Record:
    for record in snapshot.declarations(attachment_key(document_id.removeprefix(f"{DOCUMENT}:"))):
        return record
    raise NotFoundError(f"There is no document with the id {document_id!r}.")


def _periods(record: Record) -> list[Attachment]:
    return [attachment_of(record, span) for span in record.timeline]
