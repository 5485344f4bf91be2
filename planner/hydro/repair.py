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
from planner.lp.program import PAID, RIVER_PARTS, Program
from planner.lp.state import Role
from planner.methods.blocks import Decomposition
from planner.methods.build import build_programs
from planner.results.extraction import Schedule
from planner.solve_state import SolveState

_YIELDING = 5e-3  # of the usual price for missing an output, which makes it a tenth of that of lost load


def water_of(job: SolveState, schedule: Sequence[Arrays]) -> Linearisation:
    return Schedule(job.case, schedule).water()


def true_schedule(linear: SolveState) -> list[Arrays] | None:
    """From the schedule of a job that has one. None if its years could not be joined again."""
    investment, *blocks = linear.schedule
    job = linear.variant(water_of(linear, linear.schedule))
    _, *programs = build_programs(job, Decomposition.of_schedule(linear.schedule))
    values = pd.concat([pd.Series(each["reached"], each["states"]) for each in blocks])

    def task(index: int, asked: np.ndarray, last: Arrays | None) -> Task:
        active = blocks[index].get("active", np.zeros(0, np.uint8))
        args = (programs[index], active, asked, last, job.options.solver, job.tolerance)
        size = sum(array.size for array in blocks[index].values())
        return Task(f"check the curves {index + 1}", _dispatch, args, size)

    states = [program.value["states.name"] for program in programs]
    found = join(job, "true curves", states, values[~values.index.duplicated()], task)
    return found and [investment, *map(_with_water, found, blocks)]


def _with_water(power: Arrays, linear: Arrays) -> Arrays:
    """Prices are the linear model's too, as water that cannot move sets none."""
    parts = power["parts"].reshape(-1, len(PAID)).copy()
    river = [PAID.index(part) for part in RIVER_PARTS]
    parts[:, river] = linear["parts"].reshape(parts.shape)[:, river]
    kept = {name: array for name, array in linear.items() if name != "value.production_missed"}
    values = {name: array for name, array in power.items() if name.startswith("value.")}
    return kept | values | {"parts": parts.ravel(), "absent": np.union1d(power["absent"], linear["absent"])}


@timed
def _dispatch(
    packed: Arrays,
    active: np.ndarray,
    values: np.ndarray,
    last: Arrays | None,
    *settings: Any,
    **limits: Any,
) -> Arrays:
    """The last hour's outputs give way before load is lost, unless the next year has asked for them."""
    program = Program.unpack(packed)
    states = program.states
    yielding = (states.role == Role.RAMP) & (program.columns.hour[states.column] >= 0)
    if last is not None:
        x = last["x"].copy()
        x[states.column] = values
        if violation(program.lp, x) <= FEASIBILITY:
            return last | {"x": x, "reached": values}
        yielding &= values == last["reached"]
    miss_cost = states.miss_cost * np.where(yielding, _YIELDING, 1)
    program = dataclasses.replace(program, states=dataclasses.replace(states, miss_cost=miss_cost))
    x, result = cheapest_schedule(
        program, np.zeros(len(program.weight), bool), active, values, *settings, **limits
    )
    return result | {"x": x}
