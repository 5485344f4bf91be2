"""From a sheet to a typed table, by its declaration."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from networks.findings import Findings, nearest, note_unused, quoted, suggest
from networks.io import limits
from networks.io.cells.annotations import bare_rows, split_unit
from networks.io.cells.names import Names
from networks.io.cells.numbers import is_written_number, read_numbers
from networks.io.sheets.sheet import Sheet, cell_text, header_key, keyword
from networks.schema import IGNORED_COLUMNS, Column, Table
from networks.settings import Units

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
# Words in a header that say that its figures were meant to count.
_MEANT = {
    "capacity",
    "capex",
    "opex",
    "fom",
    "vom",
    "pmax",
    "pmin",
    "nom",
    "mw",
    "kw",
    "gw",
    "mwh",
    "cost",
    "price",
}
_FLAGS = dict.fromkeys(
    ("true", "yes", "y", "t", "1", "1.0", "wahr", "vrai", "verdadero"), True
) | dict.fromkeys(("false", "no", "n", "f", "0", "0.0", "falsch", "faux", "falso"), False)


@dataclass(frozen=True)
class Rows:
    """A table with every declared column, indexed by spreadsheet row. A wrong cell is NaN or "".

    `sound` is false if the table or a required column could not be read. References to it are not checked.
    """

    file: str
    frame: pd.DataFrame
    sound: bool = True


def read_table(
    sheet: Sheet,
    table: Table,
    decimal_mark: str | None,
    findings: Findings,
    series: Mapping[str, Collection[str] | None] | None = None,
    water: Units | None = None,
) -> Rows:
    """Parse and check a sheet against the declaration of a table. Faults go to `findings`.

    `series` has the columns of each series that a cell may name, or None for an unreadable one.
    """
    most = limits.ASSETS if len(table.key) == 1 else limits.ROWS
    if len(sheet.cells) > most:
        findings.add(sheet.file, f"has over the limit of {most:,} rows", "Check that it is the right file.")
        return no_rows(sheet.file, table, sound=False)
    positions, misspelt = _match_header(sheet, table, findings)
    sheet = _without_annotations(sheet, table, positions, water, findings)
    given = {name: sheet.cells[position] for name, position in positions.items()}
    missing = [c.name for c in table.columns if c.required and c.name not in given and sheet.header]
    for name in (name for name in missing if name not in misspelt):
        findings.add(sheet.file, "this column is missing", "Add it to the header.", sheet.header_row, name)
    if not given:
        return no_rows(sheet.file, table, sound=not sheet.header)
    texts = {
        name: np.array([cell_text(cell) for cell in own.tolist()], object) for name, own in given.items()
    }
    used = np.any([text != "" for text in texts.values()], axis=0)  # a row may hold only a note
    rows = sheet.cells.index[used]

    numeric, named = {}, {}
    for column in table.columns:
        if column.name in given and column.kind in ("number", "year"):
            own = given[column.name] if used.all() else given[column.name][used]
            if column.series:
                known = (series or {}).get(column.series, ())
                named[column.name] = _names_series(sheet.file, own, column, known, findings)
                own = own.astype(object).mask(named[column.name])
            numeric[column.name] = own, column
    numbers = read_numbers(sheet, numeric, decimal_mark, findings)

    values: dict[str, np.ndarray] = {}
    for column in table.columns:
        name = column.name
        text = texts[name][used] if name in given else np.full(len(rows), "", object)
        if column.required and name in given:
            for row in findings.each(sheet.file, "blank cells", rows[text == ""]):
                findings.add(sheet.file, "this cell is blank", f"Fill it in: {column.meaning}.", row, name)
        if column.kind in ("number", "year"):
            values[name] = numbers[name][0] if name in numbers else np.full(len(rows), np.nan)
        else:
            values[name] = _words(sheet.file, rows, text, column, findings)
        if (default := values.get(column.default_from, column.default)) is not None:
            values[name] = np.where(text == "", default, values[name])
        if column.series:
            values[name] = np.where(named.get(name, False), text, values[name])
    if not missing:
        _check_key(sheet.file, rows, values, table, findings)
    return Rows(sheet.file, pd.DataFrame(values, rows), sound=not missing)


def no_rows(file: str, table: Table, sound: bool = True) -> Rows:
    """An empty table with the declared columns."""
    return Rows(file, _empty(table)[0].copy(), sound)


def finished(rows: Rows, table: Table) -> pd.DataFrame:
    """Convert checked rows to the types and the index that a case holds."""
    return _typed(rows.frame, table) if len(rows.frame) else _empty(table)[1].copy()


@cache
def _empty(table: Table) -> tuple[pd.DataFrame, pd.DataFrame]:
    """An empty table as read, and as a case holds it. Cached, since most tables are left out."""
    kinds = {column.name: float if column.kind in ("number", "year") else object for column in table.columns}
    frame = pd.DataFrame({name: np.empty(0, kind) for name, kind in kinds.items()})
    return frame, _typed(frame, table)


def _typed(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    cells = dict(zip(frame.columns.tolist(), frame.to_numpy(object).T, strict=True))
    frame = pd.DataFrame({column.name: _as_held(cells[column.name], column) for column in table.columns})
    return frame.set_index(list(table.index)) if table.index else frame


def match_name(name: str, known: Collection[str]) -> str | None:
    """The same name, or else the only one that differs from it just in letter case, spacing or a unit."""
    return name if name in known else Names(known).match(name)


def _as_held(cells: np.ndarray, column: Column) -> np.ndarray | pd.Series:
    if column.series or column.kind == "text":
        return pd.Series(cells, dtype=object if column.series else str, copy=True)
    return cells.astype({"number": "float64", "year": "int64", "flag": "bool"}[column.kind])


def _match_header(sheet: Sheet, table: Table, findings: Findings) -> tuple[dict[str, int], set[str | None]]:
    """The position of each declared column, and those that seem to be misspelt. Others get a note."""
    known = [column.name for column in table.columns]
    given, unknown = {}, {}
    for position, written in enumerate(sheet.header):
        name = header_key(split_unit(written)[0])
        if name in given:
            findings.add(sheet.file, "this column is given twice", "Remove one.", sheet.header_row, written)
        elif name in known:
            given[name] = position
        elif name.split("_")[0] not in IGNORED_COLUMNS:
            unknown[written] = name
    absent = [name for name in known if name not in given]
    words = _MEANT.union(word for name in absent for word in name.split("_") if len(word) > 3)
    misspelt, unused = set(), []
    for written, name in unknown.items():
        near = nearest(name, absent, 0.65) or nearest(name, known, 0.85)
        if not near and words.isdisjoint(re.findall(r"[a-z]+", written.casefold())):
            unused.append(written)
            continue
        misspelt.add(near)
        fix = f"{suggest(near or name, known)} If it is a remark, start its name with `note`."
        for _ in findings.each(sheet.file, "unknown columns", [name]):
            findings.add(sheet.file, "unknown column", fix, sheet.header_row, written[:80])
    note_unused(findings, sheet.file, unused)
    return given, misspelt


def _without_annotations(
    sheet: Sheet, table: Table, positions: Mapping[str, int], water: Units | None, findings: Findings
) -> Sheet:
    given = {positions[column.name]: column for column in table.columns if column.name in positions}
    figures = {at: (column.name, column) for at, column in given.items() if column.kind in ("number", "year")}
    labels = [at for at in given if at not in figures]
    needed = sum(given[at].required for at in labels) > 1
    return bare_rows(sheet, figures, labels, water, findings, needs_labels=needed)


def _words(file: str, rows: pd.Index, text: np.ndarray, column: Column, findings: Findings) -> np.ndarray:
    meanings: Mapping[str, Any] = _FLAGS if column.kind == "flag" else {word: word for word in column.choices}
    if not meanings:
        hidden = [place for place, cell in enumerate(text) if _CONTROL.search(cell)]
        for place in findings.each(file, "cells with control characters", hidden):
            problem = f"{quoted(text[place])} holds a control character"
            findings.add(file, problem, "Type it again.", rows[place], column.name)
        return text
    choices = column.choices or ("true", "false")
    words = np.array([meanings.get(keyword(word), "") for word in text], object)
    for place in findings.each(file, "unknown words", np.flatnonzero((words == "") & (text != "")).tolist()):
        problem = f"{quoted(text[place])} is not {' or '.join(choices)}"
        findings.add(file, problem, suggest(text[place], choices), rows[place], column.name)
    return words


def _names_series(
    file: str, cells: pd.Series, column: Column, known: Collection[str] | None, findings: Findings
) -> np.ndarray:
    """Which cells name a series. A name wins over a number that is spelt the same, such as `001`."""
    exact, spellings = set(known or ()), Names(known or ())
    names = np.zeros(len(cells), bool)
    for place, (row, cell) in enumerate(cells.items()):
        text = cell_text(cell)
        if not text or isinstance(cell, float | np.floating):
            continue
        names[place] = text in exact or not is_written_number(text, column)
        if names[place] and known is not None and not spellings.match(text):
            for _ in findings.each(file, "unknown series", [row]):
                fix = suggest(text, known, f"Add that column to {column.series}.csv, or write a number.")
                problem = f"{quoted(text)} is neither a number nor a column of {column.series}.csv"
                findings.add(file, problem, fix, row, column.name)
    return names


def _check_key(
    file: str, rows: pd.Index, values: Mapping[str, np.ndarray], table: Table, findings: Findings
) -> None:
    first: dict[tuple[str, ...], int] = {}
    keys = zip(*(map(cell_text, values[name]) for name in table.key), strict=True)
    repeats = [
        (row, key)
        for row, key in zip(rows, keys, strict=True)
        if all(key) and first.setdefault(key, row) != row
    ]
    for row, key in findings.each(file, "repeated rows", repeats):
        what = ", ".join(f"{name} {quoted(cell)}" for name, cell in zip(table.key, key, strict=True))
        problem = f"{what} is a duplicate of row {first[key]}"
        findings.add(file, problem, "Remove or change one of the two.", row, table.key[-1])
