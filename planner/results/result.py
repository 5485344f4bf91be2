"""What a solve found."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr

from networks.plan import Plan
from planner.lp.bounds import Basis
from planner.results.notebook import Displayed

Status = Literal["optimal", "local", "time_limit", "stalled", "failed"]
FINISHED = ("optimal", "local")

COST_PARTS = (
    "generation_capacity",
    "retirement",
    "transmission_capacity",
    "operation",
    "carbon",
    "lost_load",
    "shortfalls",
)
SHORTFALL_COLUMNS = ("limit", "name", "year", "first", "last", "hours", "amount", "unit", "cost")


def no_shortfalls() -> pd.DataFrame:
    return pd.DataFrame(columns=list(SHORTFALL_COLUMNS))


@dataclass(frozen=True, eq=False)
class Result(Displayed):
    """A plan and its schedule, with proven bounds on the cost in discounted dollars.

    `status` is `optimal` only when the gap asked for was proven; otherwise `message` says what happened.
    `local` is the finished solve of a quadratic case whose bound, if it has one, is further off than that.
    `cost` is that of a schedule that was checked against every constraint. It is None, as is `dataset`, if
    the solve stopped before it had one; `plan` may then still hold the best guess so far.

    `dataset` is in the case's units, over `hour` (with the coordinates `time`, `hour_year` and `weight`):

    - `generator_capacity`, `line_capacity` by `year`, and `cost` by `year` and `part`;
    - `dispatch` and `curtailment` by `generator`; `flow` and `loss` by `line`;
    - `load`, `unserved` and `price` by `node`;
    - `hydro`, `turbine_flow`, `spill`, `storage` and `water_value` by `dam`.

    Features add more: see `docs/reference/results.md`. With linked days, `storage` is the mean of
    the days that an hour stands for, and `day_storage` is that at the end of each calendar `day`.

    `shortfalls` has a row for each priced limit, asset and year that was missed (`SHORTFALL_COLUMNS`).
    `totals` holds `load_mwh`, `lost_load_mwh`, `loss_of_load_hours`, `emissions_t`, `phantom_output_mwh`,
    `curtailment_mwh`, and the measures of waste that `docs/explanation/lines.md` lists.
    `timings` splits the time spent in tasks into `build` and `solve`.
    """

    status: Status
    cost: float | None
    lower_bound: float | None
    plan: Plan | None
    method: str
    seconds: float
    message: str = ""
    costs: dict[str, float] = field(default_factory=dict)
    totals: dict[str, float] = field(default_factory=dict)
    dataset: xr.Dataset | None = field(default=None, repr=False)
    shortfalls: pd.DataFrame = field(default_factory=no_shortfalls, repr=False)
    warnings: tuple[str, ...] = ()
    timings: dict[str, float] = field(default_factory=dict, repr=False)
    hints: dict[str, np.ndarray] = field(default_factory=dict, repr=False)  # for `solve(..., start=result)`
    bound_basis: Basis = "proven"  # what `lower_bound` rests on

    @property
    def gap(self) -> float | None:
        """How far the cost can be above the optimum, as a share of the cost."""
        if self.cost is None or self.lower_bound is None:
            return None
        return relative_gap(self.lower_bound, self.cost)


def relative_gap(lower: float, upper: float) -> float:
    return max(0.0, upper - lower) / max(abs(upper), 1.0)
