"""The plans that a case allows, whatever they cost: the nearest to a given one, and how far they reach.

The limits are those of the investment program itself, so none can be left out.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from networks.case import Case
from networks.plan import Plan
from planner.execution.tasks import Arrays, Runner, Task
from planner.execution.timing import timed
from planner.lp import LP
from planner.lp.certificates import FEASIBILITY
from planner.lp.program import Program
from planner.lp.scaling import Scales
from planner.lp.state import Role
from planner.results.extraction import read_plan
from planner.solvers import solve_lp


def investments_of(case: Case) -> Case:
    """All of a case that its investment program needs."""
    return case.take_hours([]).replace(extras=tuple(e for e in case.extras if e.scope == "investment"))


def nearest_plan(
    case: Case,
    wanted: Plan,
    runner: Runner,
    deadline: float | None = None,
    until: float = np.inf,
    within: Plan | None = None,
) -> Plan:
    """The fewest MW changed, added up over assets and years.

    `wanted` has the case's assets, and comes back itself if it is within a solver's tolerance of that.
    Its years after `until` do not count, so there the answer is any that the limits allow.
    `within` is the most that each capacity may move.
    """
    task = Task(
        "fit a plan to its limits", _nearest, (investments_of(case), Scales.of(case), wanted, until, within)
    )
    [found] = runner.run([task], deadline)
    return read_plan(case, found) if found["moved"] > FEASIBILITY else wanted


def reach(case: Case, weights: Plan, sign: int, runner: Runner, deadline: float | None = None) -> float:
    """A proven upper limit on `sign` times the sum of capacities, with these weights of 0 or more."""
    task = Task("find how far a plan can go", _reach, (investments_of(case), Scales.of(case), weights, sign))
    return float(runner.run([task], deadline)[0]["reach"])


def _capacities(
    case: Case, scales: Scales, wanted: Plan, until: float = np.inf
) -> tuple[Program, np.ndarray, np.ndarray]:
    """The investment program, the columns of its capacities, and this plan in their units."""
    from planner.formulation import investment_program

    free, fixed = (
        investment_program(case, scales, None),
        investment_program(case.replace(extras=()), scales, wanted),
    )
    given = dict(zip(fixed.states.name, fixed.lp.lower[fixed.states.column], strict=True))
    sizes = np.isin(free.states.role, (Role.CAPACITY, Role.STORE_CAPACITY))
    held = free.states.take(sizes & (free.states.time <= until))
    return free, held.column, np.array([given[name] for name in held.name])


@timed
def _reach(case: Case, scales: Scales, weights: Plan, sign: int, **limits: Any) -> Arrays:
    free, held, scaled = _capacities(case, scales, weights)
    cost = np.zeros(len(free.lp.cost))
    cost[held] = -sign * scaled * scales.power
    answer = solve_lp(replace(free.lp, cost=cost), free.ceiling, "highs", 1e-9, **limits)
    return {"reach": np.array(-answer.bound * scales.power)}


@timed
def _nearest(
    case: Case, scales: Scales, wanted: Plan, until: float, within: Plan | None, **limits: Any
) -> Arrays:
    free, held, target = _capacities(case, scales, wanted, until)
    lp = free.lp
    count, width = len(held), len(lp.cost)
    if not count:
        return {"moved": np.array(0.0)}
    room = np.full(count, np.inf) if within is None else _capacities(case, scales, within, until)[2]
    # held - above + below = target
    each, pick = sp.eye_array(count), sp.eye_array(width, format="csr")[held]
    joined = LP(
        np.r_[np.zeros(width), np.ones(2 * count)],
        sp.block_array([[lp.matrix, None, None], [pick, -each, each]], format="csr"),
        np.r_[lp.row_lower, target],
        np.r_[lp.row_upper, target],
        np.r_[lp.lower, np.zeros(2 * count)],
        np.r_[lp.upper, room, room],
    )
    ceiling = np.r_[free.ceiling, np.tile(free.ceiling[held] + np.abs(target), 2)]
    x = solve_lp(joined, ceiling, "highs", 1e-9, **limits).x[:width]
    return free.read(x, np.zeros(len(lp.row_lower))) | {"moved": np.abs(x[held] - target).max()}
