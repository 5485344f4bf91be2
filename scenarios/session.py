"""One run: its options, time limit, cluster and store, shared by all of its solves."""

import math
import os
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import pandas as pd

import planner
from networks.case import Case
from networks.derived.margins import with_peaks
from networks.errors import Fault, InputError
from networks.plan import Plan
from networks.wording import for_caller
from planner.execution import machine
from planner.execution.cluster import Cluster
from planner.execution.runner import StoredRunner, in_process
from planner.execution.store import Store, default_folder
from planner.execution.tasks import Arrays, OutOfTime, Progress, Runner, SolveError, Task
from planner.methods.admission import ImpossiblePlan, admitted
from planner.methods.feasible_plans import nearest_plan, reach
from planner.methods.problem_size import choose_method
from planner.options import Options
from planner.results.result import Result, Status
from reductions import Reduction
from reductions.plugin import same_plan


class Watcher:
    """Hears how a run is going, from any thread. This one says nothing."""

    def progress(self, label: str, progress: Progress) -> None: ...

    def finished(self, label: str, result: Result) -> None: ...

    def warn(self, text: str) -> None: ...


@dataclass(frozen=True, eq=False)
class ReducedSolve:
    """The reduced model's own result, with its plan restored to the full case's assets, and its `case`.

    `own_plan` is that plan before `restore`.
    """

    result: Result
    notes: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)
    case: Case | None = None
    own_plan: Plan | None = None
    restore: Callable[[Plan], Plan] = same_plan


_T = TypeVar("_T")
_Costings = WeakKeyDictionary[Plan, tuple[Case, Result]]


