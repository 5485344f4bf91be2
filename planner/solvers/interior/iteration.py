"""The primal-dual iteration.

It is the predictor-corrector method of Mehrotra (1992), "On the implementation of a primal-dual
interior point method", with the correctors of Gondzio (1996), "Multiple centrality corrections in a
primal-dual method for linear programming".
"""

import time
from typing import Literal

import numpy as np

from planner.lp import Solution

from . import kernels
from .pace import Pace
from .point import Point, Step
from .standard import Standard

FEASIBLE = 4e-7  # the primal residual allowed, in the caller's units; a paired row may have twice this
MOST_ITERATIONS = 400
STALL_LIMIT = 30  # iterations without progress
STRIDE = 0.9  # the fraction-to-boundary factor of a step
HOPE = 0.4  # the increase in step length that a centrality corrector aims for


def iterate(form: Standard, tolerance: float, deadline: float) -> Solution:
    """Iterate until the gap is within `tolerance`, or `time.monotonic` passes `deadline`."""
    point = Point(form)
    step, spare = Step(point), Step(point)
    point.start(spare)
    correctors = _correctors(point)
    x, y, best = point.x.copy(), point.y.copy(), np.inf
    status: Literal["solved", "stalled", "infeasible", "time_limit"] = "stalled"
    mark, marked = np.full(2, np.inf), 0
    pace, projected = Pace(tolerance), False

    def present() -> tuple[np.ndarray, np.ndarray]:
        return form.restore(point.x, point.y[point.newton.row_nodes])

    for count in range(MOST_ITERATIONS + 1):
        miss, gap = point.measure(spare)
        if not np.isfinite(miss + gap + point.mu):
            break
        merit = max(miss / FEASIBLE, gap / tolerance)
        if merit < best:
            x[:], y[:], best = point.x, point.y, merit
        if merit <= 1:
            status = "solved"
            break
        pace.note(count, gap, present)
        progress = np.array([max(miss, FEASIBLE), gap])
        if (progress < 0.9 * mark).any():
            mark, marked = np.minimum(mark, progress), count
        if (
            miss > FEASIBLE
            and (count > marked or step.primal < 0.1)
            and (point.is_ray(point.y) or point.is_ray(step.dy))
        ):
            status = "infeasible"
            break
        if count - marked > STALL_LIMIT:
            break
        if time.monotonic() > deadline:
            status = "time_limit"
            break
        point.newton.decompose()
        if gap <= tolerance and not projected and (projected := point.project(step)):
            continue  # short steps close the rows no faster than the gap, which is closed already
        step, spare = _direction(point, spare, step, correctors)
        point.refine(step, spare, max(0.01 * miss, 0.25 * FEASIBLE))
        point.advance(step, *step.lengths(STRIDE))
    return Solution(status, *form.restore(x, y[point.newton.row_nodes]), count)


def _correctors(point: Point) -> int:
    """The number of centrality correctors to try, which rises with the cost of a factorisation."""
    factor = point.newton.factor
    ratio = factor.flops / (len(factor.values) + 2 * point.newton.matrix.nnz + 1)
    return 1 + sum(ratio > least for least in (40, 120, 400))


def _direction(point: Point, spare: Step, step: Step, correctors: int) -> tuple[Step, Step]:
    """Correct the affine-scaling step in `spare`. Returns the step to take and a free buffer."""
    point.solve(spare)
    left = 1 + spare.change(*spare.lengths()) / (point.count * point.mu) if point.mu > 0 else 0.0
    target = point.mu * min(max(left, 0.0) ** 3, 0.3)
    point.aim(kernels.aim_second_order, spare, step, target)
    for tried in range(correctors + 2):
        primal, dual = step.lengths()
        if min(primal, dual) > (0.9 if tried < correctors else 0.15):
            break
        aim = min(primal + HOPE, 1.0), min(dual + HOPE, 1.0), 0.3 * target, 4 * target
        point.aim(kernels.aim_centre, step, spare, aim)
        gain = sum(spare.lengths()) - primal - dual
        if gain > 0:
            step, spare = spare, step
        if not gain > 0.02:
            break
    return step, spare
