"""Presolve an LP before a solver sees it, and postsolve its primal and dual solution.

With a plan fixed, most rows are limits on one variable, and each pair of ramp rows is one range.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from planner.lp import LP

_SAME = 1e-9  # bounds closer than this fix their column


@dataclass(frozen=True, eq=False)
class _Tightest:
    """Of the rows that limit one thing from one side, the one that binds first, or -1."""

    limit: np.ndarray
    row: np.ndarray

    @classmethod
    def of(cls, own: np.ndarray, target: np.ndarray, limit: np.ndarray, rows: np.ndarray) -> "_Tightest":
        """For upper limits; a tie goes to the row, whose dual says what more capacity would be worth."""
        best = own.copy()
        np.minimum.at(best, target, limit)
        wins = (limit == best[target]) & np.isfinite(limit)
        row = np.full(len(own), -1)
        row[target[wins]] = rows[wins]
        return cls(best, row)


class Presolved:
    """An LP without its fixed columns, singleton rows and duplicate rows.

    `lp` is the smaller LP, over the original's `rows` and `columns`.
    """

    def __init__(self, original: LP) -> None:
        self._original = original
        free = original.upper - original.lower > _SAME
        matrix = original.matrix if free.all() else _without(original.matrix, ~free)
        shift = original.matrix @ np.where(free, 0.0, original.lower)
        low, high = original.row_lower - shift, original.row_upper - shift

        single = np.flatnonzero(np.diff(matrix.indptr) == 1)
        column, value = matrix.indices[matrix.indptr[single]], matrix.data[matrix.indptr[single]]
        self._value = np.ones(len(low))
        self._value[single] = value
        least = np.where(value > 0, low[single], high[single]) / value
        most = np.where(value > 0, high[single], low[single]) / value
        self._above = _Tightest.of(original.upper, column, most, single)
        self._below = _Tightest.of(-original.lower, column, -least, single)
        lower, upper = -self._below.limit, self._above.limit

        # Crossed bounds are left for the caller's check of the answer to judge.
        kept = upper - lower > _SAME
        self.columns = np.flatnonzero(kept)
        self._fixed = np.where(kept, 0.0, np.minimum(lower, original.upper))
        shift = original.matrix @ self._fixed
        rows = np.flatnonzero((np.diff(matrix.indptr) > 1) & (np.isfinite(low) | np.isfinite(high)))
        matrix = matrix[rows][:, self.columns]
        filled = np.diff(matrix.indptr) > 0
        if not filled.all():
            rows, matrix = rows[filled], matrix[filled]

        first, twin = _identical_rows(matrix)
        self.rows = rows[first]
        none = np.full(len(first), np.inf)
        self._row_above = _Tightest.of(none, twin, (original.row_upper - shift)[rows], rows)
        self._row_below = _Tightest.of(none, twin, (shift - original.row_lower)[rows], rows)
        row_lower = -self._row_below.limit
        self.lp = LP(
            original.cost[kept],
            matrix if len(first) == len(rows) else matrix[first],
            row_lower,
            np.maximum(row_lower, self._row_above.limit),
            lower[kept],
            upper[kept],
        )

    def restore(self, small_x: np.ndarray, small_y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Map a primal and dual solution of the smaller LP back to the original."""
        original = self._original
        x = self._fixed.copy()
        x[self.columns] = np.clip(small_x, self.lp.lower, self.lp.upper)
        y = np.zeros(len(original.row_lower) + 1)  # the spare last element takes what belongs to no row
        y[np.where(small_y > 0, self._row_below.row, self._row_above.row)] = small_y
        reduced = original.cost - original.matrix.T @ y[:-1]
        row = np.where(reduced > 0, self._below.row, self._above.row)
        y[row] = reduced / self._value[row] if len(self._value) else 0.0
        return x, y[:-1]


def _without(matrix: sp.csr_array, columns: np.ndarray) -> sp.csr_array:
    result = matrix.copy()
    result.data[columns[matrix.indices]] = 0
    result.eliminate_zeros()
    return result


def _identical_rows(matrix: sp.csr_array) -> tuple[np.ndarray, np.ndarray]:
    """The first of each set of identical rows, in order, and the set that each row is in."""
    prints = matrix @ np.random.default_rng(0).uniform(1, 2, (matrix.shape[1], 2))
    order = np.argsort(prints[:, 0])
    starts = np.ones(len(order), bool)
    starts[1:] = (prints[order[1:]] != prints[order[:-1]]).any(axis=1)
    leader = np.empty(len(order), int)
    if len(order):
        leader[order] = np.minimum.reduceat(order, np.flatnonzero(starts))[np.cumsum(starts) - 1]
    leads = leader == np.arange(len(order))
    return np.flatnonzero(leads), (np.cumsum(leads) - 1)[leader]
