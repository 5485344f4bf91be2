"""Checks that do not trust the solver: how far a point is from feasible, and what its duals prove."""

from dataclasses import dataclass

import numpy as np

from planner.lp import LP

FEASIBILITY = (
    1e-5  # in the matrices' units, where the peak load is about 100 and the mean river flow about 10
)


def violation(lp: LP, x: np.ndarray) -> float:
    """The most by which `x` misses a row or a bound; infinite if it is not a point at all."""
    if not np.isfinite(x).all():
        return np.inf
    activity = lp.matrix @ x
    misses = (lp.row_lower - activity, activity - lp.row_upper, lp.lower - x, x - lp.upper)
    return max(float(miss.max(initial=0.0)) for miss in misses)


@dataclass(frozen=True, eq=False)
class Cut:
    """The cost of every feasible point is at least `constant + slope @ x[kept]`."""

    constant: float
    slope: np.ndarray


def cut(lp: LP, ceiling: np.ndarray, y: np.ndarray, kept: np.ndarray) -> Cut:
    """Weak duality: a valid cut from any `y`, however far from optimal.

    Each row is priced at its dual and dropped. Each column but those `kept` then goes to whichever end of its
    finite range is cheaper.
    """
    y = np.where(np.isfinite(y), y, 0.0)
    limit = np.where(y > 0, lp.row_lower, lp.row_upper)
    finite = np.isfinite(limit)
    y, limit = np.where(finite, y, 0.0), np.where(finite, limit, 0.0)
    reduced = lp.cost - lp.matrix.T @ y
    slope = reduced[kept]
    reduced[kept] = 0.0
    cheaper_end = np.where(reduced >= 0, lp.lower, np.maximum(lp.lower, np.minimum(lp.upper, ceiling)))
    return Cut(float(np.sum(y * limit) + np.sum(reduced * cheaper_end)), slope)


def dual_bound(lp: LP, ceiling: np.ndarray, y: np.ndarray) -> float:
    """A proven lower bound on the LP's optimum."""
    return cut(lp, ceiling, y, np.zeros(0, int)).constant
