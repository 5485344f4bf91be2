"""A solve that is held against the second implementation."""

from reference import audit

from planner import solve
from planner.execution.tasks import InProcess


class _BuiltOnce(InProcess):
    """Building is most of a tiny solve, and the same for any plan or solver."""

    def __init__(self):
        self.built = {}

    def run(self, tasks, *args):
        if not all(task.label.startswith("build") for task in tasks):
            return super().run(tasks, *args)
        new = [task for task in tasks if task.key not in self.built]
        self.built |= zip([task.key for task in new], super().run(new, *args), strict=True)
        return [self.built[task.key] for task in tasks]


_RUNNER = _BuiltOnce()


def checked(case, plan, best, options, **more):
    """Solve, and hold the schedule and every bound on the way against the true optimum."""
    seen = []
    result = solve(case, plan, options, runner=_RUNNER, progress=seen.append, **more)
    rounding = 2e-7 * abs(best) + 1e-4
    assert max(step.lower for step in seen if step.lower is not None) <= best + rounding
    assert min(step.upper for step in seen if step.upper is not None) >= best - rounding
    assert result.status == "optimal", result.message
    assert result.cost - best <= options.gap * abs(result.cost) + rounding
    audit(case, result, plan)
    return result, {step.stage for step in seen}
