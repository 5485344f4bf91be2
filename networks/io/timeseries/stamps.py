"""Read each row's timestamp, from one column or from several such as a date and an hour."""

import calendar
import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from networks.errors import InputError
from networks.findings import Findings, quoted
from networks.io.sheets.sheet import Sheet, stripped
from networks.io.timeseries import steps
from networks.io.timeseries.clock_changes import Empty, on_own_clock
from networks.io.timeseries.clocks import DAY, HOUR, Stamps
from networks.io.timeseries.time_columns import column_heading, date_alone, time_parts, zone_of, zone_of_title
from networks.io.timeseries.times import read_times

_AGAIN = r"(?i)(?:\s*dst|x|\*|b)$"  # after the second of two equal hours
_SPAN = r"^(.*\d:\d\d.*?)(?:\s+(?:-|to)\s+|\s*–\s*|/(?=\d{4}-)|-(?=\d+[-./]\d+[-./]\d+[ T]))\d.*$"
_DAYS = r"^(\d+[-./]\d+[-./]\d+)(?:\s+(?:-|to)\s+|\s*–\s*)\d+[-./]\d+[-./]\d+$"
_MONTH = "(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_NO_YEAR = (
    rf"^(\d\d?[-/.]\d\d?|\d\d?[- ]?{_MONTH}|{_MONTH}[- ]?\d\d?)\.?(,?\s+\d\d?(?::\d\d.*| ?[AaPp][Mm]))?$"
)
_LEAP_DAY = r"(?i)(?:(?:0?2|feb[a-z]*)\W*29|29\W*(?:0?2|feb[a-z]*))"
_ENTSO_E = {"UTC+1": "Europe/Brussels", "UTC+2": "Europe/Athens"}  # its `CET` changes in summer


@dataclass(frozen=True)
class Reading:
    """The user's settings for reading a file's times.

    `zone` is its time zone, and `likely_zone` one to try if it turns out to have daylight saving. `zone_fix`
    tells the user how to give the zone. Dates with no year are put in `year` or just before. `hourly` is true
    if the steps must be hours.
    """

    zone_fix: str
    year: int
    date_order: str | None = None
    labels: str | None = None
    zone: str | None = None
    likely_zone: str | None = None
    hourly: bool = False


def read_stamps(sheet: Sheet, reading: Reading, empty: Empty, findings: Findings) -> Stamps:
    """Read the start of each row's step, with UTC offsets if known. An hour's empty, skipped row goes."""
    parts = time_parts(sheet)
    if not parts:
        fix = "Start with a column `time`, the start of each step."
        raise sheet.error("this column is missing", fix, sheet.header_row, "time")
    if "count" in parts:
        stamps = _counted(sheet, parts, reading, findings)
    elif "time" in parts:
        stamps = _whole(sheet, parts["time"], parts, reading, findings)
    else:
        stamps = _in_parts(sheet, parts, reading, findings)
    if stamps.yearless and "count" not in parts:
        findings.note(sheet.file, "its dates have no year, so they serve for any year")
    if "repeat" in parts:
        flagged = stripped(sheet.cells[parts["repeat"]]).str.fullmatch("(?i)(?:y|yes|true|1)").to_numpy(bool)
        if pd.Index(stamps.seconds).duplicated(keep=False)[flagged].all():  # else it marks the whole summer
            stamps = replace(stamps, repeated=flagged)
    if stamps.offsets is not None or not (stamps.seconds % DAY).any():
        zone = reading.zone if stamps.offsets is None else None
        stamps = _beside_local(sheet, parts, stamps, reading)
    else:
        named = [
            column_heading(sheet, at).zone for role, at in parts.items() if role in ("time", "date", "hour")
        ]
        zone = stamps.zone or next(filter(None, named), None)
        if zone == "UTC" and ("local" in parts or not reading.zone or "utc" in str(sheet.header).lower()):
            utc = replace(stamps, offsets=np.zeros_like(stamps.seconds))
            return _beside_local(sheet, parts, utc, reading)
        zone = _chosen_zone(sheet, zone, reading, findings)
    if stamps.offsets is not None:
        return stamps
    return on_own_clock(stamps, zone, reading.likely_zone, reading.zone_fix, empty, findings)


