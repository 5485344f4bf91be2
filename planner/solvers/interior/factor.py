"""The numerical LDLᵀ factor of a quasi-definite matrix, and solves with it.

Scalar columns update their ancestors in place. Fronts follow Duff and Reid (1983), "The multifrontal
solution of indefinite sparse symmetric linear equations". A diagonal slot ends up with 1 / pivot.
"""

import numpy as np

from .dense import eliminate, safe_pivot
from .machine import compiled, fma, load, raw, shift, splat, store, total
from .symbolic import Shape


class Factor:
    """A sparse LDLᵀ factor. `values` holds the matrix's lower triangle until `decompose` overwrites it."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self._padded = np.zeros(int(shape.diagonal[-1]) + 8)  # vector loads run over either end
        self.values = self._padded[4:-4]
        height = np.diff(shape.row_start.astype(np.int64))[shape.scalars :]
        under: np.ndarray = height - np.diff(shape.first)[shape.scalars :]
        update, parent = under * (under + 1) // 2, shape.parent[shape.scalars :] - shape.scalars
        freed = np.bincount(parent[parent >= 0], update[parent >= 0], len(update))
        tallest = int(height.max(initial=0)) + 8
        self._stack = np.zeros(int(np.cumsum(update - freed).max(initial=0)) + 8)
        self._waiting = np.zeros(len(height) + 1, np.int32)
        self._front = _aligned(tallest * tallest)
        self._work = _aligned(5 * tallest)
        self.flops = float((np.diff(shape.diagonal).astype(float) ** 2).sum())

    def decompose(self, floor: np.ndarray) -> None:
        """Factor in place. A pivot must have the sign of its `floor` and be larger, or it is replaced."""
        _scalars(self.shape, self.values, floor)
        _fronts(self.shape, self.values, floor, self._front, self._work, self._stack, self._waiting)

    def solve(self, x: np.ndarray) -> None:
        """Overwrite a right-hand side with the solution."""
        _forward(self.shape, self.values, x, self._work)
        _backward(self.shape, self.values, x, self._work)


def _aligned(size: int) -> np.ndarray:
    spare = np.zeros(size + 8)
    return spare[-spare.ctypes.data % 64 // 8 :][:size]


@compiled
def _scalars(shape: Shape, values_: np.ndarray, floor_: np.ndarray) -> None:
    values, floor, diagonal, targets = raw(values_), raw(floor_), raw(shape.diagonal), raw(shape.targets)
    for j in range(shape.scalars):
        begin, end = np.int64(diagonal[j]), np.int64(diagonal[j + 1])
        values[begin] = reciprocal = 1.0 / safe_pivot(values[begin], floor[j])
        for a in range(begin + 1, end):
            scaled = values[a] * reciprocal
            b = a
            while b < end:
                values[targets[b - a]] -= scaled * values[b]
                b += 1
            targets = shift(targets, end - a)
            values[a] = scaled


@compiled
def _fronts(
    shape: Shape,
    values_: np.ndarray,
    floor_: np.ndarray,
    front_: np.ndarray,
    work_: np.ndarray,
    stack_: np.ndarray,
    waiting_: np.ndarray,
) -> None:
    first, parent, row_start = raw(shape.first), raw(shape.parent), raw(shape.row_start)
    relative, diagonal, values = raw(shape.relative), raw(shape.diagonal), raw(values_)
    front, stack, waiting = raw(front_), raw(stack_), raw(waiting_)
    weights, pivots = raw(work_), shift(raw(work_), len(work_) // 5 * 4)
    depth = 0
    for b in range(shape.scalars, len(shape.parent)):
        width, size = first[b + 1] - first[b], np.int64(row_start[b + 1] - row_start[b])
        height = (size + 3) & -4
        for j in range(height):
            column = shift(front, j * height)
            for i in range(j & -4, height, 4):
                store(column, i, splat(0.0))
        for j in range(width):
            column, source = shift(front, j * height + j), shift(values, diagonal[first[b] + j])
            for i in range(size - j):
                column[i] = source[i]

        while depth > 0 and parent[waiting[depth - 1]] == b:
            depth -= 1
            child = waiting[depth]
            begin = row_start[child] + first[child + 1] - first[child]
            under, place = row_start[child + 1] - begin, shift(relative, begin)
            stack = source = shift(stack, -(under * (under + 1) // 2))
            for j in range(under):
                column = shift(front, place[j] * height)
                for i in range(j, under):
                    column[place[i]] += source[i - j]
                source = shift(source, under - j)

        eliminate(front, height, width, shift(raw(floor_), first[b]), pivots, weights)

        for j in range(width):
            column, out = shift(front, j * height + j), shift(values, diagonal[first[b] + j])
            for i in range(1, size - j):
                out[i] = column[i]
            out[0] = 1.0 / pivots[j]
        for j in range(width, size):
            for i in range(0, size - j, 4):
                store(stack, i, load(front, j * height + j + i))
            stack = shift(stack, size - j)
        if size > width:
            waiting[depth] = b
            depth += 1


@compiled
def _forward(shape: Shape, values_: np.ndarray, x_: np.ndarray, work_: np.ndarray) -> None:
    """Solve with L and D. In a front, vectors spill into rows of `work` that are no longer read."""
    first, row_start, rows = raw(shape.first), raw(shape.row_start), raw(shape.rows)
    diagonal, values, x, work = raw(shape.diagonal), raw(values_), raw(x_), raw(work_)
    for j in range(shape.scalars):
        begin, known = np.int64(diagonal[j]), x[j]
        for q in range(begin + 1, np.int64(diagonal[j + 1])):
            x[rows[q]] -= values[q] * known
        x[j] = known * values[begin]
    for b in range(shape.scalars, len(shape.parent)):
        width, size = first[b + 1] - first[b], np.int64(row_start[b + 1] - row_start[b])
        own = shift(rows, row_start[b])
        for i in range(0, size, 4):
            store(work, i, splat(0.0))
        for j in range(width):
            column = shift(values, diagonal[first[b] + j] - j)
            known = x[first[b] + j] - work[j]
            x[first[b] + j] = known * column[j]
            for i in range((j + 1) & -4, size, 4):
                store(work, i, fma(load(column, i), splat(known), load(work, i)))
        for i in range(width, size):
            x[own[i]] -= work[i]


@compiled
def _backward(shape: Shape, values_: np.ndarray, x_: np.ndarray, work_: np.ndarray) -> None:
    """Solve with Lᵀ. In a front, what vectors read beyond a column meets zeros in `work`."""
    first, row_start, rows = raw(shape.first), raw(shape.row_start), raw(shape.rows)
    diagonal, values, x, work = raw(shape.diagonal), raw(values_), raw(x_), raw(work_)
    for b in range(len(shape.parent) - 1, shape.scalars - 1, -1):
        width, size = first[b + 1] - first[b], np.int64(row_start[b + 1] - row_start[b])
        own = shift(rows, row_start[b])
        for i in range(0, width, 4):
            store(work, i, splat(0.0))
        store(work, size, splat(0.0))
        for i in range(width, size):
            work[i] = x[own[i]]
        for j in range(width - 1, -1, -1):
            column, lanes = shift(values, diagonal[first[b] + j] - j), splat(0.0)
            for i in range((size - 1) & -4, j - 3, -4):
                lanes = fma(load(column, i), load(work, i), lanes)
            x[first[b] + j] = work[j] = x[first[b] + j] - total(lanes)
    for j in range(shape.scalars - 1, -1, -1):
        known = x[j]
        for q in range(np.int64(diagonal[j]) + 1, np.int64(diagonal[j + 1])):
            known -= values[q] * x[rows[q]]
        x[j] = known
