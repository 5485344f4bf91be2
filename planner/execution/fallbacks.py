"""Warnings that a solver fell back to a slower or less usual method."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from planner.execution.context import holding

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def fell_back(text: str) -> None:
    """Report a fallback to this thread's listener, if it has one."""
    if warn := _listener.get():
        warn(text)


@contextmanager
def fallbacks_to(warn: Callable[[str], None] | None) -> Iterator[None]:
    """Pass each fallback in this thread to `warn`. With None, the current listener stays."""
    with holding(_listener, warn or _listener.get()):
        yield
