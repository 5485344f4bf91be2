"""Keeps numba's first compiling out of a task's time, or whichever model came first would look slow."""

import threading
import time
from contextlib import AbstractContextManager

from numba.core import event

from planner.execution.timing import leave_out


class _Clock(event.Listener):
    """It hears every thread, and compiling one function compiles those that it calls."""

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
    return event.install_listener("numba:compiler_lock", _Clock())
