"""Finds an earlier file by one of its first elements. It needs no database, so any process can ask."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

import rinf_domain
import rinf_ingest
from rinf_domain.errors import NotFoundError, UnavailableError
from rinf_runtime.storage.files import FileStore


@cache
def reading_code() -> str:
    """Stands for all that reads and checks, so that nothing is reused after any of it has changed."""
    seen = hashlib.sha256()
    for package in (rinf_domain, rinf_ingest):
        for path in sorted(Path(package.__path__[0]).rglob("*.*"), key=str):
            if path.suffix != ".pyc" and path.is_file():
                seen.update(path.read_bytes())
    return seen.hexdigest()


class EarlierFiles:
    """Notes in the data folder's `cache/`. Where one is lost or damaged, a file is only read more slowly."""

    def __init__(self, data_folder: Path, files: FileStore) -> None:
        self._folder, self._files = data_folder / "cache" / "earlier-files", files

    def note(self, first_elements: Iterable[bytes], elements_ref: str, reading_ref: str) -> None:
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            for first in first_elements:
                self._path(first).write_text(_sealed(elements_ref, reading_ref), "ascii")

    def find(self, first_element: bytes) -> tuple[bytes, bytes] | None:
        """The packed nodes and the stored reading of a file that had this element among its first."""
        with suppress(OSError, ValueError, NotFoundError, UnavailableError):
            note = self._path(first_element).read_text("ascii")
            elements_ref, reading_ref, _ = note.split()
            if note == _sealed(elements_ref, reading_ref):
                return self._files.get(elements_ref), self._files.get(reading_ref)
        return None

    def _path(self, first_element: bytes) -> Path:
        return self._folder / first_element.hex()


def _sealed(elements_ref: str, reading_ref: str) -> str:
    """Neither a note of another release, nor one that two writers have mixed, bears the right seal."""
    refs = f"{elements_ref} {reading_ref}"
    return f"{refs} {hashlib.sha256(f'{refs} {reading_code()}'.encode()).hexdigest()}"
