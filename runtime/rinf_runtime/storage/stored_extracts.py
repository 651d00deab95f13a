"""A file of what has been worked out from packs. It is safe to lose, and cannot be out of date.

An entry is found by a digest of all that it was made from, and by a stamp of the program that made it.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

import msgspec
import zstandard

import rinf_domain
from rinf_domain.register.snapshot import Extract

T = TypeVar("T")
_Entries = dict[bytes, dict[str, bytes]]
_ENTRIES = msgspec.msgpack.Decoder(_Entries)


class StoredExtracts:
    def __init__(self, path: Path) -> None:
        self._path, self._added = path, False
        try:
            self._entries = _ENTRIES.decode(zstandard.decompress(path.read_bytes()))
        except (OSError, MemoryError, zstandard.ZstdError, msgspec.DecodeError):
            self._entries = {}

    def get(self, extract: Extract[T], digest: bytes, make: Callable[[], T]) -> T:
        entries = self._entries.setdefault(digest, {})
        name = _name(extract)
        if name in entries:
            found: T = msgspec.msgpack.decode(entries[name], type=extract.shape)
            return found
        for outdated in [other for other in entries if other.partition(" ")[0] == extract.name]:
            del entries[outdated]
        made = make()
        entries[name], self._added = msgspec.msgpack.encode(made), True
        return made

    def add(self, extract: Extract[T], digest: bytes, make: Callable[[], T]) -> None:
        if _name(extract) not in self._entries.get(digest, ()):
            self.get(extract, digest, make)

    def save(self, in_use: Callable[[], Collection[bytes]]) -> None:
        """Keeps the entries with these digests. Where it cannot write, the next command is only slower."""
        if not self._added:
            return
        kept = {digest: self._entries[digest] for digest in in_use() if digest in self._entries}
        content = zstandard.ZstdCompressor(level=1, write_checksum=True).compress(
            msgspec.msgpack.encode(kept)
        )
        with suppress(OSError):
            self._path.parent.mkdir(exist_ok=True)
            with tempfile.TemporaryDirectory(suffix=".tmp", dir=self._path.parent) as folder:
                (new := Path(folder, "new")).write_bytes(content)
                new.replace(self._path)


def _name(extract: Extract[T]) -> str:
    return f"{extract.name} {_program_stamp(extract.make.__module__)}"


@cache
def _program_stamp(module: str) -> str:
    """It changes with that module, and with any file of the domain, the catalogue's among them."""
    stamp = Path(sys.modules[module].__file__ or "").stat()
    return hashlib.sha256(f"{stamp.st_size} {stamp.st_mtime_ns} {_domain_files()}".encode()).hexdigest()[:16]


@cache
def _domain_files() -> list[tuple[str, int, int]]:
    found = []
    for parent, folders, names in os.walk(rinf_domain.__path__[0]):
        folders[:] = [name for name in folders if name != "__pycache__"]
        stats = ((name, Path(parent, name).stat()) for name in names)
        found += [(name, stat.st_size, stat.st_mtime_ns) for name, stat in stats]
    return sorted(found)
