"""Describe each day as a vector, as in section 3.3 of Yagi and Sioshansi."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from networks.case import Case
from networks.plan import Plan
from networks.weather import each_weather
from reductions.hydro.dam_range import full_power


def weather_sites(case: Case) -> dict[tuple[str, str], list[str]]:
    """The generators that share each pair of a node and an availability series."""
    sites: dict[tuple[str, str], list[str]] = {}
    for name, node, series in case.generators[["node", "availability"]].itertuples():
        if isinstance(series, str):
            sites.setdefault((node, series), []).append(name)
    return sites


class DayFeatures:
    """The feature vectors by which days are clustered.

    The features are each node's load, each site's availability, each varying limit, and each dam's inflow or
    else the date. A day is kept in all weathers or in none, so its vector has a part for each, weighted by
    its probability.
    """

    def __init__(self, case: Case, calendar: bool) -> None:
        self.case = case
        self.sites = weather_sites(case)
        probabilities, weathers = zip(*each_weather(case), strict=True)
        self.probabilities = np.array(probabilities)

        def by_weather(series: Callable[[Case], pd.DataFrame]) -> np.ndarray:
            return np.stack([series(each).to_numpy(float) for each in weathers], axis=1)

        self.load = by_weather(Case.demand)
        self.weather = by_weather(lambda each: each.availability[[series for _, series in self.sites]])
        self.water = by_weather(lambda each: each.inflow[list(case.dams.index)])
        self.limits = by_weather(lambda each: each.limits[list(case.limits)])
        self.calendar = calendar
        self.dam_mw = full_power(case).to_numpy(float)
        self.limit_mw = self.dam_mw[case.dams.index.get_indexer([c.rpartition(":")[0] for c in case.limits])]

    def linear(self, days: np.ndarray) -> np.ndarray:
        """A vector for each day of one year, with each series scaled to run from 0 to 1 over that year."""
        return self._unit(days).reshape(len(days), -1)

    def by_capacity(self, days: np.ndarray, year: int, plan: Plan | None) -> np.ndarray:
        """The same in MW: times the node's peak load, the site's capacity in this year, or the dam's.

        A case with no sites needs no plan.
        """
        sites = [plan.generators.loc[year, names].sum() for names in self.sites.values()] if plan else []
        megawatts = np.concatenate([self.load[days].max(axis=(0, 1, 2)), sites, self.dam_mw, self.limit_mw])
        if self.calendar and not len(self.dam_mw):
            megawatts = np.append(megawatts, megawatts.mean())
        return (self._unit(days) * megawatts).reshape(len(days), -1)

    def _unit(self, days: np.ndarray) -> np.ndarray:
        """By day, hour, weather and series."""
        water = self.water[days]
        if self.calendar:
            starts = pd.DatetimeIndex(self.case.hours["time"].iloc[days[:, 0]])
            day = np.asarray(starts.day_of_year - (starts.is_leap_year & (starts.month > 2)), float)
            water = np.broadcast_to(day[:, None, None, None], (*water.shape[:3], max(1, water.shape[3])))
        values = np.concatenate([self.load[days], self.weather[days], water, self.limits[days]], axis=3)
        low, high = values.min(axis=(0, 1, 2)), values.max(axis=(0, 1, 2))
        # A series that moves only by rounding is constant, and must not be stretched into a feature.
        varies = high - low > 1e-12 * np.maximum(np.abs(low), np.abs(high))
        return (values - low) / np.where(varies, high - low, np.inf) * np.sqrt(self.probabilities)[:, None]
