"""Presolve, the solvers' duals and the cuts made from them, on seeded random LPs."""

import dataclasses
import importlib

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

from planner.lp import LP
from planner.lp.certificates import cut, dual_bound, violation
from planner.solvers import solve_lp
from planner.solvers.presolve import Presolved

CEILING = 9  # a row keeps every column below this


def random_lp(seed):
    """An LP and a feasible point, with fixed columns, and with empty, single, free and repeated rows."""
    rng = np.random.default_rng(seed)
    columns, rows = rng.integers(2, 12), rng.integers(1, 14)
    point = rng.integers(-2, 4, columns).astype(float)
    matrix = rng.integers(-3, 4, (rows, columns)) * (rng.random((rows, columns)) < rng.uniform(0.1, 0.6))
    matrix = np.vstack([matrix, matrix[rng.integers(rows, size=3)]]).astype(float)
    below, above = rng.choice([0, 1, 2.5, np.inf], (2, len(matrix)))
    lp = LP(
        rng.integers(-4, 5, columns).astype(float),
        sp.csr_array(np.vstack([matrix, np.eye(columns)])),
        np.r_[matrix @ point - below, np.full(columns, -np.inf)],
        np.r_[matrix @ point + above, np.full(columns, CEILING)],
        point - rng.choice([0, 1, 3], columns),
        point + rng.choice([0, 1, 3, np.inf], columns),
    )
    return lp, point, np.full(columns, CEILING)


def least(lp):
    rows = LinearConstraint(lp.matrix, lp.row_lower, lp.row_upper)
    return milp(lp.cost, constraints=rows, bounds=Bounds(lp.lower, lp.upper)).fun


@pytest.mark.parametrize("solver", ["highs", "piqp", "gurobi"])
def test_restored_points_and_duals_are_optimal(solver):
    if solver == "gurobi":
        pytest.importorskip("gurobipy", reason="gurobipy is not installed")
    adapter, shrunk = importlib.import_module(f"planner.solvers.{solver}"), 0
    for seed in range(150 if solver == "highs" else 30):
        lp, _, ceiling = random_lp(seed)
        small = Presolved(lp)
        if len(small.rows):
            claim = adapter.solve(small.lp, tolerance=1e-9)
            x, y = small.restore(claim.x, claim.y)
        else:
            answer = solve_lp(lp, ceiling, solver, 1e-9)
            x, y = answer.x, answer.y
        assert violation(lp, x) < 1e-6, seed
        assert (lp.cost @ x, dual_bound(lp, ceiling, y)) == pytest.approx([least(lp)] * 2, abs=1e-4), seed
        shrunk += len(small.columns) < len(lp.cost)
    assert shrunk > 10


def test_a_cut_from_any_duals_holds_wherever_the_kept_columns_are_fixed():
    for seed in range(100):
        (lp, point, ceiling), rng = random_lp(seed), np.random.default_rng(seed)
        is_kept = rng.random(len(point)) < 0.4
        lower, upper = (np.where(is_kept, point, limit) for limit in (lp.lower, lp.upper))
        pinned = dataclasses.replace(lp, lower=lower, upper=upper)
        best, exact = least(pinned), solve_lp(pinned, ceiling, "highs", 1e-9).y
        for noise in (0, 0.01, 1, 100, np.nan, np.inf):
            y = exact + np.where(rng.random(len(exact)) < 0.5, noise * rng.normal(size=len(exact)), 0)
            proven = cut(lp, ceiling, y, np.flatnonzero(is_kept))
            height = proven.constant + proven.slope @ point[is_kept]
            assert height <= best + 1e-8, seed
            assert noise or height == pytest.approx(best, abs=1e-8), seed


@pytest.mark.parametrize(
    ("x", "miss"),
    [([1, 1], 0), ([0, 0.25], 0.75), ([2, 3], 1), ([-2, 4], 2), ([2.5, 0], 0.5), ([np.nan, 1], np.inf)],
)
def test_violation_is_the_largest_miss(x, miss):
    # 1 <= a + b <= 4, with a from 0 to 2 and b at least 0.
    rows = (sp.csr_array([[1.0, 1.0]]), np.array([1]), np.array([4]))
    assert violation(LP(np.zeros(2), *rows, np.zeros(2), np.array([2, np.inf])), np.array(x)) == miss
