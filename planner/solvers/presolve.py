"""Presolve an LP before a solver sees it, and postsolve its primal and dual solution.

With a plan fixed, most rows are limits on one variable, and each pair of ramp rows is one range.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from planner.lp import LP

_WORTH = 0.05  # of the columns: fewer parallel ones are not worth a copy of the matrix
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
        lp = LP(
            original.cost[kept],
            matrix if len(first) == len(rows) else matrix[first],
            row_lower,
            np.maximum(row_lower, self._row_above.limit),
            lower[kept],
            upper[kept],
        )
        self._parallel = _ParallelColumns(lp)
        self.lp = self._parallel.lp

    def restore(self, small_x: np.ndarray, small_y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Map a primal and dual solution of the smaller LP back to the original."""
        original = self._original
        x = self._fixed.copy()
        x[self.columns] = self._parallel.split(np.clip(small_x, self.lp.lower, self.lp.upper))
        y = np.zeros(len(original.row_lower) + 1)  # the spare last element takes what belongs to no row
        y[np.where(small_y > 0, self._row_below.row, self._row_above.row)] = small_y
        reduced = original.cost - original.matrix.T @ y[:-1]
        row = np.where(reduced > 0, self._below.row, self._above.row)
        y[row] = reduced / self._value[row] if len(self._value) else 0.0
        return x, y[:-1]


class _ParallelColumns:
    """Merges bounded columns that are equal or opposite, cost included: like units, or a line's two ways."""

    def __init__(self, lp: LP) -> None:
        self.lp = self._apart = lp
        prints = lp.matrix.T @ np.random.default_rng(0).uniform(1, 2, (lp.matrix.shape[0], 2))
        self._sign = sign = np.where(prints[:, 0] < 0, -1.0, 1.0)
        bounded = np.flatnonzero(np.isfinite(lp.lower) & np.isfinite(lp.upper))
        keys = np.column_stack([prints[bounded, 0] + lp.cost[bounded], prints[bounded, 1], lp.cost[bounded]])
        first, twin = _equal_keys(keys * sign[bounded, None])
        if len(bounded) - len(first) <= _WORTH * len(sign):
            return
        leader = np.arange(len(sign))
        leader[bounded] = bounded[first][twin]
        leads = leader == np.arange(len(sign))
        self._group, self._sign = (np.cumsum(leads) - 1)[leader], sign * sign[leader]
        ends = self._sign * np.array([lp.lower, lp.upper])
        lower, upper = (np.bincount(self._group, end) for end in (ends.min(axis=0), ends.max(axis=0)))
        self.lp = replace(lp, cost=lp.cost[leads], matrix=lp.matrix[:, leads], lower=lower, upper=upper)

    def split(self, merged: np.ndarray) -> np.ndarray:
        """Those that move the sum its way share that in proportion to their ranges. The others stay low."""
        lp = self._apart
        if self.lp is lp:
            return merged
        x, several = merged[self._group], np.bincount(self._group)[self._group] > 1
        group, sign, low = self._group[several], self._sign[several], lp.lower[several]
        rise = sign * (x[several] - np.bincount(group, sign * low)[group])
        room = (lp.upper[several] - low) * (rise > 0)
        x[several] = low + room * np.minimum(rise.clip(0) / np.bincount(group, room)[group].clip(_SAME), 1)
        return x


def _without(matrix: sp.csr_array, columns: np.ndarray) -> sp.csr_array:
    result = matrix.copy()
    result.data[columns[matrix.indices]] = 0
    result.eliminate_zeros()
    return result


def _identical_rows(matrix: sp.csr_array) -> tuple[np.ndarray, np.ndarray]:
    """The first of each set of identical rows, in order, and the set that each row is in."""
    return _equal_keys(matrix @ np.random.default_rng(0).uniform(1, 2, (matrix.shape[1], 2)))


def _equal_keys(prints: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same for the rows of a dense array, whose first column all but tells them apart."""
    order = np.argsort(prints[:, 0])
    starts = np.ones(len(order), bool)
    starts[1:] = (prints[order[1:]] != prints[order[:-1]]).any(axis=1)
    leader = np.empty(len(order), int)
    if len(order):
        leader[order] = np.minimum.reduceat(order, np.flatnonzero(starts))[np.cumsum(starts) - 1]
    leads = leader == np.arange(len(order))
    return np.flatnonzero(leads), (np.cumsum(leads) - 1)[leader]
