"""Run a study: every scenario with every reduction, then each plan in every future."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import planner
from networks.io.plan_file import system_size
from planner.execution.thread_pool import ThreadPool
from reductions import Reduction
from scenarios.regret.harness import REFERENCE, plan_key, queue_regret
from scenarios.regret.report import Regret, RegretReport, Trial, compare
from scenarios.session import Session, share_between_threads
from scenarios.studies.futures import cross, least_worst
from scenarios.studies.report import FULL, SweepReport, SweepRun
from scenarios.studies.solver import ScenarioSolver


def run_study(
    session: Session, planned: SweepReport, reductions: Sequence[Reduction], full: bool
) -> SweepReport:
    """Fill in a dry run's report. With `full` false, only the reduced models are solved.

    A scenario's runs depend on no other scenario, nor on its name, so the run store serves them to any study.
    """
    cases, gap = planned.cases, session.options.gap
    largest = max(cases.values(), key=lambda case: planner.memory_needed(case, session.options))
    pool = ThreadPool(session.admit(largest) if full else session.side_by_side(largest))
    solvers = {name: ScenarioSolver(session, name) for name in cases}
    if not full:
        jobs = {}
        for name, case in cases.items():
            share_between_threads(case)
            for each in reductions:
                jobs[name, each.name] = pool.add(partial(solvers[name].solve_reduced, each.name, case, each))
        pool.run()
        runs = [
            SweepRun(name, "reduced", Regret(spec, job.result().result, None, notes=job.result().notes))
            for (name, spec), job in jobs.items()
        ]
        return replace(planned, runs=tuple(runs), warnings=tuple(session.warnings))

    queued = {name: queue_regret(pool, solvers[name], case, reductions, gap) for name, case in cases.items()}
    pool.run()
    reports = {name: report() for name, report in queued.items()}
    found = replace(planned, runs=tuple(run for name in cases for run in _runs(name, reports[name], gap)))
    if best := {name: reports[name].reference for name in planned.future_names}:
        outcomes = cross(session, pool, {name: cases[name] for name in best}, best)
        size = min(system_size(cases[name]) for name in best)
        keys = {name: plan_key(result.plan, size) for name, result in best.items()}
        found = replace(
            found,
            futures=tuple(outcomes),
            least_worst=least_worst(outcomes, keys, "regret"),
            least_worst_dollars=least_worst(outcomes, keys, "regret_dollars"),
        )
    return replace(found, warnings=tuple(session.warnings))


def _runs(scenario: str, report: RegretReport, gap: float) -> list[SweepRun]:
    best, source = report.reference, report.reference_from
    note = f"The plan of {source} was the cheapest found, so it stands for the full model's."
    notes = (note,) if source else ()
    [full] = compare(report.case, best, [Trial(FULL, best, best, source, notes)], gap).reductions
    reduced = [
        replace(row, same_plan_as=FULL) if row.same_plan_as == REFERENCE else row for row in report.reductions
    ]
    return [SweepRun(scenario, FULL, row) for row in (full, *reduced)]
