"""Convert a linear program to the scaled standard form that the iteration works on."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from planner.lp import LP

LONG = 24  # a column with more entries, such as a capacity, is treated apart


@dataclass(frozen=True, eq=False)
class Standard:
    """Minimise `cost @ x + offset` with `matrix @ x = rhs`, scaled so that its numbers are near 1.

    The first `free` columns have no bounds. The others are at least 0, and the last `len(upper)` of
    them are at most `upper`.
    """

    cost: np.ndarray
    matrix: sp.csc_array
    rhs: np.ndarray
    free: int
    upper: np.ndarray
    offset: float
    row_unit: np.ndarray  # one unit of each row, in the units of the original
    column_unit: np.ndarray  # the same for the columns, negative for those that were turned round
    cost_unit: float
    original: LP
    rows: np.ndarray  # the original of each row
    twins: sp.csc_array  # the rows that were added to others
    columns: np.ndarray  # the original of each column; slacks count on from the last
    origin: np.ndarray  # the original point, slacks included, at which `x` is zero

    def restore(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Map a solution back to the original LP, within its bounds and with duals of valid sign."""
        lp = self.original
        primal, dual = self.origin.copy(), np.zeros(len(lp.row_lower))
        primal[self.columns] += x * self.column_unit
        y = y * self.cost_unit / self.row_unit
        dual[self.rows] = y + self.twins.T @ y
        dual[np.where(dual > 0, np.isinf(lp.row_lower), np.isinf(lp.row_upper))] = 0.0
        return np.clip(primal[: len(lp.cost)], lp.lower, lp.upper), dual


def standardise(lp: LP) -> Standard:
    """Add slacks, move bounds to zero, scale, and sort the columns by kind."""
    rows = np.flatnonzero(np.isfinite(lp.row_lower) | np.isfinite(lp.row_upper))
    low, high = lp.row_lower[rows], lp.row_upper[rows]
    matrix = sp.csr_array(lp.matrix, dtype=float)
    matrix = (matrix if len(rows) == matrix.shape[0] else matrix[rows]).tocsc()
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    row_unit, column_unit = _equilibrate(matrix)

    loose = np.flatnonzero(low < high)
    slacks = sp.csc_array(
        (-np.ones(len(loose)), loose.astype(np.int32), np.arange(len(loose) + 1, dtype=np.int32)),
        shape=(len(rows), len(loose)),
    )
    matrix = sp.hstack([matrix, slacks], format="csc")
    twins = _twins(matrix, low < high)
    cost = np.concatenate([lp.cost, np.zeros(len(loose))])
    lower, upper = np.concatenate([lp.lower, low[loose]]), np.concatenate([lp.upper, high[loose]])
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    origin = np.where(has_lower, lower, np.where(has_upper, upper, 0.0))
    rhs = np.where(low < high, 0.0, low) - matrix @ origin
    if twins.nnz:
        matrix, rhs = matrix + twins @ matrix, rhs + twins @ rhs
    rhs /= row_unit
    column_unit = np.concatenate([column_unit, row_unit[loose]]) * np.where(has_upper & ~has_lower, -1, 1)

    # Columns of one length side by side make the branches of the sparse loops predictable.
    bounds = has_lower.astype(np.int64) + has_upper
    length = np.diff(matrix.indptr)
    columns = np.flatnonzero(lower < upper)
    top = np.append(matrix.indices, 0)[matrix.indptr[:-1]]
    key = (16 * bounds + np.minimum(length, 15)) * (len(rows) + 1) + top
    columns = columns[np.argsort(key[columns], kind="stable")]
    matrix, column_unit, bounds = matrix[:, columns], column_unit[columns], bounds[columns]
    matrix.data *= np.repeat(column_unit, length[columns]) / row_unit[matrix.indices]

    scaled = cost[columns] * column_unit
    cost_unit = _typical(scaled)
    width = ((upper - lower)[columns] / column_unit)[bounds == 2]
    size = _typical(np.concatenate([rhs, width]))
    return Standard(
        cost=scaled / cost_unit,
        matrix=matrix,
        rhs=rhs / size,
        free=int((bounds == 0).sum()),
        upper=width / size,
        offset=float((cost * origin).sum()) / (cost_unit * size),
        row_unit=row_unit * size,
        column_unit=column_unit * size,
        cost_unit=cost_unit * size,
        original=lp,
        rows=rows,
        twins=twins,
        columns=columns,
        origin=origin,
    )


def _twins(matrix: sp.csc_array, loose: np.ndarray) -> sp.csc_array:
    """Pair the inequalities that cancel apart from dense columns, such as a ramp up and a ramp down.

    Adding one to the other changes no iterate, and leaves one row in place of two to link the hours. Rows are
    matched by a random sum of their entries; a false match would cost only speed.
    """
    m, length = matrix.shape[0], np.diff(matrix.indptr)
    one = other = np.empty(0, np.int32)
    if (length > LONG).any():
        key = matrix @ (np.random.default_rng(0).uniform(1, 2, len(length)) * (length > 1) * (length <= LONG))
        rising, falling = (np.flatnonzero(loose & side).astype(np.int32) for side in (key > 0, key < 0))
        _, here, there = np.intersect1d(key[rising], -key[falling], return_indices=True)
        one, other = rising[here], falling[there]
    return sp.csc_array((np.ones(len(one)), (one, other)), shape=(m, m))


def _typical(values: np.ndarray) -> float:
    """The median size of those that are not zero."""
    sizes = np.abs(values[values != 0])
    sizes = sizes[sizes > 1e-12 * sizes.max(initial=0.0)]
    return float(np.median(sizes)) if len(sizes) else 1.0


def _equilibrate(matrix: sp.csc_array) -> tuple[np.ndarray, np.ndarray]:
    """Units for the rows and columns that bring the root mean square of each one's entries near 1."""
    squares = sp.csc_array((matrix.data**2, matrix.indices, matrix.indptr), shape=matrix.shape)
    in_row, in_column = np.bincount(matrix.indices, minlength=matrix.shape[0]), np.diff(matrix.indptr)
    row, column = np.ones(matrix.shape[0]), np.ones(matrix.shape[1])
    for _ in range(2):
        row = np.divide(in_row, squares @ column, out=row, where=in_row > 0)
        column = np.divide(in_column, squares.T @ row, out=column, where=in_column > 0)
    return 1 / np.sqrt(row), np.sqrt(column)
