"""Picks the reader for a file, by its content."""

from pathlib import Path
from typing import Literal, NamedTuple

import msgspec

from rinf_contracts.xml_reader import read_xml
from rinf_ingest.archives import Progress, open_xml
from rinf_ingest.documents import Document


class Incoming(NamedTuple):
    """`name` is what the sender calls the file."""

    name: str
    path: Path


class ReadOptions(msgspec.Struct, frozen=True, kw_only=True):
    """What a file may leave open, and its sender then states."""

    encoding: str | None = None
    member_state: str | None = None
    edition: Literal["2011", "2014", "2019"] | None = None
    decimal_mark: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy"] | None = None


def read_document(
    incoming: Incoming, options: ReadOptions, max_bytes: int, progress: Progress | None = None
) -> Document:
    with open_xml(incoming.path, incoming.name, max_bytes, progress) as content:
        return Document(*read_xml(content.chunks, content.name, options.encoding))
