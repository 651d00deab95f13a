"""One service's database: a SQLite file, or a schema in PostgreSQL."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from rinf_domain.errors import UnavailableError
from rinf_runtime.settings import load
from rinf_runtime.signals import Signal
from rinf_runtime.storage import prompt_reads
from rinf_runtime.storage.schema import Schema

if TYPE_CHECKING:
    from rinf_runtime.storage.postgres import AdvisoryLock

LOCK_TIMEOUT_S = 300
_CHECK_TIMEOUT_S = 5


class Store:
    """Writers take turns, across threads, processes and replicas; readers never wait. Every wait ends."""

    def __init__(self, schema: Schema, folder: Path, database_url: str | None = None) -> None:
        self.name = schema.name
        # For workers, and for the outbox's relay. A write that is not `waking` fires only the second.
        self.committed, self.written = Signal(), Signal()
        # The topics whose positions it keeps.
        self.consumed_topics: set[str] = set()
        self._writer = threading.Lock()
        self._waiting_since: float | None = None
        self._postgres = database_url is not None
        self._wait_s = LOCK_TIMEOUT_S
        if database_url:
            from rinf_runtime.storage import postgres

            self._settings = load(postgres.DatabaseSettings)
            self._wait_s = self._settings.database_wait_s
            self.engine = postgres.postgres_engine(database_url, self.name, self._settings)
        else:
            self.engine = _sqlite_engine(folder / f"{self.name}.db")
        with self.read() as connection:
            current = schema.stored_version(connection) == schema.version
        if not current:
            with self.write() as connection:
                # An operator may have made the schema, and given this account no right to make others.
                if self._postgres and not sa.inspect(connection).has_schema(self.name):
                    connection.execute(sa.schema.CreateSchema(self.name))
                schema.upgrade(connection)

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """Each statement sees all that was committed before it."""
        with self._explaining(), self.engine.connect() as connection:
            yield connection

    def plain_rows(self, query: sa.Select[Any], **values: object) -> list[tuple[Any, ...]]:
        """For a constant query of numbers, text and bytes that runs with every request.

        On SQLite it goes straight to the driver, which takes a quarter of the time.
        """
        if not self._postgres:
            text, defaults = _for_sqlite(query)
            # The usual way meets the same error again, and explains it.
            with suppress(sqlite3.Error), closing(self.engine.raw_connection()) as pooled:
                driver: Any = pooled.driver_connection
                rows: list[tuple[Any, ...]] = driver.execute(text, defaults | values).fetchall()
                return rows
        with self.read() as connection:
            return list(map(tuple, connection.execute(query, values)))

    @contextmanager
    def write(self, *, waking: bool = True) -> Iterator[sa.Connection]:
        """One transaction. Do not nest it, and do no slow I/O inside it.

        Not `waking`, it leaves the workers to find its effects at their next step.
        """
        deadline = time.monotonic() + self._wait_s
        if self._postgres and prompt_reads.for_a_read():
            self._queue_briefly()
            deadline = time.monotonic() + prompt_reads.OTHER_REPLICA_WAIT_S
        elif not self._writer.acquire(timeout=self._wait_s):
            raise self._locked_for(self._wait_s)
        try:
            # On an error, the pool rolls the connection back as it takes it in.
            with self.read() as connection:
                with self._locked(connection, deadline):
                    yield connection
                connection.commit()
        finally:
            self._writer.release()
        self.written.fire()
        if waking:
            self.committed.fire()

    @contextmanager
    def write_unordered(self) -> Iterator[sa.Connection]:
        """For one statement that is neither urgent nor in order. On PostgreSQL it takes no lock.

        There it does not wake the relay either, which so publishes many such messages at once.
        """
        with self.read() if self._postgres else self.write(waking=False) as connection:
            yield connection

    @contextmanager
    def turn(self, task: str) -> Iterator[bool]:
        """Whether this replica should do a task now. It saves double work and is no guarantee against it."""
        if not self._postgres:
            yield True
            return
        lock = self._lock(f"{self.name}.{task}")
        with self.read() as connection:
            mine = lock.take_if_free(connection)
            with lock.kept_alive(connection) if mine else nullcontext():
                yield mine
            connection.rollback()

    def check(self) -> None:
        """Raises unless the database answers promptly, and writers get their turn."""
        with self.read() as connection:
            if not self._postgres:
                connection.exec_driver_sql("SELECT 1")
                return
            from rinf_runtime.storage.postgres import answering_within

            with answering_within(connection, _CHECK_TIMEOUT_S):
                connection.exec_driver_sql("SELECT 1")
        # By then a silent holder would have been ended, so this wait has another cause.
        since = self._waiting_since
        if since and (waited_s := time.monotonic() - since) > 2 * self._settings.database_silence_s:
            raise self._locked_for(waited_s)

    def close(self) -> None:
        self.engine.dispose()

    def _queue_briefly(self) -> None:
        """Behind this process's writers, unless they in turn are waiting for another replica."""
        began = time.monotonic()
        while not self._writer.acquire(timeout=0.05):
            now, since = time.monotonic(), self._waiting_since
            held_elsewhere = since and now - since > prompt_reads.OTHER_REPLICA_WAIT_S
            if held_elsewhere or now - began > prompt_reads.OWN_WRITER_WAIT_S:
                raise self._locked_for(now - began)

    @contextmanager
    def _locked(self, connection: sa.Connection, deadline: float) -> Iterator[None]:
        if not self._postgres:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield
            return
        lock = self._lock(self.name)
        self._waiting_since = time.monotonic()
        try:
            if not lock.take(connection, deadline):
                raise self._locked_for(self._wait_s)
        finally:
            self._waiting_since = None
        with lock.kept_alive(connection):
            yield

    def _lock(self, name: str) -> "AdvisoryLock":
        from rinf_runtime.storage.postgres import AdvisoryLock

        return AdvisoryLock(name, self._settings)

    def _locked_for(self, seconds: float) -> UnavailableError:
        return prompt_reads.WriteLockTimeoutError(
            f"The {self.name} database cannot be written: another writer has held it for {seconds:.0f} s."
        )

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError) as error:
            raise self._unavailable(error) from error
        except sa.exc.DatabaseError as error:
            # SQLite reports a damaged file with the bare base class.
            if error.connection_invalidated or type(error.orig) is sqlite3.DatabaseError:
                raise self._unavailable(error) from error
            raise

    def _unavailable(self, error: Exception) -> UnavailableError:
        cause = str(getattr(error, "orig", error)).strip().partition("\n")[0]
        return UnavailableError(f"The {self.name} database cannot be used: {cause}.")


