"""A solve that is held against the second implementation."""

from reference import audit

from planner import solve


def checked(case, plan, best, options, **more):
    """Solve, and hold the schedule and every bound on the way against the true optimum."""
    seen = []
    result = solve(case, plan, options, progress=seen.append, **more)
    rounding = 2e-7 * abs(best) + 1e-4
    assert max(step.lower for step in seen if step.lower is not None) <= best + rounding
    assert min(step.upper for step in seen if step.upper is not None) >= best - rounding
    assert result.status == "optimal", result.message
    assert result.cost - best <= options.gap * abs(result.cost) + rounding
    audit(case, result, plan)
    return result, {step.stage for step in seen}
