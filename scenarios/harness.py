"""The regret harness: solve the full model and each reduced one, and cost each distinct plan once."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, wait
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from networks.case import Case
from networks.digest import digest
from networks.plan import Plan
from planner.result import Result
from reductions import Reduction
from scenarios.report import RegretReport, Trial, compare
from scenarios.session import ReducedSolve, Session, share_between_threads

REFERENCE = "reference"
PLAN_DECIMALS = 5  # of a MW: plans that agree this far are the same plan

_T = TypeVar("_T")


def measure_regret(session: Session, case: Case, reductions: Sequence[Reduction]) -> RegretReport:
    """The answer depends on neither the number of workers nor the order in which solves end."""
    lanes = _Lanes(session.admit(case))
    share_between_threads(case)
    distinct = list({reduction.name: reduction for reduction in reductions}.values())
    schedules = _Schedules()

    def solve_reduced(reduction: Reduction) -> ReducedSolve:
        solved = session.solve_reduced(reduction.name, case, reduction)
        return replace(solved, result=_without_hours(solved.result))

    def cost(position: int) -> Trial:
        name, solved = distinct[position].name, reduced[position].result()
        trial = partial(Trial, name, solved.result, notes=solved.notes, details=solved.details)
        plan, full = solved.result.plan, reference.result()
        if plan is None:
            return trial(None)
        key = plan_key(plan)
        if full.cost is not None and plan_key(full.plan) == key:
            return trial(_without_hours(full), REFERENCE)
        for earlier in range(position):
            if plan_key(reduced[earlier].result().result.plan) == key:
                return trial(trials[earlier].result().costed, distinct[earlier].name)
        costed = session.solve(f"cost of {name}", case, plan, start=full)
        schedules.offer(position, costed, full)
        return trial(_without_hours(costed))

    # A job waits only for jobs that were added before it, so the lanes cannot deadlock.
    reference = lanes.add(partial(session.solve, REFERENCE, case))
    reduced = [lanes.add(partial(solve_reduced, reduction)) for reduction in distinct]
    trials = [lanes.add(partial(cost, position)) for position in range(len(distinct))]
    lanes.run()

    by_name = {trial.name: trial for trial in (future.result() for future in trials)}
    ordered = [by_name[reduction.name] for reduction in reductions]
    report = compare(case.name, reference.result(), ordered, session.options.gap)
    if schedules.best is not None:
        whole = replace(report.reference, dataset=schedules.best.dataset, hints=schedules.best.hints)
        report = replace(report, reference=whole)
    return replace(report, notes=case.notes, warnings=tuple(session.warnings))


def plan_key(plan: Plan | None) -> str | None:
    if plan is None:
        return None
    tables = (plan.generators, plan.lines)
    # Adding zero turns -0.0 into 0.0.
    return digest([table.sort_index(axis=1).astype(float).round(PLAN_DECIMALS) + 0.0 for table in tables])


def _without_hours(result: Result) -> Result:
    """The hourly schedule is nearly all of a result's memory."""
    yearly = (
        None if result.dataset is None else result.dataset.drop_dims("hour", errors="ignore").copy(deep=True)
    )
    return replace(result, dataset=yearly, hints={})


class _Schedules:
    """Keeps the one costing, if any, that will become the reference."""

    def __init__(self) -> None:
        self.best: Result | None = None
        self._rank = (float("inf"), 0)
        self._lock = threading.Lock()

    def offer(self, position: int, costed: Result, reference: Result) -> None:
        if costed.cost is None or (reference.cost is not None and costed.cost >= reference.cost):
            return
        with self._lock:
            if (costed.cost, position) < self._rank:
                self.best, self._rank = costed, (costed.cost, position)


class _Lanes:
    """Runs jobs in the order added, a few at a time, so that one's serial stage overlaps another's blocks.

    Unlike a thread pool's, these threads do not keep the process alive after Ctrl-C.
    """

    def __init__(self, count: int) -> None:
        self._count = count
        self._queue: deque[tuple[Callable[[], Any], Future[Any]]] = deque()

    def add(self, job: Callable[[], _T]) -> Future[_T]:
        future: Future[_T] = Future()
        self._queue.append((job, future))
        return future

    def run(self) -> None:
        """Returns when all are done, or raises the first error at once."""
        futures = [future for _, future in self._queue]
        try:
            if self._count == 1:
                self._drain()
            else:
                for _ in range(min(self._count, len(futures))):
                    threading.Thread(target=self._drain, daemon=True).start()
            while True:
                done, pending = wait(futures, 0.5, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                if not pending:
                    return
        finally:
            self._queue.clear()

    def _drain(self) -> None:
        while True:
            try:
                job, future = self._queue.popleft()
            except IndexError:
                return
            try:
                future.set_result(job())
            except BaseException as error:
                future.set_exception(error)
                return