def _chosen_zone(sheet: Sheet, named: str | None, reading: Reading, findings: Findings) -> str | None:
    """The time zone given by the user, or else by the header, or else by the title."""
    titled = named or zone_of_title(sheet.title)
    if reading.zone and titled and titled.startswith("UTC") and zone_of(reading.zone) != titled:
        findings.note(sheet.file, f"says {titled}, but was read in {reading.zone}, as asked")
    if reading.zone or named or not titled:
        return reading.zone or named
    if re.search(r"(?i)\blocal|\bnot\b", sheet.title):
        problem = f"its title speaks of {titled}, and leaves it open whether its times are on that clock"
        raise sheet.error(problem, reading.zone_fix, column="time")
    findings.note(sheet.file, f"its title says {titled}, so its times were read on that clock")
    return titled


def _beside_local(sheet: Sheet, parts: dict[str, int], stamps: Stamps, reading: Reading) -> Stamps:
    """Convert UTC times to local time, if the file has a column of local times too."""
    if "local" in parts and stamps.offsets is not None and not stamps.offsets.any():
        with suppress(InputError):
            local = _whole(sheet, parts["local"], {}, reading, Findings()).seconds
            if (abs(local - stamps.seconds) < DAY).all():
                zone = column_heading(sheet, parts["local"]).zone
                return replace(stamps, seconds=local, offsets=local - stamps.seconds, zone=zone)
    return stamps


def _whole(
    sheet: Sheet, position: int, parts: dict[str, int], reading: Reading, findings: Findings
) -> Stamps:
    """A column that has both the date and the time of day, or a span from one to another."""
    cells, own = sheet.cells[position], column_heading(sheet, position)
    if cells.dtype.kind == "M":
        stamps = read_times(sheet.file, cells, reading.date_order)
        return _started(stamps, _says_end(stamps, own.ends, reading), findings)
    text = stripped(cells)
    if text.str.contains(r"\d:\d\d-\d\d?:\d\d$").all() and text.str[-5:].nunique() > 3:  # no clock's offsets
        text = text.str.replace(r"-(\d\d?:\d\d)$", r" - \1", regex=True)
    spans = text.str.contains(r"\d.*(?:\s-\s|\sto\s|–|/\d{4}-|:\d\d-\d+[-./]).*\d").any()
    if spans and (starts := text.str.extract(_SPAN)[0].fillna(text.str.extract(_DAYS)[0])).notna().any():
        marks = text.str.extract(r"\(([A-Za-z/]+)\)$")[0].dropna().str.replace("EST$", "ET", regex=True)
        zone = zone_of(marks.iloc[0].split("/")[0].replace("WET", "wet/west")) if len(marks) else own.zone
        starts = starts.fillna(text).str.replace(r"\s*\([A-Za-z/]+\)$", "", regex=True)
        return replace(_dates(sheet.file, starts, reading), zone=_ENTSO_E.get(zone or "", zone))
    again = text.str.contains(r"(?i):\d\d(?:\s*dst|x|\*)$").to_numpy(bool)
    text = text.mask(again, text[again].str.replace(_AGAIN, "", regex=True)) if again.any() else text
    stamps = _dates(sheet.file, _with_zones(sheet, parts, text), reading)
    stamps = replace(stamps, repeated=again if again.any() else None)
    return _started(stamps, _says_end(stamps, own.ends or _ends_at_24(text), reading), findings)


