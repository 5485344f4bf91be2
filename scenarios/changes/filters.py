"""Which rows, columns or years a change is for. A name that matches nothing is an error."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any

import numpy as np

from networks.findings import quoted, suggest
from networks.io.cells.numbers import is_written_number
from networks.schema import Column, Table
from networks.settings import YEAR_SPAN
from scenarios.changes.editor import Row, plain
from scenarios.changes.entry import Entry

NAME = Column("column", "text", "a column of a series")


def pick_rows(where: Entry, table: Table, rows: dict[str, Row]) -> list[str]:
    """The rows that meet every condition."""
    columns = {column.name: column for column in table.columns}
    picked = np.ones(len(rows), bool)
    for name, wanted in where.fields(columns, "Write a filter like {technology: wind}.").items():
        picked &= matches(wanted, columns[name], [plain(row[name]) for row in rows.values()], table.name)
    if not picked.any():
        raise where.error(f"no row of {table.name} meets all of `where`", "Drop or widen a condition.")
    return [key for key, chosen in zip(rows, picked, strict=True) if chosen]


def matches(wanted: Entry, column: Column, cells: Sequence[Any], owner: str) -> np.ndarray:
    """Which cells meet a condition.

    It is a value, a list, years like 2030-2039, `{not: ...}`, or `{from: least, to: most}`.
    """
    if not wanted.is_mapping:
        return np.any([_equal(item, column, cells, owner) for item in wanted.items()], axis=0)
    found = np.ones(len(cells), bool)
    words = ("not", "from", "to") if column.kind in ("number", "year") else ("not",)
    for word, entry in wanted.fields(words).items():
        if word == "not":
            found &= ~matches(entry, column, cells, owner)
        else:
            numbers = np.array([math.nan if isinstance(cell, str) else cell for cell in cells], float)
            limit = entry.number(replace(column, low=-math.inf, high=math.inf))
            found &= numbers >= limit if word == "from" else numbers <= limit
    return found


def _equal(item: Entry, column: Column, cells: Sequence[Any], owner: str) -> np.ndarray:
    text = item.text(blank=True)
    names = [cell for cell in cells if isinstance(cell, str) and cell]
    if not text:
        found = [cell == "" or cell != cell for cell in cells]
    elif text in names:
        found = [cell == text for cell in cells]
    elif column.kind == "year" and (span := YEAR_SPAN.fullmatch(text)):
        found = [int(span[1]) <= cell <= int(span[2]) for cell in cells]
    elif column.kind == "flag":
        found = [cell == item.flag() for cell in cells]
    elif column.kind == "text" or (column.series and not is_written_number(text, column)):
        found = [isinstance(cell, str) and _fits(cell, text) for cell in cells]
    else:
        number = item.number(column)
        found = [cell == number for cell in cells]
    if not any(found):
        fix = suggest(text, dict.fromkeys(names)) or "Give a value that it has."
        raise item.error(f"{owner} has no {column.name} {quoted(text)}", fix)
    return np.array(found, bool)


def _fits(name: str, pattern: str) -> bool:
    """`*` stands for any text, and no other character is special."""
    return fnmatchcase(name, re.sub(r"[\[?]", r"[\g<0>]", pattern))
