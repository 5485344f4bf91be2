"""Tasks that build programs. linopy is imported only where one runs."""

import numpy as np

from networks.case import Case
from networks.plan import Plan
from planner.job import Job
from planner.linearisation import Linearisation
from planner.memory import variables_per_hour
from planner.scales import Scales
from planner.tasks import Arrays, Shared, Task
from planner.timing import timed


def build_programs(job: Job, by_year: bool) -> list[Shared]:
    """The investment program, then the operations of each year or of the whole horizon, packed."""
    case, scales = job.case, job.scales
    tasks = [Task("build the investments", _investment, (case.take_hours([]), scales, job.plan))]
    for rows in hours_by_year(case) if by_year else [np.arange(len(case.hours))]:
        args = (case.take_hours(rows), scales, int(rows[0]), job.linearisation.take_hours(rows))
        label = f"build {case.hours['year'].iloc[rows[0]]}"
        tasks.append(Task(label, _operations, args, len(rows) * variables_per_hour(case)))
    results = job.run("building", tasks)
    return [Shared(task.key, packed) for task, packed in zip(tasks, results, strict=True)]


def hours_by_year(case: Case) -> list[np.ndarray]:
    return [np.flatnonzero(case.hours["year"].to_numpy() == year) for year in case.years]


@timed
def _investment(case: Case, scales: Scales, plan: Plan | None, **_: object) -> Arrays:
    from planner.formulation import investment_program

    return investment_program(case, scales, plan).pack()


@timed
def _operations(case: Case, scales: Scales, start: int, linearisation: Linearisation, **_: object) -> Arrays:
    from planner.formulation import operations_program

    return operations_program(case, scales, start, linearisation).pack()
