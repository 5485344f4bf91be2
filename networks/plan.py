"""A plan: the capacity of each generator, line and store in each year."""

from dataclasses import dataclass, field

import pandas as pd

from networks.schema import CAPACITIES


@dataclass(frozen=True, eq=False)
class Plan:
    """Capacities in MW. Each table has a row for each year and a column for each asset.

    `storage_energy` is in MWh, and has only the stores whose energy is sized apart.
    """

    generators: pd.DataFrame
    lines: pd.DataFrame
    storage: pd.DataFrame = field(default_factory=pd.DataFrame)
    storage_energy: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __post_init__(self) -> None:
        for table in ("storage", "storage_energy"):
            if getattr(self, table).columns.empty:
                none = pd.DataFrame([], self.generators.index, pd.Index([], dtype=str, name=table), float)
                object.__setattr__(self, table, none)

    def tables(self) -> dict[str, pd.DataFrame]:
        return {table: getattr(self, table) for table in CAPACITIES}

    def to_frame(self) -> pd.DataFrame:
        """The rows of `plan.csv`."""
        rows = [
            (CAPACITIES[table], name, int(year), float(capacity))
            for table, held in self.tables().items()
            for name in held.columns
            for year, capacity in held[name].items()
        ]
        return pd.DataFrame(rows, columns=["kind", "name", "year", "capacity_mw"])
