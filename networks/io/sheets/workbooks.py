"""Read Excel workbooks, `.xlsx` and `.xls`, with merged cells as they are shown."""

import io
import itertools
import re
import zipfile
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from networks.errors import Fault, InputError
from networks.findings import Findings
from networks.io import limits
from networks.io.cells.written_units import is_unit
from networks.io.sheets.compression import check_size, damaged
from networks.io.sheets.sheet import (
    Sheet,
    cell_text,
    check_cells,
    find_header,
    grid,
    header_key,
    tidy,
    title_of,
)

_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s[^<>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)["']""")
Rows = list[list[Any]]


class Merge(NamedTuple):
    """A block of merged cells: its rows and columns, counted from 0."""

    rows: range
    columns: range


def spread(file: str, rows: Rows, merges: Sequence[Merge]) -> Rows:
    """Copy each merged value, which is saved only in the first cell, to the others. Empty rows stay empty."""
    filled = [list(row) for row in rows] if merges else rows
    width, seen = max(map(len, rows), default=0), 0
    for merge, value in _with_values(rows, merges):
        columns = range(merge.columns.start, min(merge.columns.stop, width))
        for place in range(merge.rows.start, min(merge.rows.stop, len(rows))):
            check_cells(file, seen := seen + len(columns))
            if any(cell is not None for cell in rows[place]):
                filled[place] += [None] * (columns.stop - len(filled[place]))
                filled[place][columns.start : columns.stop] = [value] * len(columns)
    return filled


def as_shown(
    file: str, rows: Rows, merges: Sequence[Merge], expected: Collection[str], findings: Findings
) -> tuple[Rows, int]:
    """The rows of a table as they are shown, and the position of its header."""
    filled = spread(file, rows, merges)
    top, _ = find_header(filled, expected)
    if not merges:
        return rows, top
    if any(merge.rows.start < top < merge.rows.stop for merge in merges):
        own = [text.strip("()[]") for cell in rows[top] if (text := cell_text(cell))]
        top -= all(map(is_unit, own))  # the lower row of a tall header holds units
    header = filled[top]
    body = [merge for merge in merges if merge.rows.start > top]
    filled = [*filled[: top + 1], *spread(file, rows, body)[top + 1 :]]

    # A column that is merged with the one to its left, in the header and wherever it is filled, is that one.
    for merge in merges:
        for at in merge.columns[1 : max(len(header) - merge.columns.start, 0)] if top in merge.rows else ():
            cells = [row for row in filled[top + 1 :] if at < len(row)]
            if all(row[at] is None or row[at] == row[merge.columns.start] for row in cells):
                for row in (header, *cells):
                    row[at] = None
    named = [at for at, name in enumerate(header) if name is not None]
    for merge, value in _with_values(rows, body):
        place, covered = merge.rows.start, [at for at in named if at in merge.columns]
        alone = sum(cell is not None for cell in rows[place]) == 1
        if isinstance(value, str) and alone and len(covered) > 1 and covered[0] == named[0]:
            findings.note(file, "is a heading or remark across the table, and was left out", place + 1)
            filled[place] = []
    return filled, top


def _with_values(rows: Rows, merges: Sequence[Merge]) -> Iterator[tuple[Merge, Any]]:
    for merge in merges:
        row, column = merge.rows.start, merge.columns.start
        if row < len(rows) and column < len(rows[row]) and rows[row][column] is not None:
            yield merge, rows[row][column]


def open_workbook(file: str, data: bytes) -> "Workbook | None":
    """The workbook, if the content is one."""
    if data.startswith(b"PK\x03\x04"):
        return _Xlsx(file, data)
    return _Xls(file, data) if data.startswith(b"\xd0\xcf\x11\xe0") else None


class Workbook(ABC):
    """An open workbook. `titles` are the names of its sheets, and `shown` those of the visible ones."""

    file: str
    titles: list[str]
    shown: list[str]

    @abstractmethod
    def rows(self, title: str, file: str, findings: Findings) -> list[list[Any]]:
        """The values in a sheet, with None for a blank. An error such as `#N/A` is its text."""

    @abstractmethod
    def merges(self, title: str) -> list[Merge]:
        """The blocks of cells that are merged."""

    @abstractmethod
    def _top(self, title: str) -> Iterable[Sequence[Any]]:
        """The rows among which a header may be."""

    def headed(self, expected: Collection[str]) -> list[str]:
        """The visible sheets that have some of these headers."""
        with damaged(self.file, "workbook"):
            return [title for title in self.shown if find_header(self._top(title), expected)[1]]

    def choose(self, name: str, expected: Collection[str]) -> str:
        """The sheet with this table's name, or else the only visible one with such a header."""
        fitting = [title for title in self.titles if header_key(title) == name] or self.headed(expected)
        if len(fitting) > 1:
            problem = f"has several sheets that could be it: {', '.join(fitting)}"
            raise InputError(Fault(self.file, problem, f"Name the one to read {name!r}."))
        with damaged(self.file, "workbook"):
            return (fitting or self.shown)[0]

    def sheet(self, title: str, file: str, expected: Collection[str], findings: Findings) -> Sheet:
        """Read the table in one sheet, under the row that has most of the `expected` headers."""
        rows = self.rows(title, file, findings) or [[]]
        rows, top = as_shown(file, rows, self.merges(title), expected, findings)
        cells = grid(file, rows[top + 1 :], top + 2, object)
        header = [cell_text(name) for name in rows[top]]
        return tidy(Sheet(file, header, cells, top + 1, title=title_of(rows[:top])), findings)

    def pairs(self, title: str, file: str, findings: Findings) -> list[list[Any]]:
        """The rows of a sheet of keys and values, where a value that is merged downwards serves each key."""
        downwards = [Merge(rows, columns[:1]) for rows, columns in self.merges(title)]
        return spread(file, self.rows(title, file, findings), downwards)


