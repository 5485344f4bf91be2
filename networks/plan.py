"""A plan: the capacity of each generator and line in each year."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False)
class Plan:
    """Capacities in MW. Each table has a row for each year and a column for each asset."""

    generators: pd.DataFrame
    lines: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        """The rows of `plan.csv`."""
        rows = [
            (kind, name, int(year), float(capacity))
            for kind, table in (("generator", self.generators), ("line", self.lines))
            for name in table.columns
            for year, capacity in table[name].items()
        ]
        return pd.DataFrame(rows, columns=["kind", "name", "year", "capacity_mw"])