@lru_cache(maxsize=64)
def _for_sqlite(query: sa.Select[Any]) -> tuple[str, dict[str, object]]:
    from sqlalchemy.dialects import sqlite

    compiled = query.compile(dialect=sqlite.dialect(paramstyle="named"))
    return str(compiled), dict(compiled.params)


def _sqlite_engine(path: Path) -> sa.Engine:
    def connect() -> sqlite3.Connection:
        connection = sqlite3.connect(path, LOCK_TIMEOUT_S, isolation_level=None, check_same_thread=False)
        _use_write_ahead_log(connection)
        connection.execute("PRAGMA synchronous=FULL")
        connection.execute("PRAGMA foreign_keys=ON")
        connection.execute("PRAGMA journal_size_limit=4194304")
        return connection

    # Connections are opened as they are needed. The threads of a busy server must not reopen them.
    pool = {"poolclass": sa.QueuePool, "pool_size": 32, "max_overflow": -1, "pool_use_lifo": True}
    return sa.create_engine("sqlite://", creator=connect, **pool)


def _use_write_ahead_log(connection: sqlite3.Connection) -> None:
    # When two processes open a new file at once, SQLite refuses one of them without waiting.
    for attempts_left in reversed(range(100)):
        try:
            connection.execute("PRAGMA journal_mode=WAL")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or not attempts_left:
                raise
            time.sleep(0.05)
        else:
            return
