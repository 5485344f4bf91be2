"""The primal-dual iteration.

It is the predictor-corrector method of Mehrotra (1992), "On the implementation of a primal-dual
interior point method", with the correctors of Gondzio (1996), "Multiple centrality corrections in a
primal-dual method for linear programming".
"""

import time
from dataclasses import dataclass

import numpy as np

from planner.lp import Solution

from . import kernels
from .newton import Newton
from .standard import Standard

FEASIBLE = 1e-7  # the largest miss of a row, in the caller's units
CEILING = 1e5  # how large a column with no bound is taken to get, when its reduced cost has the wrong sign
MOST_ITERATIONS = 400
PATIENCE = 30  # iterations without progress
RHO = 1e-10
CORR = 2
X0 = 1.0
Z0 = 1.0
ETA = 0.9995
BOOST = 0.2
POW = 3.0
LOW = 0.1
HIGH = 10.0
SO = 0
START = 0
SMIN = 0.0


@dataclass(eq=False)
class Step:
    """A direction, with the longest steps along it and the sums that `kernels.complete` gives."""

    x: np.ndarray
    y: np.ndarray
    z: np.ndarray
    t: np.ndarray
    primal: float = 0.0
    dual: float = 0.0
    sums: tuple[float, ...] = ()


class Iteration:
    """The current point. `x` has the columns and then the distances to the upper bounds; `z` matches it."""

    def __init__(self, form: Standard) -> None:
        self.form, self.newton = form, Newton(form.matrix)
        n, nodes = len(form.cost), self.newton.size
        size = n + len(form.upper)
        self.columns, self.pairs = slice(0, n), slice(form.free, size)
        self.lower, self.boxed = slice(form.free, 2 * n - size), slice(2 * n - size, n)
        self.upper = slice(n, size)
        self.count = max(size - form.free, 1)
        self.rhs, self.row_unit, self.y, self.missed = np.zeros((4, nodes))
        self.rhs[self.newton.row_nodes], self.row_unit[self.newton.row_nodes] = form.rhs, form.row_unit
        self.x, self.z = np.zeros((2, size))
        self.reduced, self.theta = np.zeros((2, n))
        self.step, self.trial = (
            Step(np.zeros(size), np.zeros(nodes), np.zeros(size), np.zeros(size)) for _ in range(2)
        )
        self.mu = 1.0

    def run(self, tolerance: float, deadline: float) -> Solution:
        """Iterate until the gap is within `tolerance`, or `time.monotonic` passes `deadline`."""
        self._start()
        best, best_merit = (self.x[self.columns].copy(), self.y.copy()), np.inf
        status, mark, marked = "stalled", np.full(2, np.inf), 0
        for count in range(MOST_ITERATIONS + 1):
            miss, gap = self._measure()
            merit = max(miss / FEASIBLE, gap / tolerance)
            if not np.isfinite(miss + gap + self.mu):
                break
            if merit < best_merit:
                best_merit = merit
                if merit < 1e4 or count % 4 == 0:
                    best = self.x[self.columns].copy(), self.y.copy()
            if merit <= 1:
                status = "solved"
                break
            progress = np.array([max(miss, FEASIBLE), gap])
            if (progress < 0.9 * mark).any():
                mark, marked = np.minimum(mark, progress), count
            if (
                miss > FEASIBLE
                and self.step.primal < 0.1
                and (self._is_ray(self.y) or self._is_ray(self.step.y))
            ):
                status = "infeasible"
                break
            if count - marked > PATIENCE:
                break
            if time.monotonic() > deadline:
                status = "time_limit"
                break
            self._iterate(miss)
        return Solution(status, *self.form.restore(best[0], best[1][self.newton.row_nodes]), count)

    def _start(self) -> None:
        form, newton, x, z = self.form, self.newton, self.x, self.z
        n = self.columns
        size = np.full(len(form.cost), X0)
        size[self.boxed] = np.minimum(form.upper / 2, X0 * 100)
        self.theta[:] = size**2
        size[: form.free] = 0
        newton.decompose(self.theta)
        dx, dy = self.step.x[n], self.step.y
        newton.solve(self.rhs - newton.matrix @ size, np.zeros(len(size)), dx, dy)
        x[n] = size + dx
        lift = max(X0, X0 * np.abs(x[self.lower]).sum() / max(len(x[self.lower]), 1))
        x[self.lower] = np.maximum(x[self.lower], 0) + lift
        edge = np.minimum(form.upper / 4, lift)
        x[self.boxed] = np.clip(x[self.boxed], edge, form.upper - edge)
        x[self.upper] = form.upper - x[self.boxed]
        reduced = form.cost
        if START == 1:
            newton.solve(np.zeros(newton.size), form.cost.copy(), dx, self.y)
            reduced = form.cost - newton.matrix.T @ self.y
        mu = Z0 * max(np.abs(reduced * x[n]).sum() / self.count, 1e-3)
        z[self.pairs] = mu / x[self.pairs]
        z[form.free : n.stop] += np.maximum(reduced[form.free :], 0)
        z[self.upper] += np.maximum(-reduced[self.boxed], 0)

    def _measure(self) -> tuple[float, float]:
        """Update the residuals and `theta`. Returns the worst miss of a row, and the relative gap."""
        form, x, z, reduced, theta = self.form, self.x, self.z, self.reduced, self.theta
        lower, boxed, upper, free = self.lower, self.boxed, self.upper, slice(0, form.free)
        self.missed[:] = self.rhs
        cost = kernels.residuals(*self.newton.columns, form.cost, x, self.y, reduced, self.missed)
        one, wrong = kernels.weigh_lower(x[lower], z[lower], reduced[lower], RHO, theta[lower])
        two, least = kernels.weigh_boxed(
            x[boxed], z[boxed], x[upper], z[upper], reduced[boxed], RHO, theta[boxed]
        )
        self.mu = (one + two) / self.count
        theta[free] = 1 / (RHO + 1e-2 * self.mu / (1 + x[free] ** 2))
        bound = (self.rhs * self.y).sum() + least
        wrong += np.abs(reduced[free]).sum()
        scale = max(abs(cost + form.offset), min(1.0, 1 / form.cost_unit))
        gap = (abs(cost - bound) + wrong * CEILING) / scale
        return self._worst(self.missed), gap

    def _worst(self, missed: np.ndarray) -> float:
        return float(np.abs(missed * self.row_unit).max(initial=0.0))

    def _is_ray(self, y: np.ndarray) -> bool:
        """Whether this sum of the rows asks for more than any `x` of a sane size can give."""
        slope = self.newton.matrix.T @ y
        rising = np.maximum(slope, 0.0)
        asked, given = self.rhs * y, (rising[self.boxed] * self.form.upper).sum()
        unbounded = rising[self.lower].sum() + np.abs(slope[: self.form.free]).sum()
        return bool(asked.sum() - given > 1e9 * unbounded + 1e-9 * (np.abs(asked).sum() + given))

    def _iterate(self, miss: float) -> None:
        pairs, mu = self.pairs, self.mu
        g, z = self.x[pairs], self.z[pairs]
        self.newton.decompose(self.theta)
        step, trial = self.step, self.trial
        step.t.fill(0.0)
        self._direction(step)
        primal, dual = min(step.primal, 1.0), min(step.dual, 1.0)
        reached = (
            mu + (primal * step.sums[0] + dual * step.sums[1] + primal * dual * step.sums[2]) / self.count
        )
        target = mu * max(min(reached / mu, 1.0) ** POW, SMIN) if mu > 0 else 0.0
        weight = [
            1.0,
            min(primal, dual),
            (primal * dual) ** 0.5,
            min(1, 3 * min(primal, dual)),
            (primal * dual) ** 0.25,
        ][SO]
        kernels.aim_second_order(g, step.x[pairs], step.z[pairs], target, weight, step.t[pairs])
        self._direction(step)
        for _ in range(CORR):
            primal, dual = min(step.primal, 1.0), min(step.dual, 1.0)
            if min(primal, dual) > 0.9:
                break
            hoped = min(primal + BOOST, 1.0), min(dual + BOOST, 1.0)
            kernels.aim_centre(
                g, z, step.x[pairs], step.z[pairs], *hoped, LOW * target, HIGH * target, trial.t[pairs]
            )
            self._direction(trial)
            gain = min(trial.primal, 1.0) + min(trial.dual, 1.0) - primal - dual
            if gain > 0:
                step, trial = trial, step
            if not gain > 0.1 * BOOST:
                break
        self.step, self.trial = step, trial
        self._refine(step, max(0.01 * miss, 0.1 * FEASIBLE))
        primal, dual = min(ETA * step.primal, 1.0), min(ETA * step.dual, 1.0)
        kernels.advance(self.x, step.x, primal)
        kernels.advance(self.z, step.z, dual)
        kernels.advance(self.y, step.y, dual)

    def _direction(self, step: Step) -> None:
        """The Newton step to the targets in `step.t`."""
        h = step.x[self.columns]
        np.subtract(self.reduced, step.t[self.columns], out=h)
        h[self.boxed] += step.t[self.upper]
        self._long_h = h[self.newton.long]
        self.newton.solve(self.missed, h, h, step.y)
        self._complete(step)

    def _complete(self, step: Step) -> None:
        pairs = self.pairs
        np.negative(step.x[self.boxed], out=step.x[self.upper])
        step.primal, step.dual, *sums = kernels.complete(
            self.x[pairs], self.z[pairs], step.t[pairs], step.x[pairs], step.z[pairs]
        )
        step.sums = tuple(sums)

    def _refine(self, step: Step, enough: float) -> None:
        """Correct a step whose rounding errors would show in the rows."""
        newton, dx, spare = self.newton, step.x[self.columns], self.trial
        error = self.missed - newton.matrix @ dx
        worst = first = self._worst(error)
        for _ in range(4):
            if worst <= enough:
                break
            h = spare.x[self.columns]
            h.fill(0.0)
            newton.solve(error, h, h, spare.y)
            error -= newton.matrix @ h
            before, worst = worst, self._worst(error)
            if not worst < before:
                break
            dx += h
            step.y += spare.y
            if worst > 0.5 * before:
                break
        if first > enough:
            self._complete(step)
