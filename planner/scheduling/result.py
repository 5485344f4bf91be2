"""What a river's schedule came to."""

from dataclasses import dataclass, field

import pandas as pd
import xarray as xr

from planner.results.notebook import Displayed
from planner.results.result import Status, no_shortfalls
from planner.scheduling.simulator import Simulation


@dataclass(frozen=True, eq=False)
class ScheduleResult(Displayed):
    """Money is in the currency of the prices, undiscounted.

    `revenue` is the power that the head model expects, less pumping, at the prices. `simulation` has what the
    same flows truly give. The `objective` adds `stored_value`, the worth of the water gained, and takes off
    the cost of the `shortfalls`. `bound` is proven to be above any schedule's objective, where there is one.
    `gap` is the distance to it, or for `triangulation` the gap that the solver claims.

    `dataset` is over `hour`, with the coordinates `time` and `weight`. It has `hydro`, `turbine_flow`,
    `spill`, `storage`, `level` and `water_value` by `dam`; `price` by `node`; and any `pump_flow` and
    `pump_power`. It is None, as are the figures, if the solve stopped before it had a schedule.
    """

    status: Status
    head: str
    head_stations: tuple[str, ...]
    seconds: float
    message: str = ""
    revenue: float | None = None
    stored_value: float | None = None
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    solves: int = 0
    dataset: xr.Dataset | None = field(default=None, repr=False)
    simulation: Simulation | None = field(default=None, repr=False)
    ranking: pd.DataFrame | None = field(default=None, repr=False)
    shortfalls: pd.DataFrame = field(default_factory=no_shortfalls, repr=False)
    warnings: tuple[str, ...] = ()
