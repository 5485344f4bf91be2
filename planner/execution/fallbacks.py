"""How a solver says that it turned to something slower or less usual, to whoever runs it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def fell_back(text: str) -> None:
    if warn := _listener.get():
        warn(text)


@contextmanager
def fallbacks_to(warn: Callable[[str], None] | None) -> Iterator[None]:
    """Pass each fallback in this thread to `warn`. With None, they go where they went."""
    token = _listener.set(warn or _listener.get())
    try:
        yield
    finally:
        _listener.reset(token)
