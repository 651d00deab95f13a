"""Reading and checking full files. Nothing here is stored."""

import re
from collections.abc import Sequence
from datetime import date

import msgspec

from rinf_contracts.changes import DATASET_PATTERN
from rinf_contracts.elements import SECTION_TAG
from rinf_contracts.errors import InvalidRequestError, UnreadableError
from rinf_contracts.findings import Finding
from rinf_ingest.archives import Progress
from rinf_ingest.checks import check_document
from rinf_ingest.documents import Document
from rinf_ingest.merging import merge
from rinf_ingest.readers import Incoming, ReadOptions, read_document

__all__ = ["FileOptions", "Incoming", "Profile", "examine"]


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


class Profile(msgspec.Struct, frozen=True):
    """Whose data a file holds."""

    member_state: str
    main_manager: str
    section_managers: frozenset[str]
    default_dataset: str

    def dataset(self, options: FileOptions) -> str:
        if name := options.dataset or self.default_dataset[:64]:
            return name
        raise UnreadableError("The file names no member state. Name its dataset, such as CZ-0054.")


def examine(
    files: Sequence[Incoming], options: ReadOptions, max_bytes: int, progress: Progress | None
) -> tuple[Document, Profile, list[Finding]]:
    document = merge([read_document(file, options, max_bytes, progress) for file in files])
    sections = (element.node for element in document.elements if element.node.tag == SECTION_TAG)
    codes = frozenset(section.value("SOLIMCode") for section in sections)
    profile = Profile(document.member_state, document.main_manager, codes, document.default_dataset)
    return document, profile, [*document.findings, *check_document(document)]
