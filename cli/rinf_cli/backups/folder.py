"""What a data folder holds, and a copy of all its databases as they were at one moment."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from rinf_cli.wiring import is_embedded, settings_for
from rinf_domain.errors import InvalidRequestError, UnavailableError
from rinf_runtime.storage.store import LOCK_TIMEOUT_S

LOG = "log.db"
# What is derived from the revisions could be ahead of the moment copied.
_LEFT_OUT_FOLDERS = ("cache", "lost+found")
_LEFT_OUT_ENDINGS = (".db-wal", ".db-shm", ".db-journal", ".tmp", ".lock", ".pid")
# The longest that some writers are held up while another is awaited.
_PATIENCE_S = 0.25


def check_embedded() -> None:
    if not is_embedded(settings_for(None)):
        raise InvalidRequestError(
            "This register is kept in PostgreSQL and Kafka, which their own tools back up and restore. "
            "See docs/operators/backup.md."
        )


def existing_folder(data: Path | None) -> Path:
    """A mistyped folder would otherwise be created, and then be found in good order."""
    settings = settings_for(data)
    folder = Path(settings.data)
    if is_embedded(settings) and not any(folder.glob("*.db")):
        raise InvalidRequestError(
            f"{folder} holds no register. Name the data folder with --data or RINF_DATA."
        )
    return folder


def contents(folder: Path, without: tuple[str, ...] = ()) -> list[Path]:
    """The files to back up, relative to the folder. A linked file or folder counts as what it links to."""

    def refuse(error: OSError) -> None:
        raise error

    found, left_out = [], (*_LEFT_OUT_FOLDERS, *without)
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        folders[:] = [name for name in folders if not name.startswith(".") and name not in left_out]
        kept = (name for name in names if not name.startswith(".") and not name.endswith(_LEFT_OUT_ENDINGS))
        found += [Path(parent, name).relative_to(folder) for name in kept if Path(parent, name).is_file()]
    return sorted(found)


def copy_databases(folder: Path, target: Path) -> list[Path]:
    """The copies are what a power cut would have left, and every service recovers from that.

    No order of separate copies would do: messages flow both ways between each store and the log.
    """
    with _one_moment(folder) as readers:
        # The smallest first: a database without a write-ahead log holds up its writers until it is copied.
        for name in sorted(readers, key=lambda name: (folder / name).stat().st_size):
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            with _explaining(name), closing(readers[name]), closing(sqlite3.connect(target / name)) as copy:
                copy.execute("PRAGMA synchronous=OFF")
                readers[name].backup(copy)
    for name in readers:
        with _explaining(name), closing(sqlite3.connect(target / name)) as copy:
            if (verdict := copy.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
                raise sqlite3.DatabaseError(f"it is damaged ({' '.join(verdict.split())})")
    return list(readers)


@contextmanager
def _one_moment(folder: Path) -> Iterator[dict[Path, sqlite3.Connection]]:
    """Read transactions that all began while no database could be written."""
    with ExitStack() as stack:
        readers = {}
        with _writers_paused(folder) as names:
            for name in names:
                with _explaining(name):
                    readers[name] = stack.enter_context(closing(_connect(folder / name)))
                    readers[name].execute("BEGIN")
                    readers[name].execute("SELECT count(*) FROM sqlite_master").fetchone()
        yield readers


@contextmanager
def _writers_paused(folder: Path) -> Iterator[list[Path]]:
    """Holds every write lock. A writer may hold one lock and want another, so none is awaited for long."""
    deadline, names = time.monotonic() + LOCK_TIMEOUT_S, _databases(folder)
    while True:
        with ExitStack() as locks:
            busy = next((name for name in names if not _lock(folder, name, locks)), None)
            if busy is None and set(present := _databases(folder)) == set(names):
                yield names
                return
        if busy is None:
            names = present
        elif time.monotonic() > deadline:
            raise UnavailableError(f"{busy} has been locked for {LOCK_TIMEOUT_S} s. No backup was written.")
        else:
            # Awaited first, it holds up nobody else.
            names = [busy, *(name for name in names if name != busy)]


def _databases(folder: Path) -> list[Path]:
    """In the order in which writers take them: a store, its events, the log."""
    kept = (name for name in contents(folder, without=("files",)) if name.suffix == ".db")
    return sorted(kept, key=lambda name: (name.name == LOG, name.stem))


def _lock(folder: Path, name: Path, locks: ExitStack) -> bool:
    with _explaining(name):
        connection = locks.enter_context(closing(_connect(folder / name, timeout_s=0)))
        deadline = time.monotonic() + _PATIENCE_S
        # SQLite's own waiting tries too seldom to get in between a busy writer's transactions.
        while time.monotonic() < deadline:
            try:
                connection.execute("BEGIN IMMEDIATE")
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY:
                    raise
                time.sleep(0.001)
            else:
                return True
    return False


def _connect(path: Path, timeout_s: float = 5) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.resolve().as_uri()}?mode=rw", timeout_s, isolation_level=None, uri=True)


@contextmanager
def _explaining(name: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.DatabaseError as error:
        raise UnavailableError(f"{name} cannot be copied: {error}. No backup was written.") from error
