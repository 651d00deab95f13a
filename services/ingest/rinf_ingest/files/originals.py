"""Keeps a file as it was sent, with its elements and findings, and knows the same bytes again."""

import hashlib
from collections.abc import Callable, Sequence

import msgspec
import sqlalchemy as sa

from rinf_contracts.messages import Source
from rinf_domain.errors import UnreadableError
from rinf_domain.formats.archives import Progress
from rinf_domain.register.findings import Finding
from rinf_ingest.files.earlier_files import EarlierFiles, reading_code
from rinf_ingest.files.examination import FileOptions, FileOwners, Incoming
from rinf_ingest.files.stages import FileStages, LocalStages
from rinf_ingest.schema import readings
from rinf_runtime.service import Context
from rinf_runtime.storage.files import sha256_of
from rinf_runtime.storage.store import Store


class StoredReading(msgspec.Struct, frozen=True):
    profile: FileOwners
    elements_ref: str
    findings_ref: str
    brief_findings: tuple[Finding, ...]


def digest_of(*content: object) -> str:
    return hashlib.sha256(msgspec.json.encode(content, order="deterministic")).hexdigest()


def sources_of(files: Sequence[Incoming]) -> tuple[Source, ...]:
    return tuple(Source(file.name, sha256_of(file.path), file.path.stat().st_size) for file in files)


class OriginalFiles:
    def __init__(self, store: Store, context: Context) -> None:
        self._store, self._files = store, context.files
        self.max_bytes = context.settings.max_unpacked_mb << 20
        self._earlier_files = EarlierFiles(context.folder, context.files)

    def keep(
        self,
        files: Sequence[Incoming],
        sources: Sequence[Source],
        options: FileOptions,
        authorise: Callable[[FileOwners], None],
        progress: Progress | None,
        stages: FileStages | None = None,
    ) -> StoredReading:
        """Nothing is stored unless the files can be read and `authorise` lets them pass."""
        digest = digest_of([source.sha256 for source in sources], options.reading, reading_code())
        if (known := self._known(digest)) is not None:
            reading = msgspec.msgpack.decode(known, type=StoredReading)
            authorise(reading.profile)
            return reading
        stages = stages or LocalStages(files, options, self.max_bytes, progress, self._earlier_files)
        elements = stages.read()
        authorise(elements.profile)
        for file, source in zip(files, sources, strict=True):
            if self._files.put_file(file.path) != source.sha256:
                raise UnreadableError(f"{file.name} changed while it was being read. Send it again.")
        elements_ref = self._files.put(elements.packed)
        checked = stages.check()
        findings_ref = self._files.put(checked.findings)
        reading = StoredReading(elements.profile, elements_ref, findings_ref, checked.brief_findings)
        if checked.first_elements:
            self._earlier_files.note(checked.first_elements, elements_ref, self._files.put(checked.reading))
        with self._store.write() as connection:
            connection.execute(readings.delete().where(readings.c.digest == digest))
            connection.execute(
                readings.insert().values(digest=digest, reading=msgspec.msgpack.encode(reading))
            )
        return reading

    def _known(self, digest: str) -> bytes | None:
        with self._store.read() as connection:
            known: bytes | None = connection.scalar(sa.select(readings.c.reading).filter_by(digest=digest))
        return known

    def findings(self, findings_ref: str) -> list[Finding]:
        return msgspec.msgpack.decode(self._files.get(findings_ref), type=list[Finding])
