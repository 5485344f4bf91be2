"""The state of one import: the network's assets, and the case's tables as they fill."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from networks.importers.pypsa.inward.assets import KINDS, SIZED, Asset, Component
from networks.importers.pypsa.inward.clock import Clock
from networks.importers.pypsa.ledger import Ledger
from networks.importers.pypsa.loops import on_loops
from networks.schema import MAIN

Row = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Sized:
    """An asset's row in a table of the case, in which one of PyPSA's units of size is `scale`."""

    asset: Asset
    table: str
    scale: float
    row: Row

    @property
    def steady(self) -> bool:
        """Whether it holds the same MW in every period, whatever the plan."""
        return "initial_mw" in self.row and self.row["initial_mw"] == self.row.get("max_mw")


class Conversion:
    def __init__(self, network: Any, clock: Clock, ledger: Ledger) -> None:
        self.network, self.clock, self.ledger = network, clock, ledger
        self.all = {kind: Component(network, kind, clock, ledger).assets for kind in KINDS}
        self.settings: Row = {}
        self.tables: dict[str, list[Row]] = defaultdict(list)
        self.series: dict[str, dict[str, np.ndarray]] = defaultdict(dict)
        self.by_year: dict[str, dict[tuple[str, int], Row]] = defaultdict(lambda: defaultdict(dict))
        self.ample = 0.0  # MW that no flow will reach
        self.prohibitive = 0.0  # a price of a MWh that no optimum will pay
        self.net_load: dict[str, np.ndarray] = {}
        self.sized: list[Sized] = []
        self._names: dict[str, set[str]] = defaultdict(set)
        self._shared: dict[tuple[str, bytes], str] = {}
        self._at: dict[str, list[Asset]] = defaultdict(list)
        for asset in self.every("Load", *SIZED):
            for bus in asset.ports():
                self._at[bus].append(asset)

    def every(self, *kinds: str) -> list[Asset]:
        return [asset for kind in kinds for asset in self.all[kind]]

    def take(self, *kinds: str) -> list[Asset]:
        """Those that nothing has claimed yet, which are now claimed."""
        found = self.free(*kinds)
        for asset in found:
            asset.taken = True
        return found

    def free(self, *kinds: str) -> list[Asset]:
        return [asset for asset in self.every(*kinds) if not asset.taken]

    def at(self, bus: str) -> list[Asset]:
        return [asset for asset in self._at[bus] if not asset.taken]

    def all_at(self, bus: str) -> list[Asset]:
        """With those that are claimed already."""
        return [asset for asset in self._at[bus] if asset.ever_active]

    def is_fuel(self, bus: str) -> bool:
        """Whether one generator feeds the bus, and nothing draws on it but links that only lead away."""
        users = self.all_at(bus)
        links = [each for each in users if each.kind == "Link" and each.ports().count(bus) == 1]
        links = [each for each in links if each["bus0"] == bus and each.peek("p_min_pu").min() >= 0]
        return bool(links) and [each.kind for each in users if each not in links] == ["Generator"]

    @cached_property
    def looped(self) -> set[Asset]:
        """The lines and transformers that lie on a loop of them, in one period or another."""
        branches = [each for each in self.every("Line", "Transformer") if each.ever_active]
        ends = [(each["bus0"], each["bus1"]) for each in branches]
        return {each for each, looped in zip(branches, on_loops(ends), strict=True) if looped}

    @cached_property
    def may_pay_to_waste(self) -> bool:
        """Whether a price can be below 0. It is known once the generators are in."""
        limits = [each["sense"] != "<=" for each in self.all["GlobalConstraint"]]
        pushed = any(
            row.get("min_output") or "ramp" in row or (row.get("emissions_t_per_mwh") or 0) < 0
            for row in self.tables["generators"]
        )
        plant = self.every("Generator", "Link")
        paid = any(each.ever_active and each.peek("marginal_cost").min() < 0 for each in plant)
        return pushed or paid or any(limits) or bool(self.looped)

    def due(self, limit: Asset) -> np.ndarray:
        """By period, whether a global constraint holds."""
        period = limit["investment_period"]
        return (self.clock.years == period) | bool(pd.isna(period))

    def add(self, table: str, name: str, kind: str = "", **cells: Any) -> Row:
        """A new row. Components of different kinds may share a name, and rows of one table may not."""
        while name in self._names[table]:
            name = f"{name} ({kind or 'again'})"
        self._names[table].add(name)
        self.tables[table].append({MAIN[table].key[0]: name, **cells})
        return self.tables[table][-1]

    def column(self, series: str, name: str, values: np.ndarray) -> float | str:
        """A cell for these hourly values: the number if it is one, or else a column, which equals share."""
        if (values == values[0]).all():
            return float(values[0])
        name = self._shared.setdefault((series, values.tobytes()), f"{name} profile")
        self.series[series][name] = values
        return name

    def yearly(self, table: str, row: Row, column: str, values: np.ndarray) -> None:
        """Set a value for each period, in the row itself if they are alike."""
        if len(np.unique(values)) == 1:
            row[column] = values[0]
            for year in self.clock.years:
                self.by_year.get(table, {}).get((row[MAIN[table].key[0]], year), {}).pop(column, None)
            return
        for year, value in zip(self.clock.years, values, strict=True):
            self.by_year[table][row[MAIN[table].key[0]], year][column] = value


def technology(asset: Asset) -> str:
    """A list of technologies is joined by `+`, so a name cannot hold one."""
    return str(asset["carrier"]).replace("+", "&")
