"""The context through which a reduction runs solves and reports progress."""

from dataclasses import dataclass, field, replace
from typing import Protocol

import xarray as xr

import planner
from networks.case import Case
from networks.plan import Plan
from planner.execution.tasks import OutOfTime, SolveError
from planner.options import Options
from planner.results.result import Result


class Context(Protocol):
    """What a reduction is given in order to run solves and report progress."""

    def solve(
        self, case: Case, plan: Plan | None = None, gap: float | None = None, start: Result | None = None
    ) -> Result:
        """Find the cheapest plan, or cost this one. Without a `gap`, the run's own is used.

        `start` is an earlier result on the same case, to warm-start from.
        """

    def tell(self, stage: str) -> None:
        """Say what the next solves are for, to be shown beside their progress."""


@dataclass(frozen=True)
class LocalContext:
    """A `Context` that solves in the caller's own process, without a run store."""

    options: Options = field(default_factory=Options)

    def solve(
        self, case: Case, plan: Plan | None = None, gap: float | None = None, start: Result | None = None
    ) -> Result:
        """Find the cheapest plan, or cost this one. See `Context.solve`."""
        options = self.options if gap is None else replace(self.options, gap=gap)
        return planner.solve(case, plan, options, start=start)

    def tell(self, stage: str) -> None:
        """Ignore progress."""
        pass


def plan_of(result: Result, purpose: str) -> Plan:
    """The result's plan. Raises `OutOfTime` or `SolveError`, naming the `purpose`, if it has none."""
    if result.plan is None:
        raise _ended_without("plan", result, purpose)
    return result.plan


def dataset_of(result: Result, purpose: str) -> xr.Dataset:
    """The result's hourly schedule. Raises as `plan_of` does if it has none."""
    if result.dataset is None:
        raise _ended_without("schedule", result, purpose)
    return result.dataset


def _ended_without(what: str, result: Result, purpose: str) -> Exception:
    error = OutOfTime if result.status == "time_limit" else SolveError
    return error(f"The solve for {purpose} ended without a {what}. {result.message}".strip())
