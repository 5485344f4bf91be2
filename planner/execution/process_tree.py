"""A process together with all that it started.

On Windows an environment's `python.exe` is an idle launcher, and its child does the work.
"""

import threading
from contextlib import suppress

import psutil


class ProcessTree:
    """A process and its descendants, which are measured and killed together."""

    def __init__(self, pid: int) -> None:
        self._lock = threading.Lock()
        self._used: dict[psutil.Process, float] = {}  # those that have ended too, so that the sum never falls
        with suppress(psutil.Error):
            self._used[psutil.Process(pid)] = 0.0

    def cpu_seconds(self) -> float:
        """The CPU time that they have used, including those that have ended."""
        with self._lock:
            before = sum(self._used.values())
            if self._measure() <= before:  # searching is slow, so it is done only when they look idle
                self._search()
            return self._measure()

    def kill(self) -> None:
        """Kill them all, the descendants first."""
        with self._lock:
            self._search()
            for process in reversed(self._used):
                with suppress(psutil.Error):
                    process.kill()

    def _measure(self) -> float:
        for process in self._used:
            with suppress(psutil.Error):
                if process.is_running():
                    self._used[process] = sum(process.cpu_times()[:2])
        return sum(self._used.values())

    def _search(self) -> None:
        with suppress(psutil.Error, StopIteration):
            for child in next(iter(self._used)).children(recursive=True):
                self._used.setdefault(child, 0.0)
