"""Puts the times of every series on one clock that never changes."""

import datetime
import re
import zoneinfo
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from networks.errors import Fault, InputError
from networks.settings import Settings

HOUR = 3600
DAY = 24 * HOUR


@dataclass(frozen=True)
class Stamps:
    """The times of a file as written, in seconds since 1970, with their offsets from UTC if they have any."""

    file: str
    rows: np.ndarray
    seconds: np.ndarray
    offsets: np.ndarray | None = None


def zone_named(name: str) -> datetime.tzinfo | None:
    if fixed := re.fullmatch(r"(?:UTC|GMT|Z)?(?:([-+])(0?\d|1[0-4]):?([0-5]\d)?)?", name.upper()):
        offset = datetime.timedelta(hours=int(fixed[2] or 0), minutes=int(fixed[3] or 0))
        return datetime.timezone(-offset if fixed[1] == "-" else offset)
    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        return None


def standard_offset(zone: str) -> int:
    """The seconds by which a zone's standard time is ahead of UTC."""
    winter_and_summer = [datetime.datetime(2025, month, 1, tzinfo=zone_named(zone)) for month in (1, 7)]
    return min(
        int((moment.utcoffset() or datetime.timedelta()).total_seconds()) for moment in winter_and_summer
    )


def on_model_clock(name: str, stamps: Mapping[str, Stamps], settings: Settings) -> np.ndarray:
    """The start of each step of one series, in standard time."""
    own = stamps[name]
    # A label that ends a step is on the clock of the step's start, so go back before changing clocks.
    seconds = _starts(own.seconds) if settings.series_labels.get(name) == "end" else own.seconds
    offsets = own.offsets
    if offsets is None and name in settings.series_time_zones:
        offsets = local_offsets(own, seconds, settings.series_time_zones[name])
    if offsets is None:
        return seconds
    return seconds - offsets + _model_offset(name, stamps, settings)


def _starts(ends: np.ndarray) -> np.ndarray:
    distinct = np.unique(ends)
    step = int(np.median(np.diff(distinct))) if len(distinct) > 1 else HOUR
    if step < 28 * DAY:
        return ends - step
    months = (ends + DAY).astype("M8[s]").astype("M8[M]") - round(step / DAY / 30.4)
    return months.astype("M8[s]").astype(np.int64)


def _model_offset(name: str, stamps: Mapping[str, Stamps], settings: Settings) -> int:
    if zone := settings.time_zone or settings.series_time_zones.get("load"):
        return standard_offset(zone)
    load = stamps.get("load")
    unzoned = [
        other.file
        for key, other in stamps.items()
        if other.offsets is None
        and key not in settings.series_time_zones
        and (key == "load" or (other.seconds % DAY).any())
    ]
    if unzoned:
        problem = (
            f"its times have a time zone, but those of {unzoned[0]} do not, so the two cannot be lined up"
        )
        fix = f"Set `time_zone` in case.yaml to the clock of {unzoned[0]}, such as `time_zone: UTC`."
        raise InputError(Fault(stamps[name].file, problem, fix, int(stamps[name].rows[0]), "time"))
    return int(load.offsets.min()) if load and load.offsets is not None else 0


def local_offsets(stamps: Stamps, seconds: np.ndarray, zone: str) -> np.ndarray:
    """When the clocks go back, the first of two equal times is summer time."""
    times = pd.DatetimeIndex(seconds.astype("M8[s]"))
    first = ~times.duplicated(keep="first" if seconds[0] <= seconds[-1] else "last")
    local = times.tz_localize(zone_named(zone), ambiguous=first, nonexistent="NaT")
    for place in np.flatnonzero(local.isna()):
        problem = f"{times[place]:%Y-%m-%d %H:%M} never happened in {zone}: the clocks went forward"
        fix = "If the file keeps standard time all year, give its zone as an offset, such as UTC-7."
        raise InputError(Fault(stamps.file, problem, fix, int(stamps.rows[place]), "time"))
    return seconds - local.tz_convert(None).to_numpy("M8[s]").astype(np.int64)
