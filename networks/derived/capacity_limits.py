"""The limits on how much capacity may be held, built and retired, under either accounting."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from networks.case import Case
from networks.derived.policy_members import counted
from networks.schema.kinds import PLANNED, counted_in


@dataclass(frozen=True, eq=False)
class Limits:
    """By year and asset, for one table of a plan. With B the capacity a modelled year before, or `initial`:

    K <= factor B + added, K <= B + build, K >= B - fall, and least <= K <= most. NaN is no limit.
    `closed` is the existing capacity that is scheduled to close by then, and `passed` the years since B.
    """

    initial: np.ndarray
    factor: np.ndarray
    added: np.ndarray
    build: np.ndarray
    fall: np.ndarray
    least: np.ndarray
    most: np.ndarray
    closed: np.ndarray
    passed: np.ndarray

    @classmethod
    def of(cls, case: Case, table: str) -> "Limits":
        if table in case.capacity_limits:
            return case.capacity_limits[table]
        assets, years = getattr(case, table), case.years.to_numpy()[:, None]
        initial, growth = (assets[name].to_numpy(float) for name in ("initial_mw", "max_growth"))
        passed = np.diff(years, axis=0, prepend=years[:1] - 1)
        growing = np.clip(years + 1 - first_build_year(case, table), 0, passed)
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
        return cls(initial, factor, added, build, fall, least, most, closed, passed[:, 0])

    def take(self, years: slice = slice(None), assets: slice | np.ndarray = slice(None)) -> "Limits":
        """Those of some years and assets. `initial` and `closed` still count from the horizon's start."""
        tables = {name: each[years][:, assets] for name, each in vars(self).items() if each.ndim == 2}
        return replace(self, initial=self.initial[assets], passed=self.passed[years], **tables)

    def viable(self) -> "Limits":
        """The same plans, with `least` and `most` so tight that the later years' limits can still be met."""
        least, most = self.least.copy(), self.most.copy()
        for at in range(len(least) - 1, 0, -1):
            needed = np.fmax((least[at] - self.added[at]) / self.factor[at], least[at] - self.build[at])
            least[at - 1] = np.fmax(least[at - 1], needed)
            most[at - 1] = np.fmin(most[at - 1], most[at] + self.fall[at])
        return replace(self, least=least, most=most)

    def clip(self, wanted: np.ndarray) -> np.ndarray:
        """Capacities for the first years, each moved in turn to the nearest that the limits allow."""
        limits, path = self.viable(), [self.initial]
        for at, year in enumerate(wanted):
            path.append(year.clip(*limits.next_range(at, path[-1], path[-1])))
        return np.array(path)[1:]

    def existing(self) -> np.ndarray:
        """What is left of `initial` in each year, if nothing retires before its time."""
        return self.initial - self.closed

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
            return (
                "max_build_mw" if self.build[at, asset] else "its lead time, first_build_year or max_build_mw"
            )
        return "its growth limit (max_growth)"


def first_build_year(case: Case, table: str) -> np.ndarray:
    """By asset, the later of its own and the end of its lead time."""
    assets = getattr(case, table)
    ready = case.years[0] + np.ceil(assets["lead_years"].to_numpy(float))
    return np.fmax(ready, assets["first_build_year"].to_numpy(float))


def _closed(case: Case, table: str) -> np.ndarray:
    """A store's energy closes in step with its power."""
    if stores := PLANNED[table].energy_of:
        sized = case.independently_sized()
        power, energy = (
            getattr(case, stores)[name].to_numpy()[sized] for name in ("initial_mw", "initial_mwh")
        )
        return _closed(case, stores)[:, sized] * energy / np.where(power > 0, power, 1)
    assets, rows = getattr(case, table), case.retirements
    closed = np.zeros((len(case.years), len(assets)))
    for kind, name, year, mw in zip(*(rows[each] for each in ("kind", "name", "year", "mw")), strict=True):
        if kind == PLANNED[table].name:
            closed[case.years >= year, assets.index.get_loc(name)] += np.inf if np.isnan(mw) else mw
    return np.minimum(closed, assets["initial_mw"].to_numpy(float))


def capacity_range(case: Case, table: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`Limits.range`, as tables."""
    (low, high), names = Limits.of(case, table).range(), getattr(case, table).index
    return pd.DataFrame(low, case.years, names), pd.DataFrame(high, case.years, names)


def with_capacities(case: Case, held: Mapping[str, np.ndarray]) -> Case:
    """The case with no choice of capacity in these tables of a plan, in as many years as each has rows."""
    settled = {}
    for table, capacity in held.items():
        limits = Limits.of(case, table)
        least, most = limits.least.copy(), limits.most.copy()
        least[: len(capacity)] = most[: len(capacity)] = limits.clip(capacity)
        settled[table] = replace(limits, least=least, most=most)
    # With nothing left to choose, a resource could only object to a solver's rounding.
    fixed = all(len(held.get(table, ())) == len(case.years) for table in counted_in("resources"))
    resources = case.resources[:0] if fixed else case.resources
    return case.replace(capacity_limits={**case.capacity_limits, **settled}, resources=resources)


class SharedLimit(NamedTuple):
    """A row of `resources`: a mask over each table that it counts, and the `build` allowed by year."""

    name: str
    members: dict[str, np.ndarray]
    initial: float
    most: float
    build: np.ndarray


def shared_limits(case: Case) -> Iterator[SharedLimit]:
    for name, resource in case.resources.iterrows():
        passed = Limits.of(case, "generators").passed
        members = {table: counted(resource, getattr(case, table)) for table in counted_in("resources")}
        initial = sum(getattr(case, table)["initial_mw"][mask].sum() for table, mask in members.items())
        yield SharedLimit(name, members, initial, resource["max_mw"], passed * resource["max_build_mw"])
