"""The pure tasks that a solve is made of, and what it asks of whoever runs them.

A solve is a deterministic sequence of task batches. A runner that remembers results by `Task.key` therefore
resumes a killed solve just by being handed the same tasks again.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any, Protocol

import numpy as np

import networks
from networks.digest import digest

Arrays = dict[str, np.ndarray]  # numbers and text only, so that they can be stored without pickling


class SolveError(RuntimeError):
    """A solve failed, and nothing is left to try."""


class OutOfTime(RuntimeError):
    """The time limit passed before the tasks were done."""


@cache
def model_version() -> str:
    """A hash of the code and solvers that decide a task's result, so that an upgrade serves no stale one."""
    folders = (Path(__file__).parent, Path(networks.__file__).parent)
    sources = [path.read_bytes() for folder in folders for path in sorted(folder.rglob("*.py"))]
    return digest(sources, [version(name) for name in ("highspy", "piqp", "linopy")])


@dataclass(frozen=True, eq=False)
class Shared:
    """A large argument of many tasks, to be sent to the workers once. A task's function gets its `value`."""

    key: str
    value: Any = field(compare=False)

    @classmethod
    def of(cls, value: Any) -> "Shared":
        return cls(digest(value), value)


@dataclass(frozen=True, eq=False)
class Task:
    """`function(*args, attempt=0, seconds=None)`, whose result depends on `args` alone.

    `attempt` counts the earlier tries that crashed or stalled, so that the function can turn to another
    solver. `seconds` is the time left; the function raises `OutOfTime` when it is spent, and `SolveError`
    when every solver failed. `size` is the number of variables, from which a runner can judge a stall.
    """

    label: str
    function: Callable[..., Arrays]
    args: tuple[Any, ...]
    size: int = 0

    @cached_property
    def key(self) -> str:
        return digest(model_version(), self.function.__module__, self.function.__qualname__, self.args)

    def __call__(self, attempt: int = 0, seconds: float | None = None) -> Arrays:
        args = [arg.value if isinstance(arg, Shared) else arg for arg in self.args]
        return self.function(*args, attempt=attempt, seconds=seconds)


@dataclass(frozen=True)
class Progress:
    """Where a solve stands. The bounds are in dollars, and None until they are proven."""

    stage: str
    done: int = 0
    total: int = 0
    lower: float | None = None
    upper: float | None = None


class Runner(Protocol):
    """Runs batches of independent tasks. Several threads may use one runner at a time."""

    def run(
        self, tasks: Sequence[Task], deadline: float | None = None, done: Callable[[], None] | None = None
    ) -> list[Arrays]:
        """The results, in order. Calls `done` as each arrives.

        Raises `OutOfTime` once `time.monotonic()` passes `deadline`.
        """


class InProcess:
    """Runs tasks one after another in the caller's own process."""

    def run(
        self, tasks: Sequence[Task], deadline: float | None = None, done: Callable[[], None] | None = None
    ) -> list[Arrays]:
        results = []
        for task in tasks:
            seconds = None if deadline is None else deadline - time.monotonic()
            if seconds is not None and seconds <= 0:
                raise OutOfTime
            results.append(task(seconds=seconds))
            if done:
                done()
        return results
