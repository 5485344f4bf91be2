"""Daylight saving time: days of 23 and 25 hours, in each publisher's way of labelling them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from networks.errors import Fault, InputError
from networks.findings import Findings
from networks.io.timeseries import steps
from networks.io.timeseries.clocks import DAY, HOUR, Stamps, zone_named

# Which of the rows at these places hold no value.
Empty = Callable[[np.ndarray], np.ndarray]


def on_own_clock(
    stamps: Stamps, zone: str | None, likely: str | None, fix: str, empty: Empty, findings: Findings
) -> Stamps:
    """Add the UTC offsets of `zone`, or of the `likely` zone if the file's clock changes match it."""
    if zone and (not zone.startswith("UTC") or not _changes(stamps)):
        return in_zone(stamps, zone, empty)
    if likely and (breaks := _breaks(stamps.seconds)):
        try:
            moved = in_zone(stamps, likely, empty)
        except InputError:
            pass
        else:
            if _breaks(moved.utc) < breaks and len(np.unique(moved.utc)) == len(moved.utc):
                findings.note(stamps.file, f"its clock changes as in {likely}, and was read in that zone")
                return moved
    if places := _changes(stamps):
        when = steps.shown(stamps.seconds[places[0]])[:10]
        problem = f"its clock changes for daylight saving: {when} has an hour twice"
        raise InputError(Fault(stamps.file, problem, fix, int(stamps.rows[places[0]]), "time"))
    return stamps


def in_zone(stamps: Stamps, zone: str, empty: Empty | None = None) -> Stamps:
    """Add a zone's UTC offsets, and drop the empty rows of the hour that is skipped in spring."""

    def unexplained(places: np.ndarray, utc: np.ndarray) -> np.ndarray:
        skipped = places[np.isnan(utc)]
        return skipped[~empty(skipped)] if empty and len(skipped) else skipped

    def sound(places: np.ndarray, utc: np.ndarray) -> bool:
        return not len(unexplained(places, utc)) and pd.Index(utc[~np.isnan(utc)]).is_unique

    seconds, step = stamps.seconds, stamps.ending_step
    second = _second_of_two(stamps)
    utc, days = _in_utc(seconds, second, zone), seconds // DAY
    odd = np.unique(days[np.isnan(utc) | pd.Index(utc).duplicated()]) if step else np.array([], int)
    midnights = [_in_utc((odd + n) * DAY, np.zeros(len(odd), bool), zone, True) for n in (0, 1)]
    for day, start, end in zip(odd, *midnights, strict=True):
        own = np.flatnonzero(days == day)
        if end - start == DAY or sound(own, utc[own]):
            continue
        # A label may be the time on the wall as the hour ends, or the hour's number in its day.
        on_wall = _in_utc(seconds[own] + step, second[own], zone) - step
        counted = seconds[own] - day * DAY + HOUR * second[own]
        if sound(own, on_wall):
            utc[own] = on_wall
        elif np.array_equal(np.sort(counted), np.linspace(0, end - start, len(own), endpoint=False)):
            utc[own] = start + counted
    for place in unexplained(np.arange(len(utc)), utc)[:1]:
        problem = f"{steps.shown(seconds[place])} never happened in {zone}: the clocks went forward"
        fix = "If the file keeps standard time all year, give its zone as an offset, such as UTC-7."
        raise InputError(Fault(stamps.file, problem, fix, int(stamps.rows[place]), "time"))
    kept = ~np.isnan(utc)
    offsets = seconds[kept] - utc[kept].astype(np.int64)
    return replace(
        stamps, rows=stamps.rows[kept], seconds=seconds[kept], offsets=offsets, zone=zone, repeated=None
    )


def _second_of_two(stamps: Stamps) -> np.ndarray:
    """The rows that the file marks as repeats, or else the later of two with one time."""
    if stamps.repeated is not None and stamps.repeated.any():
        return stamps.repeated
    return pd.Index(stamps.seconds).duplicated("first" if stamps.seconds[0] <= stamps.seconds[-1] else "last")


def _in_utc(seconds: np.ndarray, second: np.ndarray, zone: str, shift: bool = False) -> np.ndarray:
    """NaN for a time that never happened, unless it is to be shifted to the next that did."""
    times = pd.DatetimeIndex(seconds.astype("M8[s]"))
    local = times.tz_localize(zone_named(zone), ~second, "shift_forward" if shift else "NaT")
    return np.where(local.isna(), np.nan, local.tz_convert(None).to_numpy("M8[s]").astype(np.int64))


def _breaks(seconds: np.ndarray) -> int:
    """How many steps differ from the usual one, among steps of an hour or less."""
    gaps = np.diff(np.sort(seconds))
    usual = np.median(gaps) if len(gaps) else 0
    return int((gaps != usual).sum()) if 0 < usual <= HOUR else 0


def _changes(stamps: Stamps) -> list[int]:
    """The rows that repeat a time, if all do so as when clocks go back: on a weekend night, once a year."""
    if stamps.repeated is not None and stamps.repeated.any():
        return np.flatnonzero(stamps.repeated).tolist()
    places = np.flatnonzero(pd.Index(stamps.seconds).duplicated())
    times = pd.DatetimeIndex(stamps.seconds[places].astype("M8[s]"))
    nights = (times.day_of_week == 6) & (times.hour < 4) & times.month.isin([3, 4, 9, 10, 11])
    return places.tolist() if nights.all() and (stamps.seconds % DAY).any() else []
