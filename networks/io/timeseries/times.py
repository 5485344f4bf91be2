"""Parse dates and times in their usual formats."""

import calendar
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from networks.errors import Fault, InputError
from networks.findings import MOST_ALIKE, quoted
from networks.io.sheets.sheet import stripped
from networks.io.timeseries.clocks import DAY, HOUR, Stamps

_WRITE = "Write it like 2025-01-31 13:00."
_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:length]: month for month, name in enumerate(_NAMES.split(), 1) for length in (3, 4, 9)}
# Hours ahead of UTC, by a time zone's abbreviation.
ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3}
ZONES |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
ZONES |= {"akst": -9, "akdt": -8, "hst": -10}
_CLOCK = re.compile(
    r"(?:[\s,_]+(?:at\s+)?|(?<=\d)t)"
    r"(?P<clock>\d{1,2}[:h.]\d\d(?:[:.]\d\d(?:[.,]\d+)?)?|\d{1,2}(?=\s*[ap]\.?m)|(?<=t)\d\d(?:\d\d){0,2})"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<zone>[a-z]{1,4})?\s*(?P<offset>[-+]\d\d?(?::?\d\d)?)?$"
)
_ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}  # where y, m and d are
_SPREADSHEET_DAY_OF_1970 = 25_569


def read_times(file: str, cells: pd.Series, date_order: str | None) -> Stamps:
    """The times of a series. Its own dates tell the day from the month, or else `date_order` does."""
    rows = cells.index.to_numpy()
    if cells.dtype.kind == "M" and cells.notna().all():
        times = pd.DatetimeIndex(cells).round("s") if cells.dt.tz is None else pd.DatetimeIndex(cells)
        seconds = times.tz_localize(None).to_numpy("M8[s]").astype(np.int64)
        utc = None if times.tz is None else times.tz_convert(None).to_numpy("M8[s]").astype(np.int64)
        return Stamps(file, rows, seconds, None if utc is None else seconds - utc)
    text = stripped(cells)
    with suppress(pa.ArrowInvalid):
        return Stamps(file, rows, _iso(text))
    with suppress(pa.ArrowInvalid):
        utc = _iso(text, "UTC")
        seconds = _iso(text.str.replace(r"(Z|[-+]\d\d(:?\d\d)?)$", "", regex=True))
        return Stamps(file, rows, seconds, seconds - utc)
    return _read_written(file, rows, text.tolist(), date_order)


def _iso(text: pd.Series, zone: str | None = None) -> np.ndarray:
    return pa.array(text).cast(pa.timestamp("s", zone)).cast(pa.int64()).to_numpy(zero_copy_only=False)


def _read_written(file: str, rows: np.ndarray, texts: list[str], date_order: str | None) -> Stamps:
    dates, clocks, offsets = zip(*map(_split, texts), strict=True)
    codes, distinct = pd.factorize(np.array(dates, object))
    readings = {order: np.array([_day(date, order) for date in distinct]) for order in _ORDERS}
    if date_order != "year-first":  # nobody means 25/01/31 that way unless nothing else fits
        readings["year-first"] += np.where(
            np.isfinite(readings["day-first"] + readings["month-first"]).all(), np.nan, 0
        )
    if date_order is None and re.match(r"\d\d?\.\d\d?\.", distinct[0]):
        date_order = "day-first"  # as in every country that writes dates with points
    failures = {order: np.isnan(days).sum() for order, days in readings.items()}
    possible = [order for order in _ORDERS if failures[order] == min(failures.values())]
    days = readings[date_order if date_order in possible else possible[0]]
    seconds = days[codes] * DAY + np.array(clocks)

    zoned = ~np.isnan(np.array(offsets))
    wrong = np.flatnonzero(np.isnan(seconds))
    faults = []
    for place in wrong[:MOST_ALIKE]:
        problem = f"{quoted(texts[place])} is not a time" if texts[place] else "the time is blank"
        faults.append(Fault(file, problem, _WRITE, int(rows[place]), "time"))
    if len(wrong) == len(texts) > 1:
        faults = [replace(faults[0], problem=f"{faults[0].problem}, nor is any other cell of its column")]
    elif len(wrong) > MOST_ALIKE:
        faults.append(Fault(file, f"{len(wrong) - MOST_ALIKE:,} more cells that are not times", _WRITE))
    if not faults and zoned.any() and not zoned.all():
        row = int(rows[np.argmax(zoned != zoned[0])])
        faults.append(
            Fault(file, "only some times have a time zone", "Give one on all or none.", row, "time")
        )
    differ = np.any([readings[order] != days for order in possible], axis=0)[codes]
    if not faults and date_order not in possible and differ.any():
        place = np.argmax(differ)
        problem = f"{quoted(texts[place])} is ambiguous: no date in the file tells the day from the month"
        fix = f"Set {' or '.join(f'`date_order: {order}`' for order in possible)} in case.yaml."
        faults.append(Fault(file, problem, fix, int(rows[place]), "time"))
    if faults:
        raise InputError(faults)
    # Spreadsheets keep times as fractions of a day, which can fall a moment short of the hour.
    minutes = np.round(seconds / 60) * 60
    seconds = np.where(abs(seconds - minutes) <= 1, minutes, np.round(seconds)).astype(np.int64)
    return Stamps(file, rows, seconds, np.array(offsets, np.int64) if zoned.any() else None)


