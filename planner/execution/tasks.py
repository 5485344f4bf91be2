"""The pure tasks that a solve is made of, and what it asks of whoever runs them.

A solve is a deterministic sequence of task batches. A runner that remembers results by `Task.key` therefore
resumes a killed solve just by being handed the same tasks again.
"""

import threading
import time
import uuid
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from networks.digest import digest
from planner.execution.iterations import Iteration
from planner.execution.keys import has_extras, task_key
from planner.execution.keys import model_version as model_version

Arrays = dict[str, np.ndarray]  # numbers and text only, so that they can be stored without pickling
EXTRAS_LOCK = threading.RLock()  # neither a user's function nor linopy's options are safe between threads


class SolveError(RuntimeError):
    """A solve failed, and nothing is left to try."""


class OutOfTime(RuntimeError):
    """The time limit passed before the tasks were done."""


@dataclass(frozen=True, eq=False)
class Shared:
    """A large argument of many tasks, broadcast to the workers once. A task's function gets its `value`."""

    key: str
    value: Any = field(compare=False)

    @classmethod
    def of(cls, value: Any) -> "Shared":
        """Wrap a value, with its hash as the key."""
        return cls(digest(value), value)


@dataclass(frozen=True, eq=False)
class Task:
    """A call `function(*args, attempt=0, seconds=None)` whose result depends on `args` alone.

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
        """The cache key. A task that cannot be hashed gets a random one."""
        return self._hash or digest(uuid.uuid4().hex)

    @property
    def lasting(self) -> bool:
        """Whether its result can be stored and reused by another run."""
        return self._hash is not None

    @property
    def local(self) -> bool:
        """Whether it must run in the user's own process, because it calls the user's extras."""
        return has_extras(self.args)

    @cached_property
    def _hash(self) -> str | None:
        return task_key(self.function, self.args)

    def __call__(self, attempt: int = 0, seconds: float | None = None) -> Arrays:
        args = [arg.value if isinstance(arg, Shared) else arg for arg in self.args]
        with EXTRAS_LOCK if self.local else nullcontext():
            return self.function(*args, attempt=attempt, seconds=seconds)


@dataclass(frozen=True)
class Progress:
    """Where a solve stands. The bounds are in dollars, and None until they are proven."""

    stage: str
    done: int = 0
    total: int = 0
    lower: float | None = None
    upper: float | None = None
    iteration: Iteration | None = None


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
        """The tasks' results in order. See `Runner.run`."""
        results = []
        for task in tasks:
            seconds = None if deadline is None else deadline - time.monotonic()
            if seconds is not None and seconds <= 0:
                raise OutOfTime
            results.append(task(seconds=seconds))
            if done:
                done()
        return results
