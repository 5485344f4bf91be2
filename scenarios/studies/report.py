"""What a sweep found, and its tables."""

from dataclasses import asdict, dataclass, fields
from typing import Any

import pandas as pd

from networks.case import Case
from networks.plan import Plan
from planner.results.notebook import Displayed
from planner.results.result import Result, Status
from scenarios.regret.report import COLUMNS, Regret, worst_status
from scenarios.studies import yearly
from scenarios.studies.cases import Prepared
from scenarios.studies.futures import Choice, Outcome

FULL = "full"
RUN_COLUMNS = ("scenario", "reduction", "model", *COLUMNS[1:-1], "emissions_t", "message")
# The figures of a whole run in the tidy table: the quantity, where it is in a run's row, and its unit.
_TOTALS = (
    ("total_cost", "cost", "$"),
    ("lower_bound", "lower_bound", "$"),
    ("reduced_cost", "reduced_cost", "$"),
    ("total_emissions", "emissions_t", "t"),
    ("total_lost_load", "lost_load_mwh", "MWh"),
    *((name, name, "share") for name in ("regret", "regret_low", "regret_high", "objective_error")),
)


@dataclass(frozen=True, eq=False)
class SweepRun:
    """One scenario, planned with one reduction or with the `full` model.

    `model` says whose figures `result` has: the `full` model's with this plan, or the `reduced` one's own.
    """

    scenario: str
    model: str
    trial: Regret

    @property
    def reduction(self) -> str:
        return self.trial.name

    @property
    def status(self) -> Status:
        return self.trial.status

    @property
    def plan(self) -> Plan | None:
        return self.trial.reduced.plan

    @property
    def result(self) -> Result | None:
        return self.trial.costed if self.model == FULL else self.trial.reduced

    def row(self) -> dict[str, Any]:
        """The `RUN_COLUMNS`."""
        totals = self.result.totals if self.result else {}
        row = {name: getattr(self.trial, name) for name in COLUMNS}
        row |= {name: getattr(self, name) for name in RUN_COLUMNS[:3]}
        row |= {name: totals.get(name) for name in ("emissions_t", "lost_load_mwh")}
        if self.reduction == FULL:
            own = {"reduced_cost": None, "objective_error": None, "costing_seconds": 0.0}
            row |= own | {"message": self.trial.reduced.message}
        return {name: row[name] for name in RUN_COLUMNS}


@dataclass(frozen=True, eq=False)
class SweepReport(Displayed):
    """A dry run has its `scenarios` and what is `planned`, and no `runs`.

    `least_worst` goes by regret as a share of each future's best cost, and `least_worst_dollars` by dollars.
    """

    study: str
    description: str
    case: str
    scenarios: tuple[Prepared, ...]
    planned: tuple[tuple[str, str], ...]
    future_names: tuple[str, ...]
    runs: tuple[SweepRun, ...] = ()
    futures: tuple[Outcome, ...] = ()
    least_worst: Choice | None = None
    least_worst_dollars: Choice | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def status(self) -> str:
        """That of the solve that fared worst, or `checked` for a dry run."""
        if not self.runs:
            return "checked"
        return worst_status(*(run.status for run in self.runs), *(each.status for each in self.futures))

    @property
    def cases(self) -> dict[str, Case]:
        return {scenario.name: scenario.case for scenario in self.scenarios}

    def __str__(self) -> str:
        if not self.runs:
            return pd.DataFrame(self.planned, columns=["scenario", "reduction"]).to_string(index=False)
        return self.runs_frame()[["scenario", "reduction", "status", "cost", "regret"]].to_string(index=False)

    def run(self, scenario: str, reduction: str = FULL) -> SweepRun:
        return {(run.scenario, run.reduction): run for run in self.runs}[scenario, reduction]

    def to_frame(self) -> pd.DataFrame:
        """The tidy table, with a row for each figure. One for the whole horizon has no year."""
        labels, rows = ["scenario", "reduction", "model", "status"], []
        worst = {each.plan: each for each in self.least_worst.worst} if self.least_worst else {}
        for run in self.runs:
            row = run.row()
            own = [(quantity, None, None, None, row[key], unit) for quantity, key, unit in _TOTALS]
            if run.reduction == FULL and run.scenario in worst:
                ends = {
                    name: getattr(worst[run.scenario], name)
                    for name in ("regret", "regret_low", "regret_high")
                }
                own += [(f"worst_{name}", None, None, None, value, "share") for name, value in ends.items()]
            if isinstance(run.result, yearly.Tabulated):
                own += run.result.yearly.itertuples(index=False, name=None)
            rows += [(*(row[label] for label in labels), *figure) for figure in own]
        table = pd.DataFrame(rows, columns=[*labels, *yearly.COLUMNS])
        return table.astype({"year": "Int64", "value": float})

    def runs_frame(self) -> pd.DataFrame:
        """A row for each run."""
        return pd.DataFrame([run.row() for run in self.runs], columns=list(RUN_COLUMNS))

    def futures_frame(self) -> pd.DataFrame:
        """A row for each plan in each future."""
        return pd.DataFrame(map(asdict, self.futures), columns=[each.name for each in fields(Outcome)])
