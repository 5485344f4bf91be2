"""The primal-dual iteration.

It is the predictor-corrector method of Mehrotra (1992), "On the implementation of a primal-dual
interior point method", with the correctors of Gondzio (1996), "Multiple centrality corrections in a
primal-dual method for linear programming".
"""

import time

import numpy as np

from planner.lp import Solution

from . import kernels
from .point import Point, Step
from .standard import Standard

FEASIBLE = 1e-7  # the largest miss of a row, in the caller's units
MOST_ITERATIONS = 400
PATIENCE = 30  # iterations without progress
CORR = 2
ETA = 0.95
BOOST = 0.2
POW = 3.0
LOW = 0.1
HIGH = 10.0
SO = 0
SMIN = 0.0
SMAX = 0.3
GOOD = 0.9
GAIN = 0.1


def iterate(form: Standard, tolerance: float, deadline: float) -> Solution:
    """Iterate until the gap is within `tolerance`, or `time.monotonic` passes `deadline`."""
    point = Point(form)
    step, spare = Step(point), Step(point)
    point.start(spare)
    x, y, best = point.x.copy(), point.y.copy(), np.inf
    status, mark, marked = "stalled", np.full(2, np.inf), 0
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
        progress = np.array([max(miss, FEASIBLE), gap])
        if (progress < 0.9 * mark).any():
            mark, marked = np.minimum(mark, progress), count
        if miss > FEASIBLE and count > marked and (point.is_ray(point.y) or point.is_ray(step.dy)):
            status = "infeasible"
            break
        if count - marked > PATIENCE:
            break
        if time.monotonic() > deadline:
            status = "time_limit"
            break
        step, spare = _direction(point, spare, step)
        point.refine(step, spare, max(0.01 * miss, 0.3 * FEASIBLE))
        point.advance(step, *step.lengths(ETA))
    return Solution(status, *form.restore(x, y[point.newton.row_nodes]), count)


def _direction(point: Point, spare: Step, step: Step) -> tuple[Step, Step]:
    """From `spare`, aimed at products of zero, the step to take and the one left over."""
    point.newton.decompose()
    point.solve(spare)
    primal, dual = spare.lengths()
    left = 1 + spare.change(primal, dual) / (point.count * point.mu) if point.mu > 0 else 0.0
    target = point.mu * min(max(max(left, 0) ** POW, SMIN), SMAX)
    weight = [
        1.0,
        min(primal, dual),
        (primal * dual) ** 0.5,
        min(1, 3 * min(primal, dual)),
        (primal * dual) ** 0.25,
    ][SO]
    point.aim(kernels.aim_second_order, spare, step, target, float(weight))
    for _ in range(CORR):
        primal, dual = step.lengths()
        if min(primal, dual) > GOOD:
            break
        aim = min(primal + BOOST, 1.0), min(dual + BOOST, 1.0), LOW * target, HIGH * target
        point.aim(kernels.aim_centre, step, spare, aim)
        gain = sum(spare.lengths()) - primal - dual
        if gain > 0:
            step, spare = spare, step
        if not gain > GAIN * BOOST:
            break
    return step, spare
