"""Quadratic curves and head curves, by successive linearisation.

A relaxation gives the lower bound and a first schedule. Each step then solves the model with the curves made
linear at the best schedule so far, and costs the result on the true curves. It ends when a step promises next
to nothing, which shows a local optimum.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from networks.digest import digest
from planner.hydro.curves import Curves
from planner.hydro.descent import Step, descend
from planner.hydro.linearisation import ENVELOPE, WATER, Linearisation, envelope_holds
from planner.hydro.repair import true_schedule, water_of
from planner.methods.linear import schedule_linear, solve_linear
from planner.results.result import relative_gap
from planner.solve_state import SolveState


def solve_successively(job: SolveState) -> bool:
    """Whether a local optimum was reached. The job holds the best schedule and the bound in any event."""
    case, key = job.case, digest(job.case)
    earlier = job.hints if str(job.hints.get("case")) == key else {}
    job.hints = earlier | {"case": np.array(key)}
    if "flow" in earlier:
        water: dict[str, Any] = {name: earlier.get(name) for name in WATER}
        settled = _descend(job, Linearisation("chords", **water))
        if envelope_holds(case):  # its bound cannot come much nearer than it did for the earlier plan
            _relax(job, ENVELOPE, min(job.options.gap + 1.5 * float(earlier.get("gap", 0)), 0.5))
    else:
        relaxed = _relax(job, ENVELOPE, job.options.gap)
        if not relaxed.schedule:
            return False
        _offer(job, relaxed)
        settled = job.closed or _descend(job, water_of(job, relaxed.schedule))
    if job.schedule:
        best = water_of(job, job.schedule)
        if not job.closed and Curves.of(case).concave.all() and Curves.of(case).nonlinear.any():
            _relax(job, replace(best, kind="tangents", reach=0.02), job.options.gap)
        job.hints |= best.schedule
    if job.lower is not None and job.upper is not None:
        job.hints["gap"] = np.array(relative_gap(job.lower, job.upper))
    return settled


def _relax(job: SolveState, planes: Linearisation, gap: float) -> SolveState:
    """Solve with planes above the curves. Any schedule so far is one of the relaxation too."""
    relaxed = job.variant(planes, gap)
    relaxed.upper = job.upper
    try:
        solve_linear(relaxed)
    finally:
        job.guess = relaxed.guess or job.guess
        if relaxed.bound is not None and envelope_holds(job.case):
            job.offer_bound(relaxed.bound)
    if planes is ENVELOPE:
        job.hints |= relaxed.hints
    return relaxed


def _offer(job: SolveState, linear: SolveState) -> float:
    """The true cost of a linear model's schedule."""
    schedule = true_schedule(linear)
    return job.offer_schedule(schedule) if schedule else np.inf


def _descend(job: SolveState, point: Linearisation) -> bool:
    def step(planes: Linearisation) -> Step | None:
        linear = job.variant(planes)
        schedule_linear(linear)
        if linear.upper is None:
            return None
        job.hints |= {
            name: hint for name, hint in linear.hints.items() if name.startswith(("price", "pressed"))
        }
        cost = _offer(job, linear)
        return Step(linear.upper, cost, water_of(job, linear.schedule), job.closed)

    load = job.case.demand().sum(axis=1).mean()
    return descend(job.case, job.scales, step, point, job.upper, max(job.options.gap / 4, 1e-8), load)
