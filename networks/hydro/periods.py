"""Reservoir storage over a multi-year period, assuming that it changes by the same amount in each year.

The modelled year is the mean of those years. The `swing` is how far the first and the last lie from it.
"""

import numpy as np

from networks.case import Case


def swing_share(case: Case) -> np.ndarray:
    """By modelled year, the swing as a share of the change over the whole period."""
    spans = case.spans().to_numpy()
    return (spans - 1) / (2 * spans)


def period_ends(case: Case, year_ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By modelled year and dam, the storage that the period ends with, and the swing."""
    ends = [case.dams["initial_storage"].to_numpy(float)]
    for share, last in zip(swing_share(case), year_ends, strict=True):
        ends.append((last - share * ends[-1]) / (1 - share))
    return np.array(ends[1:]), np.abs(np.array(ends[1:]) - year_ends)


def year_end_storage(case: Case, storage: np.ndarray) -> np.ndarray:
    """The rows that end each year, of a storage by hour, or by calendar day if the case's days are linked."""
    year = case.hours["year"].to_numpy()
    year = year[case.calendar.starts][case.calendar.prototype] if case.calendar else year
    return storage[np.diff(year, append=0) != 0]


def last_year_share(case: Case) -> float:
    """The discount factor of the horizon's last year, divided by the discount weight of the last period."""
    return (1 + case.settings.discount_rate) ** (1 - case.settings.years.count) / case.discount().iloc[-1]
