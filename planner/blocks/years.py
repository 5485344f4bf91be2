"""The two hourly LPs of one year: with its links fixed for a schedule, and with them priced for a cut."""

import dataclasses
from typing import Any

import numpy as np
import scipy.sparse as sp

from planner.certify import FEASIBILITY, cut, violation
from planner.lp import LP
from planner.program import Kind, Program
from planner.solvers import Infeasible, solve_lp
from planner.tasks import Arrays
from planner.timing import timed


@timed
def schedule_year(packed: Arrays, values: np.ndarray, solver: str, tolerance: float, **limits: Any) -> Arrays:
    """The cheapest schedule with the links at `values`, or nothing if there is none.

    The coarse model can ask for a closing state that is out of reach. So those may be missed, and `reached`
    tells where the year did end.
    """
    program = Program.unpack(packed)
    links, rows = program.links, len(program.lp.row_lower)
    closing = links.miss_cost > 0
    own = links.column
    lp = program.with_link_bounds(
        np.where(closing, program.lp.lower[own], values), np.where(closing, program.lp.upper[own], values)
    )
    elastic = _aim_at(lp, own[closing], values[closing], links.miss_cost[closing])
    reach = np.abs(program.ceiling[own[closing]]) + np.abs(values[closing])
    try:
        answer = solve_lp(
            elastic, np.r_[program.ceiling, reach, reach], solver, tolerance, may_be_infeasible=True, **limits
        )
    except Infeasible:
        return {}
    x, y = answer.x[: len(lp.cost)], answer.y[:rows]
    on_target = x.copy()
    on_target[own] = values
    if violation(lp, on_target) <= FEASIBILITY:
        x = on_target
    ramps = program.rows.kind == Kind.RAMP
    return (
        program.read(x, y)
        | _cut(program, y)
        | {"reached": x[own], "ramp_price": np.abs(y[ramps]).astype("f4")}
    )


@timed
def bound_year(
    packed: Arrays,
    lower: np.ndarray,
    upper: np.ndarray,
    slope: np.ndarray,
    ramps: np.ndarray,
    solver: str,
    tolerance: float,
    **limits: Any,
) -> Arrays:
    """The highest cut with this `slope` in the links that are free to move, and with only these `ramps`."""
    program = Program.unpack(packed)
    lp = program.with_link_bounds(lower, upper)
    lp.cost[program.links.column] -= slope
    ramp = program.rows.kind == Kind.RAMP
    dropped = ramp & ~ramps[program.rows.hour]
    lp = dataclasses.replace(
        lp,
        row_lower=np.where(dropped, -np.inf, lp.row_lower),
        row_upper=np.where(dropped, np.inf, lp.row_upper),
    )
    answer = solve_lp(lp, program.ceiling, solver, tolerance, **limits)
    lp.cost[program.links.column] += slope
    return _cut(program, answer.y) | {"reached": answer.x[program.links.column]}


def _cut(program: Program, y: np.ndarray) -> Arrays:
    proven = cut(program.lp, program.ceiling, y, program.links.column)
    return {"cut": np.r_[proven.constant, proven.slope]}


def _aim_at(lp: LP, columns: np.ndarray, targets: np.ndarray, miss_cost: np.ndarray) -> LP:
    """The LP with a price on each column's distance from its target."""
    count = len(columns)
    picks = sp.csr_array((np.ones(count), columns, np.arange(count + 1)), (count, len(lp.cost)))
    misses = sp.hstack([sp.eye_array(count), -sp.eye_array(count)])
    matrix = lp.matrix
    wider = sp.csr_array(
        (matrix.data, matrix.indices, matrix.indptr), (matrix.shape[0], len(lp.cost) + 2 * count)
    )
    return LP(
        np.r_[lp.cost, miss_cost, miss_cost],
        sp.vstack([wider, sp.hstack([picks, misses], format="csr")], format="csr"),
        np.r_[lp.row_lower, targets],
        np.r_[lp.row_upper, targets],
        np.r_[lp.lower, np.zeros(2 * count)],
        np.r_[lp.upper, np.full(2 * count, np.inf)],
    )
