"""Merge the rows of a group into one, each column as the schema declares."""

from collections.abc import Collection, Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from networks.case import Case
from networks.errors import Fault, InputError
from networks.schema import MAIN
from networks.schema.columns import CaseColumn, handled
from networks.schema.handling import AGREE, Mean, Refused, Rule, Sum

Row = dict[str, Any]


class ByYear:
    """Reads a case's values by year, and collects those of the merged rows."""

    def __init__(self, case: Case) -> None:
        self.case, self.years, self.read = case, case.years, cache(case.yearly)
        self._varying: dict[tuple[str, str], dict[str, pd.Series]] = {}

    def keep(self, table: str, name: str, column: str, values: pd.Series) -> float:
        """The row's own cell. The values are kept by year too, if they vary."""
        if values.nunique() > 1:
            self._varying.setdefault((table, name), {})[column] = values
        return values.iloc[0]

    def merged(self, tables: Mapping[str, Collection[str]]) -> dict[str, pd.DataFrame]:
        """The case's `by_year`, once these tables have the rows of these names."""
        found = dict(self.case.by_year)
        for table, names in tables.items():
            varying = (name for name in names if (table, name) in self._varying)
            parts = {name: pd.DataFrame(self._varying[table, name]) for name in varying}
            found[table] = pd.concat(parts, names=MAIN[table].key).reset_index() if parts else pd.DataFrame()
        return {table: rows for table, rows in found.items() if len(rows)}


class Group:
    """Rows of a table that become the one called `name`. Their `weights` add up to 1.

    A column that declares `Rule("x")` is merged by the method `x(column)`, here or in a subclass.
    """

    def __init__(
        self, yearly: ByYear, table: str, name: str, members: pd.DataFrame, weights: pd.Series
    ) -> None:
        self.yearly, self.table, self.name, self.members, self.weights = yearly, table, name, members, weights

    def row(self) -> Row:
        return {column.name: self._merged(column) for column in handled(MAIN[self.table])[1:]}

    def _merged(self, column: CaseColumn) -> Any:
        name, merge = column.name, column.handling[0]
        match merge:
            case Rule(rule):
                return getattr(self, rule)(name)
            case Sum(blank) if column.by_year:
                values = self.by_year(name)
                total = (np.sum if blank else np.nansum)(values, axis=1)
                return self.keep(name, np.where(np.isnan(values).all(axis=1), np.nan, total))
            case Sum(blank):
                return self.members[name].sum(skipna=not blank, min_count=1)
            case Mean(blank) if column.by_year:
                return self.yearly_mean(name, blank)
            case Mean(blank):
                return mean(self.members[name], self.weights, blank)
            case _ if merge is AGREE or isinstance(merge, Refused):
                return self.common(column)
        raise TypeError(f"rows of {self.table} merge, so {name!r} must say how")

    def common(self, column: CaseColumn) -> Any:
        """The value that all members have."""
        values = self.by_year(column.name) if column.by_year else self.members[column.name].to_numpy()[None]
        if not ((values == values[:, :1]) | (pd.isna(values) & pd.isna(values[:, :1]))).all():
            problem = f"those that would become {self.name!r} differ in {column.name}"
            raise InputError(Fault(self.table, problem, "Put them in different groups."))
        return self.keep(column.name, values[:, 0]) if column.by_year else values[0, 0]

    def centre(self, column: str) -> float:
        return centre(self.members[column], self.weights)

    def yearly_mean(self, column: str, blank: float) -> float:
        values = self.by_year(column)
        if np.isnan(values).all():
            return np.nan
        filled = pd.DataFrame(np.where(np.isnan(values), blank, values), columns=self.members.index)
        return self.keep(column, mean_columns(filled, self.weights))

    def by_year(self, column: str) -> np.ndarray:
        """By year and member. pandas is slow to pick columns, and this is done for every group."""
        values = self.yearly.read(self.table, column)
        return values.to_numpy()[:, [values.columns.get_loc(each) for each in self.members.index.tolist()]]

    def keep(self, column: str, values: np.ndarray | pd.Series) -> float:
        return self.yearly.keep(
            self.table, self.name, column, pd.Series(np.asarray(values), self.yearly.years)
        )


def shares(sizes: pd.Series) -> pd.Series:
    """Each member's share of the total, or equal shares if that is 0 or has no limit."""
    total = sizes.sum(skipna=False)
    return sizes / total if total > 0 else pd.Series(1 / len(sizes), sizes.index)


def mean(values: pd.Series, weights: pd.Series, blank: float = np.nan) -> float:
    """The weighted mean, which is exact if all agree. Beside a number, a blank counts as `blank`."""
    cells = values.to_numpy(float)
    if (cells == cells[0]).all() or np.isnan(cells).all():
        return float(cells[0])
    return float(values.astype(float).fillna(blank) @ weights)


def mean_columns(values: pd.DataFrame, weights: pd.Series) -> pd.Series:
    """The weighted mean in each row, kept within the row's range in spite of rounding."""
    cells, order = values.to_numpy(float), weights.reindex(values.columns).to_numpy(float)
    return pd.Series((cells @ order).clip(cells.min(axis=1), cells.max(axis=1)), values.index)


def centre(degrees: pd.Series, weights: pd.Series) -> float:
    """The weighted mean of those members that have a place on the map."""
    known = degrees.dropna()
    return mean(known, shares(weights[known.index])) if len(known) else np.nan


def location(members: pd.DataFrame, weights: pd.Series) -> dict[str, float]:
    return {name: centre(members[name], weights) for name in ("latitude", "longitude") if name in members}


def table_like(original: pd.DataFrame, rows: dict[str, dict]) -> pd.DataFrame:
    """A table of these rows with the columns and types of the original."""
    index = pd.Index(list(rows), dtype=original.index.dtype, name=original.index.name)
    return pd.DataFrame(list(rows.values()), index, original.columns, dtype=object).astype(original.dtypes)
