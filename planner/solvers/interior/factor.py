"""The numerical LDLᵀ factor of a quasi-definite matrix, and solves with it.

Scalar columns update their ancestors in place. Fronts follow Duff and Reid (1983), "The multifrontal
solution of indefinite sparse symmetric linear equations". A diagonal slot ends up with 1 / pivot.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planner.execution.threads import in_parallel

from .dense import eliminate, safe_pivot
from .machine import compiled, fma, load, raw, shift, splat, store, total
from .parts import Mirrors
from .symbolic import Shape, offsets

Part = tuple[int, int, int, int, int]  # its range of scalars and of fronts, and its first target


class Factor:
    """Holds the lower triangle of a matrix in `values`, until `decompose` overwrites it.

    A vector to solve for has `size` elements, and those beyond the matrix's order are 0.
    """

    def __init__(self, shape: Shape) -> None:
        self.shape, count = shape, int(shape.diagonal[-1])
        scalars, fronts = shape.scalar_parts, shape.front_parts
        height = np.diff(shape.row_start).astype(np.int64)
        first_target = offsets(height[: shape.scalars] * (height[: shape.scalars] - 1) // 2)[scalars]
        parts = list(zip(scalars, scalars[1:], fronts, fronts[1:], first_target, strict=False))
        self._stages = [parts[begin:end] for begin, end in pairwise(offsets(shape.stages))]

        own = shape.first[np.array(parts)[:, :4]]
        self._rows = shape.rows.copy() if len(parts) > 1 else shape.rows
        self._shared_values = _mirrored(shape.targets, [first_target], shape.diagonal[own], count)
        edges = [shape.row_start[scalars], shape.row_start[fronts]]
        self._shared_rows = _mirrored(self._rows, edges, own, len(shape.block))
        self.size = self._shared_rows.size

        self._padded = np.zeros(self._shared_values.size + 8)  # vector loads run over either end
        self.values, self._with_copies = self._padded[4 : 4 + count], self._padded[4:]
        self._updates, stack = _stack_places(shape)
        self._stack, self._tallest = np.zeros(stack), int(height.max(initial=0)) + 8
        self.flops = float((np.diff(shape.diagonal).astype(float) ** 2).sum())

    def decompose(self, floor: np.ndarray) -> None:
        """Factor in place. A pivot must have the sign of its `floor` and be larger, or it is replaced."""

        def eliminate_part(part: Part) -> None:
            front, work = _aligned(self._tallest**2), _aligned(5 * self._tallest)
            _scalars(self.shape, part, self.values, floor)
            _fronts(self.shape, part, self._updates, self.values, floor, front, work, self._stack)

        for parts in self._stages:
            in_parallel(eliminate_part, parts)
            self._shared_values.add_up(self._with_copies)

    def solve(self, x: np.ndarray) -> None:
        """Overwrite a right-hand side with the solution."""

        def run(kernel: Callable[..., None], part: Part) -> None:
            kernel(self.shape, part, self._rows, self.values, x, _aligned(self._tallest))

        for parts in self._stages:
            in_parallel(partial(run, _forward), parts)
            self._shared_rows.add_up(x)
        for parts in self._stages[::-1]:
            self._shared_rows.fill(x)
            in_parallel(partial(run, _backward), parts)
        self._shared_rows.clear(x)


def _mirrored(index: np.ndarray, edges: list[np.ndarray], own: np.ndarray, size: int) -> Mirrors:
    """Give each part, whose entries lie between `edges`, copies of what is outside its `own` two ranges."""
    shared, part = [], []
    for each in edges:
        for number, ((begin, end), (first, stop, second, last)) in enumerate(
            zip(pairwise(each), own, strict=True)
        ):
            entries = index[begin:end]
            inside = ((entries >= first) & (entries < stop)) | ((entries >= second) & (entries < last))
            shared.append(begin + np.flatnonzero(~inside))
            part.append(np.full(len(shared[-1]), number))
    return Mirrors(index, np.concatenate(shared), np.concatenate(part), size)


class Updates(NamedTuple):
    """Where each front leaves its Schur complement on the stack, and which children it takes them from."""

    place: np.ndarray
    first_child: np.ndarray
    children: np.ndarray


def _stack_places(shape: Shape) -> tuple[Updates, int]:
    """Each part has a stack of its own, on which the roots of its subtrees leave what the trunk needs."""
    parts, parent = shape.front_parts - shape.scalars, shape.parent[shape.scalars :] - shape.scalars
    under = (np.diff(shape.row_start) - np.diff(shape.first)).astype(np.int64)[shape.scalars :]
    update, part = under * (under + 1) // 2, np.repeat(np.arange(len(parts) - 1), np.diff(parts))
    children = np.flatnonzero(parent >= 0)
    own = children[part[children] == part[parent[children]]]
    change = update - np.bincount(parent[own], update[own], len(update)).astype(np.int64)
    place, size = np.zeros_like(update), 0
    for fronts in map(slice, parts, parts[1:]):
        height = np.cumsum(change[fronts])
        place[fronts], size = size + height - update[fronts], size + int(height.max(initial=0)) + 8
    children = children[::-1][np.argsort(parent[children[::-1]], kind="stable")]
    return Updates(place, offsets(np.bincount(parent[children], minlength=len(update))), children), size


def _aligned(size: int) -> np.ndarray:
    spare = np.zeros(size + 8)
    return spare[-spare.ctypes.data % 64 // 8 :][:size]


@compiled
def _scalars(shape: Shape, part: Part, values_: np.ndarray, floor_: np.ndarray) -> None:
    values, floor, diagonal, targets = raw(values_), raw(floor_), raw(shape.diagonal), raw(shape.targets)
    targets = shift(targets, part[4])
    for j in range(part[0], part[1]):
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
    part: Part,
    updates: Updates,
    values_: np.ndarray,
    floor_: np.ndarray,
    front_: np.ndarray,
    work_: np.ndarray,
    stack_: np.ndarray,
) -> None:
    first, row_start, left_at = raw(shape.first), raw(shape.row_start), raw(updates.place)
    relative, diagonal, values = raw(shape.relative), raw(shape.diagonal), raw(values_)
    front, first_child, children = raw(front_), raw(updates.first_child), raw(updates.children)
    weights, pivots = raw(work_), shift(raw(work_), len(work_) // 5 * 4)
    for b in range(part[2], part[3]):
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

        for at in range(first_child[b - shape.scalars], first_child[b - shape.scalars + 1]):
            child = shape.scalars + children[at]
            begin = row_start[child] + first[child + 1] - first[child]
            under, place = row_start[child + 1] - begin, shift(relative, begin)
            source = shift(raw(stack_), left_at[children[at]])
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
        stack = shift(raw(stack_), left_at[b - shape.scalars])
        for j in range(width, size):
            for i in range(0, size - j, 4):
                store(stack, i, load(front, j * height + j + i))
            stack = shift(stack, size - j)


@compiled
def _forward(
    shape: Shape, part: Part, rows_: np.ndarray, values_: np.ndarray, x_: np.ndarray, work_: np.ndarray
) -> None:
    """Solve with L and D. In a front, vectors spill into rows of `work` that are no longer read."""
    first, row_start, rows = raw(shape.first), raw(shape.row_start), raw(rows_)
    diagonal, values, x, work = raw(shape.diagonal), raw(values_), raw(x_), raw(work_)
    for j in range(part[0], part[1]):
        begin, known = np.int64(diagonal[j]), x[j]
        for q in range(begin + 1, np.int64(diagonal[j + 1])):
            x[rows[q]] -= values[q] * known
        x[j] = known * values[begin]
    for b in range(part[2], part[3]):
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
def _backward(
    shape: Shape, part: Part, rows_: np.ndarray, values_: np.ndarray, x_: np.ndarray, work_: np.ndarray
) -> None:
    """Solve with Lᵀ. In a front, what vectors read beyond a column meets zeros in `work`."""
    first, row_start, rows = raw(shape.first), raw(shape.row_start), raw(rows_)
    diagonal, values, x, work = raw(shape.diagonal), raw(values_), raw(x_), raw(work_)
    for b in range(part[3] - 1, part[2] - 1, -1):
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
    for j in range(part[1] - 1, part[0] - 1, -1):
        known = x[j]
        for q in range(np.int64(diagonal[j]) + 1, np.int64(diagonal[j + 1])):
            known -= values[q] * x[rows[q]]
        x[j] = known
