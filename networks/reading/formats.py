"""The one reader that every table goes through: from a file in any format to a sheet."""

import gzip
import io
import warnings
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.parquet

from networks.errors import Fault, InputError
from networks.reading import limits
from networks.reading.findings import Findings
from networks.reading.sheet import Sheet, cell_text, find_header, from_frame, grid, header_key, tidy
from networks.reading.text_files import decode, read_text

SUFFIXES = (".csv", ".csv.gz", ".tsv", ".xlsx", ".parquet")


def read_sheet(
    path: Path, name: str, expected: Collection[str], encoding: str | None, findings: Findings
) -> Sheet:
    """The table `name`, which has some of the `expected` headers. Its content tells its format."""
    sheet = _by_content(path, name, expected, encoding, findings)
    if not sheet.header:
        raise InputError(
            Fault(path.name, "is empty", "Save the table again, with its header, or remove the file.")
        )
    return sheet


def _by_content(
    path: Path, name: str, expected: Collection[str], encoding: str | None, findings: Findings
) -> Sheet:
    file = path.name
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        book = Workbook(file, data)
        return book.sheet(book.choose(name, expected), file, expected, findings)
    if data.startswith(b"PAR1") and data.endswith(b"PAR1"):
        return from_frame(file, _parquet(file, data), findings)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(Fault(file, "is an old or password-protected workbook", "Save it as a plain .xlsx."))
    if data.startswith(b"\x1f\x8b"):
        with _damaged(file, "gzip file"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.UNPACKED_BYTES + 1)
        _check_size(file, len(data), limits.UNPACKED_BYTES, "unpacks to")
    return read_text(file, decode(file, data, encoding, findings), expected, findings)


def read_bytes(path: Path, most: int | None = None) -> bytes:
    try:
        _check_size(path.name, path.stat().st_size, most or limits.FILE_BYTES, "holds")
        return path.read_bytes()
    except OSError as error:
        fault = Fault(str(path), f"cannot be read: {error.strerror}", "Check its name and permissions.")
        raise InputError(fault) from error


class Workbook:
    def __init__(self, file: str, data: bytes) -> None:
        import openpyxl

        self.file = file
        with _damaged(file, "workbook"):
            unpacked = sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(data)).infolist())
            _check_size(file, unpacked, limits.UNPACKED_BYTES, "unpacks to")
            self._values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            self._formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
        self.titles = [tab.title for tab in self._values.worksheets]

    def choose(self, name: str, expected: Collection[str]) -> str:
        """The sheet with this table's name, or else the only visible one with such a header."""
        fitting = [title for title in self.titles if header_key(title) == name]
        with _damaged(self.file, "workbook"):
            shown = [tab for tab in self._values.worksheets if tab.sheet_state == "visible"]
            for tab in shown:
                tab.reset_dimensions()
            fitting = fitting or [tab.title for tab in shown if find_header(tab.values, expected)[1]]
            if len(fitting) > 1:
                fix = f"Name the one to read {name!r}."
                raise InputError(
                    Fault(self.file, f"has several sheets that could be it: {', '.join(fitting)}", fix)
                )
            return fitting[0] if fitting else shown[0].title

    def rows(self, title: str, file: str, findings: Findings) -> list[list[Any]]:
        """The values in a sheet. A formula with no saved value is a fault, since it would read as blank."""
        from openpyxl.cell.read_only import EMPTY_CELL

        rows, valueless = [], set()
        with _damaged(file, "workbook"):
            for book in (self._values, self._formulas):
                book[title].reset_dimensions()  # some programs record them wrongly
            for cells in self._values[title].iter_rows():
                rows.append([_value(cell) for cell in cells])
                while rows[-1] and rows[-1][-1] is None:
                    rows[-1].pop()
                valueless |= {
                    cell.coordinate
                    for cell in cells
                    if cell is not EMPTY_CELL and cell.value is None and cell.data_type == "n"
                }
            for cells in self._formulas[title].iter_rows() if valueless else ():
                unsolved = [cell for cell in cells if cell.data_type == "f" and cell.coordinate in valueless]
                for cell in findings.each(file, "formulas with no value", unsolved):
                    fix = "Open the workbook in a spreadsheet and save it, or type the value."
                    findings.add(file, "this formula has no saved value", fix, cell.row, cell.column_letter)
        return rows

    def sheet(self, title: str, file: str, expected: Collection[str], findings: Findings) -> Sheet:
        rows = self.rows(title, file, findings) or [[]]
        position, _ = find_header(rows, expected)
        cells = grid(rows[position + 1 :], position + 2, object)
        return tidy(Sheet(file, [cell_text(name) for name in rows[position]], cells, position + 1), findings)


def _value(cell: Any) -> Any:
    """A cell's value. The number 1 that is formatted to show as 001 is the name `001`."""
    if type(cell.value) is int and len(form := cell.number_format or "") > 1 and set(form) == {"0"}:
        return str(cell.value).zfill(len(form))
    return cell.value


def _parquet(file: str, data: bytes) -> pd.DataFrame:
    with _damaged(file, "Parquet file"):
        source = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        size = 8 * source.metadata.num_rows * source.metadata.num_columns
        _check_size(file, size, limits.UNPACKED_BYTES, "unpacks to")
        return source.read().to_pandas()


def _check_size(file: str, size: int, most: int, verb: str) -> None:
    if size > most:
        fix = "Check that it is the right file, and leave out what the case does not use."
        raise InputError(Fault(file, f"{verb} more than the limit of {most / 2**20:,g} MB", fix))


@contextmanager
def _damaged(file: str, kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles and the like
            yield
    except InputError:
        raise
    except (
        OSError,
        EOFError,
        ValueError,
        LookupError,
        AttributeError,
        TypeError,
        SyntaxError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise InputError(Fault(file, f"is not a readable {kind} ({error})", "Save it again.")) from error
