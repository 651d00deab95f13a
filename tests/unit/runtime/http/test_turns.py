import asyncio
import threading
import time
from contextvars import ContextVar

import pytest
from anyio.to_thread import current_default_thread_limiter
from starlette.concurrency import run_in_threadpool

from rinf_runtime.http.turns import Turns


def test_jobs_that_wait_together_run_in_order_on_one_thread_each_in_its_own_context():
    caller, seen = ContextVar("caller"), []

    def work():
        seen.append((caller.get(), threading.get_ident()))
        return 10 / caller.get()

    async def ask(turns, number):
        caller.set(number)
        return await turns.run(work)

    async def ask_all(turns):
        return await asyncio.gather(*(ask(turns, number) for number in (1, 0, 2)), return_exceptions=True)

    turns = Turns(round_s=60)
    # The second time on another event loop.
    for _ in range(2):
        seen.clear()
        first, failed, last = asyncio.run(ask_all(turns))
        assert (first, type(failed), last) == (10, ZeroDivisionError, 5)
        assert [number for number, _ in seen] == [1, 0, 2]
        assert len({thread for _, thread in seen}) == 1


def test_a_job_that_hangs_holds_up_neither_those_before_it_nor_those_after():
    async def ask():
        turns, free = Turns(round_s=0.01), threading.Event()
        jobs = (lambda: "before", lambda: free.wait(60), lambda: "after")
        before, hanging, after = (asyncio.create_task(turns.run(job)) for job in jobs)
        assert await asyncio.wait_for(asyncio.gather(before, after), 30) == ["before", "after"]
        assert not hanging.done()
        free.set()
        assert await hanging is True

    asyncio.run(ask())


def test_a_request_that_is_cut_off_takes_no_other_with_it():
    async def ask():
        turns, free = Turns(round_s=60), threading.Event()
        cut, other = (asyncio.create_task(turns.run(job)) for job in (lambda: free.wait(60), lambda: "done"))
        await asyncio.sleep(0)
        cut.cancel()
        free.set()
        assert await asyncio.wait_for(other, 30) == "done"
        with pytest.raises(asyncio.CancelledError):
            await cut

    asyncio.run(ask())


class Abort(BaseException):
    pass


@pytest.mark.parametrize(("error", "raised"), [(StopIteration, RuntimeError), (Abort, Abort)])
def test_any_error_reaches_its_own_request_and_the_next_is_answered(error, raised):
    def fail():
        raise error

    async def ask():
        turns = Turns(round_s=60)
        with pytest.raises(raised):
            await asyncio.wait_for(turns.run(fail), 10)
        assert await asyncio.wait_for(turns.run(lambda: "next"), 10) == "next"

    asyncio.run(ask())


def test_a_request_is_answered_where_each_round_ends_before_it_gets_a_thread():
    async def other_requests(answer):
        while not answer.done():
            await run_in_threadpool(time.sleep, 0.05)

    async def ask():
        current_default_thread_limiter().total_tokens = 1
        answer = asyncio.create_task(asyncio.wait_for(Turns(round_s=0.01).run(lambda: "done"), 10))
        await asyncio.gather(*(other_requests(answer) for _ in range(3)))
        assert await answer == "done"

    asyncio.run(ask())
