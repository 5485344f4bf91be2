"""The steps and days of a case's line of hours."""

from collections.abc import Iterator

import numpy as np

from networks.case import Case
from networks.errors import Fault, InputError


def step_hours(case: Case) -> int:
    """The clock hours from one row of `hours` to the next: 1, unless `hours:` has left its `step` column."""
    return int(case.hours["step"].iloc[0]) if "step" in case.hours else 1


def refuse_linked(case: Case) -> None:
    if case.calendar:
        problem = "the hours cannot be changed again once the days are linked"
        raise InputError(Fault("", problem, "Move this before the step that has storage=linked."))


def rows_by_year(case: Case) -> Iterator[tuple[int, np.ndarray]]:
    years = case.hours["year"].to_numpy()
    for year in case.years:
        yield int(year), np.flatnonzero(years == year)


def split_days(case: Case, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One year's rows as whole days (a day to a row) from its first hour on, and those left at its end."""
    length = 24 // step_hours(case)
    whole = len(rows) - len(rows) % length
    return rows[:whole].reshape(-1, length), rows[whole:]
