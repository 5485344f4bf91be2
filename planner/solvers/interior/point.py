"""The primal-dual point, and the Newton steps from it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from planner.execution.threads import in_parallel

from . import kernels
from .newton import Newton
from .parts import part_count, slices
from .standard import Standard

_CEILING = 1e5  # how large a column with no bound is taken to get, when its reduced cost has the wrong sign
_DAMPING = 1e-10  # added to `1 / theta`, so that a step stays finite where the optimum is a ray
_LINKING = 10  # a column with more entries has a heavier barrier


def barrier_weights(matrix: sp.csc_array) -> np.ndarray:
    """The weight of each column's barrier term.

    A capacity appears in a limit in each of its hours. With the same weight as those, it stays close to its
    own bounds and shortens every step. The same holds for the slack of a row that has only such columns.
    """
    length = np.diff(matrix.indptr)
    weight, heavy = np.maximum(length / _LINKING, 1.0), length > _LINKING
    if heavy.any():
        pattern = sp.csc_array((np.ones(matrix.nnz), matrix.indices, matrix.indptr), matrix.shape)
        mean = pattern @ (weight * heavy) / np.maximum(pattern @ heavy, 1)
        mean[pattern @ ((length > 1) & ~heavy) > 0] = 1.0
        slacks = np.flatnonzero(length == 1)
        weight[slacks] = np.maximum(mean[matrix.indices[matrix.indptr[slacks]]], 1.0)
    return weight.astype(np.float32)


class Step:
    """A search direction, its longest step lengths, and its effect on complementarity."""

    def __init__(self, point: "Point") -> None:
        self.dx, self.dy = np.zeros(len(point.x)), np.zeros(len(point.y))
        self.t, self.u = np.zeros(len(point.x), np.float32), np.zeros(len(point.s), np.float32)
        self.moves = [kernels.Move(self.dx[part], self.t[part], self.u[box]) for part, box in point.parts]
        self.primal = self.dual = 0.0
        self.sums = np.zeros(3)

    def lengths(self, share: float = 1.0) -> tuple[float, float]:
        """The primal and dual step lengths: this share of the way to the nearest bounds, and at most 1."""
        return min(share * self.primal, 1.0), min(share * self.dual, 1.0)

    def change(self, primal: float, dual: float) -> float:
        """The change in the sum of the complementarity products at these step lengths."""
        return primal * self.sums[0] + dual * self.sums[1] + primal * dual * self.sums[2]


class Point:
    """A primal-dual iterate: strictly within its bounds, but maybe infeasible. `kernels` has the notation."""

    def __init__(self, form: Standard) -> None:
        self.form, self.newton = form, Newton(form.matrix)
        n, boxes = len(form.cost), len(form.upper)
        self.free, self.lower, self.boxed = slice(form.free), slice(form.free, n - boxes), slice(n - boxes, n)
        self.barrier = barrier = barrier_weights(form.matrix)
        self.count = max(barrier[form.free :].sum(dtype=float) + barrier[self.boxed].sum(dtype=float), 1.0)
        self.rhs, self._row_unit, self.y, self.missed, self._error = np.zeros((5, self.newton.size))
        self.rhs[self.newton.row_nodes], self._row_unit[self.newton.row_nodes] = form.rhs, form.row_unit
        self.x, self.z, self.reduced, self.s, self.w = (np.zeros(size) for size in (n, n, n, boxes, boxes))
        self._minus_ones = np.full(n, -1.0)
        theta = self.newton.theta
        # Some columns, and their places among those that have two bounds
        count, before = part_count(self.newton.size), self.boxed.start
        self.parts = [(part, slice(0)) for part in slices(self.lower, count)]
        self.parts += [
            (part, slice(part.start - before, part.stop - before)) for part in slices(self.boxed, count)
        ]
        self.pairs = [
            kernels.Pairs(
                self.x[part],
                self.z[part],
                self.s[box],
                self.w[box],
                self.reduced[part],
                theta[part],
                barrier[part],
            )
            for part, box in self.parts
        ]
        self.mu = 1.0  # the mean product of a distance to a bound and its dual

    def start(self, spare: Step) -> None:
        """Set the starting point: project the bounds' middle onto the rows, then move inside the bounds."""
        form, newton, x, lower, boxed = self.form, self.newton, self.x, self.lower, self.boxed
        x[:] = 1.0
        x[boxed] = np.minimum(form.upper / 2, 100.0)
        np.square(x, out=newton.theta)
        x[self.free] = 0.0
        newton.decompose()
        newton.solve(self.rhs, x, spare.dy)
        lift = max(1.0, np.abs(x[lower]).sum() / max(len(x[lower]), 1))
        x[lower] = np.maximum(x[lower], 0) + lift
        edge = np.minimum(form.upper / 4, lift)
        x[boxed] = np.clip(x[boxed], edge, form.upper - edge)
        self.s[:] = form.upper - x[boxed]
        mu = max(np.abs(form.cost * x).sum() / self.count, 1e-3)
        self.z[:] = mu * self.barrier / x + np.maximum(form.cost, 0)
        self.w[:] = mu * self.barrier[boxed] / self.s + np.maximum(-form.cost[boxed], 0)

    def measure(self, step: Step) -> tuple[float, float]:
        """The largest primal residual and the relative duality gap. Also makes `step` the predictor."""
        form, newton, free = self.form, self.newton, self.free
        self.missed[:] = self.rhs
        newton.products.add(-1.0, self.x, self.missed)
        newton.products.add_transposed(self._minus_ones, self.y, form.cost, self.reduced)
        sums = np.array(self._each(kernels.weigh, [step], _DAMPING))
        (one, wrong), (two, least) = sums.reshape(2, -1, 2).sum(axis=1)
        self.mu = (one + two) / self.count
        # A free column is held as if by bounds some way off.
        newton.theta[free] = 1 / (_DAMPING + 1e-2 * self.mu / (1 + self.x[free] ** 2))
        cost, bound = kernels.dot(form.cost, self.x), kernels.dot(self.rhs, self.y) + least
        wrong = np.abs(self.reduced[free]).sum() - wrong
        scale = max(abs(cost + form.offset), min(1.0, 1 / form.cost_unit))
        return kernels.largest(self.missed, self._row_unit), (abs(cost - bound) + wrong * _CEILING) / scale

    def aim(self, kernel: Callable[..., None], old: Step, new: Step, *arguments: object) -> None:
        """Compute the step `new`, with the complementarity targets that `kernel` derives from `old`."""
        self._each(kernel, [old, new], *arguments)
        self.solve(new)

    def solve(self, step: Step) -> None:
        """Solve the Newton system for a step whose targets are set, and find its step lengths."""
        step.dx[self.free] = -self.newton.theta[self.free] * self.reduced[self.free]
        self.newton.solve(self.missed, step.dx, step.dy)
        self._reach(step)

    def _each(self, kernel: Callable[..., Any], steps: list[Step], *arguments: object) -> list[Any]:
        """Run a kernel on each part of the point and of these steps."""
        views = list(zip(self.pairs, *(step.moves for step in steps), strict=True))
        return in_parallel(lambda own: kernel(*own, *arguments), views)

    def _reach(self, step: Step) -> None:
        found = np.array(self._each(kernels.reach, [step]))
        step.primal, step.dual = 1 / found[:, :2].max(axis=0, initial=1e-9)
        step.sums = found[:, 2:].sum(axis=0)

    def refine(self, step: Step, spare: Step, enough: float) -> None:
        """Apply iterative refinement to a step whose residual is above `enough`."""
        newton, error = self.newton, self._error
        error[:] = self.missed
        newton.products.add(-1.0, step.dx, error)
        worst = first = kernels.largest(error, self._row_unit)
        for _ in range(4):
            if worst <= enough:
                break
            spare.dx.fill(0.0)
            newton.solve(error, spare.dx, spare.dy)
            newton.products.add(-1.0, spare.dx, error)
            before, worst = worst, kernels.largest(error, self._row_unit)
            if worst < before:
                step.dx += spare.dx
                step.dy += spare.dy
            if not worst < 0.5 * before:
                break
        if first > enough:
            self._reach(step)

    def project(self, spare: Step) -> bool:
        """Meet the rows by the shortest move in the barrier's metric, if that stays within the bounds."""
        spare.dx.fill(0.0)
        self.newton.solve(self.missed, spare.dx, spare.dy)
        self._reach(spare)
        if inside := spare.primal > 1.1:
            self.x += spare.dx
            self.s -= spare.dx[self.boxed]
        return inside

    def advance(self, step: Step, primal: float, dual: float) -> None:
        """Move along a step."""
        self._each(kernels.advance, [step], primal, dual)
        self.x[self.free] += primal * step.dx[self.free]
        self.y += dual * step.dy

    def is_ray(self, y: np.ndarray) -> bool:
        """Whether `y` is a Farkas ray, which shows that no `x` of a reasonable size is feasible."""
        slope = np.zeros(len(self.x))
        self.newton.products.add_transposed(self._minus_ones, -y, slope, slope)
        rising = np.maximum(slope, 0.0)
        asked, given = self.rhs * y, kernels.dot(rising[self.boxed], self.form.upper)
        unbounded = rising[self.lower].sum() + np.abs(slope[self.free]).sum()
        return bool(asked.sum() - given > 1e8 * unbounded + 1e-9 * (np.abs(asked).sum() + given))
