"""Schedule a river by one LP, or by successive linear programming if its power is non-linear."""

import numpy as np

from planner.execution.tasks import OutOfTime, SolveError
from planner.hydro.descent import Step, descend
from planner.hydro.linearisation import ENVELOPE, Linearisation, envelope_holds
from planner.results.result import relative_gap
from planner.scheduling.market import BEST_SO_FAR, Market, Outcome, Solved


def relaxation(market: Market, timed: bool = True) -> tuple[Solved, float | None]:
    """Solve the LP relaxation. Returns its schedule, and its lower bound on the cost if that is valid."""
    program = market.build(ENVELOPE)
    answer = market.solve(program, timed=timed)
    bound = answer.bound * program.money if envelope_holds(market.case) else None
    return Solved(market, program, answer.x, answer.y), bound


def schedule_successively(market: Market) -> Outcome:
    """Solve the relaxation, and then relinearise at each schedule until it converges."""
    best, lower = relaxation(market)
    gap = max(market.options.gap, 1e-7)
    if not market.production.nonlinear.any():
        if lower is not None and relative_gap(lower, best.cost) <= gap:
            return Outcome("optimal", best, lower=lower)
        return Outcome("stalled", best, "The gap asked for could not be proven.", lower)

    hydro = best.schedule.hourly("value.hydro", len(market.size))
    size, tolerance = max(float(np.abs(market.at("dams") * hydro).sum()), 1.0), gap / 4
    least = best.true_cost

    def step(planes: Linearisation) -> Step:
        nonlocal best, least
        program = market.build(planes)
        answer = market.solve(program)
        solved = Solved(market, program, answer.x, answer.y)
        least = min(least, solved.true_cost)
        # Of schedules that earn alike, the later one's model is nearer to its true power.
        if solved.true_cost <= least + tolerance * size / 2:
            best = solved
        return Step(solved.cost, solved.true_cost, solved.schedule.water())

    try:
        start, usual_mw = best.schedule.water(), hydro.sum(axis=1).mean()
        settled = descend(market.case, market.scales, step, start, least, tolerance, usual_mw, size)
    except OutOfTime:
        return Outcome("time_limit", best, BEST_SO_FAR, lower)
    except SolveError as error:
        return Outcome("failed", best, f"A step failed: {error}. This is the best schedule before it.", lower)
    if not settled:
        return Outcome("stalled", best, "The steps did not settle. Ask for a wider --gap.", lower)
    if lower is not None and lower - best.true_cost >= -gap * size:
        return Outcome("optimal", best, lower=lower)
    return Outcome("local", best, "No step improves the schedule. The bound, if any, may be loose.", lower)
