"""The threads that a task may use. A result never depends on how many there are."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from planner.execution.context import holding
from planner.execution.timing import leave_out

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_allowed: ContextVar[int] = ContextVar("threads", default=1)
_helpers = ThreadPoolExecutor(64, "tailrace-solver")  # each is started when it is first needed


@contextmanager
def using_threads(count: int) -> Iterator[None]:
    """Let `in_parallel` use this many threads."""
    with holding(_allowed, count):
        yield


def threads_allowed() -> int:
    """How many threads `in_parallel` would use."""
    return _allowed.get()


def in_parallel(function: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
    """`map`, for a function that releases the GIL. The other threads' CPU time counts as this task's."""
    if (others := min(_allowed.get(), len(items)) - 1) < 1:
        return list(map(function, items))
    results: dict[int, _Result] = {}
    waiting = enumerate(items)

    def work() -> float:
        began = time.thread_time()
        for position, item in waiting:
            results[position] = function(item)
        return time.thread_time() - began

    helping = [_helpers.submit(work) for _ in range(others)]
    try:
        work()
    finally:
        leave_out(-sum(each.result() for each in helping if not each.cancel()))
    return [results[position] for position in range(len(items))]
