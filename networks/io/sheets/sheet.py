"""A table as it was saved, whatever the format: a header, and cells that know their row."""

import datetime
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from networks.errors import Fault, InputError
from networks.findings import Findings
from networks.io import limits
from networks.io.files import unprotect

TEXT = pd.StringDtype("pyarrow")
DATE = re.compile(r"\d{1,4}([-/.])(?:\d\d?|[A-Za-z]{3})\1\d{1,4}(?![\d.,]\d)|.*\b(?:19|2[01])\d\d\b.*\d:\d\d")


@dataclass(frozen=True)
class Sheet:
    """A table as it was saved, before its cells are parsed.

    `cells` is indexed by spreadsheet row, and its columns are positions in `header`. A column holds text,
    numbers or times, or from a workbook a mixture. `separator` is that of a text file. `title` is the text
    above the header. A long table that was made wide has a `note` that says so, and `origins` has the row
    that each of its values came from.
    """

    file: str
    header: list[str]
    cells: pd.DataFrame
    header_row: int = 1
    separator: str = ""
    title: str = ""
    note: str = ""
    origins: pd.DataFrame | None = None

    def error(self, problem: str, fix: str, row: int | None = None, column: str | None = None) -> InputError:
        """The error to raise for one fault in this sheet."""
        return InputError(Fault(self.file, problem, fix, row, column))

    def find(self, *keys: str) -> int | None:
        """The position of the first of these headers that the sheet has, in any letter case or spacing."""
        own = [header_key(name) for name in self.header]
        return next((own.index(key) for key in keys if key in own), None)

    def only(self, rows: np.ndarray) -> "Sheet":
        """The sheet with just these of its spreadsheet rows, which are in the sheet's order."""
        return self if len(rows) == len(self.cells) else replace(self, cells=self.cells.loc[rows])

    def column(self, position: int) -> pd.Series:
        """A column of values, indexed by the rows that they have in the file."""
        cells = self.cells[position]
        return cells if self.origins is None else cells.set_axis(self.origins[position][cells.index])


def from_frame(file: str, frame: pd.DataFrame, findings: Findings) -> Sheet:
    """A table in memory, with the rows that it would have in a file. A named index counts as columns."""
    if isinstance(frame.index, pd.DatetimeIndex) and "time" not in frame.columns:
        frame = frame.rename_axis("time")
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    cells = frame.set_axis(range(frame.shape[1]), axis=1).set_axis(pd.RangeIndex(2, len(frame) + 2))
    return tidy(Sheet(file, [cell_text(name) for name in frame.columns], cells), findings)


def find_header(rows: Iterable[Sequence[Any]], expected: Collection[str]) -> tuple[int, int]:
    """The position of the row most like a header, and how much so. Rows above it are a title."""
    best, best_score, best_words = 0, (0, 0), set[str]()
    dated: int | None = None
    above: tuple[int, int] | None = None
    for position, row in zip(range(limits.TITLE_ROWS), rows, strict=False):
        words = {header_key(cell_text(cell)) for cell in row} - {""}
        sought = dated is None and not best_score[0] and len(words) > 1
        if sought and above and any(DATE.match(cell_text(cell)) for cell in row[:3]):
            dated = above[0] if above[1] >= len(words) - 1 else None
        above = (position, len(words)) if words else above
        known = sum(word in expected for word in words)
        if known > 1 and any(re.fullmatch(r"\d+[_/.]\d+[_/.]\d+[\d_:]*", word) for word in words):
            known, words = 1, set()  # a title such as `Start, 2025-01-01, End, 2025-12-31`
        score = (known, len(words) if known else bool(words))
        # A title such as `Date, 3 May` can tie with the header below it. A repeat of the header is not one.
        if score > best_score or (known and score == best_score and words != best_words):
            best, best_score, best_words = position, score, words
    if not best_score[0] and dated is not None and "time" in expected:
        return dated, 0  # a series whose times are under no header that is known
    return best, best_score[0]


def title_of(rows: Iterable[Sequence[Any]]) -> str:
    """The text of the rows above a header."""
    return "\n".join(", ".join(filter(None, map(cell_text, row))) for row in rows)


