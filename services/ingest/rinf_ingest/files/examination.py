"""Reading and checking full files. Nothing here is stored."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date

import msgspec

from rinf_domain.errors import InvalidRequestError, UnreadableError
from rinf_domain.formats.archives import Progress
from rinf_domain.formats.document import Document
from rinf_domain.operations.shapes.in_force import declared_shape_findings
from rinf_domain.register.elements import POINT_TAG, SECTION_TAG, check_ids, key_of
from rinf_domain.register.findings import Finding
from rinf_domain.register.references import DATASET_PATTERN
from rinf_ingest.checks import check_document
from rinf_ingest.files.earlier_reading import EarlierReading
from rinf_ingest.files.merging import merge
from rinf_ingest.files.readers import Incoming, ReadOptions, read_document

__all__ = ["FileOptions", "FileOwners", "Incoming", "examine"]


class FileOptions(ReadOptions, frozen=True, kw_only=True):
    dataset: str | None = None
    effective: date | None = None
    allow_mass_withdrawal: bool = False
    comment: str | None = None

    def __post_init__(self) -> None:
        if self.dataset is not None and not re.match(DATASET_PATTERN, self.dataset):
            raise InvalidRequestError(
                f"{self.dataset!r} cannot name a dataset. Use up to 64 letters, digits, dots and dashes."
            )

    @property
    def reading(self) -> ReadOptions:
        return ReadOptions(**{name: getattr(self, name) for name in ReadOptions.__struct_fields__})


class FileOwners(msgspec.Struct, frozen=True):
    """Whose data a file holds."""

    member_state: str
    main_manager: str
    section_managers: frozenset[str]
    default_dataset: str
    # How many sections bear each manager code.
    section_counts: dict[str, int] = {}

    def dataset(self, options: FileOptions) -> str:
        if re.match(DATASET_PATTERN, name := options.dataset or self.default_dataset):
            return name
        cause = (
            f"The file's codes give no usable name ({name[:80]})"
            if name
            else "The file names no member state"
        )
        raise UnreadableError(f"{cause}. Name its dataset, such as CZ-0054.")


def examine(
    files: Sequence[Incoming],
    options: ReadOptions,
    max_bytes: int,
    progress: Progress | None,
    earlier: EarlierReading | None = None,
) -> tuple[Document, FileOwners, list[Finding]]:
    earlier = earlier if len(files) == 1 else None
    document, profile = read_files(files, options, max_bytes, progress, earlier)
    return document, profile, file_findings(document, earlier)


def read_files(
    files: Sequence[Incoming],
    options: ReadOptions,
    max_bytes: int,
    progress: Progress | None,
    earlier: EarlierReading | None,
) -> tuple[Document, FileOwners]:
    """Whatever makes a file unreadable is raised here. `earlier` is for a single file."""
    known = earlier.elements if earlier else None
    document = merge(
        [_storable(read_document(file, options, max_bytes, progress, known), file.name) for file in files]
    )
    sections = (element.node for element in document.elements if element.node.tag == SECTION_TAG)
    codes = Counter(section.value("SOLIMCode") for section in sections)
    return document, FileOwners(
        document.member_state, document.main_manager, frozenset(codes), document.default_dataset, dict(codes)
    )


def file_findings(document: Document, earlier: EarlierReading | None) -> list[Finding]:
    of_shapes = declared_shape_findings([element.node for element in document.elements])
    return [*document.findings, *check_document(document, earlier.faults if earlier else None), *of_shapes]


def _storable(document: Document, name: str) -> Document:
    for element in document.elements:
        check_ids(
            key_of(element.node), element.node, f"{name}, line {element.line}" if element.line else name
        )
    # Taken as empty, such a file would be accepted with all of its content unread.
    for stray in () if document.elements else document.header.walk():
        if stray.tag.rpartition(":")[2].lower() in (POINT_TAG.lower(), SECTION_TAG.lower()):
            raise UnreadableError(
                f"{name}: <{stray.tag[:80]}> cannot be read there. <{POINT_TAG}> and <{SECTION_TAG}> "
                "must stand directly in the root, spelt so, and with the root's namespace prefix or none."
            )
    return document
