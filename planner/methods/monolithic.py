"""Solve the model as one LP."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from planner.execution.iterations import Iteration, iterations_through
from planner.execution.tasks import Arrays, OutOfTime, Task
from planner.execution.timing import timed
from planner.lp.bounds import Bound
from planner.lp.certificates import dual_bound
from planner.lp.compression import bundle, split
from planner.lp.joint import Joint
from planner.lp.program import Program
from planner.methods.blocks import Decomposition
from planner.methods.build import build_programs
from planner.methods.problem_size import QUICK, variables_per_hour
from planner.methods.state_targets import settle_capacity
from planner.results.extraction import read_plan
from planner.solve_state import SolveState
from planner.solvers import solve_lp

_SNAPSHOT_SHARE = 0.02  # of the time


def solve_whole(job: SolveState) -> None:
    programs = build_programs(job, Decomposition())
    size = len(job.case.hours) * variables_per_hour(job.case)
    # Near its optimum a model is flat, so one that is quick to solve gets a sharper plan than its gap needs.
    tolerance = min(job.tolerance, 1e-6) if size <= QUICK else max(job.options.gap / 2, 1e-9)
    task = Task("solve the whole model", _whole, (job.options.solver, tolerance, *programs), size)
    try:
        (result,) = job.run("solving", [task])
    except OutOfTime:
        if job.so_far:
            job.guess = read_plan(job.case, settle_capacity(programs[0].value, job.so_far["states"]))
            job.offer_bound(Bound(float(job.so_far["bound"]), "proven"))
        raise
    job.offer_schedule(split(result, len(programs)))
    job.offer_bound(Bound(float(result["bound"]), "proven"))


@timed
def _whole(solver: str, tolerance: float, *packed: Arrays, **limits: Any) -> Arrays:
    programs = [Program.unpack(each) for each in packed]
    joint = Joint(programs)
    with iterations_through(_Snapshots(joint, programs[0])):
        answer = solve_lp(joint.lp, joint.ceiling, solver, tolerance, **limits)
    reads = (program.read(*joint.share(index, answer.x, answer.y)) for index, program in enumerate(programs))
    return bundle(reads) | {"bound": np.array(answer.bound * programs[0].money)}


class _Snapshots:
    """Adds the capacities and the proven bound so far to an iteration, as often as costs next to no time."""

    def __init__(self, joint: Joint, investment: Program) -> None:
        self._joint, self._investment, self._due = joint, investment, 0.0

    def __call__(self, iteration: Iteration) -> Iteration:
        if iteration.point is None or iteration.gap is None or (began := time.monotonic()) < self._due:
            return iteration
        joint, (x, y) = self._joint, iteration.point()
        cost, bound = joint.lp.cost @ x, dual_bound(joint.lp, joint.ceiling, y)
        so_far = {
            "states": joint.share(0, x, y)[0][self._investment.states.column],
            "bound": np.array(bound * self._investment.money if cost - bound < abs(cost) else -np.inf),
        }
        self._due = began + (time.monotonic() - began) / _SNAPSHOT_SHARE
        return replace(iteration, so_far=so_far)
