"""A block's two hourly LPs: with its states fixed for a schedule, and as a Lagrangian subproblem for a cut.

Both begin with only some ramps: those of the `unaggregated` hours, and those that were `active` in an earlier
solve, as packed bits.
"""

import dataclasses
from contextlib import suppress
from typing import Any

import numpy as np

from planner.decomposition.lazy_ramps import Ramps
from planner.execution.tasks import Arrays
from planner.execution.timing import countdown, timed
from planner.lp import LP
from planner.lp.certificates import FEASIBILITY, cut, violation
from planner.lp.program import Program
from planner.lp.state import Role
from planner.methods.state_targets import aim_at
from planner.solvers import Answer, Infeasible, solve_lp

_NEAR_MISS = 1e-2  # of a state, in units where the peak load is about 100
_END_HOURS = 24  # at each end of a block, in which such a miss may be repaired


@timed
def schedule_block(packed: Arrays, *args: Any, **limits: Any) -> Arrays:
    return cheapest_schedule(Program.unpack(packed), *args, **limits)[1]


def cheapest_schedule(
    program: Program,
    unaggregated: np.ndarray,
    active: np.ndarray,
    values: np.ndarray,
    solver: str,
    tolerance: float,
    attempt: int,
    seconds: float | None,
) -> tuple[np.ndarray, Arrays]:
    """The cheapest point with the states at `values`, and what was read and learnt from it.

    The aggregated model can ask for a closing state that is out of reach, or an opening output that cannot be
    ramped down. So those may be missed, and `reached` tells what the states came to.
    """
    left = countdown(seconds)
    ramps, own = Ramps(program), program.states.column
    lp, elastic, ceiling = at_states(program, values)

    def solve(each: LP, optional: bool) -> Answer:
        return solve_lp(each, ceiling, solver, tolerance, attempt=attempt, seconds=left(), optional=optional)

    x, y = ramps.solve(elastic, _first_ramps(ramps, unaggregated, active), solve, tolerance)
    x, y = x[: len(lp.cost)], y[: len(lp.row_lower)]
    for rounding in (1e-7, FEASIBILITY):
        on_target, near = x.copy(), np.abs(x[own] - values) < rounding
        on_target[own[near]] = values[near]
        if violation(lp, on_target) <= FEASIBILITY:
            x = on_target
    if 0 < np.abs(x[own] - values).max(initial=0) < _NEAR_MISS:
        # An interior point stops slightly short. Closing that here saves solving a neighbour again.
        hour = np.arange(len(program.weight))
        ends = np.minimum(hour, hour[::-1]) < _END_HOURS
        exact = ramps.within(program.with_state_bounds(values, values), x, ends)
        with suppress(Infeasible):
            met = solve_lp(exact, program.ceiling, solver, tolerance, seconds=left(), optional=True)
            if met.cost - lp.cost @ x <= tolerance * abs(met.cost):
                x = met.x
    return x, program.read(x, y) | _cut_and_active_set(program, ramps, x, y)


def at_states(program: Program, values: np.ndarray) -> tuple[LP, LP, np.ndarray]:
    """The LP with its firm states fixed; that LP with a price on missing the others; and its ceilings."""
    own, soft = program.states.column, program.states.miss_cost > 0
    lp = program.with_state_bounds(
        np.where(soft, program.lp.lower[own], values), np.where(soft, program.lp.upper[own], values)
    )
    miss_cost = program.states.miss_cost[soft]
    return lp, *aim_at(lp, program.ceiling, own[soft], values[soft], miss_cost, miss_cost)


@timed
def lagrangian_cut(
    packed: Arrays,
    unaggregated: np.ndarray,
    active: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    slope: np.ndarray,
    solver: str,
    tolerance: float,
    **limits: Any,
) -> Arrays:
    """The highest cut that has this `slope` in the states that are free to move.

    The ramp into the block's first hour is relaxed, not priced: it is worth next to nothing, and at a unit
    with no capacity its price is arbitrary.
    """
    program = Program.unpack(packed)
    ramps = Ramps(program)
    kept = _first_ramps(ramps, unaggregated, active) & (ramps.hour > 0)
    lp = ramps.only(program.with_state_bounds(lower, upper), kept)
    cost = lp.cost.copy()
    cost[program.states.column] -= np.where(program.states.role == Role.RAMP, 0.0, slope)
    answer = solve_lp(dataclasses.replace(lp, cost=cost), program.ceiling, solver, tolerance, **limits)
    return _cut_and_active_set(program, ramps, answer.x, answer.y)


def _first_ramps(ramps: Ramps, unaggregated: np.ndarray, active: np.ndarray) -> np.ndarray:
    earlier = np.unpackbits(active, count=len(ramps.rows)).astype(bool) if len(active) else False
    return unaggregated[ramps.hour] | earlier


def _cut_and_active_set(program: Program, ramps: Ramps, x: np.ndarray, y: np.ndarray) -> Arrays:
    proven = cut(program.lp, program.ceiling, y, program.states.column)
    return {
        "cut": np.r_[proven.constant, proven.slope],
        "active": np.packbits(ramps.active(x)),
    }
