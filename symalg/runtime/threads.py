"""How many threads a run uses, and the one way to spread a kernel over them."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from threadpoolctl import threadpool_limits

from symalg.runtime.progress import report

Result = TypeVar("Result")

# About 10 ms of a compiled loop: long enough to pay for a thread, short enough for Ctrl-C.
_STEPS_PER_CHUNK = 10_000_000

_limit: ContextVar[int | None] = ContextVar("threads", default=None)


def thread_count() -> int:
    """Return the limit in force, or else the number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return _limit.get() or len(os.sched_getaffinity(0))
    return _limit.get() or os.cpu_count() or 1


@contextmanager
def limit_threads(count: int | None) -> Iterator[None]:
    """Hold the kernels and the loaded BLAS libraries to ``count`` threads; None changes nothing."""
    if count is None:
        yield
        return
    token = _limit.set(count)
    try:
        with threadpool_limits(count):
            yield
    finally:
        _limit.reset(token)


def chunks(count: int, steps_each: float, steps: float = _STEPS_PER_CHUNK) -> list[tuple[int, int]]:
    """Cut ``range(count)`` into runs (start, stop) of about ``steps`` inner-loop steps."""
    length = max(1, int(steps / max(steps_each, 1)))
    return [(start, min(start + length, count)) for start in range(0, count, length)]


def in_chunks(task: Callable[[int, int], Result], count: int, steps_each: float) -> list[Result]:
    """Return ``task(start, stop)`` for consecutive chunks of ``range(count)``, run on threads.

    ``steps_each`` estimates the inner-loop steps for one item. The chunks do not depend on the
    number of threads, so neither does the result.
    """
    pieces = chunks(count, steps_each)
    if len(pieces) <= 1:
        return [task(*piece) for piece in pieces]
    pool = ThreadPoolExecutor(thread_count())
    try:
        results = []
        for (_, stop), result in zip(pieces, pool.map(lambda p: task(*p), pieces), strict=True):
            results.append(result)
            report(stop, count)
        return results
    finally:
        pool.shutdown(cancel_futures=True)
