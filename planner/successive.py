"""Quadratic curves, by successive linearisation.

A relaxation gives the lower bound and a first schedule. Each step then solves the model with the curves made
linear at the best schedule so far, and costs the result on the true curves. It ends when a step promises next
to nothing, which shows a local optimum.
"""

from dataclasses import replace

import numpy as np

from networks.digest import digest
from planner.curves import Curves
from planner.job import Job
from planner.linear import schedule_linear, solve_linear
from planner.linearisation import ENVELOPE, Linearisation, envelope_holds, flow_range, storage_range
from planner.result import relative_gap
from planner.true_schedule import true_schedule, water_of

_MOST_STEPS = 60
_FIRST_REACH = 0.15


def solve_successively(job: Job) -> bool:
    """Whether a local optimum was reached. The job holds the best schedule and the bound in any event."""
    case, key = job.case, digest(job.case)
    earlier = job.hints if str(job.hints.get("case")) == key else {}
    job.hints = earlier | {"case": np.array(key)}
    if "flow" in earlier:
        settled = _descend(job, Linearisation("chords", earlier["flow"], earlier["storage"]))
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
        if not job.closed and Curves.of(case).concave.all():
            _relax(job, replace(best, kind="tangents", reach=0.02), job.options.gap)
        job.hints |= {"flow": np.asarray(best.flow), "storage": np.asarray(best.storage)}
    if job.lower is not None and job.upper is not None:
        job.hints["gap"] = np.array(relative_gap(job.lower, job.upper))
    return settled


def _relax(job: Job, planes: Linearisation, gap: float) -> Job:
    """Solve with planes above the curves. Any schedule so far is one of the relaxation too."""
    relaxed = job.variant(planes, gap)
    relaxed.upper = job.upper
    try:
        solve_linear(relaxed)
    finally:
        job.guess = relaxed.guess or job.guess
        if relaxed.lower is not None and envelope_holds(job.case):
            job.offer_bound(relaxed.lower)
    if planes is ENVELOPE:
        job.hints |= relaxed.hints
    return relaxed


def _offer(job: Job, linear: Job) -> float:
    """The true cost of a linear model's schedule."""
    schedule = true_schedule(linear)
    return job.offer_schedule(schedule) if schedule else np.inf


def _descend(job: Job, point: Linearisation) -> bool:
    """Storage is held near the last schedule's only once a step has fallen well short of its promise."""
    case, tolerance = job.case, max(job.options.gap / 4, 1e-8)
    curves, span = Curves.of(case), storage_range(case, job.scales)
    # The most that chords over a dam's whole range can miss, as a share of the load.
    sag = np.maximum(-curves.flow2, 0) @ flow_range(case, job.scales) ** 2 / 4
    sag /= max(case.demand().sum(axis=1).mean(), 1.0)
    reach, radius = _FIRST_REACH, np.inf
    for _ in range(_MOST_STEPS):
        step, before = job.variant(replace(point, kind="chords", reach=reach, radius=radius)), job.upper
        schedule_linear(step)
        if step.upper is None:
            return False
        job.hints |= {
            name: hint for name, hint in step.hints.items() if name.startswith(("price", "pressed"))
        }
        cost, reached = _offer(job, step), water_of(job, step.schedule)
        if job.closed:
            return True
        fine = sag * reach**2 <= tolerance
        if before is not None:
            promised, gained = before - step.upper, before - cost
            if promised <= tolerance * abs(before):
                if fine:
                    return True
            elif gained < promised / 4:
                moved = np.abs(np.asarray(reached.storage) - np.asarray(point.storage)).max(axis=0)
                held = curves.bent_by_storage & (span > 0)
                radius = float((moved[held] / span[held]).max(initial=0)) / 3
            elif gained > 3 * promised / 4:
                radius *= 2
        if before is None or cost < before:
            point = reached
        reach *= 1 if fine else 0.4
    return False
