"""Which columns of a series hold its times, and the times that they spell between them."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from networks.errors import Fault, InputError
from networks.reading.clocks import HOUR, Stamps
from networks.reading.findings import Findings
from networks.reading.sheet import Sheet, header_key, stripped
from networks.reading.times import read_times

_ANYWHERE = ("time", "timestamp", "datetime", "date_time", "date/time", "date")
_FIRST = ("snapshot", "snapshots", "time_stamp", "day", "month", "year", "datum", "fecha")
_UTC = ("utc_time", "utc_timestamp", "time_utc", "timestamp_utc", "datetime_utc")
_HOURS = ("hour", "hour_ending", "period")
TIME_HEADERS = (*_ANYWHERE, *_FIRST, *_UTC, "time_(utc)", "timestamp_(utc)", "datetime_(utc)")


def time_columns(sheet: Sheet) -> list[int]:
    """One column; a `date` and its `time` or `hour`; or `year`, `month`, and perhaps `day` and `hour`."""
    keys = _keys(sheet)
    if keys[:2] == ["year", "month"]:
        return list(range(2 if keys[2:3] != ["day"] else 4 if set(keys[3:4]) & set(_HOURS) else 3))
    if keys[:1] == ["date"] and set(keys[1:2]) & {"time", *_HOURS}:
        return [0, 1]
    if keys and keys[0] in TIME_HEADERS and not (keys[0] in _FIRST and "time" in keys):
        return [0]
    return [keys.index(key) for key in _ANYWHERE if key in keys][:1]


def read_stamps(sheet: Sheet, date_order: str | None, hour_ending: bool, findings: Findings) -> Stamps:
    """The times as written. Hours that are numbered from 1 are moved back, unless `hour_ending` will."""
    positions = time_columns(sheet)
    if not positions:
        fix = "Start with a column `time`, the start of each step."
        raise InputError(Fault(sheet.file, "this column is missing", fix, sheet.header_row, "time"))
    last, parts = _keys(sheet)[positions[-1]], [sheet.cells[position] for position in positions]
    if len(parts) == 1:
        stamps = read_times(sheet.file, parts[0], date_order)
        utc = last in _UTC and stamps.offsets is None
        return replace(stamps, offsets=np.zeros_like(stamps.seconds)) if utc else stamps
    texts = [stripped(part) for part in parts]
    clock = texts.pop() if last in ("time", *_HOURS) else None
    time = texts[0].str.removesuffix(" 00:00:00")
    for part in texts[1:]:
        time = time + "-" + part
    if clock is None:
        return read_times(sheet.file, time, date_order)
    stamps = read_times(
        sheet.file, time + " " + clock.str.replace(r"^(\d\d?)$", r"\1:00", regex=True), date_order
    )
    if last != "time" and not hour_ending and _counts_from_one(sheet.file, last, clock):
        findings.note(sheet.file, "its hours count from 1, so hour 1 was taken to start at midnight")
        return replace(stamps, seconds=stamps.seconds - HOUR)
    return stamps


def _counts_from_one(file: str, header: str, clock: pd.Series) -> bool:
    hours = set(clock.str.extract(r"^(\d\d?)")[0].dropna().astype(int))
    if {0, 24} <= hours:
        fix = "Number them from 0 to 23, or from 1 to 24."
        raise InputError(Fault(file, "its hours include both 0 and 24", fix, column=header))
    return header == "hour_ending" or 24 in hours or (header == "period" and 0 not in hours)


def _keys(sheet: Sheet) -> list[str]:
    return [re.sub(r"_?[(\[]utc[)\]]$", "_utc", header_key(name)) for name in sheet.header]
