"""What a column, a table and a series are, and short ways to declare them."""

from dataclasses import dataclass, replace
from math import inf
from typing import Any, Literal, get_args

import pandas as pd

from networks.schema.handling import AGREE, KEPT, SAME, Handling, LeftOut, Rule


@dataclass(frozen=True)
class Column:
    """One input. A blank cell takes `default`, or else is NaN or "", which means what `blank` says."""

    name: str
    kind: Literal["text", "number", "year", "flag"]
    meaning: str
    unit: str = ""
    required: bool = False
    default: float | str | None = None
    default_from: str = ""  # another column of the same row
    blank: str = ""
    low: float = 0
    high: float = inf
    usual: float = inf  # anything larger looks like a slip of units, and gets a note
    choices: tuple[str, ...] = ()
    refers_to: str = ""  # the table that holds this name
    or_word: str = ""  # a word that may stand in place of such a name
    series: str = ""  # the series whose column may be named in place of a number
    by_year: bool = False


@dataclass(frozen=True, kw_only=True)
class CaseColumn(Column):
    """A column of a case's table. `handling` says how it merges, scales with the step and is exported."""

    handling: Handling

    def __post_init__(self) -> None:
        if len(self.handling) != 3 or not all(map(isinstance, self.handling, get_args(Handling))):
            raise TypeError(f"the column {self.name!r} must say how it merges, steps and exports")

    def used(self, rows: pd.DataFrame, by_year: pd.DataFrame | None) -> pd.Series:
        """By row of its table, whether it is neither blank nor the default, there or in any year."""

        def given(cells: pd.Series) -> pd.Series:
            return cells.notna() & ~cells.isin(["", self.default])

        if by_year is None or self.name not in by_year:
            return given(rows[self.name])
        return given(rows[self.name]) | rows.index.isin(by_year[rows.index.name][given(by_year[self.name])])


@dataclass(frozen=True)
class Table:
    """`key` tells one row from another, and `index` is the part of it that indexes the table in a case."""

    name: str
    meaning: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    index: tuple[str, ...] = ()
    required: bool = False


def handled(table: Table) -> list[CaseColumn]:
    """The columns of a case's table, none of which may lack its handling."""
    if plain := [column.name for column in table.columns if not isinstance(column, CaseColumn)]:
        raise TypeError(f"{plain} in {table.name!r} must say how they merge, step and export")
    return [column for column in table.columns if isinstance(column, CaseColumn)]


@dataclass(frozen=True)
class Series:
    """Values in time. Its columns are the names in the table `names_from`, or else cells name them."""

    name: str
    value: Column
    names_from: str = ""
    required: bool = False


def number(name: str, handling: Handling, meaning: str, unit: str = "", **more: Any) -> CaseColumn:
    """`more` are further fields of a `Column`, here and in the functions below."""
    return CaseColumn(name, "number", meaning, unit, handling=handling, **more)


def text(name: str, handling: Handling, meaning: str, **more: Any) -> CaseColumn:
    return CaseColumn(name, "text", meaning, handling=handling, **more)


def flag(name: str, handling: Handling, meaning: str) -> CaseColumn:
    return CaseColumn(name, "flag", meaning, default=False, handling=handling)


def share(name: str, handling: Handling, meaning: str, of: str = "capacity", **more: Any) -> CaseColumn:
    return number(name, handling, meaning, f"share of {of}", high=1, **more)


def limit(name: str, handling: Handling, meaning: str, unit: str, **more: Any) -> CaseColumn:
    return number(name, handling, meaning, unit, blank="no limit", **more)


def cost(name: str, handling: Handling, meaning: str, unit: str, usual: float, low: float = 0) -> CaseColumn:
    return number(name, handling, meaning, unit, blank="0", low=low, usual=usual, by_year=True)


# The name of a row that the export writes, and of one that it lists as left out.
EXPORTED: Handling = (AGREE, SAME, Rule("add"))
_UNWRITTEN: Handling = (AGREE, SAME, LeftOut())


def name_column(name: str, meaning: str, refers_to: str = "", handling: Handling = _UNWRITTEN) -> CaseColumn:
    return text(name, handling, meaning, required=True, refers_to=refers_to)


def key(name: str, handling: Handling = EXPORTED) -> Column:
    """The first column of a table for which the exporter has code, unless `handling` leaves it out."""
    return name_column(name, "its name", handling=handling)


def assets(name: str, meaning: str, *columns: Column, required: bool = False) -> Table:
    return Table(name, meaning, columns, (columns[0].name,), (columns[0].name,), required)


def by_year(table: Table) -> Table:
    name = table.columns[0]
    values = [replace(c, default=None, blank="not given", series="") for c in handled(table) if c.by_year]
    columns = (replace(name, refers_to=table.name), YEAR, *values)
    return Table(f"{table.name}_by_year", f"Values of `{table.name}` by year", columns, (name.name, "year"))


MOST_MW = 2e6  # more than any country's peak load
POLICY: Handling = (KEPT, SAME, Rule("add_policies"))
YEAR = CaseColumn("year", "year", "a calendar year", required=True, low=1, high=9999, handling=POLICY)
