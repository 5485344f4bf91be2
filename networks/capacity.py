"""The limits on how much capacity may be held, built and retired, under either accounting."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from networks.case import Case
from networks.members import counted
from networks.schema import CAPACITIES


@dataclass(frozen=True, eq=False)
class Limits:
    """By year and asset, for one table of a plan. With B the capacity a modelled year before, or `initial`:

    K <= factor B + added, K <= B + build, K >= B - fall, and least <= K <= most. NaN is no limit.
    `closed` is the existing capacity that has been scheduled to close by then.
    """

    initial: np.ndarray
    factor: np.ndarray
    added: np.ndarray
    build: np.ndarray
    fall: np.ndarray
    least: np.ndarray
    most: np.ndarray
    closed: np.ndarray

    @classmethod
    def of(cls, case: Case, table: str) -> "Limits":
        assets, years = getattr(case, table), case.years.to_numpy()[:, None]
        initial, growth = (assets[name].to_numpy(float) for name in ("initial_mw", "max_growth"))
        passed = np.diff(years, axis=0, prepend=years[:1] - 1)
        growing = np.clip(years + 1 - years[0] - np.ceil(assets["lead_years"].to_numpy()), 0, passed)
        factor = (1 + growth) ** growing * np.where(np.isnan(growth), np.nan, 1)
        times = np.where(growth > 0, (factor - 1) / np.where(growth > 0, growth, 1), growing)
        added = assets["min_growth_mw"].to_numpy() * np.where(growing == 1, 1, times)
        build = np.where(growing > 0, growing * assets["max_build_mw"].to_numpy(), 0)
        closed = _closed(case, table)
        closing = np.diff(closed, axis=0, prepend=0)
        fall = passed * np.asarray(assets.get("max_retirement", 0.0)) * initial + closing

        # What closes comes off the most that growth could reach.
        most, reach = case.yearly(table, "max_mw").fillna(np.inf).to_numpy(copy=True), initial
        for at in range(len(years)):
            grown = np.fmin(factor[at] * reach + added[at], reach + build[at])
            reach = np.fmin(most[at], np.maximum(grown - closing[at], 0))
            most[at] = np.where(closed[at] > 0, reach, most[at])
        least = case.yearly(table, "min_mw").fillna(0).to_numpy()
        return cls(initial, factor, added, build, fall, least, most, closed)

    def next_range(self, at: int, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The least and most in the year at this position, after holding between `low` and `high`."""
        grown = np.fmin(self.factor[at] * high + self.added[at], high + self.build[at])
        return np.fmax(low - self.fall[at], self.least[at]), np.fmin(grown, self.most[at])

    def range(self) -> tuple[np.ndarray, np.ndarray]:
        """The least and most that can be reached by year; inf if unlimited."""
        low = high = self.initial
        lows, highs = np.empty((2, *self.most.shape))
        for at in range(len(lows)):
            lows[at], highs[at] = low, high = self.next_range(at, low, high)
        return lows, highs

    def can_grow(self) -> np.ndarray:
        return ~((self.build == 0) | ((self.factor == 1) & (self.added == 0)))

    def upper_name(self, at: int, asset: int, held: float, before: float) -> str:
        """The limit that too much capacity breaks, for a message."""
        if held > self.most[at, asset]:
            return "its scheduled retirement or max_mw" if self.closed[at, asset] else "max_mw"
        if held > before + self.build[at, asset]:
            return "max_build_mw" if self.build[at, asset] else "its lead time or max_build_mw"
        return "its growth limit (max_growth)"


def _closed(case: Case, table: str) -> np.ndarray:
    """A store's energy closes in step with its power."""
    if table == "storage_energy":
        apart = case.storage["duration_hours"].isna().to_numpy()
        power, energy = (case.storage[name].to_numpy()[apart] for name in ("initial_mw", "initial_mwh"))
        return _closed(case, "storage")[:, apart] * energy / np.where(power > 0, power, 1)
    assets, rows = getattr(case, table), case.retirements
    closed = np.zeros((len(case.years), len(assets)))
    for name, year, mw in rows.loc[rows["kind"] == CAPACITIES[table], ["name", "year", "mw"]].to_numpy():
        closed[case.years >= year, assets.index.get_loc(name)] += np.inf if np.isnan(mw) else mw
    return np.minimum(closed, assets["initial_mw"].to_numpy(float))


def capacity_range(case: Case, table: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`Limits.range`, as tables."""
    low, high = (
        pd.DataFrame(each, case.years, getattr(case, table).index) for each in Limits.of(case, table).range()
    )
    return low, high


class SharedLimit(NamedTuple):
    """A row of `resources`: a mask over each table that it counts, and the `build` allowed by year."""

    name: str
    members: dict[str, np.ndarray]
    initial: float
    most: float
    build: np.ndarray


def shared_limits(case: Case) -> Iterator[SharedLimit]:
    passed = np.diff(case.years, prepend=case.years[0] - 1)
    for name, resource in case.resources.iterrows():
        members = {table: counted(resource, getattr(case, table)) for table in ("generators", "storage")}
        initial = sum(getattr(case, table)["initial_mw"][mask].sum() for table, mask in members.items())
        yield SharedLimit(name, members, initial, resource["max_mw"], passed * resource["max_build_mw"])


def next_range(assets: pd.DataFrame, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and most MW of each generator or line, a year after it held between `low` and `high`."""
    grown = (1 + assets["max_growth"].to_numpy()) * high + assets["min_growth_mw"].to_numpy()
    most = np.nan_to_num(np.fmin(grown, assets["max_mw"].to_numpy()), nan=np.inf, posinf=np.inf)
    if "max_retirement" not in assets:
        return low, most
    return np.fmax(low - (assets["max_retirement"] * assets["initial_mw"]).to_numpy(), 0), most
