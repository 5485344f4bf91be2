"""The rounds: choose days, plan on them, run that plan through the full model, and choose again."""

from dataclasses import dataclass, replace
from math import ceil, inf
from typing import Any, Literal

from networks.case import Case
from networks.plan import Plan
from planner.results.result import Result
from reductions.context import Context, plan_of
from reductions.disaggregation import as_it_stands
from reductions.plugin import Reduced
from reductions.temporal.auto.choice import Choice, choose_days
from reductions.temporal.auto.proof import Proof
from reductions.temporal.representative_days import keep_days
from reductions.temporal.timeline import rows_by_year, split_days

FIRST_DAYS = 15  # or a quarter of a year's days, if that is fewer
GROWTH = 1.5
RUNS = 3  # with the most days allowed
FIRST_PLANS = 2  # preliminary plans, which are not run in the full model

End = Literal["proven", "budget", "all_days", "no_bound", "time_limit", "failed"]


@dataclass(frozen=True, eq=False)
class Candidate:
    """One choice of representative days, and its reduced case.

    Once its plan has been run in the full model, it has that `cost`, and a `round` in the history.
    """

    days: int
    choice: Choice
    reduced: Reduced
    cost: float | None = None
    round: int | None = None


class Search:
    """The iterative search for representative days.

    After `run`, `best` is the answer and `end` says why the search stopped.
    """

    best: Candidate
    end: End

    def __init__(
        self, case: Case, context: Context, target: float | None, days: int | None, linked: bool
    ) -> None:
        self._case, self._context, self._linked = case, context, linked
        self.proof = None if target is None else Proof(case, context, target)
        self.year_days = max(len(split_days(case, rows)[0]) for _, rows in rows_by_year(case))
        self._most = min(days or self.year_days, self.year_days)
        self.history: list[dict[str, Any]] = []
        self.message = ""

    def run(self) -> None:
        """Do rounds until the target is proven, or the days or the time run out."""
        days = self._most if self.proof is None else min(self._most, FIRST_DAYS, ceil(self.year_days / 4))
        plan = as_it_stands(self._case)
        self.best = latest = self._choose(days, plan, None, None)
        if days == self.year_days and self.proof is None:
            self.end = "all_days"
            return
        for number in range(FIRST_PLANS if days < self.year_days else 0):
            self._context.tell("first plans")
            solved = self._context.solve(latest.reduced.case)
            if number and solved.plan is None:
                self._stop_for(solved)
                return
            self.best, plan = latest, plan_of(solved, "the first days")
            # What suits today's system is no guide to the planned one, so the first choice is forgotten.
            latest = self._choose(days, plan, None, latest.choice if number else None)

        run = None
        while (run := self._try(latest, run)) is not None and not self._finished(days, run):
            if len(self.history) > 1:
                days = min(ceil(days * GROWTH), self._most)
            latest = self._choose(days, plan_of(run, "the next days"), run, latest.choice)

    def _choose(self, days: int, plan: Plan, run: Result | None, last: Choice | None) -> Candidate:
        self._context.tell(f"choosing {days} days")
        choice = choose_days(self._case, days, plan, run.dataset if run else None, last)
        reduced = keep_days(self._case, choice.representatives, self._linked)
        return Candidate(
            days, choice, replace(reduced, case=self._case) if days == self.year_days else reduced
        )

    def _try(self, candidate: Candidate, earlier: Result | None) -> Result | None:
        """The full model's run of the candidate's plan, or None if the search must stop without it."""
        context, number = self._context, len(self.history) + 1
        gap = self.proof.gap if self.proof else None
        context.tell(f"round {number}, planning on {candidate.days} days")
        solved = run = context.solve(candidate.reduced.case, gap=gap)
        if solved.cost is not None and candidate.reduced.case is not self._case:
            if not self.history:
                self.best = candidate
            context.tell(f"round {number}, running every hour")
            run = context.solve(self._case, solved.plan, gap, earlier)
        if run.cost is None:
            self._stop_for(run)
            return None
        lost = run.totals["lost_load_mwh"]
        self.history.append(
            {"days": candidate.days, "reduced_cost": solved.cost, "cost": run.cost, "lost_load_mwh": lost}
        )
        if run.cost < (inf if self.best.cost is None else self.best.cost):
            self.best = replace(candidate, cost=run.cost, round=number)
        if self.proof and number >= RUNS:  # by now the solves' own gaps may be what is left
            self.proof.tighten_for(solved)
            self.proof.tighten_for(run)
        return run

    def _finished(self, days: int, run: Result) -> bool:
        proof, cost = self.proof, self.best.cost
        assert cost is not None
        if proof:
            proof.attempt(cost)
            if not proof.within_reach:
                self._most = days
        if proof and proof.holds(cost):
            self.end = "proven"
        elif run.status == "time_limit" or (proof and proof.out_of_time):
            self.end = "time_limit"
        elif days == self.year_days:
            self.end = "all_days"
        elif sum(each["days"] == self._most for each in self.history) >= RUNS:
            self.end = "no_bound" if proof and not proof.within_reach else "budget"
        else:
            return False
        return True

    def _stop_for(self, result: Result) -> None:
        self.end, self.message = "time_limit" if result.status == "time_limit" else "failed", result.message