class Session:
    """Use it in a `with` block, which starts the workers and leaves none behind.

    `workers=0` solves in this process. `store` is a folder, True for the default one, or False for none.
    `memory` is in GB. `options.time_limit` is for the whole session.
    """

    def __init__(
        self,
        options: Options,
        *,
        workers: int | None = None,
        scheduler: str | None = None,
        store: str | os.PathLike[str] | bool = True,
        memory: float | None = None,
        watcher: Watcher | None = None,
    ) -> None:
        _check(workers, scheduler, memory)
        planner.check_solver(options)
        self.options, self.scheduler, self.watcher = options, scheduler, watcher or Watcher()
        self.workers = machine.usable_cores() if workers is None else workers
        self.warnings: list[str] = []
        self.tasks = Counter(computed=0, reused=0)
        self._flexible = workers is None
        self._memory = machine.usable_memory() if memory is None else memory * 1e9
        self._lock = threading.RLock()
        self._began = time.monotonic()
        self._cluster: Cluster | None = None
        self._costed: _Costings = WeakKeyDictionary()
        self._store = None
        if store is not False:
            self._store = Store(default_folder() if store is True else Path(store).expanduser(), self.warn)

    def __enter__(self) -> "Session":
        if self.workers:
            self._cluster = Cluster(self.workers, self.scheduler, self.warn)
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if isinstance(error, SolveError):
            error.args = (for_caller(str(error)),)
        if self._cluster:
            self._cluster.close()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    def time_left(self) -> float | None:
        return None if self.options.time_limit is None else self.options.time_limit - self.elapsed

    def warn(self, text: str) -> None:
        with self._lock:
            if text not in self.warnings:
                self.warnings.append(text)
                self.watcher.warn(text)

    def admit(self, case: Case) -> int:
        """Refuse a case too large for the memory, or a cluster that cannot be used. Else say how many solves
        of the case may be under way at once. The first case admitted settles the number of workers."""
        with self._lock:
            methods = [
                choose_method(case, replace(self.options, method=m)) for m in (self.options.method, "blocks")
            ]
            whole, need = methods == ["whole", "blocks"], partial(self._need, case)
            self.workers = machine.workers_that_fit(
                case.name, need, self.workers, self._memory, self._flexible, whole
            )
            self._flexible = False
        if self._cluster:
            self._cluster.workers = self.workers
        return self.side_by_side(case)

    def side_by_side(self, case: Case) -> int:
        """How many solves of the case, or of reductions of it, may be under way at once."""
        if self._cluster is None:
            return 1
        if self.scheduler:
            self._cluster.connect()
        spare = max(0, self._memory - machine.total(partial(self._need, case), self.workers))
        fit = 1 + int(spare // max(1, self._need(case, self.workers)[1]))
        return fit if self.scheduler else min(fit, self.workers)

    def _need(self, case: Case, workers: int) -> tuple[float, float]:
        each, client = planner.memory_needed(case, self.options, max(1, workers))
        return (0 if self.scheduler else each), client

    def nearest_plan(self, case: Case, wanted: Plan) -> Plan:
        """`wanted` itself if the case allows it, or else the nearest plan that it does."""
        return self._run(partial(nearest_plan, case, wanted))

    def reach(self, case: Case, weights: Plan, sign: int) -> float:
        """See `planner.methods.feasible_plans.reach`."""
        return self._run(partial(reach, case, weights, sign))

    def _run(self, job: Callable[[Runner, float | None], _T]) -> _T:
        runner, left = self._runner(), self.time_left()
        try:
            return job(runner, None if left is None else time.monotonic() + left)
        finally:
            with self._lock:
                self.tasks.update(runner.counts)

    def _runner(self) -> StoredRunner:
        return StoredRunner(self._cluster.stream if self._cluster else in_process, self._store, self.warn)

    def solve(self, label: str, case: Case, plan: Plan | None = None, start: Result | None = None) -> Result:
        """Find the cheapest plan, or cost this one. A plan that its reduction has costed keeps that cost."""
        with self._lock:
            known = None if plan is None else self._costed.pop(plan, None)
        if known and known[0] is case:
            self.watcher.finished(label, known[1])
            return known[1]
        job = _ReductionContext(self, label)
        return job.finish(job.solve(case, plan, start=start))

    @contextmanager
    def job(self, label: str) -> Iterator["_ReductionContext"]:
        """A reduction's context, for work that ends in no solve of its own."""
        job = _ReductionContext(self, label)
        yield job
        with self._lock:
            self.tasks.update(job._runner.counts)

    def solve_reduced(self, label: str, case: Case, reduction: Reduction) -> ReducedSolve:
        """The result's `seconds` include making the reduced case, and any solves that this took.

        A plan that the full case does not allow makes it `failed`.
        """
        job = _ReductionContext(self, label)
        try:
            if (left := self.time_left()) is not None and left <= 0:
                raise OutOfTime
            self.watcher.progress(label, Progress("reducing the case"))
            reduced = reduction.apply(case, job)
            job.tell("")
            result = job.planned.get(reduced.case) or job.solve(reduced.case)
            own = result.plan
            restore = partial(_restored, case, reduced.restore)
            plan = None if own is None else restore(own)  # this too may solve
        except (OutOfTime, SolveError) as error:
            status: Status = "time_limit" if isinstance(error, OutOfTime) else "failed"
            message = str(error) or "The time limit passed before the case was reduced."
            return ReducedSolve(job.finish(Result(status, None, None, None, "none", 0.0, message)))
        if plan is not None:
            result = replace(result, plan=plan)
            if plan in job.costed:
                with self._lock:
                    self._costed[plan] = job.costed[plan]
        return ReducedSolve(job.finish(result), reduced.notes, reduced.details, reduced.case, own, restore)


def _restored(case: Case, restore: Callable[[Plan], Plan], plan: Plan) -> Plan:
    try:
        return admitted(with_peaks(case), restore(plan), slight=0)
    except ImpossiblePlan as error:
        raise error.as_failure() from None


class _ReductionContext:
    """The solves behind one result, timed together. It is also the `Context` that a reduction is given.

    It remembers the results that are as exact as the run asks, for as long as their case or plan is in use.
    So the plan that a reduction checked is the one reported, even with no store or no time left.
    """

    def __init__(self, session: Session, label: str) -> None:
        self._session, self._label, self._stage = session, label, ""
        self.planned: WeakKeyDictionary[Case, Result] = WeakKeyDictionary()
        self.costed: _Costings = WeakKeyDictionary()
        self._runner = session._runner()

    def solve(
        self, case: Case, plan: Plan | None = None, gap: float | None = None, start: Result | None = None
    ) -> Result:
        session = self._session
        session.admit(case)
        left = session.time_left()
        options = replace(
            session.options,
            gap=session.options.gap if gap is None else gap,
            time_limit=None if left is None else max(left, 1e-6),
        )
        before = self._runner.seconds
        result = planner.solve(case, plan, options, runner=self._runner, progress=self._show, start=start)
        if options.gap <= session.options.gap:
            if plan is None and result.plan is not None:
                self.planned[case] = result
            elif plan is not None and result.cost is not None:
                self.costed[plan] = case, replace(result, seconds=self._runner.seconds - before)
        return result

    def run(self, tasks: Sequence[Task]) -> list[Arrays]:
        """Work other than solves, such as a fit's, with the same workers, store and time limit."""
        left, finished = self._session.time_left(), iter(range(1, len(tasks) + 1))

        def done() -> None:
            self._session.watcher.progress(self._label, Progress(self._stage, next(finished), len(tasks)))

        return self._runner.run(tasks, None if left is None else time.monotonic() + left, done)

    @property
    def seconds(self) -> float:
        """The work so far, as if on one core with an empty store."""
        return self._runner.seconds

    def tell(self, stage: str) -> None:
        self._stage = stage
        if stage:
            self._session.watcher.progress(self._label, Progress(stage))

    def _show(self, progress: Progress) -> None:
        if self._stage and progress.stage != "done":
            progress = replace(progress, stage=f"{self._stage}, {progress.stage}")
        self._session.watcher.progress(self._label, progress)

    def finish(self, result: Result) -> Result:
        result = replace(result, seconds=self._runner.seconds)
        with self._session._lock:
            self._session.tasks.update(self._runner.counts)
        self._session.watcher.finished(self._label, result)
        return result


def share_between_threads(case: Case) -> None:
    """pandas builds an index's hash table on first use, which is not safe from two threads at once."""
    for table in vars(case).values():
        if isinstance(table, pd.DataFrame):
            for axis in table.axes:
                if axis.is_unique:
                    axis.get_indexer(axis[-1:])


def _check(workers: int | None, scheduler: str | None, memory: float | None) -> None:
    faults = []
    if workers is not None and workers < 0:
        faults.append(
            Fault("--workers", f"{workers} is not a count", "Give 1 or more, or 0 for this process.")
        )
    if workers is not None and scheduler is not None:
        fix = "Leave it out: the cluster's own workers are used."
        faults.append(Fault("--workers", "it cannot be used with --scheduler", fix))
    if scheduler is not None and not scheduler.strip():
        faults.append(Fault("--scheduler", "the address is blank", "Give one such as tcp://HOST:8786."))
    if memory is not None and not 0 < memory < math.inf:
        faults.append(Fault("--memory", f"{memory} is not a size", "Give gigabytes, above 0."))
    if faults:
        raise InputError(faults)
