"""What a search for alternatives found."""

from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from planner.results.notebook import Displayed, ForCaller
from planner.results.result import Result, Status
from scenarios.regret.report import worst_status

Sense = Literal["most", "least"]
FIELDS = ("sense", "technology", "status", "message", "best_mw", "mw", "bound_mw", "excess", "solves")


@dataclass(frozen=True, eq=False)
class Alternative(ForCaller):
    """The plan within the budget that has the most, or the least, of a technology.

    It holds `mw` where the cheapest plan holds `best_mw`, and no plan within the budget goes beyond
    `bound_mw`. `excess` is how much more it costs than the cheapest, as a share. The lower bound in `result`
    is for plans with that much of the technology, and its prices are those of such a plan.
    """

    sense: Sense
    technology: str
    status: Status
    message: str = ""
    result: Result | None = None
    best_mw: float | None = None
    mw: float | None = None
    bound_mw: float | None = None
    excess: float | None = None
    solves: int = 0

    def row(self) -> dict[str, Any]:
        figures = self.result.totals if self.result else {}
        return {name: getattr(self, name) for name in FIELDS} | {
            "cost": self.result.cost if self.result else None,
            **{name: figures.get(name) for name in ("lost_load_mwh", "emissions_t")},
        }


@dataclass(frozen=True, eq=False)
class AlternativesReport(Displayed):
    """`budget` is the cost of `reference`, the cheapest plan found, and the share `within` more."""

    case: str
    within: float
    year: int | None
    budget: float | None
    reference: Result
    alternatives: tuple[Alternative, ...]

    @property
    def status(self) -> Status:
        return worst_status(self.reference.status, *(row.status for row in self.alternatives))

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame([row.row() for row in self.alternatives])
