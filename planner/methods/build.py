"""Tasks that build programs. linopy is imported only where one runs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from networks.case import Case
from networks.digest import digest
from networks.plan import Plan
from planner.execution.tasks import Arrays, Shared, Task
from planner.execution.timing import timed
from planner.lp.scaling import Scales
from planner.methods.feasible_plans import investments_of
from planner.methods.problem_size import variables_per_hour
from planner.solve_state import SolveState


@dataclass(frozen=True, eq=False)
class Stretch:
    """The hours of one program: `rows` in its weather's horizon, and `hours` in the job's."""

    name: str
    weather: int
    rows: np.ndarray
    hours: np.ndarray


def stretches(job: SolveState, by_year: bool) -> list[Stretch]:
    """For each weather, each year or the whole horizon."""
    found = []
    for number, weather in enumerate(job.weathers):
        years = weather.case.hours["year"].to_numpy()
        for rows in np.split(np.arange(len(years)), np.flatnonzero(np.diff(years)) + 1 if by_year else 1):
            name = f"{years[rows[0]]} {weather.name}".strip()
            found.append(Stretch(name, number, rows, rows + number * len(years)))
    return found


def build_programs(job: SolveState, by_year: bool) -> list[Shared]:
    """The investment program, then the operations of each stretch, packed."""
    case, scales = job.case, job.scales
    args: tuple[Any, ...] = (investments_of(case), scales, job.plan, len(job.weathers))
    tasks = [Task("build the investments", _investment, args)]
    extras = tuple(extra for extra in case.extras if extra.scope != "investment")
    for each in stretches(job, by_year):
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
    results = job.run("building", tasks)
    # What has extras is built anew in each run, but the solves of what is built are remembered.
    return [
        Shared(
            task.key if task.lasting else digest({k: packed[k] for k in packed if "seconds" not in k}), packed
        )
        for task, packed in zip(tasks, results, strict=True)
    ]


@timed
def _investment(case: Case, scales: Scales, plan: Plan | None, weathers: int, **_: object) -> Arrays:
    from planner.formulation import investment_program

    return investment_program(case, scales, plan, weathers).pack()


@timed
def _operations(*args: Any, **_: object) -> Arrays:
    from planner.formulation import operations_program

    return operations_program(*args).pack()