def _in_parts(sheet: Sheet, parts: dict[str, int], reading: Reading, findings: Findings) -> Stamps:
    texts = {
        role: stripped(sheet.cells[at]).str.replace(r"^(\d+)\.0$", r"\1", regex=True)
        for role, at in parts.items()
    }
    if "date" in texts:
        days = texts["date"].map({text: date_alone(text) for text in texts["date"].unique()}).astype(str)
    else:
        days, reading = _calendar_days(sheet, texts, reading), replace(reading, date_order="year-first")
    yearless = not texts.keys() & {"date", "year"}
    if "hour" not in texts:
        stamps = replace(read_times(sheet.file, days, "year-first"), yearless=yearless)
        return _started(stamps, reading.labels == "end", findings)

    header, own = sheet.header[parts["hour"]], column_heading(sheet, parts["hour"])
    clock = texts["hour"].str.replace(r"^(?:1 day, 0|1900-01-01 00):00:00$", "24:00", regex=True)  # Excel's
    clock = clock.str.replace("\xa0", " ")
    spans = clock.str.contains(r"^\d\d?(?:\D*[-–]\D*\d\d?|:\d\d\s*[-–]\s*\d\d?:\d\d)$").mean() > 0.5
    ends = own.ends or clock.str.contains("(?i)^he").any()
    again = clock.str.contains(_AGAIN).to_numpy(bool)
    clock = clock.str.replace(
        r"\D*[-–].*" if spans else r"(?i)^(?:hour|he?) ?|(?:\s*dst|[x*ab])$", "", regex=True
    )
    numbered = clock.str.fullmatch(r"\d\d?").all()
    clock = clock.str.replace(r"^(\d\d?)$", r"\1:00", regex=True)
    # Hour 25 is the last of a long day, unless it stands in the place of the hour that is repeated.
    if (extra := (clock == "25:00").to_numpy(bool)).any():
        before = clock.mask(extra).ffill().fillna("")
        early = before.str.fullmatch("0?[123]:00") & (days == days.mask(extra).ffill()).fillna(False)
        clock, again = clock.mask(extra, before.where(early, "24:00")), again | extra
    stamps = _dates(sheet.file, _with_zones(sheet, parts, days + " " + clock), reading)
    stamps = replace(stamps, repeated=again if again.any() else None, yearless=yearless or stamps.yearless)
    if spans:
        return stamps
    from_zero = clock.str.fullmatch("0?0:00").any()
    if numbered and from_zero and (clock == "24:00").any():
        fix = "Number them from 0 to 23, or from 1 to 24."
        raise sheet.error("its hours include both 0 and 24", fix, column=header)
    from_one = (clock == "24:00").any() or (header.casefold() == "period" and not from_zero)
    if numbered and (ends or from_one or reading.labels == "end"):
        if reading.labels != "end":
            findings.note(sheet.file, "its hours count from 1, so hour 1 was taken to start at midnight")
        stamps = replace(stamps, seconds=stamps.seconds - HOUR, ending_step=HOUR)
    else:
        stamps = _started(stamps, _says_end(stamps, ends or _ends_at_24(clock), reading), findings)
    for role in texts.keys() & {"minute", "interval"}:
        number = _whole_numbers(sheet, parts[role])
        size = 60 if role == "minute" else HOUR // max(number.max(), 4)
        stamps = replace(stamps, seconds=stamps.seconds + (number - number.min()) * size)
    return stamps


def _calendar_days(sheet: Sheet, texts: dict[str, pd.Series], reading: Reading) -> pd.Series:
    """Dates, year first, from a month and perhaps its day, or else from the day of the year."""
    if "hour" in texts and "day" not in texts:
        fix = "Add a column `day`, with a row for each hour of each day."
        raise sheet.error("has months and hours, but no days", fix, sheet.header_row)
    if "month" not in texts:
        number = pd.to_numeric(texts["day"], errors="coerce").astype(float)
        year = texts.get("year", str(_stand_in(reading.year, number.max() == 366)))
        first = pd.to_datetime(pd.Series(year, number.index), format="%Y", errors="coerce")
        days = first + pd.to_timedelta((number - 1).where(number.between(1, 366)), "D")
        return days.dt.strftime("%Y-%m-%d").fillna("day " + texts["day"])
    days = texts["month"] + "-" + texts.get("day", "1")
    return texts.get("year", str(_stand_in(reading.year, days.str.fullmatch(_LEAP_DAY).any()))) + "-" + days


def _dates(file: str, text: pd.Series, reading: Reading) -> Stamps:
    """Times whose dates may lack the year."""
    if len(text) and re.match(_NO_YEAR, text.iloc[0]):
        date, clock = (part for _, part in text.str.extract(_NO_YEAR).items())
        year = _stand_in(reading.year, date.fillna("").str.fullmatch(_LEAP_DAY).any())
        joint = "." if "." in date.iloc[0] else "/"
        stamps = read_times(
            file, (date + f"{joint}{year}" + clock.fillna("")).fillna(text), reading.date_order
        )
        # `Jan-25` is a day only among the days next to it.
        if clock.notna().any() or (len(text) > 1 and np.median(abs(np.diff(stamps.seconds))) == DAY):
            return replace(stamps, yearless=True)
    return read_times(file, text, reading.date_order)


