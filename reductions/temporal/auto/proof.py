"""Prove a bound on a plan's regret, from a lower bound on the full model's cost."""

from networks.case import Case
from planner.execution.tasks import SolveError
from planner.lp.bounds import crossed, crossing, most_regret
from planner.results.result import Result
from reductions.context import Context


class Proof:
    """Solves the full model for a lower bound, and tests plans' costs against the `target` regret.

    Only the bound is used: the full model's plan, schedule and prices play no part in choosing days. `gap` is
    a tighter gap to solve to, if the run's own is too wide for the target.
    """

    def __init__(self, case: Case, context: Context, target: float) -> None:
        self._case, self._context, self.target = case, context, target
        self.lower: float | None = None
        self.gap: float | None = None
        self.out_of_time = False
        self.within_reach = True
        self._solved, self._gross = False, 0.0

    def regret_bound(self, cost: float | None) -> float | None:
        """The most regret that this cost can have. None with no lower bound, or if the best may be 0."""
        if cost is None or self.lower is None:
            return None
        if crossed(self.lower, cost, self._gross):
            raise SolveError(f"The proof failed: {crossing(self.lower, cost)}.")
        return most_regret(cost, self.lower, cost)

    def holds(self, cost: float | None) -> bool:
        """Whether the regret of this cost is proven to be within the target."""
        bound = self.regret_bound(cost)
        return bound is not None and bound <= self.target

    def attempt(self, cost: float) -> None:
        """On the first call, solve the full model, and again to a tighter gap if the proof needs it."""
        if self._solved:
            return
        self._solved = True
        self._context.tell("proving the target")
        full = self._record_bound(self._context.solve(self._case))
        if not self.holds(cost) and self.tighten_for(full):
            full = self._record_bound(self._context.solve(self._case, gap=self.gap, start=full))
        self.within_reach = self.holds(full.cost)

    def tighten_for(self, result: Result) -> bool:
        """Tighten `gap` if an optimal solve's own gap is over half the target. Returns whether it did."""
        if self.gap is not None or result.status != "optimal" or (result.gap or 0) <= self.target / 2:
            return False
        self.gap = self.target / 4
        return True

    def _record_bound(self, full: Result) -> Result:
        self.out_of_time = full.status == "time_limit"
        self._gross = sum(map(abs, full.costs.values()))
        self.lower = max(
            (bound for bound in (self.lower, full.lower_bound) if bound is not None), default=None
        )
        return full
