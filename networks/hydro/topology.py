"""The topology of a case's rivers, as positions in `case.dams`. The position -1 is the sea."""

from dataclasses import dataclass
from graphlib import TopologicalSorter

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class River:
    """The routes by which water travels between reservoirs.

    `home` is the reservoir that each row of `dams` draws from, which is itself unless it has `draws_from`.
    Each row has one route, to `downstream`. Next come the spill routes of the dams marked `apart`, whose
    spill has its own destination or travel time, and then the pumps' routes. `source`, `target`, `travel` and
    `initial` (the flow before the horizon) have an element for each route.
    """

    home: np.ndarray
    apart: np.ndarray
    source: np.ndarray
    target: np.ndarray
    travel: np.ndarray
    initial: np.ndarray

    @classmethod
    def of(cls, dams: pd.DataFrame, pumps: pd.DataFrame) -> "River":
        """Build the routes from a case's tables of dams and pumps."""
        places = {name: place for place, name in enumerate(dams.index)}

        def find(names: pd.Series) -> np.ndarray:
            return np.array([places.get(name, -1) for name in names.tolist()], int)

        drawn, below = find(dams["draws_from"]), find(dams["downstream"])
        home = np.where(drawn >= 0, drawn, np.arange(len(dams)))
        spill_to = np.where(dams["spill_to"].to_numpy() == "", below, find(dams["spill_to"]))
        travel, spill_travel = (dams[name].to_numpy(float) for name in ("travel_hours", "spill_travel_hours"))
        spill_travel = np.where(np.isnan(spill_travel), travel, spill_travel)
        apart = (drawn < 0) & ((spill_to != below) | ((spill_travel != travel) & (below >= 0)))
        target = np.r_[below, spill_to[apart], find(pumps["to"])]
        return cls(
            home,
            apart,
            np.r_[home, home[apart], find(pumps["from"])],
            target,
            np.where(target >= 0, np.r_[travel, spill_travel[apart], pumps["travel_hours"].to_numpy()], 0),
            np.r_[dams["initial_release"].to_numpy(float), np.zeros(apart.sum() + len(pumps))],
        )

    @property
    def stores(self) -> np.ndarray:
        """Which rows are reservoirs."""
        return self.home == np.arange(len(self.home))

    @property
    def downhill(self) -> int:
        """The number of routes that are not pumps."""
        return len(self.home) + int(self.apart.sum())

    @property
    def spill_target(self) -> np.ndarray:
        """The reservoir that each row's spill flows to."""
        target = self.target[: len(self.home)].copy()
        target[self.apart] = self.target[len(self.home) : self.downhill]
        return target

    def from_the_top(self) -> list[int]:
        """The routes that are not pumps, in topological order from upstream to downstream."""
        reaching: dict[int, list[int]] = {}
        for route, target in enumerate(self.target[: self.downhill].tolist()):
            reaching.setdefault(target, []).append(route)
        before = {route: reaching.get(int(self.source[route]), []) for route in range(self.downhill)}
        return list(TopologicalSorter(before).static_order())

    def yield_to_sea(self, per_flow: np.ndarray) -> np.ndarray:
        """For each reservoir, the sum of the plants' `per_flow` along its most productive path."""
        gain, best = np.r_[per_flow, np.zeros(self.apart.sum())], np.zeros(len(self.home) + 1)
        for route in reversed(self.from_the_top()):
            source = self.source[route]
            best[source] = max(best[source], gain[route] + best[self.target[route]])
        return best[:-1]

    def release(self, turbine_flow: np.ndarray, spill: np.ndarray) -> np.ndarray:
        """By hour and row: all that leaves a reservoir downhill, or the flow of a further plant."""
        total = turbine_flow + spill
        for plant in np.flatnonzero(~self.stores):
            total[:, self.home[plant]] += turbine_flow[:, plant]
        return total
