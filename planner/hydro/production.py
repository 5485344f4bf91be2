"""The true power of every dam, whichever way the case describes it."""

import numpy as np

from networks.case import Case
from networks.hydro.stations import concave_planes, stations
from planner.hydro.curves import Curves


class Production:
    """Dams are the last axis of each array. A `storage` is that of the reservoir that the dam draws from.

    `stations` have head curves and `concave` dams have segments or planes. `curves` describes the others.
    """

    def __init__(self, case: Case) -> None:
        self.case, self.home = case, case.river().home
        self.curves, self.stations, self.concave = Curves.of(case), stations(case), concave_planes(case)
        self.has_head = np.isin(np.arange(len(self.home)), list(self.stations))
        self.below = self.home.copy()  # whose level is the tailwater; for other dams it does not matter
        for dam, station in self.stations.items():
            self.below[dam] = station.below if station.below >= 0 else self.below[dam]

    @property
    def nonlinear(self) -> np.ndarray:
        """Which dams have a production function that no LP represents exactly."""
        return self.curves.nonlinear | self.has_head

    @property
    def head_dependent(self) -> np.ndarray:
        """The dams with head curves, or whose power changes with storage."""
        found = self.has_head | self.curves.nonlinear_in_storage | (self.curves.storage != 0)
        for dam, planes in self.concave.items():
            found[dam] = planes[:, 2].any()
        return found

    @property
    def sets_a_head(self) -> np.ndarray:
        """Which reservoirs' storage enters some dam's power non-linearly."""
        nonlinear = self.has_head | self.curves.nonlinear_in_storage
        return np.isin(np.arange(len(nonlinear)), np.r_[self.home[nonlinear], self.below[nonlinear]])

    def power(
        self, flow: np.ndarray, storage: np.ndarray, spill: np.ndarray, below: np.ndarray | None = None
    ) -> np.ndarray:
        """Each dam's true power in MW.

        Before `max_mw`. `below` overrides the storage of the reservoir that each plant discharges into.
        """
        power = self.curves.power(flow, storage)
        below = storage[..., self.below] if below is None else below
        for dam in (*self.concave, *self.stations):
            power[..., dam] = self._power(dam, *(each[..., dam] for each in (flow, storage, below, spill)))
        return power

    def _power(
        self, dam: int, flow: np.ndarray, storage: np.ndarray, below: np.ndarray, spill: np.ndarray
    ) -> np.ndarray:
        if dam in self.stations:
            return self.stations[dam].power(flow, storage, below, spill)
        return np.min([c + a * flow + b * storage for c, a, b in self.concave[dam]], axis=0)

    def spare_flow(
        self, output: np.ndarray, flow: np.ndarray, storage: np.ndarray, spill: np.ndarray
    ) -> np.ndarray:
        """The turbine flow that could be spilt instead, and still leave this output."""
        needed = self.curves.flow_for(output, storage)
        # Output that a fit would give with no flow at all keeps the flow that it had.
        spare = np.where((needed > 0) | (output < 1e-6), flow - np.clip(needed, 0, flow), 0)
        for dam in (*self.concave, *self.stations):
            hourly = np.array([each[:, dam] for each in (flow, storage, storage[:, self.below], spill)])
            hours = self._power(dam, *hourly) > output[:, dam] * (1 + 1e-6) + 1e-6
            (q, above, below, spilt), wanted = hourly[:, hours], output[hours, dam]
            low, high = 0 * q, q
            for _ in range(40 if hours.any() else 0):
                middle = (low + high) / 2
                enough = self._power(dam, middle, above, below, spilt + q - middle) >= wanted
                low, high = np.where(enough, low, middle), np.where(enough, middle, high)
            spare[:, dam] = 0
            spare[hours, dam] = q - high
        return spare


def most_beside_reserves(case: Case) -> np.ndarray:
    """For each reserve, the most that its dams may give and still have room to rise. NaN is no limit."""
    up = case.reserves["up_mw"].to_numpy()
    return np.where(up > 0, case.reserve_members() @ case.dams["max_mw"].fillna(0).to_numpy() - up, np.nan)