def _counted(sheet: Sheet, parts: dict[str, int], reading: Reading, findings: Findings) -> Stamps:
    """Hours, days or weeks that are numbered from New Year."""
    header, role = sheet.header[parts["count"]], column_heading(sheet, parts["count"]).role
    number = _whole_numbers(sheet, parts["count"])
    first, count = min(number.min(), 1), len(np.unique(number))
    doubtful = count > 8784 or (count in (12, 52, 53, 365, 366) and not reading.hourly)
    if role == "time" and doubtful:
        problem = f"numbers {count:,} steps, and does not say how long they are"
        fix = "Name the column `hour`, `day`, `week` or `month`, or give each row's time."
        raise sheet.error(problem, fix, sheet.header_row, header)
    if first == 0 and number.max() in (8760, 8784) and count == number.max() + 1:
        fix = "Remove the row that is not an hour of the year."
        raise sheet.error(f"its hours include both 0 and {number.max()}", fix, column=header)
    unit, size = {"day": ("day", DAY), "week": ("week", 7 * DAY)}.get(role, ("hour", HOUR))
    findings.note(sheet.file, f"its {unit}s are numbered, and {unit} {first} was taken to start at New Year")
    since, rows = (number - first) * size, sheet.cells.index.to_numpy()
    if "year" in parts:
        years = read_times(sheet.file, sheet.cells[parts["year"]], None).seconds
        longest = pd.Series(since).groupby(years).transform("max").to_numpy()
        common = steps.in_years(steps.year_of(years), since)
        return Stamps(sheet.file, rows, np.where(longest >= steps.YEAR, years + since, common))
    if since.max() >= 366 * DAY:
        return Stamps(
            sheet.file, rows, steps.in_years(reading.year + since // steps.YEAR, since % steps.YEAR)
        )
    year = _stand_in(reading.year, since.max() >= steps.YEAR)
    return Stamps(sheet.file, rows, steps.year_start(np.array(year)) + since, yearless=True)


def _whole_numbers(sheet: Sheet, position: int) -> np.ndarray:
    text = stripped(sheet.cells[position]).str.replace(r"\.0$|[, ](\d{3})$", r"\1", regex=True)
    for row, cell in text[~text.str.fullmatch("[0-9]{1,6}")].head(1).items():
        problem = f"{quoted(cell)} is not a whole number, as the others are"
        raise sheet.error(problem, "Number every row.", row, sheet.header[position])
    return text.astype(np.int64).to_numpy()


def _stand_in(year: int, leap: bool) -> int:
    """The latest year up to this one that has as many days as the file."""
    return next(each for each in range(year, year - 9, -1) if calendar.isleap(each) == leap)


def _with_zones(sheet: Sheet, parts: dict[str, int], text: pd.Series) -> pd.Series:
    """With the letters of a column such as `Time Zone`, where that tells summer time from standard time."""
    if "zone" in parts:
        letters = stripped(sheet.cells[parts["zone"]])
        if letters.str.fullmatch("(?:[ECMP][SD]T|CES?T|UTC|GMT)").all():
            return text + " " + letters
    return text


def _ends_at_24(text: pd.Series) -> bool:
    """Whether midnight is written 24:00, and never 00:00."""
    return bool(
        text.str.contains("(?:^|[ T])24:00").any() and not text.str.contains("(?:^|[ T])0?0:00").any()
    )


def _says_end(stamps: Stamps, marked: bool, reading: Reading) -> bool | None:
    """True if the user says that times end their steps, and None if only the file does."""
    if reading.labels:
        return reading.labels == "end"
    return None if marked and (stamps.seconds % DAY).any() else False


def _started(stamps: Stamps, ends: bool | None, findings: Findings) -> Stamps:
    """Shift times that label the end of each step to its start."""
    if ends is False:
        return stamps
    if ends is None:
        findings.note(stamps.file, "its times mark the end of each step, and were read so")
    distinct = np.unique(stamps.seconds)
    step = int(np.sort(np.diff(distinct))[(len(distinct) - 2) // 2]) if len(distinct) > 1 else HOUR
    if step < 28 * DAY:
        return replace(stamps, seconds=stamps.seconds - step, ending_step=step)
    months = (stamps.seconds + DAY).astype("M8[s]").astype("M8[M]") - round(step / DAY / 30.4)
    return replace(stamps, seconds=months.astype("M8[s]").astype(np.int64))
