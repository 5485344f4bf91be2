"""The case editor: a case's tables and series in editable form, with a record of each change."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from networks.case import Case
from networks.schema import MAIN, SERIES, Table
from networks.settings import READING_KEYS
from networks.weather import in_weather
from scenarios.changes.change import Change
from scenarios.changes.entry import ByYear

SETTINGS = "case.yaml"
Row = dict[str, Any]
Place = tuple[str, str, str]  # a table, row and column; a series, year and column; or SETTINGS, "" and a key


@dataclass(frozen=True)
class Yearly:
    """A cell with values by year, which take the place of its `plain` one."""

    plain: Any
    points: ByYear


@dataclass(frozen=True, eq=False)
class Scaled:
    """A cell that names a series, or could, with a factor for each year of the horizon."""

    plain: str | float
    factors: np.ndarray


def plain(cell: Any) -> Any:
    """A cell's value without its values by year or its factors."""
    return cell.plain if isinstance(cell, Yearly | Scaled) else cell


def over(years: Any, value: float | ByYear) -> np.ndarray:
    """The value in these years, interpolated linearly between those given and constant outside them."""
    if isinstance(value, dict):
        return np.interp(years, list(value), list(value.values()))
    return np.full(np.shape(years), value)


class CaseEditor:
    """An editable copy of a base case, which scenarios' changes are applied to.

    Tables and series are copied when first asked for. A row's key stays the same in every scenario. Rows in
    `removed` stay until the end, so that a dam's inflow is scaled before it is passed on, whichever scenario
    comes first. `changed` has the changes made to each place, in order.
    """

    def __init__(self, base: Case) -> None:
        self.base = base
        self.settings = base.settings.model_dump(exclude=set(READING_KEYS))
        self.tables: dict[str, dict[str, Row]] = {}
        self.frames: dict[str, dict[str, pd.DataFrame]] = {}
        self.removed: defaultdict[str, dict[str, Change]] = defaultdict(dict)
        self.changed: defaultdict[Place, list[Change]] = defaultdict(list)
        self.notes: list[str] = []

    def rows(self, name: str) -> dict[str, Row]:
        """A table's rows by key, including those marked for removal."""
        if name not in self.tables:
            self.tables[name] = _rows(self.base, MAIN[name])
        return self.tables[name]

    def living(self, name: str) -> dict[str, Row]:
        """A table's rows that are not marked for removal."""
        return {key: row for key, row in self.rows(name).items() if key not in self.removed[name]}

    def series(self, name: str) -> dict[str, pd.DataFrame]:
        """A series by weather, all with the same columns. A case without weather has one, unnamed."""
        if name not in self.frames:
            weathers = self.base.settings.weather or [""]
            self.frames[name] = {each: getattr(in_weather(self.base, each), name).copy() for each in weathers}
        return self.frames[name]

    def columns(self, name: str) -> list[str]:
        """The names of a series' columns."""
        return list(next(iter(self.series(name).values())).columns)

    def drop_columns(self, name: str, columns: list[str]) -> None:
        """Remove these columns from a series in every weather."""
        frames = self.series(name).items()
        self.frames[name] = {each: frame.drop(columns=columns, errors="ignore") for each, frame in frames}

    def describe(self, place: Place) -> str:
        """A place in the case, in the words of a message."""
        name, key, column = place
        if name == SETTINGS:
            return f"`{column}`"
        if name in SERIES:
            return f"the {name} of {column!r} in {key}"
        row = self.rows(name).get(key)
        what = row_name(MAIN[name], row) if row else f"a row of {name}"
        return f"`{column}` of {what}" if column else what


def row_name(table: Table, row: Row) -> str:
    """A row as messages name it, such as `generator 'coal'`."""
    cells = [(name, plain(row[name])) for name in table.key]
    return ", ".join(
        f"{name} {cell:g}" if isinstance(cell, float | int) else f"{name} {cell!r}" for name, cell in cells
    )


def _rows(case: Case, table: Table) -> dict[str, Row]:
    frame = getattr(case, table.name)
    rows = (frame.reset_index() if table.index else frame).to_dict("records")
    if (yearly := case.by_year.get(table.name)) is not None:
        named = {row[table.key[0]]: row for row in rows}
        for column in (column.name for column in table.columns if column.by_year and column.name in yearly):
            for name, given in yearly.dropna(subset=column).sort_values("year").groupby(table.key[0]):
                points = dict(zip(given["year"].tolist(), given[column].tolist(), strict=True))
                named[name][column] = Yearly(named[name][column], points)
    return {str(place): row for place, row in enumerate(rows)}
