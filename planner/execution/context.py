"""Settings that hold for one thread, for a while."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_Value = TypeVar("_Value")


@contextmanager
def holding(variable: ContextVar[_Value], value: _Value) -> Iterator[None]:
    """Give the variable this value within the block, and its old one afterwards."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
