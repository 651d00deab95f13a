"""Reads and checks the files of `rinf import` on other cores, while the command starts and stores.

The readers write nothing. If one fails in any way, the command does that file's work itself, so results
and errors are those of one core. Only commands use this: a process with threads must not fork.
"""

import gc
import mmap
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from queue import Queue
from typing import Self

import msgspec

from rinf_domain.errors import UnreadableError
from rinf_domain.formats.archives import Progress
from rinf_ingest.files.readers import Incoming
from rinf_ingest.files.stages import CheckResults, FileStages, ReadElements

MakeStages = Callable[[Sequence[Incoming], Progress | None], FileStages]

# Storing is about a quarter of the work and is done in turn, so more readers would only wait.
MOST_READERS = 3
# Less than this is read in about the time that a process takes to start.
FEWEST_BYTES = 100_000
# Results that a reader holds ready, two for each file.
_RESULTS_HELD = 4
_PROGRESS_EVERY_S = 0.1
_FAILED = b""


class _PassedOverError(Exception):
    """The command has gone on to a later file, as it does when it knows one by its hash."""


class _Board:
    """Shared memory: which job the command is at, and how far each is read."""

    def __init__(self, jobs: int) -> None:
        self._numbers = memoryview(mmap.mmap(-1, 8 * (2 * jobs + 1))).cast("q")

    def go_to(self, job: int) -> None:
        self._numbers[-1] = job

    def report(self, job: int, done: int, total: int | None) -> None:
        if job < self._numbers[-1]:
            raise _PassedOverError
        self._numbers[2 * job], self._numbers[2 * job + 1] = done, min(total or 0, sys.maxsize)

    def progress(self, job: int) -> tuple[int, int | None]:
        return self._numbers[2 * job], self._numbers[2 * job + 1] or None


class _Reader:
    """The command's end of one process, which sends two results for each of its jobs, in order."""

    def __init__(self, process: BaseProcess, results: Connection, jobs: list[int]) -> None:
        self.process, self.results, self.jobs = process, results, jobs
        self._received = 0

    def result(self, job: int, stage: int, waiting: Callable[[], None]) -> bytes:
        result = _FAILED
        try:
            while self._received <= 2 * self.jobs.index(job) + stage:
                while not self.results.poll(_PROGRESS_EVERY_S):
                    waiting()
                result = self.results.recv_bytes()
                self._received += 1
        except (EOFError, OSError):
            return _FAILED
        return result


class ReadAhead:
    """A job is the files of one submission, under its place among the command's submissions."""

    def __init__(self, jobs: Mapping[int, Sequence[Incoming]], make_stages: MakeStages) -> None:
        self._jobs, self._make_stages = jobs, make_stages
        self._board = _Board(max(jobs, default=0) + 1)
        self._stamps = {job: _stamps(files) for job, files in jobs.items()}
        self._readers: list[_Reader] = []

    def stages(
        self, job: int, progress: Progress | None, meanwhile: Callable[[ReadElements], None]
    ) -> FileStages | None:
        """None where no reader has the job. `meanwhile` is the command's work while the checks run."""
        self._board.go_to(job)
        reader = next((reader for reader in self._readers if job in reader.jobs), None)
        if reader is None:
            return None

        def waiting() -> None:
            if progress:
                progress(*self._board.progress(job))

        def result(stage: int) -> bytes:
            sent = reader.result(job, stage, waiting)
            # The reader began before the command took the file's hash, so it may have seen other bytes.
            return sent if stage or _stamps(self._jobs[job]) == self._stamps[job] else _FAILED

        return _SentStages(result, self._make_stages(self._jobs[job], progress), meanwhile)

    def finish(self, job: int) -> None:
        """Stops the work on a job. It may still go on where the command knew the file by its hash."""
        self._board.go_to(job + 1)
        for reader in self._readers:
            if reader.jobs[-1] <= job:
                reader.process.kill()

    @contextmanager
    def running(self) -> Iterator[Self]:
        try:
            for jobs in self._shares():
                self._start(jobs)
            yield self
        finally:
            for reader in self._readers:
                reader.process.kill()
            for reader in self._readers:
                reader.process.join()
                reader.results.close()

    def _shares(self) -> list[list[int]]:
        """Each job goes to the reader that has the fewest bytes so far."""
        sizes = {job: sum(stamp[0] for stamp in stamps) for job, stamps in self._stamps.items()}
        if sum(sizes.values()) < FEWEST_BYTES or (cores := usable_cores()) < 2:
            return []
        shares: list[list[int]] = [[] for _ in range(min(cores, MOST_READERS))]
        for job in sorted(sizes):
            min(shares, key=lambda share: sum(map(sizes.__getitem__, share))).append(job)
        return list(filter(None, shares))

    def _start(self, jobs: list[int]) -> None:
        context = multiprocessing.get_context("fork")
        # Ctrl-C reaches every process of the terminal. A reader keeps it blocked, and the command ends it.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            with suppress(OSError):
                results, sending = context.Pipe(duplex=False)
                with sending:
                    process = context.Process(target=self._work, args=(jobs, sending), daemon=True)
                    process.start()
                self._readers.append(_Reader(process, results, jobs))
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)

    def _work(self, jobs: list[int], sending: Connection) -> None:
        gc.disable()
        gc.freeze()
        ready: Queue[bytes] = Queue(_RESULTS_HELD)
        threading.Thread(target=_end_with_the_command, daemon=True).start()
        threading.Thread(target=_send, args=(ready, sending), daemon=True).start()
        for job in jobs:
            for result in self._results(job):
                ready.put(result)
            gc.collect()
        ready.join()

    def _results(self, job: int) -> Iterator[bytes]:
        stages = self._make_stages(self._jobs[job], partial(self._board.report, job))
        failed = False
        for stage in (stages.read, stages.check):
            try:
                result = _FAILED if failed else msgspec.msgpack.encode(stage())
            except Exception:
                result, failed = _FAILED, True
            yield result


class _SentStages:
    def __init__(
        self, result: Callable[[int], bytes], local: FileStages, meanwhile: Callable[[ReadElements], None]
    ) -> None:
        self._result, self._local, self._meanwhile = result, local, meanwhile
        self._sent: ReadElements | None = None

    def read(self) -> ReadElements:
        if sent := self._result(0):
            self._sent = msgspec.msgpack.decode(sent, type=ReadElements)
        return self._sent or self._local.read()

    def check(self) -> CheckResults:
        if self._sent:
            self._meanwhile(self._sent)
            if sent := self._result(1):
                return msgspec.msgpack.decode(sent, type=CheckResults)
            if self._local.read() != self._sent:
                raise UnreadableError("The file changed while it was being read. Send it again.")
        return self._local.check()


def usable_cores() -> int:
    """One where this process cannot fork safely."""
    if sys.platform != "linux" or threading.active_count() > 1 or multiprocessing.current_process().daemon:
        return 1
    return len(os.sched_getaffinity(0))


def _stamps(files: Sequence[Incoming]) -> list[tuple[int, ...]]:
    """Each file's size, and what else shows that it was written to or replaced."""
    try:
        stats = [file.path.stat() for file in files]
    except OSError:
        return []
    return [(stat.st_size, stat.st_ino, stat.st_mtime_ns, stat.st_ctime_ns) for stat in stats]


def _send(ready: Queue[bytes], sending: Connection) -> None:
    with suppress(OSError):
        while True:
            sending.send_bytes(ready.get())
            ready.task_done()
    os._exit(1)


def _end_with_the_command() -> None:
    """A command that is killed cannot end its readers."""
    if command := multiprocessing.parent_process():
        command.join()
    os._exit(1)
