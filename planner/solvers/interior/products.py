"""Products with a sparse matrix whose columns come in runs of one length.

Most columns have one to three entries. Those lengths get loops of their own, with no inner branch.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from .machine import Pointer, compiled, inner, raw, shift


class Columns(NamedTuple):
    """A matrix by columns."""

    runs: np.ndarray  # the first column of each run, then the number of columns
    start: np.ndarray
    rows: np.ndarray
    data: np.ndarray


def in_runs(matrix: sp.csc_array) -> Columns:
    """The same entries, with the runs marked."""
    runs = np.flatnonzero(np.diff(np.diff(matrix.indptr), prepend=-1, append=-1))
    return Columns(runs, matrix.indptr.astype(np.int64), np.asarray(matrix.indices, np.int32), matrix.data)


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
def add_product(matrix: Columns, factor: float, x_: np.ndarray, out_: np.ndarray) -> None:
    """`out += factor * A x`."""
    runs, start, out = raw(matrix.runs), raw(matrix.start), raw(out_)
    for run in range(len(matrix.runs) - 1):
        first = runs[run]
        count, length, x = runs[run + 1] - first, start[first + 1] - start[first], shift(raw(x_), first)
        index, data = shift(raw(matrix.rows), start[first]), shift(raw(matrix.data), start[first])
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
def add_transposed(
    matrix: Columns, weight_: np.ndarray, y_: np.ndarray, base_: np.ndarray, out_: np.ndarray
) -> None:
    """`out = base + weight * Aᵀ y`. `out` may be `base`."""
    runs, start, y = raw(matrix.runs), raw(matrix.start), raw(y_)
    weight, base, out = raw(weight_), raw(base_), raw(out_)
    for run in range(len(matrix.runs) - 1):
        first, end = runs[run], runs[run + 1]
        length = start[first + 1] - start[first]
        origin = start[first] - length * first
        index, data = shift(raw(matrix.rows), origin), shift(raw(matrix.data), origin)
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
