"""Writes a whole case as one workbook, a sheet to a table."""

import csv
import gzip
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import yaml

from networks.case import Case
from networks.errors import Fault, InputError
from networks.io.case_writer import write_case
from networks.io.files import atomic_file, check_free, unprotect
from networks.io.sources import NAMES
from networks.schema import TABLES

_MOST_ROWS = 1_048_576  # of a sheet


def write_workbook(case: Case, path: str | Path, overwrite: bool = False) -> None:
    """The tables of `write_case`. Every name is stored as text, so `=A1` never runs and `001` stays `001`."""
    import openpyxl

    if Path(path).suffix.casefold() != ".xlsx":
        raise InputError(Fault(str(path), "this is not the name of a workbook", "End it in .xlsx."))
    check_free(path, overwrite)
    if Path(path).is_file() and Path(path).stat().st_size and not _as_written(path):
        problem = "Tailrace did not write this workbook, or it was saved since, so it is never replaced"
        raise InputError(Fault(str(path), problem, "Choose another name, or move it away first."))
    with tempfile.TemporaryDirectory() as scratch:
        write_case(case, scratch)
        keys = yaml.safe_load(Path(scratch, "case.yaml").read_text("utf-8"))
        sheets = {"case": [["key", "value"], *([key, _setting(value)] for key, value in keys.items())]}
        sheets |= {name: _rows(file, name) for name in NAMES for file in Path(scratch).glob(f"{name}.csv*")}
    for name in (name for name, rows in sheets.items() if len(rows) > _MOST_ROWS):
        raise InputError(Fault(str(path), f"{name} has more rows than a sheet holds", "Keep the folder."))
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "B2"
        sheet.column_dimensions["A"].width = 24
        for row in rows:
            sheet.append([_text(sheet, cell) if isinstance(cell, str) else cell for cell in row])
    with atomic_file(path, overwrite) as draft:
        book.save(draft)


def _as_written(path: str | Path) -> bool:
    """Whether it has our layout, and lacks the sheet's dimension that a program adds when it saves one."""
    try:
        with zipfile.ZipFile(path) as book, book.open("xl/worksheets/sheet1.xml") as sheet:
            start, sheets = sheet.read(2000), book.read("xl/workbook.xml")
            ours = b'name="case"' in sheets and b"openpyxl" in book.read("docProps/core.xml")
    except (OSError, KeyError, zipfile.BadZipFile):
        return False
    return ours and b'topLeftCell="B2"' in start and b'width="24"' in start and b"<dimension" not in start


def _setting(value: Any) -> Any:
    if isinstance(value, dict | list):
        return yaml.safe_dump(value, default_flow_style=True, sort_keys=False, width=2**20).strip()
    return value


def _rows(file: Path, name: str) -> list[list[Any]]:
    with (gzip.open if file.suffix == ".gz" else open)(file, "rt", encoding="utf-8", newline="") as text:
        header, *rows = csv.reader(text)
    if name in TABLES:
        columns = {column.name: column for column in TABLES[name].columns}
        numeric = [columns[each].kind in ("number", "year") for each in header]
    else:
        numeric = [position > 0 for position in range(len(header))]
    return [header, *([_cell(*pair) for pair in zip(row, numeric, strict=True)] for row in rows)]


def _cell(text: str, numeric: bool) -> Any:
    """A number only if it was written as one: where a series may be named, `001` is a name."""
    try:
        return float(text) if numeric and text in (repr(float(text)), f"{float(text):.0f}") else text or None
    except ValueError:
        return text or None


def _text(sheet: Any, text: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    # A cell that is typed as text needs no apostrophe, unless the name itself starts with one.
    cell = WriteOnlyCell(sheet, text if text.startswith("''") else unprotect(text))
    cell.data_type, cell.number_format, cell.quotePrefix = "s", "@", True
    return cell
