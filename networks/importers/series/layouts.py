"""The publishers' layouts. Each gives a page's gauges, or none if the page is in another layout."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from networks.importers.series.page import Gauge, Page
from networks.io.sheets.sheet import header_key
from networks.io.timeseries.clocks import DAY, HOUR
from networks.io.timeseries.times import ZONES

_EIA_TIME = ("utc_time", "utc_time_at_end_of_hour")
_EIA_CODES = {"D": "demand", "DF": "demand forecast", "NG": "net generation", "TI": "total interchange"}
_EIA_FUELS = {"COL": "coal", "NG": "gas", "NUC": "nuclear", "OIL": "oil", "WAT": "hydro", "SUN": "solar"}
_EIA_FUELS |= {"WND": "wind", "OTH": "other", "UNK": "unknown"}
_BPA_WORDS = ("basepoint", "wind", "solar", "load", "hydro", "thermal", "fossil", "nuclear", "interchange")
_PATH = re.compile(r"([^.]+)\.([^.]+)\.[^.]+\.(~?\d\w*)\.(~?\d\w*)\.[^[]+?(?: *\[(.*)\])?")
_SECONDS = {"": 0, "Minute": 60, "Hour": HOUR, "Day": DAY, "Week": 7 * DAY}
_USGS_CODES = {"00060": ("discharge", "cfs"), "00065": ("gage height", "ft"), "00054": ("storage", "acre-ft")}
_USGS_STATISTICS = {"00003": "", "00001": " maximum", "00002": " minimum", None: ""}
_CANADA_CODES = {"1": ("discharge", "m3/s"), "2": ("level", "m")}

# A header with some of these may be that of a layout.
HEADERS = (*_EIA_TIME, "ba", "balancing_authority", "date/time", "date_time", "date", "agency_cd", "param")


def _eia_930(page: Page) -> Iterator[Gauge]:
    """A balancing authority's workbook, or a six-month file of them all. Times end the hour."""
    time, authority = page.sheet.find(*_EIA_TIME), page.sheet.find("ba", "balancing_authority")
    if time is None or authority is None:
        return
    local = page.sheet.find("local_time", "local_time_at_end_of_hour")
    for code, own in page.split_by(authority):
        ends = own.times(time).seconds
        offset = 0 if local is None else int((own.times(local).seconds - ends).min())
        for position, header in enumerate(page.sheet.header):
            if name := _eia_name(header):
                yield own.gauge(position, f"{code} {name}", "MW", ends - HOUR, offset, name, header)


def _eia_name(header: str) -> str | None:
    """The name of a column of power. The others are flags and checks."""
    if coded := re.fullmatch(r"(Published |Adjusted |Imputed )?(D|DF|NG|TI)", header):
        return (coded[1] or "").lower() + _EIA_CODES[coded[2]]
    if header.startswith("NG: "):
        return _EIA_FUELS.get(header[4:], header[4:])
    if "(MW)" in header or re.fullmatch(
        rf"(?i)(adjusted |imputed )?({'|'.join(_EIA_CODES.values())})", header
    ):
        return " ".join(re.sub(r"\(MW\)|[()]", " ", header).lower().split())
    return None


def _bpa_operations(page: Page) -> Iterator[Gauge]:
    """Readings every five minutes, on the Pacific clock: a year's workbook, or the last week's text."""
    if page.sheet.find("date/time") != 0 or "BPA" not in " ".join([page.title, *page.sheet.header]):
        return
    page = page.where(page.text(0) != "")
    seconds, offset = page.in_utc(page.times(0), "America/Los_Angeles")
    headers = page.sheet.header[1:]
    short = [next((word for word in _BPA_WORDS if word in name.lower()), name) for name in headers]
    for position, (header, name) in enumerate(zip(headers, short, strict=True), 1):
        yield page.gauge(position, name if short.count(name) == 1 else header, "MW", seconds, offset, header)


def _bpa_streamflows(page: Page) -> Iterator[Gauge]:
    """One site's days. Only the file's name tells the site."""
    for position, header in enumerate(page.sheet.header if page.sheet.find("date") == 0 else ()):
        if marked := re.fullmatch(r"(.+?) *\(units?: *(.+)\)", header):
            site = re.split(r"[_.]", page.sheet.file)[0]
            name = site if len(page.sheet.header) == 2 else f"{site} {marked[1]}"
            yield page.gauge(position, name, marked[2], page.times(0).seconds, None, header, marked[1])


