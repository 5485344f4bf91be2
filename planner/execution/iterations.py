"""How a long solve tells whoever runs it how far it has come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

import numpy as np

from planner.execution.context import holding


@dataclass(frozen=True, eq=False)
class Iteration:
    """An interior point on its way. Its `gap` is an estimate, and None while it says nothing.

    `point` gives its values and duals, in the solver's own process. `so_far` is what a task has made of
    those.
    """

    count: int
    gap: float | None
    seconds_left: float | None
    point: Callable[[], tuple[np.ndarray, np.ndarray]] | None = None
    so_far: dict[str, np.ndarray] | None = None


Listener = Callable[[Iteration], object]
_listener: ContextVar[Listener | None] = ContextVar("iterations", default=None)


def iterated(iteration: Iteration) -> None:
    """Tell this thread's listener, if it has one."""
    if listener := _listener.get():
        listener(iteration)


@contextmanager
def iterations_to(listener: Listener | None) -> Iterator[None]:
    """Pass each iteration in this thread to `listener`."""
    with holding(_listener, listener):
        yield


@contextmanager
def iterations_through(change: Callable[[Iteration], Iteration]) -> Iterator[None]:
    """Change each iteration on its way to the present listener."""
    listener = _listener.get()
    with iterations_to(listener and (lambda iteration: listener(change(iteration)))):
        yield
