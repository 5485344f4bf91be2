"""Gurobi, where it is installed."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from planner.execution.tasks import SolveError
from planner.lp import LP, Solution

_CROSSOVER_COLUMNS = 60_000
_STATUS: dict[int, Any] = {GRB.OPTIMAL: "solved", GRB.TIME_LIMIT: "time_limit", GRB.INFEASIBLE: "infeasible"}


def solve(lp: LP, *, tolerance: float, seconds: float | None = None) -> Solution:
    """Solve an LP. A large one uses the barrier method without crossover."""
    large = len(lp.cost) > _CROSSOVER_COLUMNS
    parameters = {"Method": 2, "Crossover": 0, "BarConvTol": tolerance} if large else {}
    with _loaded(lp, seconds, parameters) as (model, variables, added):
        model.optimize()
        x, y = np.full(len(lp.cost), np.nan), np.zeros(len(lp.row_lower))
        if model.Status in (GRB.OPTIMAL, GRB.SUBOPTIMAL):
            x = np.array(variables.X)
            for rows, constraints in added:
                y[rows] += constraints.Pi
        return Solution(_STATUS.get(model.Status, "stalled"), x, y)


def solve_integer(
    lp: LP, whole: np.ndarray, start: np.ndarray, gap: float, seconds: float | None
) -> tuple[Solution, float]:
    """Solve a MILP from the solution `start`. Returns the solution and the MIP gap."""
    with _loaded(lp, seconds, {"MIPGap": gap}) as (model, variables, _):
        variables[whole].VType = GRB.INTEGER
        variables.Start = start
        model.optimize()
        x, y = np.array(variables.X) if model.SolCount else start * np.nan, np.zeros(len(lp.row_lower))
        return Solution(_STATUS.get(model.Status, "stalled"), x, y), model.MIPGap


@contextmanager
def _loaded(
    lp: LP, seconds: float | None, settings: dict[str, float]
) -> Iterator[tuple[Any, Any, list[Any]]]:
    """The model, its variables, and each set of its rows with their constraints."""
    parameters: dict[str, float] = {"OutputFlag": 0, "Threads": 1} | settings
    if seconds is not None:
        parameters["TimeLimit"] = seconds
    equal = lp.row_lower == lp.row_upper
    sides = (
        ("=", equal, lp.row_lower),
        (">", ~equal & np.isfinite(lp.row_lower), lp.row_lower),
        ("<", ~equal & np.isfinite(lp.row_upper), lp.row_upper),
    )
    try:
        with gurobipy.Env(params=parameters) as env, gurobipy.Model(env=env) as model:
            variables = model.addMVar(len(lp.cost), lb=lp.lower, ub=lp.upper, obj=lp.cost)
            added = [
                (rows, model.addMConstr(lp.matrix[rows], variables, sense, limit[rows]))
                for sense, rows, limit in sides
                if rows.any()
            ]
            yield model, variables, added
    except gurobipy.GurobiError as error:
        raise SolveError(
            f"Gurobi refused the model ({error}). Leave out --solver to use the open solvers"
        ) from None
