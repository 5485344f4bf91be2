"""Solve the model as one LP."""

from typing import Any

import numpy as np

from planner.execution.tasks import Arrays, Task
from planner.execution.timing import timed
from planner.lp.joint import Joint
from planner.lp.program import Program
from planner.methods.build import build_programs
from planner.methods.problem_size import variables_per_hour
from planner.solve_state import SolveState
from planner.solvers import solve_lp


def solve_whole(job: SolveState) -> None:
    programs = build_programs(job, by_year=False)
    size = len(job.case.hours) * variables_per_hour(job.case)
    # Near its optimum a model is flat, so a loose gap would leave the plan itself vague.
    args = (job.options.solver, min(job.tolerance, 1e-6), *programs)
    (result,) = job.run("solving", [Task("solve the whole model", _whole, args, size)])
    job.offer_schedule(
        [
            {name.removeprefix(prefix): array for name, array in result.items() if name.startswith(prefix)}
            for prefix in (f"{index}/" for index in range(len(programs)))
        ]
    )
    job.offer_bound(float(result["bound"]))


@timed
def _whole(solver: str, tolerance: float, *packed: Arrays, **limits: Any) -> Arrays:
    programs = [Program.unpack(each) for each in packed]
    joint = Joint(programs)
    answer = solve_lp(joint.lp, joint.ceiling, solver, tolerance, **limits)
    result = {"bound": np.array(answer.bound * programs[0].money)}
    for index, program in enumerate(programs):
        read = program.read(*joint.share(index, answer.x, answer.y))
        result |= {f"{index}/{name}": array for name, array in read.items()}
    return result
