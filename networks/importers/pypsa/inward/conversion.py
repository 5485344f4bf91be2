"""The state of one import: the network's assets, and the case's tables as they fill."""

from collections import defaultdict
from typing import Any

import numpy as np

from networks.importers.pypsa.inward.assets import KINDS, Asset, Component
from networks.importers.pypsa.inward.clock import Clock
from networks.importers.pypsa.ledger import Ledger
from networks.schema import MAIN

Row = dict[str, Any]


class Conversion:
    def __init__(self, network: Any, clock: Clock, ledger: Ledger) -> None:
        self.network, self.clock, self.ledger = network, clock, ledger
        self.all = {kind: Component(network, kind, clock, ledger).assets for kind in KINDS}
        self.settings: Row = {}
        self.tables: dict[str, list[Row]] = defaultdict(list)
        self.series: dict[str, dict[str, np.ndarray]] = defaultdict(dict)
        self.by_year: dict[str, dict[tuple[str, int], Row]] = defaultdict(lambda: defaultdict(dict))
        self.ample = 0.0  # MW that no flow will reach
        self.sized: list[tuple[Asset, str, float, Row]] = []  # each with its table, scale and row
        self._names: dict[str, set[str]] = defaultdict(set)
        self._shared: dict[tuple[str, bytes], str] = {}
        self._at: dict[str, list[Asset]] = defaultdict(list)
        for asset in (asset for kind in KINDS[2:-1] for asset in self.all[kind]):
            for bus in asset.ports():
                self._at[bus].append(asset)

    def take(self, *kinds: str) -> list[Asset]:
        """Those that nothing has claimed yet, which are now claimed."""
        found = self.free(*kinds)
        for asset in found:
            asset.taken = True
        return found

    def free(self, *kinds: str) -> list[Asset]:
        return [asset for kind in kinds for asset in self.all[kind] if not asset.taken]

    def at(self, bus: str) -> list[Asset]:
        return [asset for asset in self._at[bus] if not asset.taken]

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
            return
        for year, value in zip(self.clock.years, values, strict=True):
            self.by_year[table][row[MAIN[table].key[0]], year][column] = value


def technology(asset: Asset) -> str:
    """A list of technologies is joined by `+`, so a name cannot hold one."""
    return str(asset["carrier"]).replace("+", "&")
