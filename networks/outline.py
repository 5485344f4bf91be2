"""The little of a case that its results need, to be drawn without it: what each asset is, and where."""

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from networks.case import Case
from networks.schema import MAIN

ATTRIBUTE = "outline"  # of a result's dataset, which holds `Outline.to_json()`
_KEPT = frozenset(
    {
        *("node", "from", "to", "latitude", "longitude", "technology", "emissions_t_per_mwh"),
        *("initial_mw", "max_mw", "max_storage", "downstream", "draws_from", "spill_to", "travel_hours"),
    }
)


@dataclass(frozen=True, eq=False)
class Outline:
    """Some columns of each table of assets that has rows. An empty outline stands for one that is unknown."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    @classmethod
    def of(cls, case: Case) -> "Outline":
        tables = {}
        for name, declared in MAIN.items():
            table = getattr(case, name)
            if len(declared.index) == 1 and len(table) and _KEPT & set(table):
                tables[name] = table[[column for column in table if column in _KEPT]]
        return cls(tables)

    @classmethod
    def from_json(cls, text: str) -> "Outline":
        def table(names: list[str], columns: dict[str, list[Any]]) -> pd.DataFrame:
            filled = {
                name: [np.nan if cell is None else cell for cell in cells] for name, cells in columns.items()
            }
            return pd.DataFrame(filled, pd.Index(names, dtype=str))

        return cls({name: table(**stored) for name, stored in json.loads(text).items()})

    def to_json(self) -> str:
        def stored(table: pd.DataFrame) -> dict[str, Any]:
            columns = {
                name: [None if pd.isna(cell) else cell for cell in cells.tolist()]
                for name, cells in table.items()
            }
            return {"names": table.index.tolist(), "columns": columns}

        return json.dumps({name: stored(table) for name, table in self.tables.items()}, separators=(",", ":"))

    def __bool__(self) -> bool:
        return bool(self.tables)

    def column(self, table: str, column: str, names: pd.Index) -> pd.Series:
        """A value for each of these names: NaN where the outline has none."""
        known = self.tables.get(table, pd.DataFrame())
        return known[column].reindex(names) if column in known else pd.Series(np.nan, names)
