"""A thread pool that runs several solves at once."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, Future, wait
from typing import Any, TypeVar

_T = TypeVar("_T")


class ThreadPool:
    """Runs jobs in `count` threads, so that one solve's serial stage overlaps another's subproblems.

    Jobs start in the order added, the `later` ones after all others, so a job may safely wait for an earlier
    one. Unlike those of `ThreadPoolExecutor`, these threads do not keep the process alive after Ctrl-C.
    """

    def __init__(self, count: int) -> None:
        self._count = count
        self._queue: deque[tuple[Callable[[], Any], Future[Any]]] = deque()
        self._later = self._queue.copy()

    def add(self, job: Callable[[], _T], later: bool = False) -> Future[_T]:
        """Queue a job, which starts once `run` is called."""
        future: Future[_T] = Future()
        (self._later if later else self._queue).append((job, future))
        return future

    def run(self) -> None:
        """Run the queued jobs. Returns when all are done, or raises the first error at once."""
        self._queue.extend(self._later)
        self._later.clear()
        futures = [future for _, future in self._queue]
        try:
            if self._count == 1:
                self._drain()
            else:
                for _ in range(min(self._count, len(futures))):
                    threading.Thread(target=self._drain, daemon=True).start()
            while True:
                done, pending = wait(futures, 0.5, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                if not pending:
                    return
        finally:
            self._queue.clear()

    def _drain(self) -> None:
        while True:
            try:
                job, future = self._queue.popleft()
            except IndexError:
                return
            try:
                future.set_result(job())
            except BaseException as error:
                future.set_exception(error)
                return