def _split(text: str) -> tuple[str, float, float]:
    """The date's text, the seconds since midnight (NaN if wrong) and the offset from UTC (NaN if none)."""
    text = text.casefold().lstrip("'")
    if compact := re.fullmatch(r"((?:19|2[01])\d{6}) ?(\d\d)(\d\d)?(\d\d)?", text):
        text = f"{compact[1]} {compact[2]}:{compact[3] or '00'}:{compact[4] or '00'}"
    elif bare_hour := re.fullmatch(r"(\d+[-/.]\w+[-/.]\d+) +(\d\d?)(\d\d)?", text):
        text = f"{bare_hour[1]} {bare_hour[2]}:{bare_hour[3] or '00'}"
    match = _CLOCK.search(text)
    if not match:
        return text, 0, np.nan
    digits = re.findall(r"\d\d?(?:(?<=[:.]\d\d[:.]\d\d)[.,]\d+)?", match["clock"])
    hour, minute, second = (float(part.replace(",", ".")) for part in [*digits, "0", "0"][:3])
    valid = minute < 60 and second < 60 and match["zone"] in (None, *ZONES)
    if match["half"]:
        valid, hour = valid and hour <= 12, hour % 12 + 12 * (match["half"] == "p")
    offset = ZONES.get(match["zone"], np.nan) * HOUR
    if parts := re.fullmatch(r"([-+])(\d\d?):?(\d\d)?", match["offset"] or ""):
        offset = int(f"{parts[1]}1") * (int(parts[2]) * HOUR + int(parts[3] or 0) * 60)
    clock = hour * HOUR + minute * 60 + second
    return text[: match.start()], clock if valid and clock <= DAY else np.nan, offset


def _day(text: str, order: str) -> float:
    """Days since 1970, or NaN. `order` settles only what the date itself leaves open."""
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return float(text.replace(",", ".")) - _SPREADSHEET_DAY_OF_1970
    text = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b|[年月日]", " ", text)
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)?$", r"\1 \2 \3", text)
    parts = re.findall(r"\d+|[^\W\d_]+|[^\s\w/.,-]", text)
    words = [part for part in parts if not part.isdecimal()]
    numbers = [part for part in parts if part.isdecimal()]
    if words:
        if len(words) > 1 or words[0] not in _MONTHS or len(numbers) not in (1, 2):
            return np.nan
        if len(numbers) == 1 and len(numbers[0]) != 4:  # `Jan-25` could be a month or a day
            return np.nan
        year, day = (numbers[0], numbers[-1]) if len(numbers[0]) == 4 else (numbers[-1], numbers[0])
        month, day = str(_MONTHS[words[0]]), day if len(numbers) == 2 else "1"
    elif len(numbers) == 3:
        year, month, day = (numbers[i] for i in _ORDERS["year-first" if len(numbers[0]) == 4 else order])
    elif len(numbers) in (1, 2) and max(map(len, numbers)) == 4:
        year, month, day = [*sorted(numbers, key=len, reverse=True), "1", "1"][:3]
    else:
        return np.nan
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2 or not 1 <= int(month) <= 12:
        return np.nan
    full_year = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 69 else 1900)
    if not full_year or not 1 <= int(day) <= calendar.monthrange(full_year, int(month))[1]:
        return np.nan
    return calendar.timegm((full_year, int(month), int(day), 0, 0, 0)) / DAY
