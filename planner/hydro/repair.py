"""Turn a linearised model's schedule into one that keeps to the true curves.

The plan and the water stay as they are. Each dam then has a known most that it can give in each hour, and the
rest of the system is dispatched again around that.
"""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from planner.decomposition.coordination import join
from planner.decomposition.subproblems import cheapest_schedule
from planner.execution.tasks import Arrays, Task
from planner.execution.timing import timed
from planner.hydro.linearisation import Linearisation
from planner.lp.certificates import FEASIBILITY, violation
from planner.lp.program import PAID, RIVER_PARTS, Kind, Program
from planner.methods.build import build_programs
from planner.results.extraction import Schedule
from planner.solve_state import SolveState

_YIELDING = 5e-3  # of the usual price for missing an output, which makes it a tenth of that of lost load


def water_of(job: SolveState, schedule: Sequence[Arrays]) -> Linearisation:
    return Schedule(job.case, schedule).water()


def true_schedule(linear: SolveState) -> list[Arrays] | None:
    """From the schedule of a job that has one. None if its years could not be joined again."""
    investment, *stretches = linear.schedule
    job = linear.variant(water_of(linear, linear.schedule))
    _, *programs = build_programs(job, by_year=len(stretches) > len(job.weathers))
    values = pd.concat([pd.Series(each["reached"], each["links"]) for each in stretches])

    def task(index: int, asked: np.ndarray, last: Arrays | None) -> Task:
        pressed = stretches[index].get("pressed", np.zeros(0, np.uint8))
        args = (programs[index], pressed, asked, last, job.options.solver, job.tolerance)
        size = sum(array.size for array in stretches[index].values())
        return Task(f"check the curves {index + 1}", _dispatch, args, size)

    links = [program.value["links.name"] for program in programs]
    found = join(job, "true curves", links, values[~values.index.duplicated()], task)
    return found and [investment, *map(_with_water, found, stretches)]


def _with_water(power: Arrays, linear: Arrays) -> Arrays:
    """Prices are the linear model's too, as water that cannot move sets none."""
    parts = power["parts"].reshape(-1, len(PAID)).copy()
    river = [PAID.index(part) for part in RIVER_PARTS]
    parts[:, river] = linear["parts"].reshape(parts.shape)[:, river]
    kept = {name: array for name, array in linear.items() if name != "value.production_missed"}
    values = {name: array for name, array in power.items() if name.startswith("value.")}
    return kept | values | {"parts": parts.ravel()}


@timed
def _dispatch(
    packed: Arrays,
    pressed: np.ndarray,
    values: np.ndarray,
    last: Arrays | None,
    *settings: Any,
    **limits: Any,
) -> Arrays:
    """The last hour's outputs give way before load is lost, unless the next year has asked for them."""
    program = Program.unpack(packed)
    links = program.links
    yielding = program.columns.kind[links.column] == Kind.HOURLY
    if last is not None:
        x = last["x"].copy()
        x[links.column] = values
        if violation(program.lp, x) <= FEASIBILITY:
            return last | {"x": x, "reached": values}
        yielding &= values == last["reached"]
    miss_cost = links.miss_cost * np.where(yielding, _YIELDING, 1)
    program = dataclasses.replace(program, links=dataclasses.replace(links, miss_cost=miss_cost))
    x, result = cheapest_schedule(
        program, np.zeros(len(program.weight), bool), pressed, values, *settings, **limits
    )
    return result | {"x": x}
