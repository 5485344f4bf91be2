"""The two hourly LPs of one year: with its links fixed for a schedule, and with them priced for a cut.

Both take the hours that the coarse model had `alone`, and the ramps that were `pressed` in an earlier solve,
as packed bits. They begin with those ramps only.
"""

import dataclasses
from typing import Any

import numpy as np

from planner.blocks.ramps import Ramps
from planner.blocks.targets import aim_at
from planner.certify import FEASIBILITY, cut, violation
from planner.lp import LP
from planner.program import Program
from planner.solvers import Answer, Infeasible, solve_lp
from planner.tasks import Arrays
from planner.timing import countdown, timed


@timed
def schedule_year(
    packed: Arrays,
    alone: np.ndarray,
    pressed: np.ndarray,
    values: np.ndarray,
    solver: str,
    tolerance: float,
    attempt: int,
    seconds: float | None,
) -> Arrays:
    """The cheapest schedule with the links at `values`, or nothing if there is none.

    The coarse model can ask for a closing state that is out of reach. So those may be missed, and `reached`
    tells where the year did end.
    """
    program, left = Program.unpack(packed), countdown(seconds)
    ramps, own, miss_cost = Ramps(program), program.links.column, program.links.miss_cost
    closing = miss_cost > 0
    lp = program.with_link_bounds(
        np.where(closing, program.lp.lower[own], values), np.where(closing, program.lp.upper[own], values)
    )
    miss_cost = miss_cost[closing]
    elastic, ceiling = aim_at(lp, program.ceiling, own[closing], values[closing], miss_cost, miss_cost)

    def solve(each: LP) -> Answer:
        return solve_lp(
            each, ceiling, solver, tolerance, attempt=attempt, seconds=left(), may_be_infeasible=True
        )

    try:
        x, y = ramps.solve(elastic, _first_ramps(ramps, alone, pressed), solve, tolerance)
    except Infeasible:
        return {}
    x, y = x[: len(lp.cost)], y[: len(lp.row_lower)]
    on_target = x.copy()
    on_target[own] = values
    if violation(lp, on_target) <= FEASIBILITY:
        x = on_target
    return program.read(x, y) | _lessons(program, ramps, x, y)


@timed
def bound_year(
    packed: Arrays,
    alone: np.ndarray,
    pressed: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    slope: np.ndarray,
    solver: str,
    tolerance: float,
    **limits: Any,
) -> Arrays:
    """The highest cut that has this `slope` in the links that are free to move.

    The ramp into the year's first hour is relaxed, not priced: it is worth next to nothing, and at a unit with
    no capacity its price is arbitrary.
    """
    program = Program.unpack(packed)
    ramps = Ramps(program)
    kept = _first_ramps(ramps, alone, pressed) & (ramps.hour > 0)
    lp = ramps.only(program.with_link_bounds(lower, upper), kept)
    cost = lp.cost.copy()
    cost[program.links.column] -= np.where(ramps.links(), 0.0, slope)
    answer = solve_lp(dataclasses.replace(lp, cost=cost), program.ceiling, solver, tolerance, **limits)
    return _lessons(program, ramps, answer.x, answer.y)


def _first_ramps(ramps: Ramps, alone: np.ndarray, pressed: np.ndarray) -> np.ndarray:
    earlier = np.unpackbits(pressed, count=len(ramps.rows)).astype(bool) if len(pressed) else False
    return alone[ramps.hour] | earlier


def _lessons(program: Program, ramps: Ramps, x: np.ndarray, y: np.ndarray) -> Arrays:
    proven = cut(program.lp, program.ceiling, y, program.links.column)
    return {
        "cut": np.r_[proven.constant, proven.slope],
        "reached": x[program.links.column],
        "pressed": np.packbits(ramps.pressed(x)),
    }
