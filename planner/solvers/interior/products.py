"""Products with a sparse matrix whose columns come in runs of one length.

Most columns have one to three entries. Those lengths get loops of their own, with no inner branch.
"""

import numpy as np
import scipy.sparse as sp

from planner.execution.threads import in_parallel

from .machine import Pointer, compiled, inner, raw, shift
from .parts import Mirrors, part_count
from .standard import LONG


class Products:
    """Products with a matrix whose row `i` is the element `nodes[i]` of a vector of at least `size`.

    Each part takes the columns that begin in its share of the rows, and its share of each long column.
    A run is four numbers: its first column, its count of columns, their length and its first entry.
    """

    def __init__(self, matrix: sp.csc_array, nodes: np.ndarray, size: int) -> None:
        count, start = part_count(matrix.shape[0]), matrix.indptr.astype(np.int64)
        length, self._data, self._rows = np.diff(start), matrix.data, nodes[matrix.indices]
        home = (np.arange(matrix.shape[0]) * count // max(matrix.shape[0], 1)).astype(np.int8)[matrix.indices]
        long, part = length > LONG, np.append(home, 0)[start[:-1]]
        first = np.flatnonzero((np.diff(length, prepend=-1) != 0) | (np.diff(part, prepend=-1) != 0) | long)
        runs = np.column_stack([first, np.diff(first, append=len(length)), length[first], start[first]])
        reader = np.where(long, np.arange(len(length)) % count, part)[first]
        self._reading = [runs[reader == each] for each in range(count)]

        in_long = np.repeat(long, length)
        begins = in_long & (np.diff(home, prepend=-1) != 0)
        begins[start[:-1][long]] = True
        at = np.flatnonzero(begins)
        column = np.searchsorted(start, at, "right") - 1
        stop = np.minimum(np.append(at[1:], start[-1]), start[column + 1])
        pieces = np.column_stack([column, np.ones_like(at), stop - at, at])
        runs, writer = np.vstack([runs[~long[first]], pieces]), np.r_[reader[~long[first]], home[at]]
        self._writing = [runs[writer == each] for each in range(count)]
        owner = np.repeat(part, length)
        shared = np.flatnonzero((owner != home) & ~in_long)
        self._written = self._rows.copy() if len(shared) else self._rows
        self._shared = Mirrors(self._written, shared, owner[shared], size)
        self.size = self._shared.size

    def add(self, factor: float, x: np.ndarray, out: np.ndarray) -> None:
        """`out += factor * A x`."""
        in_parallel(lambda runs: _add_product(runs, self._written, self._data, factor, x, out), self._writing)
        self._shared.add_up(out)

    def add_transposed(self, weight: np.ndarray, y: np.ndarray, base: np.ndarray, out: np.ndarray) -> None:
        """`out = base + weight * Aᵀ y`. `out` may be `base`."""
        in_parallel(
            lambda runs: _transposed(runs, self._rows, self._data, weight, y, base, out), self._reading
        )


@inner
def _spread(index: Pointer, data: Pointer, at: int, length: int, value: float, out: Pointer) -> None:
    for q in range(at, at + length):
        out[index[q]] += data[q] * value


@inner
def _collect(index: Pointer, data: Pointer, at: int, length: int, y: Pointer) -> float:
    value = 0.0
    for q in range(at, at + length):
        value += data[q] * y[index[q]]
    return value


@compiled
def _add_product(
    runs: np.ndarray, rows_: np.ndarray, data_: np.ndarray, factor: float, x_: np.ndarray, out_: np.ndarray
) -> None:
    out = raw(out_)
    for run in range(len(runs)):
        count, length, x = runs[run, 1], runs[run, 2], shift(raw(x_), runs[run, 0])
        index, data = shift(raw(rows_), runs[run, 3]), shift(raw(data_), runs[run, 3])
        if length == 1:
            for j in range(count):
                _spread(index, data, j, 1, factor * x[j], out)
        elif length == 2:
            for j in range(count):
                _spread(index, data, 2 * j, 2, factor * x[j], out)
        elif length == 3:
            for j in range(count):
                _spread(index, data, 3 * j, 3, factor * x[j], out)
        else:
            for j in range(count):
                _spread(index, data, length * j, length, factor * x[j], out)


@compiled
def _transposed(
    runs: np.ndarray,
    rows_: np.ndarray,
    data_: np.ndarray,
    weight_: np.ndarray,
    y_: np.ndarray,
    base_: np.ndarray,
    out_: np.ndarray,
) -> None:
    y, weight, base, out = raw(y_), raw(weight_), raw(base_), raw(out_)
    for run in range(len(runs)):
        first, end, length = runs[run, 0], runs[run, 0] + runs[run, 1], runs[run, 2]
        origin = runs[run, 3] - length * first
        index, data = shift(raw(rows_), origin), shift(raw(data_), origin)
        if length == 1:
            for j in range(first, end):
                out[j] = base[j] + weight[j] * _collect(index, data, j, 1, y)
        elif length == 2:
            for j in range(first, end):
                out[j] = base[j] + weight[j] * _collect(index, data, 2 * j, 2, y)
        elif length == 3:
            for j in range(first, end):
                out[j] = base[j] + weight[j] * _collect(index, data, 3 * j, 3, y)
        else:
            for j in range(first, end):
                out[j] = base[j] + weight[j] * _collect(index, data, length * j, length, y)
