"""What each reduction costs: the arithmetic of regret, from results with proven bounds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from planner.lp.bounds import crossed, crossing, least_regret, most_regret
from planner.results.notebook import Displayed
from planner.results.result import FINISHED, Result, Status, relative_gap

NOISE = 1e-9  # a regret this small is rounding error
COLUMNS = (
    "name",
    "status",
    "cost",
    "lower_bound",
    "reduced_cost",
    "regret",
    "regret_low",
    "regret_high",
    "resolved",
    "objective_error",
    "lost_load_mwh",
    "main_part",
    "seconds",
    "costing_seconds",
    "same_plan_as",
    "message",
)


@dataclass(frozen=True, eq=False)
class Trial:
    """One reduction: its own solve (`reduced`), and its plan run through the full model (`costed`).

    `same_plan_as` names the reference, or an earlier reduction, whose costing this shares.
    """

    name: str
    reduced: Result
    costed: Result | None
    same_plan_as: str | None = None
    notes: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict, repr=False)


@dataclass(frozen=True, eq=False)
class Regret(Trial):
    """A trial against the reference. A figure that a stopped solve leaves unknown is None.

    `cost_changes` is each part of the plan's cost, less the reference's.
    """

    lower_bound: float | None = None
    regret: float | None = None
    regret_low: float | None = None
    regret_high: float | None = None
    objective_error: float | None = None
    cost_changes: dict[str, float] = field(default_factory=dict)

    @property
    def cost(self) -> float | None:
        return self.costed.cost if self.costed else None

    @property
    def reduced_cost(self) -> float | None:
        return self.reduced.cost

    @property
    def resolved(self) -> bool:
        """Whether the regret is proven to be above zero."""
        return self.regret_low is not None and self.regret_low > NOISE

    @property
    def lost_load_mwh(self) -> float | None:
        return self.costed.totals.get("lost_load_mwh") if self.costed else None

    @property
    def main_part(self) -> str | None:
        """The part of the cost that rose most."""
        if not self.cost_changes or not self.regret or self.regret <= NOISE:
            return None
        return max(self.cost_changes, key=self.cost_changes.__getitem__)

    @property
    def seconds(self) -> float:
        """The work of reducing the case and solving it, to compare with the reference's `seconds`."""
        return self.reduced.seconds

    @property
    def costing_seconds(self) -> float:
        return self.costed.seconds if self.costed and self.same_plan_as is None else 0.0

    @property
    def status(self) -> Status:
        return worst_status(self.reduced.status, self.costed.status if self.costed else "optimal")

    @property
    def message(self) -> str:
        steps = (("The reduced model", self.reduced), ("Costing its plan", self.costed))
        return " ".join(
            f"{step}: {result.message or result.status}"
            for step, result in steps
            if result and result.status not in FINISHED
        )


@dataclass(frozen=True, eq=False)
class RegretReport(Displayed):
    """The reference, and a `Regret` for each reduction in the order given.

    `reference_from` names the reduction whose plan beat the full model's own, and so became the reference.
    Only the reference keeps its hourly schedule.
    """

    case: str
    reference: Result
    reductions: tuple[Regret, ...]
    reference_from: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def status(self) -> Status:
        return worst_status(self.reference.status, *(row.status for row in self.reductions))

    def __str__(self) -> str:
        shown = ["regret", "regret_low", "regret_high", "objective_error", "status"]
        return self.to_frame()[shown].to_string()

    def to_frame(self) -> pd.DataFrame:
        """A row for each reduction."""
        rows = [[getattr(row, column) for column in COLUMNS] for row in self.reductions]
        return pd.DataFrame(rows, columns=list(COLUMNS)).set_index("name")


def worst_status(*statuses: Status) -> Status:
    return max(statuses, key=(*FINISHED, "stalled", "time_limit", "failed").index)


def compare(case: str, reference: Result, trials: Sequence[Trial], gap: float) -> RegretReport:
    """Any plan that beats the reference becomes the reference, so no regret is negative.

    One that beats the reference's lower bound shows a fault, and its row fails.
    """
    source, trials = None, [_trusted(trial, reference) for trial in trials]
    for trial in trials:
        best = trial.costed
        if best and best.cost is not None and (reference.cost is None or best.cost < reference.cost):
            reference, source = _adopt(best, reference, gap), trial.name
    return RegretReport(case, reference, tuple(_against(trial, reference) for trial in trials), source)


def below_bound(costed: Result, reference: Result) -> bool:
    return crossed(reference.lower_bound, costed.cost, sum(map(abs, costed.costs.values())))


def _trusted(trial: Trial, reference: Result) -> Trial:
    costed = trial.costed
    for bounded in (reference, costed):
        if costed and bounded and below_bound(costed, bounded):
            assert bounded.lower_bound is not None and costed.cost is not None
            message = f"The solve failed: {crossing(bounded.lower_bound, costed.cost)}."
            return replace(trial, costed=Result("failed", None, None, None, "none", costed.seconds, message))
    return trial


def _adopt(better: Result, reference: Result, gap: float) -> Result:
    """A costing's own lower bound holds for its plan alone, so the reference keeps the full model's."""
    assert better.cost is not None
    lower = None if reference.lower_bound is None else min(reference.lower_bound, better.cost)
    proven = lower is not None and relative_gap(lower, better.cost) <= gap
    return replace(
        better,
        lower_bound=lower,
        status="optimal" if proven else reference.status,
        message="" if proven else reference.message,
        method=reference.method,
        seconds=reference.seconds,
        timings=reference.timings,
    )


def _against(trial: Trial, reference: Result) -> Regret:
    costed, best, floor = trial.costed, reference.cost, reference.lower_bound
    cost = costed.cost if costed else None
    bounds = [bound for bound in (costed.lower_bound, floor) if bound is not None] if costed else []
    lower = max(bounds, default=None)  # no plan costs less than the best one
    if lower is not None and cost is not None:
        lower = min(lower, cost)
    parts = costed.costs if costed and cost is not None else {}
    return Regret(
        **vars(trial),
        lower_bound=lower,
        regret=_excess(cost, best),
        regret_low=None if lower is None or best is None else least_regret(lower, floor, best),
        regret_high=None if cost is None or best is None else most_regret(cost, floor, best),
        objective_error=_excess(trial.reduced.cost, best),
        cost_changes={part: amount - reference.costs.get(part, 0.0) for part, amount in parts.items()},
    )


def _excess(value: float | None, base: float | None) -> float | None:
    if value is None or base is None:
        return None
    if value == base:
        return 0.0
    return (value - base) / abs(base) if base else None
