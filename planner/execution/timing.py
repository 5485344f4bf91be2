"""How long a task took, and how much of that was in a solver.

These are CPU times, so that other work on the machine does not count. Every solver runs in its task's thread.
"""

import functools
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from planner.execution.tasks import Arrays, OutOfTime

_in_solver: ContextVar[float] = ContextVar("in_solver", default=0.0)
_left_out: ContextVar[float] = ContextVar("left_out", default=0.0)


def _clock() -> float:
    return time.thread_time() - _left_out.get()


def leave_out(seconds: float) -> None:
    """Subtract time that is not part of the work, such as compiling, from the running task's."""
    _left_out.set(_left_out.get() + seconds)


@contextmanager
def solver_clock() -> Iterator[None]:
    """Count the time within this context as solver time."""
    began = _clock()
    try:
        yield
    finally:
        _in_solver.set(_in_solver.get() + _clock() - began)


def timed(function: Callable[..., Arrays]) -> Callable[..., Arrays]:
    """Add `seconds` and `solver_seconds` to a task's result."""

    @functools.wraps(function)
    def wrapper(*args: Any, **keywords: Any) -> Arrays:
        began, before = _clock(), _in_solver.get()
        result = function(*args, **keywords)
        spent = {"seconds": _clock() - began, "solver_seconds": _in_solver.get() - before}
        return result | {name: np.array(seconds) for name, seconds in spent.items()}

    return wrapper


def countdown(seconds: float | None) -> Callable[[], float | None]:
    """A function that gives what is left of `seconds`, or None with no limit, and raises `OutOfTime`."""
    began = time.monotonic()

    def left() -> float | None:
        if seconds is not None and time.monotonic() - began >= seconds:
            raise OutOfTime
        return None if seconds is None else max(seconds - (time.monotonic() - began), 1e-3)

    return left
