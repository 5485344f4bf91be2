"""Observations and storage curves that come as tables."""

from pathlib import Path

import numpy as np
import pandas as pd

from networks.errors import Fault, InputError
from networks.findings import Findings
from networks.io.cells.numbers import read_numbers
from networks.io.sheets.formats import read_sheet
from networks.io.sheets.sheet import Sheet, header_key, stripped
from networks.io.timeseries.clocks import HOUR
from networks.io.timeseries.times import read_times
from networks.schema import Column

HEADERS = {
    "time": ("time", "date_time", "datetime", "timestamp"),
    "power": ("power", "power_mw", "mw", "generation", "output"),
    "flow": ("turbine_flow", "flow"),
    "storage": ("storage", "volume"),
    "level": ("level", "forebay", "forebay_level", "elevation"),
}
MISSING_WORDS = ("na", "n/a", "#n/a", "nan", "null", "missing", "m", "-", "--")
MOST_HOURS = 100 * 8766


def read_record(path: Path) -> pd.DataFrame:
    """`power`, `flow`, and `storage` or `level` if given, on consecutive hours if the table has times."""
    sheet, cells = _columns(path, ("power", "flow"))
    record = _numbers(sheet, {name: column for name, column in cells.items() if name != "time"})
    if "time" not in cells or record.empty:
        return record
    stamps = read_times(sheet.file, cells["time"], None)
    seconds = stamps.seconds - (0 if stamps.offsets is None else stamps.offsets)
    if len(odd := np.flatnonzero((seconds - seconds[0]) % HOUR)):
        fix = "Give one row an hour, or remove the column."
        raise InputError(
            Fault(
                sheet.file,
                "this time is not a whole number of hours from the first",
                fix,
                record.index[odd[0]],
                "time",
            )
        )
    if np.ptp(seconds) > MOST_HOURS * HOUR:
        raise InputError(
            Fault(sheet.file, "the times span over a century", "Mend the stray date.", None, "time")
        )
    record = record.set_axis(pd.to_datetime(seconds, unit="s"))
    # When the clocks go back an hour comes twice, and the first stands for both.
    return record[~record.index.duplicated()].sort_index().asfreq("h")


def read_curve(path: Path) -> pd.Series:
    """Active storage by level, counted from the curve's lowest level."""
    sheet, cells = _columns(path, ("level", "storage"))
    table = _numbers(sheet, {name: cells[name] for name in ("level", "storage")}).sort_values("level")
    if len(table) < 2:
        raise InputError(
            Fault(sheet.file, "a curve needs two rows or more", "Add minimum pool and full pool.")
        )
    wrong = table.isna() | (table.diff() < 0)
    wrong["level"] |= table["level"].duplicated()
    if wrong.any(axis=None):
        problem, fix = "this is blank, repeated or out of order", "Make storage rise with level."
        raise InputError(
            Fault(sheet.file, problem, fix, wrong[name].idxmax(), name) for name in wrong if wrong[name].any()
        )
    curve = table.set_index("level")["storage"]
    return curve - curve.iloc[0]


def _columns(path: Path, required: tuple[str, ...]) -> tuple[Sheet, dict[str, pd.Series]]:
    findings = Findings()
    sheet = read_sheet(
        path, "observations", [key for keys in HEADERS.values() for key in keys], None, findings
    )
    header = [header_key(text) for text in sheet.header]
    cells = {}
    for name, keys in HEADERS.items():
        if found := [key for key in keys if key in header]:
            cells[name] = sheet.cells[header.index(found[0])]
        elif name in required:
            fix = f"Name one column {' or '.join(keys)}."
            findings.add(sheet.file, "this column is missing", fix, sheet.header_row, name)
    findings.raise_faults()
    return sheet, cells


def _numbers(sheet: Sheet, cells: dict[str, pd.Series]) -> pd.DataFrame:
    findings = Findings()
    columns = {
        name: (
            column.mask(stripped(column).str.lower().isin(MISSING_WORDS).to_numpy(bool)),
            Column(name, "number", name, low=-np.inf),
        )
        for name, column in cells.items()
    }
    numbers = read_numbers(sheet, columns, None, findings)
    findings.raise_faults()
    return pd.DataFrame({name: values for name, (values, _) in numbers.items()}, sheet.cells.index)
