"""Reports on a long solve, with the time left at the rate at which its gap has been closing."""

import time
from collections import deque
from collections.abc import Callable

import numpy as np

from planner.execution.iterations import Iteration, iterated

QUIET = 2.0  # seconds before the first report, and between two


class Pace:
    """Follows one solve towards the relative gap `tolerance`."""

    def __init__(self, tolerance: float) -> None:
        self._tolerance, self._reported = tolerance, time.monotonic()
        self._recent: deque[tuple[float, float]] = deque(maxlen=10)

    def note(self, count: int, gap: float, point: Callable[[], tuple[np.ndarray, np.ndarray]]) -> None:
        """Take in an iteration, and report it if the last report is old."""
        now, useful = time.monotonic(), 0 < gap < 1 and count > 0
        if useful:
            self._recent.append((now, np.log(gap / self._tolerance)))
        else:
            self._recent.clear()
        if now - self._reported >= QUIET:
            iterated(Iteration(count, gap if useful else None, self._seconds_left(), point))
            self._reported = time.monotonic()

    def _seconds_left(self) -> float | None:
        if len(self._recent) < 5:
            return None
        (then, before), (now, left) = self._recent[0], self._recent[-1]
        return max(left, 0) * (now - then) / (before - left) if left < before else None
