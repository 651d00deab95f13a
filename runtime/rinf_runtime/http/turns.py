"""Lets requests that mostly compute take turns on one thread."""

import asyncio
from collections import deque
from collections.abc import Callable
from contextvars import Context, copy_context
from functools import partial
from typing import Any, NamedTuple, NoReturn, TypeVar
from weakref import WeakKeyDictionary

from starlette.concurrency import run_in_threadpool

T = TypeVar("T")
# Several times what a usual request takes, and less than a person notices.
_ROUND_S = 0.04


class _Job(NamedTuple):
    work: Callable[[], Any]
    context: Context
    # It gets a function that returns the result or raises the error, since a future refuses some errors.
    answer: asyncio.Future[Callable[[], Any]]


def _raise(error: BaseException) -> NoReturn:
    raise error


def _attempt(job: _Job) -> Callable[[], Any]:
    try:
        result = job.context.run(job.work)
    except BaseException as error:
        return partial(_raise, error)
    return lambda: result


class _Round:
    """One thread's work on the jobs that wait, until there are none or its time is up."""

    def __init__(self, waiting: deque[_Job]) -> None:
        self._waiting = waiting
        self._done: deque[tuple[_Job, Callable[[], Any]]] = deque()
        self.is_over = False

    def work(self) -> None:
        """One job even if the time is up, or none would ever be done while threads are scarce."""
        while True:
            try:
                job = self._waiting.popleft()
            except IndexError:
                return
            self._done.append((job, _attempt(job)))
            if self.is_over:
                return

    def deliver(self) -> None:
        while self._done:
            job, outcome = self._done.popleft()
            if not job.answer.cancelled():
                job.answer.set_result(outcome)


class _Queue:
    """For one event loop's thread only."""

    def __init__(self, round_s: float) -> None:
        self._round_s = round_s
        self._waiting: deque[_Job] = deque()
        self._current: _Round | None = None
        # The event loop holds its tasks only weakly.
        self._tasks: set[asyncio.Task[None]] = set()

    def add(self, job: _Job) -> None:
        self._waiting.append(job)
        self._begin()

    def _begin(self) -> None:
        if self._current is None and self._waiting:
            self._current = _Round(self._waiting)
            self._tasks.add(task := asyncio.create_task(self._run(self._current)))
            task.add_done_callback(self._tasks.discard)

    async def _run(self, own: _Round) -> None:
        timer = asyncio.get_running_loop().call_later(self._round_s, self._end, own)
        try:
            await run_in_threadpool(own.work)
        finally:
            timer.cancel()
            self._end(own)

    def _end(self, own: _Round) -> None:
        own.is_over = True
        own.deliver()
        if self._current is own:
            self._current = None
            self._begin()


class Turns:
    """Python runs one thread at a time, so many that compute at once only slow each other down.

    A request that outlasts a round goes on beside the next round, so it holds the others up only once.
    """

    def __init__(self, round_s: float = _ROUND_S) -> None:
        self._round_s = round_s
        # One application can be served by several event loops.
        self._queues: WeakKeyDictionary[asyncio.AbstractEventLoop, _Queue] = WeakKeyDictionary()

    async def run(self, work: Callable[[], T]) -> T:
        loop = asyncio.get_running_loop()
        answer: asyncio.Future[Callable[[], T]] = loop.create_future()
        queue = self._queues.get(loop) or self._queues.setdefault(loop, _Queue(self._round_s))
        queue.add(_Job(work, copy_context(), answer))
        return (await answer)()
