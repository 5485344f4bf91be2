"""Gurobi, where it is installed."""

import gurobipy
import numpy as np

from planner.lp import LP, Solution
from planner.tasks import SolveError

_CROSSOVER_COLUMNS = 60_000


def solve(lp: LP, *, tolerance: float, seconds: float | None = None) -> Solution:
    parameters: dict[str, float] = {"OutputFlag": 0, "Threads": 1}
    if len(lp.cost) > _CROSSOVER_COLUMNS:
        parameters |= {"Method": 2, "Crossover": 0, "BarConvTol": tolerance}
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
            model.optimize()
            x, y = np.full(len(lp.cost), np.nan), np.zeros(len(equal))
            if model.Status == gurobipy.GRB.TIME_LIMIT:
                return Solution("time_limit", x, y)
            if model.Status not in (gurobipy.GRB.OPTIMAL, gurobipy.GRB.SUBOPTIMAL):
                return Solution("infeasible" if model.Status == gurobipy.GRB.INFEASIBLE else "stalled", x, y)
            for rows, constraints in added:
                y[rows] += constraints.Pi
            return Solution(
                "solved" if model.Status == gurobipy.GRB.OPTIMAL else "stalled", np.array(variables.X), y
            )
    except gurobipy.GurobiError as error:
        raise SolveError(
            f"Gurobi refused the model ({error}). Leave out --solver to use the open solvers"
        ) from None
