"""The components of a network, gathered so that each kind is added at once."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from networks.case import Case
from networks.errors import Fault, InputError
from networks.importers.pypsa.ledger import Ledger
from networks.io.files import protect

MOST_VALUES = 200_000_000


class Parts:
    """`counted` is the `generators` weighting by hour, and `constant` a cost that no choice changes."""

    def __init__(self, case: Case, counted: np.ndarray, for_spreadsheets: bool) -> None:
        self.case, self.counted, self.ledger = case, counted, Ledger()
        self.constant = 0.0
        self.rows: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
        self._protected, self._values = for_spreadsheets, 0

    def label(self, text: str) -> str:
        return protect(text) if self._protected else text

    def add(self, kind: str, name: str, **attributes: Any) -> None:
        """An attribute that is an array has a value for each hour."""
        if name in self.rows[kind]:
            problem = f"two things would both be the {kind} {name!r} in PyPSA"
            raise InputError(Fault(self.case.name, problem, "Rename one."))
        for key, value in attributes.items():
            if isinstance(value, np.ndarray) and (value == value[0]).all():
                attributes[key] = float(value[0])
            elif isinstance(value, np.ndarray):
                self._values += len(value)
        if self._values > MOST_VALUES:
            problem = f"would be a network of over {MOST_VALUES:,} hourly values"
            raise InputError(Fault(self.case.name, problem, "Export fewer years, with --years."))
        self.rows[kind][name] = attributes

    def put_in(self, network: Any) -> None:
        for carrier in {row.get("carrier", "") for rows in self.rows.values() for row in rows.values()} - {
            ""
        }:
            self.rows["Carrier"].setdefault(carrier, {})
        self.rows["Carrier"] = dict(sorted(self.rows["Carrier"].items()))
        for kind in sorted(self.rows, key=lambda kind: kind not in ("Carrier", "Bus")):
            rows = {self.label(name): row for name, row in self.rows[kind].items()}
            static, hourly = defaultdict[str, dict[str, Any]](dict), defaultdict[str, dict[str, Any]](dict)
            for name, row in rows.items():
                for key, value in row.items():
                    plain = self.label(value) if isinstance(value, str) and key != "sense" else value
                    (hourly if isinstance(value, np.ndarray) else static)[key][name] = plain
            if rows:
                columns = {
                    key: self._column(network, kind, key, cells, rows) for key, cells in static.items()
                }
                network.add(kind, list(rows), **columns)
            for key, series in hourly.items():
                frame = pd.DataFrame(series, network.snapshots)
                network.c[kind].dynamic[key] = frame.rename_axis(columns="name")

    @staticmethod
    def _column(network: Any, kind: str, key: str, cells: dict[str, Any], names: Any) -> pd.Series:
        """With PyPSA's default where a row says nothing. A further port has the defaults of the first."""
        defaults = network.c[kind].defaults["default"]
        usual = "" if key.startswith("bus") else defaults.get(key.rstrip("23"), 0.0)
        return pd.Series({name: cells.get(name, usual) for name in names})
