"""Short slices of a case. `cases SOURCE FOLDER YEARS DAYS` writes one."""

import sys

import numpy as np

from networks import Case, read_case, write_case


def first_days(case: Case, years: int, days: int) -> Case:
    """The first days of each of the first years, weighted to stand for the whole year."""
    case = case.first_years(min(years, len(case.years)))
    rows = np.flatnonzero(case.hours.groupby("year").cumcount() < 24 * days)
    return case.take_hours(rows, np.full(len(rows), case.settings.year_hours * len(case.years) / len(rows)))


if __name__ == "__main__":
    source, folder, years, days = sys.argv[1:]
    write_case(first_days(read_case(source), int(years), int(days)), folder)
