"""Tasks that build programs. linopy is imported only where one runs."""

from typing import Any

import numpy as np

from networks.case import Case
from networks.digest import digest
from networks.plan import Plan
from planner.execution.tasks import Arrays, Shared, Task
from planner.execution.timing import timed
from planner.lp.compression import bundle, split
from planner.lp.cutting import cut_program
from planner.lp.program import Program
from planner.lp.scaling import Scales
from planner.methods.blocks import Decomposition
from planner.methods.feasible_plans import investments_of
from planner.methods.problem_size import variables_per_hour
from planner.solve_state import SolveState


def build_programs(job: SolveState, decomposition: Decomposition) -> list[Shared]:
    """The investment program, then the operations of each block, packed.

    The formulation builds whole years. Those that the decomposition divides are then cut in their matrices.
    """
    case, scales = job.case, job.scales
    args: tuple[Any, ...] = (investments_of(case), scales, job.plan, len(job.weathers))
    tasks = [Task("build the investments", _investment, args)]
    extras = tuple(extra for extra in case.extras if extra.scope != "investment")
    spans = job.blocks(Decomposition(set(decomposition.cuts) & set(scales.year_starts)))
    for each in spans:
        weather, planes = job.weathers[each.weather], job.linearisation.take_hours(each.hours)
        args = (
            weather.case.take_hours(each.rows).replace(extras=extras),
            scales,
            int(each.rows[0]),
            planes,
            each.weather,
            weather.probability,
        )
        tasks.append(Task(f"build {each.name}", _operations, args, len(each.rows) * variables_per_hour(case)))
    keys = [task.key for task in tasks]
    if keys != job.built[0]:
        job.built = keys, job.run("building", tasks)
    results = job.built[1]
    # What has extras is built anew in each run, but the solves of what is built are remembered.
    investment, *built = (
        Shared(
            task.key if task.lasting else digest({k: packed[k] for k in packed if "seconds" not in k}), packed
        )
        for task, packed in zip(tasks, results, strict=True)
    )
    programs = [investment]
    for span, program in zip(spans, built, strict=True):
        starts = np.flatnonzero(np.isin(span.rows, decomposition.starts))
        if len(starts) == 1:
            programs.append(program)
        else:
            task = Task(f"cut {span.name}", _cut, (program, starts, span.name))
            parts = split(job.run("building", [task])[0], len(starts))
            programs += [Shared(f"{task.key}/{index}", part) for index, part in enumerate(parts)]
    return programs


@timed
def _cut(packed: Arrays, starts: np.ndarray, name: str, **_: object) -> Arrays:
    return bundle(block.pack() for block in cut_program(Program.unpack(packed), starts, name))


@timed
def _investment(case: Case, scales: Scales, plan: Plan | None, weathers: int, **_: object) -> Arrays:
    from planner.formulation import investment_program

    return investment_program(case, scales, plan, weathers).pack()


@timed
def _operations(*args: Any, **_: object) -> Arrays:
    from planner.formulation import operations_program

    return operations_program(*args).pack()
