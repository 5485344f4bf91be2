"""A case that is still being checked."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from networks.findings import Findings
from networks.io.cells.tables import Rows
from networks.schema import TABLES
from networks.settings import Settings


@dataclass(frozen=True)
class Draft:
    """A case that may still have faults. `wrong_keys` are the settings that hold stand-in values."""

    settings: Settings
    settings_file: str
    wrong_keys: set[str]
    tables: Mapping[str, Rows]
    findings: Findings

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self.tables[table].frame

    def names(self, table: str) -> list[str] | None:
        """The names in a table, or None if they could not be read."""
        names = self[table][TABLES[table].key[0]]
        return [name for name in dict.fromkeys(names) if name] if self.tables[table].sound else None

    def given(self, table: str, column: str) -> pd.Series:
        """Which rows have a value, in the table or by year."""
        rows, yearly, key = self[table], self[f"{table}_by_year"], TABLES[table].key[0]
        own = rows[column].notna()
        return own | rows[key].isin(yearly[key][yearly[column].notna()]) if len(yearly) else own

    def technologies(self, tables: Collection[str]) -> list[str] | None:
        """Those of these tables, or None if one could not be read."""
        names = sorted({name for table in tables for name in self[table]["technology"]} - {""})
        return names if all(self.tables[table].sound for table in tables) else None

    def where(self, table: str, wrong: pd.Series, kind: str) -> Iterator[tuple[int, dict[str, Any]]]:
        rows = self[table][wrong.to_numpy(bool)].to_dict("index").items() if wrong.any() else ()
        return self.findings.each(self.tables[table].file, kind, rows)

    def fault(self, table: str, row: int, column: str, problem: str, fix: str) -> None:
        self.findings.add(self.tables[table].file, problem, fix, row, column)

    def refuse(
        self, table: str, wrong: pd.Series, column: str, problem: str, fix: str, kind: str = ""
    ) -> None:
        """The same fault in each wrong row. `kind` is what to call them, when there are too many to list."""
        for row, _ in self.where(table, wrong, kind or f"faults under {column}"):
            self.fault(table, row, column, problem, fix)

    def note(self, table: str, odd: pd.Series, column: str, text: str) -> None:
        for row in odd.index[odd.to_numpy(bool)][:1]:
            self.findings.note(self.tables[table].file, text, row, column)