def grid(file: str, rows: Sequence[Sequence[Any]], first_row: int, dtype: Any) -> pd.DataFrame:
    """Rows of unequal length as cells. Rows and columns that hold nothing may be left out."""
    used = [place for place, row in enumerate(rows) if len(row)]
    width = max(map(len, rows), default=0)
    check_cells(file, len(used) * width)
    cells = np.full((len(used), width), None, object)
    for place, own in enumerate(used):
        cells[place, : len(rows[own])] = rows[own]
    columns = np.flatnonzero(np.not_equal(cells, np.array(None)).any(axis=0))
    return pd.DataFrame(cells[:, columns], np.array(used, int) + first_row, columns, dtype=dtype)


def check_cells(file: str, count: int) -> None:
    """Raise `InputError` if a table has more cells than the limit."""
    if count > limits.CELLS:
        fix = "Clear any stray cells far to the right, or save it as a plain CSV file."
        raise InputError(Fault(file, f"spans more than the limit of {limits.CELLS:,} cells", fix))


def tidy(sheet: Sheet, findings: Findings) -> Sheet:
    """Drop a sheet's empty rows and unnamed columns. A value under no header is a fault."""
    if max(len(sheet.header), sheet.cells.shape[1]) > limits.COLUMNS:
        raise sheet.error(f"has over {limits.COLUMNS:,} columns", "Check that it is a table.")
    if not any(sheet.header[:1]) and sheet.header and _starts_with_dates(sheet.cells):
        sheet = replace(sheet, header=["time", *sheet.header[1:]])  # as pandas writes an index with no name
    named = [position for position, name in enumerate(sheet.header) if name]
    cells = sheet.cells.reindex(columns=sheet.cells.columns.union(named))
    empty = cells.index
    for position in cells:
        if len(empty):
            empty = empty[
                is_blank(cells[position] if len(empty) == len(cells) else cells.loc[empty, position])
            ]
    cells = cells.drop(index=empty) if len(empty) else cells
    for position in cells.columns.difference(named):
        filled = cells.index[~is_blank(cells[position])]
        if position == 0 and _counts_rows(cells[position]):
            continue
        for row in findings.each(sheet.file, "cells under no header", filled):
            findings.add(
                sheet.file,
                f"cell {position + 1} of this row is under no header",
                "Name its column or clear it. A cell that holds the separator needs quotes round it.",
                row,
            )
    header = [sheet.header[position] for position in named]
    cells = cells[named].set_axis(range(len(named)), axis=1)
    return replace(sheet, header=header, cells=cells)


@lru_cache(maxsize=1024)
def header_key(text: str) -> str:
    """A header or file name, without the case and spacing that do not matter."""
    return re.sub(r"_?([@:])_?", r"\1", re.sub(r"[\s_-]+", "_", text.strip().casefold()))


def keyword(text: str) -> str:
    """Normalise the letter case and character width of a word that is one of a fixed set."""
    return unicodedata.normalize("NFKC", text).casefold()


def cell_text(cell: Any) -> str:
    """One cell as text. A whole number has no point, so a node that a spreadsheet took for 7.0 is `7`."""
    if isinstance(cell, str):
        return unprotect(
            unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip().strip("\ufeff\u200b")
        )
    if pd.api.types.is_scalar(cell) and pd.isna(cell):
        return ""
    if isinstance(cell, float | np.floating) and float(cell).is_integer():
        return str(int(cell))
    return cell.isoformat(" ") if isinstance(cell, datetime.datetime) else str(cell)


def stripped(cells: pd.Series) -> pd.Series:
    """A column as text, quickly if it is text already. Blank is ""."""
    if not isinstance(cells.dtype, pd.StringDtype):
        cells = cells.astype(object).map(cell_text)
    return cells.astype(TEXT).fillna("").str.strip()


def is_blank(cells: pd.Series) -> np.ndarray:
    """Which cells are missing or hold only spaces."""
    return (cells.isna() if cells.dtype.kind in "fiubM" else stripped(cells) == "").to_numpy(bool)


def _starts_with_dates(cells: pd.DataFrame) -> bool:
    return 0 in cells and len(cells) > 0 and bool(DATE.match(cell_text(cells[0].iloc[0])))


def _counts_rows(cells: pd.Series) -> bool:
    """Whether this is the column of row numbers that pandas and R write unless told not to."""
    numbers = stripped(cells).tolist()
    return any(numbers == [str(n + start) for n in range(len(numbers))] for start in (0, 1))
