"""The components of a network, gathered so that each kind is added at once."""

from collections import defaultdict
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from networks.case import Case
from networks.errors import Fault, InputError
from networks.importers.pypsa.ledger import Ledger
from networks.io.files import protect
from networks.schema import MAIN, RIVER_TABLES
from networks.schema.columns import handled
from networks.schema.handling import Attribute, LeftOut

MOST_VALUES = 200_000_000


class Parts:
    """`counted` is the `generators` weighting by hour, and `constant` a cost that no choice changes."""

    def __init__(self, case: Case, counted: np.ndarray, for_spreadsheets: bool) -> None:
        self.case, self.counted, self.ledger = case, counted, Ledger()
        self.constant, self._yearly = 0.0, cache(case.yearly)
        self.rows: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
        self._protected, self._values = for_spreadsheets, 0

    def label(self, text: str) -> str:
        return protect(text) if self._protected else text

    def attributes(self, table: str, name: str) -> dict[str, Any]:
        """The cells of a row that the schema declares to be attributes in PyPSA. Blanks are left out."""
        found = {}
        for column in handled(MAIN[table]):
            if isinstance(export := column.handling[2], Attribute) and column.by_year:
                found[export.name] = self.case.hourly(self._yearly(table, column.name)[name])
            elif isinstance(export, Attribute):
                found[export.name] = getattr(self.case, table).at[name, column.name]
        return {key: value for key, value in found.items() if not np.all(pd.isna(value))}

    def list_left_out(self) -> None:
        """The tables and columns that the schema declares to be left out, where the case uses them."""
        by_year = self.case.by_year
        for table in sorted(MAIN.values(), key=lambda table: table in RIVER_TABLES):
            rows, (key, *columns) = getattr(self.case, table.name), handled(table)
            names = rows.reset_index()[key.name].to_numpy()
            for column in [key] if isinstance(key.handling[2], LeftOut) else columns:
                if isinstance(export := column.handling[2], LeftOut):
                    users = names if column is key else names[column.used(rows, by_year.get(table.name))]
                    what = table.name if column is key else f"`{column.name}` in `{table.name}.csv`"
                    for name in users:
                        self.ledger.left_out(export.what or what, name)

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
        carriers = {row.get("carrier", "") for rows in self.rows.values() for row in rows.values()} - {""}
        known = self.rows["Carrier"]
        self.rows["Carrier"] = {name: known.get(name, {}) for name in sorted({*carriers, *known})}
        for kind in sorted(self.rows, key=lambda kind: kind not in ("Carrier", "Bus")):
            rows = {self.label(name): row for name, row in self.rows[kind].items()}
            static, hourly = defaultdict[str, dict[str, Any]](dict), defaultdict[str, dict[str, Any]](dict)
            for name, row in rows.items():
                for key, value in row.items():
                    plain = self.label(value) if isinstance(value, str) and key != "sense" else value
                    (hourly if isinstance(value, np.ndarray) else static)[key][name] = plain
            if rows:
                defaults = network.c[kind].defaults["default"]
                network.add(
                    kind, list(rows), **{key: _column(defaults, key, static[key], rows) for key in static}
                )
            for key, series in hourly.items():
                frame = pd.DataFrame(series, network.snapshots)
                network.c[kind].dynamic[key] = frame.rename_axis(columns="name")


def _column(defaults: pd.Series, key: str, cells: dict[str, Any], names: Any) -> pd.Series:
    """With PyPSA's default where a row says nothing. A further port has the defaults of the first."""
    usual = "" if key.startswith("bus") else defaults.get(key.rstrip("23"), 0.0)
    return pd.Series({name: cells.get(name, usual) for name in names})
