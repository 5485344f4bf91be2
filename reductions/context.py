"""What a reduction may ask of whoever applies it."""

from dataclasses import dataclass, field, replace
from typing import Protocol

import planner
from networks.case import Case
from networks.plan import Plan
from planner.options import Options
from planner.result import Result
from planner.tasks import OutOfTime, SolveError


class Context(Protocol):
    def solve(self, case: Case, plan: Plan | None = None, gap: float | None = None) -> Result:
        """Find the cheapest plan, or cost this one. Without a `gap`, the run's own is used."""


@dataclass(frozen=True)
class LocalContext:
    """Solves in the caller's own process, and remembers nothing."""

    options: Options = field(default_factory=Options)

    def solve(self, case: Case, plan: Plan | None = None, gap: float | None = None) -> Result:
        options = self.options if gap is None else replace(self.options, gap=gap)
        return planner.solve(case, plan, options)


def plan_of(result: Result, purpose: str) -> Plan:
    """The plan of a solve that a reduction cannot do without."""
    if result.plan is None:
        error = OutOfTime if result.status == "time_limit" else SolveError
        raise error(f"The solve for {purpose} ended without a plan. {result.message}".strip())
    return result.plan
