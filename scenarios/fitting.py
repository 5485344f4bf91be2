"""A session's workers and store, for work that is made of tasks other than solves."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from planner.tasks import Arrays, Progress, Task
from scenarios.session import Session, _Job


class TaskJob(_Job):
    """A reduction's context that also runs tasks."""

    @property
    def seconds(self) -> float:
        """The work so far, as if on one core with an empty store."""
        return self._runner.seconds

    def run(self, tasks: Sequence[Task]) -> list[Arrays]:
        left, finished = self._session.time_left(), iter(range(1, len(tasks) + 1))

        def done() -> None:
            self._session.watcher.progress(self._label, Progress(self._stage, next(finished), len(tasks)))

        return self._runner.run(tasks, None if left is None else time.monotonic() + left, done)


@contextmanager
def task_job(session: Session, label: str) -> Iterator[TaskJob]:
    job = TaskJob(session, label)
    yield job
    session.tasks.update(job._runner.counts)
