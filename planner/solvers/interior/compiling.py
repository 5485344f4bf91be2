"""Leave numba's compile time out of a task's time, or the first model solved would look slow."""

import threading
import time
from contextlib import AbstractContextManager

from numba.core import event

from planner.execution.timing import leave_out


class _Clock(event.Listener):
    """Times the outermost compilation in one thread. Events come from all threads, and are nested."""

    def __init__(self) -> None:
        self._thread, self._began = threading.get_ident(), list[float]()

    def on_start(self, _: event.Event) -> None:
        if threading.get_ident() == self._thread:
            self._began.append(time.thread_time())

    def on_end(self, _: event.Event) -> None:
        if threading.get_ident() == self._thread:
            began = self._began.pop()
            if not self._began:
                leave_out(time.thread_time() - began)


def uncounted_compiling() -> AbstractContextManager[object]:
    """A context in which this thread's compile time is not charged to the running task."""
    return event.install_listener("numba:compiler_lock", _Clock())
