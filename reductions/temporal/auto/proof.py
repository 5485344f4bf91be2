"""The full model's lower bound, which alone turns a plan's cost into a bound on its regret."""

from networks.case import Case
from planner.execution.tasks import SolveError
from planner.lp.bounds import crossed, crossing, most_regret
from planner.results.result import Result
from reductions.context import Context


class Proof:
    """Only bounds leave this class: the full model's plan, schedule and prices choose no day.

    `gap` is the one to solve to, once the run's own has turned out too wide for the target.
    """

    def __init__(self, case: Case, context: Context, target: float) -> None:
        self._case, self._context, self.target = case, context, target
        self.lower: float | None = None
        self.gap: float | None = None
        self.out_of_time = False
        self.within_reach = True
        self._solved, self._gross = False, 0.0

    def regret_bound(self, cost: float | None) -> float | None:
        """None without a lower bound, or where the best cost may be zero."""
        if cost is None or self.lower is None:
            return None
        if crossed(self.lower, cost, self._gross):
            raise SolveError(f"The proof failed: {crossing(self.lower, cost)}.")
        return most_regret(cost, self.lower, cost)

    def holds(self, cost: float | None) -> bool:
        bound = self.regret_bound(cost)
        return bound is not None and bound <= self.target

    def attempt(self, cost: float) -> None:
        """The first time, solve the full model: as `regret` does, and then more exactly if it takes that."""
        if self._solved:
            return
        self._solved = True
        self._context.tell("proving the target")
        full = self._learn(self._context.solve(self._case))
        if not self.holds(cost) and self.tighten_for(full):
            full = self._learn(self._context.solve(self._case, gap=self.gap, start=full))
        self.within_reach = self.holds(full.cost)

    def tighten_for(self, result: Result) -> bool:
        """Narrow `gap` if a solve that did all that it was asked has left half the target open."""
        if self.gap is not None or result.status != "optimal" or (result.gap or 0) <= self.target / 2:
            return False
        self.gap = self.target / 4
        return True

    def _learn(self, full: Result) -> Result:
        self.out_of_time = full.status == "time_limit"
        self._gross = sum(map(abs, full.costs.values()))
        self.lower = max(
            (bound for bound in (self.lower, full.lower_bound) if bound is not None), default=None
        )
        return full