class _Xlsx(Workbook):
    def __init__(self, file: str, data: bytes) -> None:
        self.file, self._data = file, data
        with damaged(file, "workbook"):
            items = zipfile.ZipFile(io.BytesIO(data)).infolist()
            check_size(file, sum(item.file_size for item in items), limits.UNPACKED_BYTES, "unpacks to")
            if not any(item.filename == "[Content_Types].xml" for item in items):
                problem = "is an archive or an OpenDocument file, not an Excel workbook"
                raise InputError(Fault(file, problem, "Unpack it, or save it as .xlsx or .csv."))
            self._values = self._load(data_only=True)
        self.titles = [tab.title for tab in self._values.worksheets]
        self.shown = [tab.title for tab in self._values.worksheets if tab.sheet_state == "visible"]

    def _load(self, data_only: bool) -> Any:
        import openpyxl

        book = openpyxl.load_workbook(io.BytesIO(self._data), read_only=True, data_only=data_only)
        for tab in book.worksheets:
            tab.reset_dimensions()  # some programs record them wrongly
        return book

    def merges(self, title: str) -> list[Merge]:
        """openpyxl gives these only for a workbook that it holds whole, at many times the memory."""
        from openpyxl.utils import range_boundaries

        found, tail = set[bytes](), b""
        with damaged(self.file, "workbook"), self._values[title]._get_source() as source:
            while block := source.read(2**20):
                found.update(_MERGE.findall(tail + block))
                tail = block[-200:]
            corners = [range_boundaries(each.decode()) for each in sorted(found)]
        return [Merge(range(top - 1, foot), range(left - 1, right)) for left, top, right, foot in corners]

    def _top(self, title: str) -> Iterable[Sequence[Any]]:
        return itertools.islice(self._values[title].values, limits.TITLE_ROWS)

    def rows(self, title: str, file: str, findings: Findings) -> list[list[Any]]:
        """A formula with no saved value is a fault, since it would read as blank."""
        from openpyxl.cell.read_only import EMPTY_CELL

        rows: list[list[Any]] = []
        valueless, seen = set(), 0
        with damaged(file, "workbook"):
            for cells in self._values[title].iter_rows():
                written = [cell for cell in cells if cell is not EMPTY_CELL]
                filled = [cell for cell in written if cell.value is not None]
                rows.append([None] * (filled[-1].column if filled else 0))
                for cell in filled:
                    rows[-1][cell.column - 1] = _value(cell)
                valueless |= {c.coordinate for c in written if c.value is None and c.data_type == "n"}
                seen += len(cells) + 1
                check_cells(file, seen)
            for cells in self._load(data_only=False)[title].iter_rows() if valueless else ():
                unsolved = [cell for cell in cells if cell.data_type == "f" and cell.coordinate in valueless]
                for cell in findings.each(file, "formulas with no value", unsolved):
                    fix = "Open the workbook in a spreadsheet and save it, or type the value."
                    findings.add(file, "this formula has no saved value", fix, cell.row, cell.column_letter)
        return rows


class _Xls(Workbook):
    def __init__(self, file: str, data: bytes) -> None:
        import xlrd

        self.file = file
        try:
            self._book = xlrd.open_workbook(
                file_contents=data, logfile=io.StringIO(), ragged_rows=True, formatting_info=True
            )
        except Exception as error:  # of many kinds, from a format that is parsed byte by byte
            problem = "is a damaged, very old or password-protected workbook"
            raise InputError(Fault(file, problem, "Save it as a plain .xlsx.")) from error
        self.titles = self._book.sheet_names()
        self.shown = [tab.name for tab in self._book.sheets() if not tab.visibility]

    def merges(self, title: str) -> list[Merge]:
        merged = self._book.sheet_by_name(title).merged_cells
        return [Merge(range(top, foot), range(left, right)) for top, foot, left, right in merged]

    def _top(self, title: str) -> Iterable[Sequence[Any]]:
        tab = self._book.sheet_by_name(title)
        return map(tab.row_values, range(tab.nrows))

    def rows(self, title: str, file: str, findings: Findings) -> list[list[Any]]:
        import xlrd

        readers: dict[int, Any] = {
            xlrd.XL_CELL_TEXT: str,
            xlrd.XL_CELL_NUMBER: float,
            xlrd.XL_CELL_BOOLEAN: bool,
            xlrd.XL_CELL_ERROR: xlrd.error_text_from_code.__getitem__,
            xlrd.XL_CELL_DATE: self._moment,
        }
        with damaged(file, "workbook"):
            return [
                [readers[cell.ctype](cell.value) if cell.ctype in readers else None for cell in row]
                for row in self._book.sheet_by_name(title).get_rows()
            ]

    def _moment(self, days: float) -> Any:
        import xlrd

        moment = xlrd.xldate_as_datetime(days, self._book.datemode)
        return moment.time() if days < 1 else moment


def _value(cell: Any) -> Any:
    """A cell's value. The number 1 that is formatted to show as 001 is the name `001`."""
    if type(cell.value) is int and len(form := cell.number_format or "") > 1 and set(form) == {"0"}:
        return str(cell.value).zfill(len(form))
    return cell.value
