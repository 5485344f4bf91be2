"""One year of a case under one plan, as arrays over its whole days."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from networks.case import Case
from networks.derived.capacity_limits import capacity_range
from networks.plan import Plan
from networks.schema import CAPACITIES

_SCARCITY_PRICE = 1.25  # times the dearest generator's running cost: a price above that comes from scarcity
_IN_PLAY = 0.2  # of the mean load


@dataclass(frozen=True, eq=False)
class Year:
    """One year of a case under one plan.

    `case` has one weather, and only the hours of the year's whole days, which are `days` in number. `run` is
    the full model's schedule of `plan` over those hours, if there has been one.
    """

    case: Case
    year: int
    days: int
    plan: Plan
    run: xr.Dataset | None

    def daily(self, hourly: np.ndarray) -> np.ndarray:
        """Each day's mean, with a column for each series."""
        return hourly.reshape(self.days, len(hourly) // self.days, hourly[0].size).mean(axis=1)

    def held(self, table: str) -> np.ndarray:
        """The plan's capacity of each asset in a table."""
        return getattr(self.plan, table).loc[self.year, getattr(self.case, table).index].to_numpy(float)

    def annual_cost(self, table: str) -> np.ndarray:
        """The annual cost of a unit of each asset in a table."""
        return self.case.annual_cost(table).loc[self.year].to_numpy(float)

    def at_nodes(self, nodes: pd.Series) -> np.ndarray:
        """A row for each asset, with a 1 at its node."""
        return (nodes.to_numpy()[:, None] == self.case.nodes.index.to_numpy()).astype(float)

    @cached_property
    def free(self) -> dict[str, np.ndarray]:
        """By table of a plan, which assets have a capacity that it can choose."""
        ranges = {table: capacity_range(self.case, table) for table in CAPACITIES}
        return {table: (low < high).loc[self.year].to_numpy(bool) for table, (low, high) in ranges.items()}

    @cached_property
    def weight(self) -> np.ndarray:
        """Each hour's weight."""
        return self.case.hours["weight"].to_numpy(float)

    @cached_property
    def share(self) -> np.ndarray:
        """Each day's share of the year."""
        daily = self.daily(self.weight)[:, 0]
        return daily / daily.sum()

    @cached_property
    def load(self) -> np.ndarray:
        """The load by hour and node."""
        return self.case.demand().to_numpy(float)

    @cached_property
    def mean_load(self) -> float:
        """Of the whole system, and at least 1 MW."""
        return max(float(np.abs(self.load).sum(axis=1).mean()), 1.0)

    @cached_property
    def availability(self) -> np.ndarray:
        """The availability by hour and generator."""
        return self.case.generator_availability().to_numpy()

    @cached_property
    def weather(self) -> np.ndarray:
        """Which generators have an availability that varies."""
        return np.ptp(self.availability, axis=0) > 0

    @cached_property
    def net_load(self) -> np.ndarray:
        """Each node's load, less what the generators that follow the weather can give."""
        output = self.availability * self.held("generators") * self.weather
        return self.load - output @ self.at_nodes(self.case.generators["node"])

    @cached_property
    def running_cost(self) -> np.ndarray:
        """The marginal cost by hour and generator, including the carbon price."""
        emitted = self.case.generators["emissions_t_per_mwh"].fillna(0).to_numpy(float)
        return self.case.running_cost().to_numpy() + emitted * self.case.carbon_price()[self.year]

    @cached_property
    def usual_price_limit(self) -> float:
        """The price above which an hour counts as scarce."""
        lost = self.case.settings.value_of_lost_load
        return float(np.clip(_SCARCITY_PRICE * self.running_cost.max(initial=0), lost / 100, lost / 2))

    @cached_property
    def river_power(self) -> np.ndarray:
        """The MW that each hour's inflow makes on its way to the sea."""
        case = self.case
        slope = case.production_in_use()["flow"].clip(lower=0)
        to_sea = case.river().yield_to_sea(slope.to_numpy())
        return case.inflow[list(case.dams.index)].to_numpy(float) @ to_sea

    @cached_property
    def usual_price(self) -> np.ndarray:
        """Each node's price, scarcity aside. With no run: one merit order, with the dams at their mean."""
        if self.run is not None:
            return self.ran("price").clip(max=self.usual_price_limit)
        order = np.argsort(self.running_cost, axis=1, kind="stable")
        offered = np.take_along_axis(self.availability * self.held("generators"), order, axis=1).cumsum(
            axis=1
        )
        wanted = self.load.sum(axis=1) - self.river_power.mean()
        costs = np.take_along_axis(self.running_cost, order, axis=1)
        costs = np.pad(costs, [(0, 0), (0, 1)], constant_values=self.usual_price_limit)
        price = np.take_along_axis(costs, (offered < wanted[:, None]).sum(axis=1, keepdims=True), axis=1)
        return np.broadcast_to(price.clip(max=self.usual_price_limit), self.load.shape)

    @cached_property
    def stake(self) -> np.ndarray:
        """A weight for each generator, from 0.3 to 1, that rises with the MW built of its technology."""
        least = capacity_range(self.case, "generators")[0].loc[self.year]
        chosen = (
            (self.held("generators") - least).groupby(self.case.generators["technology"]).transform("sum")
        )
        return np.sqrt((chosen.to_numpy(float) / (_IN_PLAY * self.mean_load)).clip(0.1, 1))

    def stored_hours(self) -> np.ndarray:
        """Each store's duration in hours. An independently sized one that is not built counts as 4."""
        power, hours = self.held("storage"), self.case.storage["duration_hours"].to_numpy(float, copy=True)
        independent = self.case.independently_sized()
        hours[independent] = np.where(
            power[independent] > 1e-3, self.held("storage_energy") / power[independent].clip(1e-3), 4
        )
        return hours

    def ran(self, name: str) -> np.ndarray:
        """An hourly series of the full model's run."""
        assert self.run is not None
        return self.run[name].to_numpy()
