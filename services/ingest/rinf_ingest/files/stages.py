"""Reading files and then checking them, each with a result that can be stored or sent to another process."""

from collections.abc import Sequence
from typing import Protocol

import msgspec

from rinf_domain.formats.archives import Progress
from rinf_domain.formats.document import Document
from rinf_domain.register.findings import Finding
from rinf_domain.register.packing import pack_nodes
from rinf_ingest.files.earlier_files import EarlierFiles
from rinf_ingest.files.earlier_reading import EarlierReading
from rinf_ingest.files.examination import FileOwners, file_findings, read_files
from rinf_ingest.files.readers import Incoming, ReadOptions


class ReadElements(msgspec.Struct, frozen=True):
    profile: FileOwners
    # The root and then the elements, as `pack_nodes` gives them.
    packed: bytes


class CheckResults(msgspec.Struct, frozen=True):
    # A list of findings with every occurrence, as MessagePack.
    findings: bytes
    brief_findings: tuple[Finding, ...]
    # What the next file can take over, and the hashes by which it finds that.
    reading: bytes
    first_elements: frozenset[bytes]


class FileStages(Protocol):
    """Each is called once, in this order. Only `read` refuses a file."""

    def read(self) -> ReadElements: ...

    def check(self) -> CheckResults: ...


class LocalStages:
    """Does the work in the calling process."""

    def __init__(
        self,
        files: Sequence[Incoming],
        options: ReadOptions,
        max_bytes: int,
        progress: Progress | None,
        earlier_files: EarlierFiles,
    ) -> None:
        self._files, self._options, self._max_bytes, self._progress = files, options, max_bytes, progress
        self._earlier = EarlierReading(earlier_files.find) if len(files) == 1 else None
        self._result: tuple[Document, FileOwners] | None = None

    def read(self) -> ReadElements:
        document, profile = self._read
        return ReadElements(profile, pack_nodes([document.header, *(one.node for one in document.elements)]))

    def check(self) -> CheckResults:
        (document, _), earlier = self._read, self._earlier
        findings = file_findings(document, earlier)
        first_elements = frozenset(earlier.first_digests if earlier else ())
        return CheckResults(
            msgspec.msgpack.encode(findings),
            tuple(finding.brief() for finding in findings),
            earlier.stored(document) if earlier and first_elements else b"",
            first_elements,
        )

    @property
    def _read(self) -> tuple[Document, FileOwners]:
        self._result = self._result or read_files(
            self._files, self._options, self._max_bytes, self._progress, self._earlier
        )
        return self._result