def _dataquery(page: Page) -> Iterator[Gauge]:
    """A header is place.quantity.type.interval.duration.version. With a duration, its time ends the step."""
    columns = {at: parts for at, text in enumerate(page.sheet.header) if (parts := _PATH.fullmatch(text))}
    if page.sheet.find("date_time") != 0 or not columns:
        return
    stamps = page.times(0)
    names = [f"{parts[1]} {parts[2]}" for parts in columns.values()]
    for name, (position, parts) in zip(names, columns.items(), strict=True):
        interval, duration = _period(parts[3]), _period(parts[4])
        if interval is None or duration is None:
            page.findings.note(page.sheet.file, "has steps over a week, and was left out", column=parts[0])
            continue
        if duration >= DAY:  # a day that ends at midnight in summer ends at 23:00 in standard time
            seconds, offset = (stamps.seconds + DAY // 2) // DAY * DAY, None
        else:
            seconds, offset = page.in_utc(stamps, "UTC-8")
        name = name if names.count(name) == 1 else parts[0].split(" [")[0]
        gauge = page.gauge(position, name, parts[5] or "", seconds - duration, offset, parts[0], parts[2])
        yield replace(gauge, stated_step=interval)


def _period(text: str) -> int | None:
    """The seconds in `0`, `1Hour` or `~6Hours`."""
    parts = re.fullmatch(r"~?(\d+)(|Minute|Hour|Day|Week)s?", text)
    return int(parts[1]) * _SECONDS[parts[2]] if parts else None


def _usgs(page: Page) -> Iterator[Gauge]:
    """Tab-separated RDB, whose first row gives the width of each field. Readings name their own clock."""
    site, time, clock = page.sheet.find("site_no"), page.sheet.find("datetime"), page.sheet.find("tz_cd")
    if site is None or time is None:
        return
    for number, own in page.where(~page.text(site).str.fullmatch(r"\d+s")).split_by(site):
        seconds, offset = own.times(time).seconds, None
        if clock is not None:
            hours = own.text(clock).str.lower().map(ZONES)
            for row in hours.index[hours.isna()][:1]:
                fix = "Download it again, in UTC."
                raise page.sheet.error("this time zone is not known", fix, row, "tz_cd")
            summer = own.text(clock).str.endswith("DT").to_numpy(int)
            offsets = hours.to_numpy(np.int64) * HOUR
            seconds, offset = seconds - offsets, int((offsets - summer * HOUR).min())
        codes = {
            at: re.fullmatch(r"\d+_(\d{5})(?:_(\d{5}))?", text) for at, text in enumerate(own.sheet.header)
        }
        kinds = [code.groups() for code in codes.values() if code]
        for position, code in codes.items():
            if code:
                quantity, unit = _USGS_CODES.get(code[1], (code[1], ""))
                quantity += _USGS_STATISTICS.get(code[2], f" {code[2]}")
                name = f"{number} {quantity if kinds.count(code.groups()) == 1 else code[0]}"
                yield own.gauge(position, name, unit, seconds, offset, quantity, code[0])


def _water_survey(page: Page) -> Iterator[Gauge]:
    """A row for each station, parameter and day."""
    station, parameter, date, value = (page.sheet.find(key) for key in ("id", "param", "date", "value"))
    if station is None or parameter is None or date is None or value is None:
        return
    page = page.where(pd.Series([header_key(text) != "param" for text in page.text(parameter)]))
    for number, rows in page.split_by(station):
        for code, own in rows.split_by(parameter):
            quantity, unit = _CANADA_CODES.get(code, (code, ""))
            yield own.gauge(value, f"{number} {quantity}", unit, own.times(date).seconds, None, quantity)


# The figures that a publisher writes for a missing or rejected value. In any other's file they are real.
CODES = {"Corps Dataquery": (-901, -902), "USGS": (-999999,), "Water Survey of Canada": (-99999,)}
LAYOUTS: dict[str, Callable[[Page], Iterator[Gauge]]] = {
    "EIA-930": _eia_930,
    "BPA operations": _bpa_operations,
    "BPA modified streamflows": _bpa_streamflows,
    "Corps Dataquery": _dataquery,
    "USGS": _usgs,
    "Water Survey of Canada": _water_survey,
}
