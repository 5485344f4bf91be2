"""Aggregation error: the emissions that the aggregated model misses, and a correction for them.

Within a group of hours, a surplus of wind or sun cancels a deficit. A plan that just meets a cap in the
aggregated model then misses it in the hourly one, at the price of a shortfall. So each year near its cap is
run by the hour, and the aggregated model's cap is lowered by the difference. No bound rests on this.
"""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from planner.decomposition.horizon import Horizon
from planner.decomposition.lazy_ramps import Ramps
from planner.decomposition.subproblems import at_states
from planner.execution.tasks import Arrays, SolveError
from planner.execution.timing import timed
from planner.lp.program import Program
from planner.solve_state import SolveState
from planner.solvers import solve_lp

_NEAR = 0.05  # of a year's emissions: a cap this close is counted, and a change this large is counted again
_MOST_COUNTS = 3
_CAUTION = 1.1  # a cleaner plan hides a little more, and a tonne too many costs more than a tonne too few


def emissions_error(
    job: SolveState,
    horizon: Horizon,
    unaggregated: list[np.ndarray],
    solve: Callable[[list[np.ndarray]], Arrays],
) -> list[np.ndarray]:
    """For each block, what to add to each policy row of the aggregated model. `solve` takes those."""
    error = [np.zeros(len(block.program.value["policy.row"])) for block in horizon.blocks]
    for _ in range(_MOST_COUNTS):
        answer, before = solve(error), np.concatenate(error)
        error = _count(job, horizon, unaggregated, answer)
        counted = np.concatenate([answer[f"counted.{index + 1}"] for index in range(len(error))])
        if (np.concatenate(error) - before <= _NEAR * np.abs(counted)).all():
            break
    return error


def _count(
    job: SolveState, horizon: Horizon, unaggregated: list[np.ndarray], answer: Arrays
) -> list[np.ndarray]:
    value = dict(zip(answer["name"], answer["value"], strict=True))
    error, tasks, near = [], [], []
    for index, block in enumerate(horizon.blocks):
        counted, room, dual = (answer[f"{part}.{index + 1}"] for part in ("counted", "room", "dual"))
        chosen = np.isin(block.program.value["policy.kind"], ("carbon_cap", "carbon_budget"))
        chosen &= room < _NEAR * np.abs(counted)
        error.append(np.zeros(len(chosen)))
        if chosen.any():
            near.append((error[-1], chosen, counted[chosen]))
            values, settings = (
                np.array([value[name] for name in block.states.name]),
                (job.options.solver, job.tolerance),
            )
            tasks.append(
                block.task("count", count_emissions, unaggregated[index], values, chosen, dual, *settings)
            )
    for (amounts, chosen, coarse), found in zip(near, job.run("counting emissions", tasks), strict=True):
        amounts[chosen] = _CAUTION * np.fmax(found["counted"] - coarse, 0)
    return error


@timed
def count_emissions(
    packed: Arrays,
    unaggregated: np.ndarray,
    values: np.ndarray,
    chosen: np.ndarray,
    dual: np.ndarray,
    solver: str,
    tolerance: float,
    **limits: Any,
) -> Arrays:
    """What the hours add to the `chosen` policy rows, with those priced at `dual` and not enforced.

    It is NaN where the year cannot be run at these `values` of its states.
    """
    program = Program.unpack(packed)
    ramps, rows = Ramps(program), program.policies.row[chosen]
    hourly = program.lp.matrix[rows].multiply(program.columns.hour >= 0)
    row_upper = program.lp.row_upper.copy()
    row_upper[rows] = np.inf
    priced = dataclasses.replace(
        program.lp, cost=program.lp.cost - dual[chosen] @ hourly, row_upper=row_upper
    )
    _, lp, ceiling = at_states(dataclasses.replace(program, lp=priced), values)
    try:
        x = solve_lp(
            ramps.only(lp, unaggregated[ramps.hour]), ceiling, solver, tolerance, optional=True, **limits
        ).x
    except SolveError:
        return {"counted": np.full(len(rows), np.nan)}
    return {"counted": hourly @ x[: len(priced.cost)]}
