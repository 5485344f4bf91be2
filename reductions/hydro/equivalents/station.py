"""An equivalent station, which every method builds and which becomes a row of `dams.csv`."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

RAMP_HOURS = {"ramp": 1, "ramp_4h": 4}


@dataclass(frozen=True, eq=False)
class Station:
    """An equivalent hydro station.

    Water is counted as the energy that it gives at a slope of 1: flows in MW, and volumes in MWh. The turbine
    has segments of these `widths`, whose `slopes` fall. The reservoir holds up to `storage`, from `start` to
    at least `end`, and what is left is worth `value` a unit. `inflow` is by hour. `least` must be released in
    each hour, but gives way where the inflow is less, so that it can always be met.

    `ramps` are shares of capacity, by column of `dams.csv`. A station that `feeds_next` sends its water to
    the next in its list. A pump at `pump_node` uses up to `pump_mw`, and stores the share `pump_yield` of it.
    `floor_mw` is output that may not be offered as down reserve.
    """

    inflow: np.ndarray
    widths: np.ndarray
    slopes: np.ndarray
    storage: float
    start: float
    end: float
    value: float = 0.0
    least: np.ndarray | float = 0.0
    ramps: Mapping[str, float] = field(default_factory=dict)
    feeds_next: bool = False
    pump_mw: float = 0.0
    pump_yield: float = 1.0
    pump_node: str = ""
    floor_mw: float = 0.0

    @property
    def capacity(self) -> float:
        """The most output, in MW."""
        return float(self.widths @ self.slopes)

    @property
    def must_release(self) -> np.ndarray:
        """The minimum release in each hour, capped at the inflow."""
        return np.minimum(self.least, self.inflow)

    def during(self, rows: np.ndarray) -> "Station":
        """The station over these hours only."""
        least = self.least[rows] if isinstance(self.least, np.ndarray) else self.least
        return replace(self, inflow=self.inflow[rows], least=least)

    @property
    def levels(self) -> np.ndarray:
        """The reservoir's size, its level at the start and its least level at the end."""
        return np.array([self.storage, self.start, self.end])

    def with_levels(self, storage: float, start: float, end: float) -> "Station":
        """The station with other `levels`."""
        return replace(self, storage=storage, start=start, end=end)

    @property
    def room(self) -> tuple[float, float]:
        """How far the reservoir can fall from its start, and rise."""
        return self.start, max(self.storage - self.start, 0.0)

    def with_room(self, below: float, above: float) -> "Station":
        """The station with this `room`. Its end level keeps its distance from the start if it can."""
        end = min(max(self.end - self.start + below, 0.0), below + above)
        return replace(self, start=below, end=end, storage=below + above)
