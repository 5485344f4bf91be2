"""Solve the model as one LP."""

from typing import Any

import numpy as np

from planner.execution.tasks import Arrays, Task
from planner.execution.timing import timed
from planner.lp.bounds import Bound
from planner.lp.compression import bundle, split
from planner.lp.joint import Joint
from planner.lp.program import Program
from planner.methods.blocks import Decomposition
from planner.methods.build import build_programs
from planner.methods.problem_size import variables_per_hour
from planner.solve_state import SolveState
from planner.solvers import solve_lp


def solve_whole(job: SolveState) -> None:
    programs = build_programs(job, Decomposition())
    size = len(job.case.hours) * variables_per_hour(job.case)
    # Near its optimum a model is flat, so a loose gap would leave the plan itself vague.
    args = (job.options.solver, min(job.tolerance, 1e-6), *programs)
    (result,) = job.run("solving", [Task("solve the whole model", _whole, args, size)])
    job.offer_schedule(split(result, len(programs)))
    job.offer_bound(Bound(float(result["bound"]), "proven"))


@timed
def _whole(solver: str, tolerance: float, *packed: Arrays, **limits: Any) -> Arrays:
    programs = [Program.unpack(each) for each in packed]
    joint = Joint(programs)
    answer = solve_lp(joint.lp, joint.ceiling, solver, tolerance, **limits)
    reads = (program.read(*joint.share(index, answer.x, answer.y)) for index, program in enumerate(programs))
    return bundle(reads) | {"bound": np.array(answer.bound * programs[0].money)}
