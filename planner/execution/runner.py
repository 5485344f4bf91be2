"""The runner of a solve's tasks: it tries the run store first, then the cluster, and counts the time."""

import time
from collections import Counter
from collections.abc import Callable, Generator, Sequence
from contextlib import closing

from planner.execution.fallbacks import fallbacks_to
from planner.execution.store import Store
from planner.execution.tasks import Arrays, InProcess, Task

Stream = Callable[[Sequence[Task], float | None], Generator[tuple[int, Arrays], None, None]]


def in_process(tasks: Sequence[Task], deadline: float | None) -> Generator[tuple[int, Arrays], None, None]:
    """Run tasks one by one in this process, and yield each position and result."""
    for position, task in enumerate(tasks):
        yield position, InProcess().run([task], deadline)[0]


class StoredRunner:
    """A `Runner` for one solve in one thread. Solves share the cluster and the run store.

    Each result is stored as it arrives, so a kill loses only the tasks that were running.
    """

    def __init__(
        self, stream: Stream, store: Store | None, warn: Callable[[str], None] | None = None
    ) -> None:
        self._stream, self._store, self._warn = stream, store, warn
        self._in_tasks = 0.0
        self._not_own = time.thread_time()
        self.counts: Counter[str] = Counter()

    @property
    def seconds(self) -> float:
        """The solve's CPU time so far, as if on one core with an empty store.

        That is the time each task took when it was computed, and this thread's own CPU time between them.
        """
        return self._in_tasks + time.thread_time() - self._not_own

    def run(
        self, tasks: Sequence[Task], deadline: float | None = None, done: Callable[[], None] | None = None
    ) -> list[Arrays]:
        """The tasks' results in order, from the store if it has them. See `Runner.run`."""
        began = time.thread_time()
        results: dict[int, Arrays] = {}

        def accept(position: int, arrays: Arrays, how: str) -> None:
            results[position] = arrays
            self._in_tasks += float(arrays.get("seconds", 0.0))
            self.counts[how] += 1
            if done:
                done()

        try:
            with fallbacks_to(self._warn):
                for position, task in enumerate(tasks):
                    if task.local:
                        accept(position, InProcess().run([task], deadline)[0], "computed")
                    elif self._store and (stored := self._store.get(task.key)) is not None:
                        accept(position, stored, "reused")
                missing = [position for position in range(len(tasks)) if position not in results]
                with closing(self._stream([tasks[position] for position in missing], deadline)) as arrivals:
                    for index, arrays in arrivals:
                        if self._store and tasks[missing[index]].lasting:
                            self._store.put(tasks[missing[index]].key, arrays)
                        accept(missing[index], arrays, "computed")
        finally:
            self._not_own += time.thread_time() - began
        return [results[position] for position in range(len(tasks))]
