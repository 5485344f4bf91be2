"""Read a dam's observations and its storage curve, from tables or from MATLAB files."""

import io
from pathlib import Path

import numpy as np
import pandas as pd

from networks.errors import Fault, InputError
from networks.findings import Findings
from networks.io.cells.numbers import read_numbers
from networks.io.sheets.formats import read_sheet
from networks.io.sheets.sheet import Sheet, stripped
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
DAY, HOUR_ENDING, TURBINE_KCFS = 0, 1, 3
POWER_KW_AND_FOREBAY_FT = {11: (5, 7), 10: (6, 8)}  # by the number of columns


def read_record(path: Path) -> pd.DataFrame:
    """Read `power`, `flow`, and any `storage` or `level`, on consecutive hours if the table has times."""
    sheet, cells = _columns(path, ("power", "flow"))
    record = _numbers(sheet, {name: column for name, column in cells.items() if name != "time"})
    if "time" not in cells or record.empty:
        return record
    stamps = read_times(sheet.file, cells["time"], None)
    seconds = stamps.seconds - (0 if stamps.offsets is None else stamps.offsets)
    if len(odd := np.flatnonzero((seconds - seconds[0]) % HOUR)):
        problem = "this time is not a whole number of hours from the first"
        raise sheet.error(
            problem, "Give one row an hour, or remove the column.", record.index[odd[0]], "time"
        )
    if np.ptp(seconds) > MOST_HOURS * HOUR:
        raise sheet.error("the times span over a century", "Mend the stray date.", column="time")
    record = record.set_axis(pd.to_datetime(seconds, unit="s"))
    # When the clocks go back an hour comes twice, and the first stands for both.
    return record[~record.index.duplicated()].sort_index().asfreq("h")


def read_curve(path: Path) -> pd.Series:
    """Active storage by level, counted from the curve's lowest level."""
    sheet, cells = _columns(path, ("level", "storage"))
    table = _numbers(sheet, {name: cells[name] for name in ("level", "storage")}).sort_values("level")
    if len(table) < 2:
        raise sheet.error("a curve needs two rows or more", "Add minimum pool and full pool.")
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
    expected = [key for keys in HEADERS.values() for key in keys]
    sheet, cells = read_sheet(path, "observations", expected, None, findings), {}
    for name, keys in HEADERS.items():
        if (position := sheet.find(*keys)) is not None:
            cells[name] = sheet.cells[position]
        elif name in required:
            fix = f"Name one column {' or '.join(keys)}."
            findings.add(sheet.file, "this column is missing", fix, sheet.header_row, name)
    findings.raise_faults()
    return sheet, cells


def _numbers(sheet: Sheet, cells: dict[str, pd.Series]) -> pd.DataFrame:
    findings, columns = Findings(), {}
    for name, column in cells.items():
        missing = stripped(column).str.lower().isin(MISSING_WORDS).to_numpy(bool)
        columns[name] = column.mask(missing), Column(name, "number", name, low=-np.inf)
    numbers = read_numbers(sheet, columns, None, findings)
    findings.raise_faults()
    return pd.DataFrame({name: values for name, (values, _) in numbers.items()}, sheet.cells.index)


def read_matlab(content: bytes, file: str) -> pd.DataFrame:
    """Read one of the headerless MATLAB records of Columbia River dams that the EAGERS project publishes.

    The columns are `power` in MW, `flow` in kcfs and `level` in feet, indexed by the start of the hour.
    """
    from scipy.io import loadmat

    fix = "Give a table with the columns power, flow and storage instead."
    try:
        arrays = [value for name, value in loadmat(io.BytesIO(content)).items() if not name.startswith("__")]
    except Exception as error:  # scipy raises half a dozen types on a damaged file
        raise InputError(Fault(file, f"cannot be read as a MATLAB file ({error})", fix)) from None
    array = np.asarray(arrays[0]) if len(arrays) == 1 else np.empty(0)
    if array.ndim != 2 or array.shape[1] not in POWER_KW_AND_FOREBAY_FT or array.dtype.kind not in "fiu":
        raise InputError(Fault(file, "does not hold one array of numbers with 10 or 11 columns", fix))
    array = array.astype(float)
    hours = 24 * array[:, DAY] + array[:, HOUR_ENDING] / 100 - 1
    if not (len(hours) and np.all(np.diff(hours) == 1) and 0 < hours[0] < 24 * 100_000):
        raise InputError(Fault(file, "its first two columns are not the days and hours in sequence", fix))
    power, level = POWER_KW_AND_FOREBAY_FT[array.shape[1]]
    return pd.DataFrame(
        {"power": array[:, power] / 1000, "flow": array[:, TURBINE_KCFS], "level": array[:, level]},
        pd.date_range(
            pd.Timestamp("1899-12-30") + pd.Timedelta(hours=hours[0]), periods=len(hours), freq="h"
        ),
    )
