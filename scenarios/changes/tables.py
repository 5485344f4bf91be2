"""Set or scale the cells of a table, and add rows to it."""

import math
from typing import Any

import numpy as np

from networks.io.cells.numbers import is_written_number
from networks.schema import IGNORED_COLUMNS, RETIREMENTS, Column, Table
from scenarios.changes.change import Change
from scenarios.changes.editor import CaseEditor, Row, Scaled, Yearly, over, plain, row_name
from scenarios.changes.entry import ByYear, Entry
from scenarios.changes.removal import carry_out


def change_cells(editor: CaseEditor, change: Change, table: Table, picked: list[str]) -> None:
    """Set or scale cells in the `picked` rows of a table."""
    rows = {key: editor.rows(table.name)[key] for key in picked if key in editor.rows(table.name)}
    columns = {column.name: column for column in table.columns}
    for verb in (verb for verb in ("set", "scale") if verb in change.given):
        for name, entry in change.given[verb].fields(columns).items():
            column = columns[name]
            if table.key == (name,):
                raise entry.error(f"a {name} cannot be renamed", "Remove it, and add another.")
            before = {key: row[name] for key, row in rows.items()}
            (_set if verb == "set" else _scale)(editor, entry, table, column, list(rows.values()))
            for key, row in rows.items():
                editor.changed[table.name, key, name].append(change)
                for follower in (other.name for other in table.columns if other.default_from == name):
                    if row[follower] == before[key] and (table.name, key, follower) not in editor.changed:
                        row[follower] = row[name]  # it was left blank, and took this column's value


def add_rows(editor: CaseEditor, change: Change, table: Table) -> None:
    """Add a change's new rows. In a table with a row for each year, values by year make those rows."""
    columns = {column.name: column for column in table.columns}
    for item in change.given["add"].items():
        given = item.fields([*columns, *IGNORED_COLUMNS], f"Write a row like {{{table.key[0]}: NAME}}.")
        values = {name: _value(given[name], table, columns[name]) for name in columns if name in given}
        blank: Row = {name: _blank(column) for name, column in columns.items()}
        yearly = {name: points for name, points in values.items() if isinstance(points, dict)}
        if "year" in table.key and yearly:
            first = min(min(points) for points in yearly.values())
            years = [values["year"]] if "year" in values else [y for y in editor.base.years if y >= first]
            if table is RETIREMENTS and "year" not in values:  # a row is an event, and not a rule for a year
                years = sorted({year for points in yearly.values() for year in points})
            rows = [
                blank | values | {"year": int(year)} | {n: float(over(year, p)) for n, p in yearly.items()}
                for year in years
            ]
            if not rows:
                raise item.error(f"{first} is after the case's last year", "Give earlier years.")
        else:
            rows = [blank | values | {name: Yearly(blank[name], points) for name, points in yearly.items()}]
        for row in rows:
            _insert(editor, change, item, table, row)


def _insert(editor: CaseEditor, change: Change, item: Entry, table: Table, row: Row) -> None:
    rows = editor.rows(table.name)
    for key in [key for key, other in rows.items() if all(other[n] == row[n] for n in table.key)]:
        if key not in editor.removed[table.name]:
            adders = [other.entry.scenario for other in editor.changed.get((table.name, key, ""), ())]
            source = f"scenario {adders[0]!r} also adds" if adders else f"{table.name} already has"
            fix = "Give the new one another name, or change the old one with `set`."
            raise item.error(f"{source} {row_name(table, row)}", fix)
        carry_out(editor, table, key)
    for column in table.columns:
        if column.default_from and row[column.name] != row[column.name]:
            row[column.name] = row[column.default_from]
    key = f"{item.scenario}/{'/'.join(item.path)}/{row.get('year', '')}"
    rows[key] = row
    editor.changed[table.name, key, ""].append(change)


def _blank(column: Column) -> Any:
    if column.default is not None:
        return column.default
    return "" if column.kind == "text" else math.nan


def _value(entry: Entry, table: Table, column: Column) -> Any:
    if entry.is_mapping:
        _check_yearly(entry, table, column)
        return entry.by_year(column)
    if not (text := entry.text(blank=True)):
        return _blank(column)
    if column.kind == "flag":
        return entry.flag()
    if column.kind == "text" or (column.series and not is_written_number(text, column)):
        return text
    return entry.number(column)


def _check_yearly(entry: Entry, table: Table, column: Column) -> None:
    if column.kind != "number" or not (column.by_year or "year" in table.key):
        able = ", ".join(other.name for other in table.columns if other.by_year)
        fix = "Give one value." + (f" In {table.name}, these can: {able}." if able else "")
        raise entry.error(f"`{column.name}` cannot vary by year", fix)


def _set(editor: CaseEditor, entry: Entry, table: Table, column: Column, rows: list[Row]) -> None:
    """What is set takes the place of any values by year, too."""
    value = _value(entry, table, column)
    for row in rows:
        if not isinstance(value, dict):
            row[column.name] = value
        elif "year" in table.key:
            row[column.name] = float(over(row["year"], value))
        else:
            old = plain(row[column.name])
            row[column.name] = Yearly(math.nan if isinstance(old, str) else old, value)


def _scale(editor: CaseEditor, entry: Entry, table: Table, column: Column, rows: list[Row]) -> None:
    name = column.name
    if column.kind != "number":
        raise entry.error(f"`{name}` is not an amount, so it cannot be scaled", "Use `set`.")
    factor = entry.factor()
    blank = [row for row in rows if isinstance(row[name], float) and math.isnan(row[name])]
    if len(blank) == len(rows):
        raise entry.error(f"`{name}` is blank in every row picked, so nothing is scaled", "Use `set`.")
    if blank:
        editor.notes.append(
            f"`{name}` is blank in {len(blank)} of the {len(rows)} rows scaled, and stays so."
        )
    for row in rows:
        cell = row[name]
        if isinstance(cell, str | Scaled):
            before = cell.factors if isinstance(cell, Scaled) else 1
            row[name] = Scaled(plain(cell), before * over(editor.base.years, factor))
        elif not isinstance(factor, dict):
            row[name] = _times(cell, factor)
        elif isinstance(cell, Yearly) or not math.isnan(cell):
            if column.series and not column.by_year:
                row[name] = Scaled(cell, over(editor.base.years, factor))
                continue
            _check_yearly(entry, table, column)
            row[name] = _times_by_year(
                cell, factor, row["year"] if "year" in table.key else editor.base.years
            )


def _times(cell: float | Yearly, factor: float) -> float | Yearly:
    if isinstance(cell, Yearly):
        return Yearly(cell.plain * factor, {year: value * factor for year, value in cell.points.items()})
    return cell * factor


def _times_by_year(cell: float | Yearly, factor: ByYear, years: Any) -> float | Yearly:
    """The product of two straight lines is not one, so every year gets its own value."""
    values = over(years, cell.points if isinstance(cell, Yearly) else cell) * over(years, factor)
    if not np.ndim(years):
        return float(values)
    return Yearly(plain(cell), dict(zip(years.tolist(), values.tolist(), strict=True)))
