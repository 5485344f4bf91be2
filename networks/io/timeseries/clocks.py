"""Time zones, and the conversion of every series to the model's standard time."""

import datetime
import re
import zoneinfo
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from networks.errors import Fault, InputError
from networks.settings import Settings

HOUR = 3600
DAY = 24 * HOUR
ZONE_FIX = "Write one like America/Denver, UTC or UTC-7."


@dataclass(frozen=True)
class Stamps:
    """A file's timestamps in local time, as seconds since 1970, with their UTC offsets if known.

    `zone` is its time zone. `repeated` has the rows that are marked as the second of two equal hours, and
    `ending_step` is how far the times were moved back from labels that ended their steps.
    """

    file: str
    rows: np.ndarray
    seconds: np.ndarray
    offsets: np.ndarray | None = None
    zone: str | None = None
    repeated: np.ndarray | None = None
    ending_step: int = 0
    yearless: bool = False

    @property
    def utc(self) -> np.ndarray:
        """The times in UTC, or as they are if their offsets are unknown."""
        return self.seconds if self.offsets is None else self.seconds - self.offsets

    @property
    def standard(self) -> int | None:
        """The offset of the file's standard time."""
        if self.offsets is None:
            return None
        return standard_offset(self.zone) if self.zone else int(self.offsets.min())


def zone_named(name: str) -> datetime.tzinfo | None:
    """The time zone with an IANA name or an offset such as `UTC-7`, or None if there is none."""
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
    return own.seconds if own.offsets is None else own.utc + _model_offset(name, stamps, settings)


def _model_offset(name: str, stamps: Mapping[str, Stamps], settings: Settings) -> int:
    if zone := settings.time_zone or settings.series_time_zones.get("load"):
        return standard_offset(zone)
    load = stamps.get("load")
    unzoned = [
        other.file
        for key, other in stamps.items()
        if other.offsets is None and (key == "load" or (other.seconds % DAY).any())
    ]
    if unzoned:
        problem = (
            f"its times have a time zone, but those of {unzoned[0]} do not, so the two cannot be lined up"
        )
        fix = f"Set `time_zone` in case.yaml to the clock of {unzoned[0]}, such as `time_zone: UTC`."
        raise InputError(Fault(stamps[name].file, problem, fix, int(stamps[name].rows[0]), "time"))
    return (load.standard if load else 0) or 0
