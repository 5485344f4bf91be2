"""The regret harness: solve the full model and each reduced one, and cost each distinct plan once."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Protocol

from networks.case import Case
from networks.digest import digest
from networks.io.plan_file import system_size
from networks.plan import Plan
from planner.execution.thread_pool import ThreadPool
from planner.results.result import Result
from reductions import Reduction
from reductions.plugin import same_plan
from scenarios.regret.report import RegretReport, Trial, below_bound, compare
from scenarios.session import ReducedSolve, Session, share_between_threads

REFERENCE = "reference"
PLAN_DECIMALS = 5  # of a MW: plans that agree this far are the same plan, in a system of 100 MW or more


class Solver(Protocol):
    """A session, or something that stands before one."""

    def solve(
        self, label: str, case: Case, plan: Plan | None = None, start: Result | None = None
    ) -> Result: ...

    def solve_reduced(self, label: str, case: Case, reduction: Reduction) -> ReducedSolve: ...


def measure_regret(session: Session, case: Case, reductions: Sequence[Reduction]) -> RegretReport:
    """The answer depends on neither the number of workers nor the order in which solves end."""
    pool = ThreadPool(session.admit(case))
    report = queue_regret(pool, session, case, reductions, session.options.gap)
    pool.run()
    return replace(report(), notes=case.notes, warnings=tuple(session.warnings))


def queue_regret(
    pool: ThreadPool, session: Solver, case: Case, reductions: Sequence[Reduction], gap: float
) -> Callable[[], RegretReport]:
    """Add the solves to the lanes. What this returns gives the report, once they have run."""
    share_between_threads(case)
    distinct = list({reduction.name: reduction for reduction in reductions}.values())
    schedules, key_of = _Schedules(), partial(plan_key, size=system_size(case))

    def solve_reduced(reduction: Reduction) -> ReducedSolve:
        solved = session.solve_reduced(reduction.name, case, reduction)
        return replace(solved, result=without_hours(solved.result), case=None, restore=same_plan)

    def cost(position: int) -> Trial:
        name, solved = distinct[position].name, reduced[position].result()
        trial = partial(Trial, name, solved.result, notes=solved.notes, details=solved.details)
        plan, full = solved.result.plan, reference.result()
        if plan is None:
            return trial(None)
        key = key_of(plan)
        if full.cost is not None and key_of(full.plan) == key:
            return trial(without_hours(full), REFERENCE)
        for earlier in range(position):
            if key_of(reduced[earlier].result().result.plan) == key:
                return trial(trials[earlier].result().costed, distinct[earlier].name)
        costed = session.solve(f"cost of {name}", case, plan, start=full)
        schedules.offer(position, costed, full)
        return trial(without_hours(costed))

    def report() -> RegretReport:
        by_name = {trial.name: trial for trial in (future.result() for future in trials)}
        ordered = [by_name[reduction.name] for reduction in reductions]
        found = compare(case.name, reference.result(), ordered, gap)
        if schedules.best is None:
            return found
        whole = replace(found.reference, dataset=schedules.best.dataset, hints=schedules.best.hints)
        return replace(found, reference=whole)

    reference = pool.add(partial(session.solve, REFERENCE, case))
    reduced = [pool.add(partial(solve_reduced, reduction)) for reduction in distinct]
    trials = [pool.add(partial(cost, position), later=True) for position in range(len(distinct))]
    return report


def plan_key(plan: Plan | None, size: float = 100.0) -> str | None:
    """`size` is that of the system, in MW."""
    if plan is None:
        return None
    tables = plan.tables().values()
    decimals = PLAN_DECIMALS - math.floor(math.log10(min(size or 1, 100) / 100))
    # Adding zero turns -0.0 into 0.0.
    return digest([table.sort_index(axis=1).astype(float).round(decimals) + 0.0 for table in tables])


def without_hours(result: Result) -> Result:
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
        if below_bound(costed, reference):
            return
        with self._lock:
            if (costed.cost, position) < self._rank:
                self.best, self._rank = costed, (costed.cost, position)
