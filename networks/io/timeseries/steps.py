"""Arithmetic on times in seconds since 1970: calendars without 29 February, and how long a row holds."""

import numpy as np

from networks.io.timeseries.clocks import DAY, HOUR

YEAR = 365 * DAY
_MARCH = 59 * DAY


def year_of(seconds: np.ndarray) -> np.ndarray:
    """The calendar year of each time."""
    return seconds.astype("M8[s]").astype("M8[Y]").astype(np.int64) + 1970


def year_start(years: np.ndarray) -> np.ndarray:
    """The time at which each year starts."""
    return (years - 1970).astype("M8[Y]").astype("M8[s]").astype(np.int64)


def is_leap(years: np.ndarray) -> np.ndarray:
    """Which years are leap years."""
    return (years % 4 == 0) & ((years % 100 != 0) | (years % 400 == 0))


def on_leap_day(seconds: np.ndarray) -> np.ndarray:
    """Which times are on 29 February."""
    years = year_of(seconds)
    return is_leap(years) & ((seconds - year_start(years)) // DAY == _MARCH // DAY)


def into_year(seconds: np.ndarray) -> np.ndarray:
    """Seconds since New Year, in a calendar without 29 February."""
    years = year_of(seconds)
    since = seconds - year_start(years)
    return since - DAY * (is_leap(years) & (since >= _MARCH + DAY))


def in_years(years: np.ndarray, since: np.ndarray) -> np.ndarray:
    """The times in these years with the day and hour that `into_year` gave."""
    return year_start(years) + since + DAY * (is_leap(years) & (since >= _MARCH))


def shown(seconds: int) -> str:
    """A time as messages show it, such as `2025-01-31 13:00`."""
    return str(np.datetime64(int(seconds), "s").astype("M8[m]")).replace("T", " ")


def usual_step(seconds: np.ndarray) -> int | None:
    """The most common step between these sorted times, or None if they are irregular."""
    steps = np.diff(seconds)
    if not len(steps):
        return None
    step = int(np.sort(steps)[(len(steps) - 1) // 2])
    alike = int((abs(steps - step) <= 0.12 * step).sum())
    natural = step <= HOUR or step / DAY in (1, 7, 28, 29, 30, 31, 365, 366)
    return step if (alike > 1 and 2 * alike > len(steps)) or (natural and 2 * alike >= len(steps)) else None


def step_ends(seconds: np.ndarray, step: int | None) -> np.ndarray:
    """When each row's value stops applying: at the next time, or after one step if a gap follows."""
    new_year = year_start(year_of(seconds[-1:]) + 1)
    following = np.concatenate([seconds[1:], new_year])
    if step is None:
        return following
    own = seconds + step
    if step >= 28 * DAY and (seconds.astype("M8[s]").astype("M8[M]") == seconds.astype("M8[s]")).all():
        months = seconds.astype("M8[s]").astype("M8[M]") + round(step / DAY / 30.44)
        own = months.astype("M8[s]").astype(np.int64)
    # Weeks and thirds of a month run a little long at the end of a year or a month.
    ends = np.where(following - seconds <= (1.5 * step if step > HOUR else step), following, own)
    ends[-1] = max(ends[-1], own[-1])
    return ends
