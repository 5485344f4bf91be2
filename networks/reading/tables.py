"""From a sheet to a typed table, by its declaration."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from networks.reading import limits
from networks.reading.findings import Findings, quoted, suggest
from networks.reading.numbers import is_written_number, read_numbers
from networks.reading.sheet import Sheet, cell_text, header_key
from networks.schema import IGNORED_COLUMNS, Column, Table

_FLAGS = dict.fromkeys(
    ("true", "yes", "y", "t", "1", "1.0", "wahr", "vrai", "verdadero"), True
) | dict.fromkeys(("false", "no", "n", "f", "0", "0.0", "falsch", "faux", "falso"), False)


@dataclass(frozen=True)
class Rows:
    """A table with every declared column, indexed by spreadsheet row. A wrong cell is NaN or "".

    `sound` is false if the table or a column that it needs could not be read, so its names prove nothing.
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
) -> Rows:
    """`series` has the columns of each series that a cell may name, or None for an unreadable one."""
    if len(sheet.cells) > limits.ROWS:
        findings.add(sheet.file, f"has over {limits.ROWS:,} rows", "Check that it is the right file.")
        return no_rows(sheet.file, table, sound=False)
    given = _match_header(sheet, table, findings)
    missing = [c.name for c in table.columns if c.required and c.name not in given and sheet.header]
    for name in missing:
        findings.add(sheet.file, "this column is missing", "Add it to the header.", sheet.header_row, name)
    if not given:
        return no_rows(sheet.file, table, sound=not sheet.header)
    cells = pd.DataFrame(given)
    texts = {name: column.astype(object).map(cell_text).astype(object) for name, column in cells.items()}
    used = np.any([text != "" for text in texts.values()], axis=0)  # a row may hold only a note
    cells, texts = cells[used], {name: text[used] for name, text in texts.items()}

    numeric, named = {}, {}
    for column in table.columns:
        if column.name in given and column.kind in ("number", "year"):
            own = cells[column.name]
            if column.series:
                known = (series or {}).get(column.series, ())
                named[column.name] = _series_names(sheet.file, own, column, known, findings)
                own = own.astype(object).mask(own.index.isin(named[column.name].index))
            numeric[column.name] = own, column
    numbers = read_numbers(sheet, numeric, decimal_mark, findings)

    frame = pd.DataFrame(index=cells.index)
    for column in table.columns:
        text = texts.get(column.name, pd.Series("", cells.index, object))
        blank = (text == "").to_numpy()
        if column.required and column.name in given:
            for row in findings.each(sheet.file, "blank cells", cells.index[blank]):
                findings.add(
                    sheet.file, "this cell is blank", f"Fill it in: {column.meaning}.", row, column.name
                )
        if column.kind in ("number", "year"):
            values = pd.Series(numbers[column.name][0] if column.name in numbers else np.nan, cells.index)
        else:
            values = _words(sheet.file, text, column, findings)
        if column.default_from:
            values = values.mask(blank, frame[column.default_from])
        elif column.default is not None:
            values = values.mask(blank, column.default)
        if column.series:
            values = values.astype(object)
            for row, name in named.get(column.name, {}).items():
                values[row] = name
        frame[column.name] = values
    if not missing:
        _check_key(sheet.file, frame, table, findings)
    return Rows(sheet.file, frame, sound=not missing)


def no_rows(file: str, table: Table, sound: bool = True) -> Rows:
    columns = {column.name: pd.Series(dtype=_dtype(column)) for column in table.columns}
    return Rows(file, pd.DataFrame(columns), sound)


def finished(rows: Rows, table: Table) -> pd.DataFrame:
    """A faultless table as a case holds it."""
    frame = rows.frame.astype({column.name: _dtype(column) for column in table.columns})
    return frame.set_index(list(table.index)) if table.index else frame.reset_index(drop=True)


def match_name(name: str, known: Collection[str]) -> str | None:
    """The same name, or else the only one that differs from it just in letter case and spacing."""
    if name in known:
        return name
    alike = [other for other in known if header_key(other) == header_key(name)]
    return alike[0] if len(alike) == 1 else None


def _dtype(column: Column) -> Any:
    return (
        object
        if column.series
        else {"text": str, "number": float, "year": "int64", "flag": bool}[column.kind]
    )


def _match_header(sheet: Sheet, table: Table, findings: Findings) -> dict[str, pd.Series]:
    known = [column.name for column in table.columns]
    given = {}
    for position, written in enumerate(sheet.header):
        name = header_key(written)
        if name in given:
            findings.add(sheet.file, "this column is given twice", "Remove one.", sheet.header_row, written)
        elif name in known:
            given[name] = sheet.cells[position]
        elif name not in IGNORED_COLUMNS:
            fix = suggest(name, [*known, *IGNORED_COLUMNS])
            for _ in findings.each(sheet.file, "unknown columns", [name]):
                findings.add(sheet.file, "unknown column", fix, sheet.header_row, written[:80])
    return given


def _words(file: str, text: pd.Series, column: Column, findings: Findings) -> pd.Series:
    meanings: Mapping[str, Any] = _FLAGS if column.kind == "flag" else {word: word for word in column.choices}
    if not meanings:
        return text
    choices = column.choices or ("true", "false")
    words = text.map(str.casefold)
    for row, word in findings.each(file, "unknown words", text[~words.isin([*meanings, ""])].items()):
        findings.add(
            file, f"{quoted(word)} is not {' or '.join(choices)}", suggest(word, choices), row, column.name
        )
    return pd.Series([meanings.get(word, "") for word in words], text.index, object)


def _series_names(
    file: str, cells: pd.Series, column: Column, known: Collection[str] | None, findings: Findings
) -> pd.Series:
    """The cells that name a series. A name wins over a number that is spelt the same, such as `001`."""
    names = {}
    for row, cell in cells.items():
        text = cell_text(cell)
        if not text or isinstance(cell, float | np.floating):
            continue
        if match_name(text, known or ()):
            names[row] = text
        elif not is_written_number(text, column):
            names[row] = text
            for _ in findings.each(file, "unknown series", [] if known is None else [row]):
                fix = suggest(
                    text, known or (), f"Add that column to {column.series}.csv, or write a number."
                )
                problem = f"{quoted(text)} is neither a number nor a column of {column.series}.csv"
                findings.add(file, problem, fix, row, column.name)
    return pd.Series(names, dtype=object)


def _check_key(file: str, frame: pd.DataFrame, table: Table, findings: Findings) -> None:
    keys = frame[list(table.key)]
    keys = keys[(keys.notna() & (keys != "")).all(axis=1)]
    first: dict[tuple[Any, ...], int] = {}
    rows = zip(keys.index, keys.itertuples(index=False, name=None), strict=True)
    repeats = [(row, key) for row, key in rows if first.setdefault(key, row) != row]
    for row, key in findings.each(file, "repeated rows", repeats):
        what = ", ".join(
            f"{name} {quoted(cell_text(cell))}" for name, cell in zip(table.key, key, strict=True)
        )
        problem = f"{what} is a duplicate of row {first[key]}"
        findings.add(file, problem, "Remove or change one of the two.", row, table.key[-1])
