"""Training and test periods, cut into scenarios. A scenario is some consecutive rows of `case.hours`."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from networks.case import Case
from networks.errors import Fault, InputError
from reductions.temporal.timeline import step_hours

Scenarios = list[np.ndarray]
TRAINING_YEARS, TEST_YEARS = 3, 2  # the most that are used unasked

_MOMENT = re.compile(r"\d{4}(-\d\d(-\d\d([ T]\d\d(:00)?)?)?)?")


def split(
    case: Case,
    train: Sequence[str] = (),
    test: Sequence[str] = (),
    months: Sequence[int] = (),
    length: int | None = None,
) -> tuple[Scenarios, Scenarios]:
    """The training and test scenarios. Whichever period is not given is the rest of the case.

    With neither, the last third of the years is held out, or of the hours if there is only one year.
    """
    time, year = case.hours["time"], case.hours["year"].to_numpy()
    if wrong := [month for month in months if month not in range(1, 13)]:
        raise InputError(Fault("--months", f"{wrong[0]} is not a month", "Give numbers such as 8,9,10."))
    if length is not None and length < 2:
        raise InputError(Fault("--scenario-hours", f"{length} is too few", "Give 2 or more."))
    usable = time.dt.month.isin(months or range(1, 13)).to_numpy()
    training, held = _hours_in(case, train, "--train"), _hours_in(case, test, "--test")
    if (both := training & held & usable).any():
        first, last = time[both].iloc[[0, -1]]
        problem = f"they overlap from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"
        raise InputError(
            Fault("--train and --test", problem, "A fit must be tested on hours it has not seen.")
        )
    years = np.unique(year[usable])
    if train or test:
        training, held = training if train else ~held, held if test else ~training
    elif len(years) > 1:
        cut = len(years) - max(1, len(years) // 3)
        training = np.isin(year, spread(years[:cut], TRAINING_YEARS))
        held = np.isin(year, spread(years[cut:], TEST_YEARS))
    else:
        day = max(24 // step_hours(case), 1) if usable.sum() >= 72 else 1
        training = np.cumsum(usable) <= round(2 / 3 * usable.sum() / day) * day
        held = ~training
    found = []
    for flag, hours in (("--train", training), ("--test", held)):
        found.append(scenarios(case, hours & usable, length))
        if not found[-1]:
            fix = f"{_span(case)} Leave it some, in the --months that you give."
            raise InputError(Fault(flag, "this period has no hours", fix))
    return found[0], found[1]


def spread(years: np.ndarray, most: int) -> np.ndarray:
    """Up to so many years, evenly spaced from the first to the last."""
    return years[np.unique(np.linspace(0, len(years) - 1, most).round().astype(int))]


def scenarios(case: Case, hours: np.ndarray, length: int | None = None) -> Scenarios:
    """Each unbroken stretch of these hours within a year, or its whole pieces of `length` if it has any."""
    rows, year = np.flatnonzero(hours), case.hours["year"].to_numpy()
    back = np.diff(case.hours["time"].to_numpy()[rows]) <= np.timedelta64(0)  # where another weather begins
    found = []
    for stretch in np.split(
        rows, 1 + np.flatnonzero((np.diff(rows) > 1) | (np.diff(year[rows]) != 0) | back)
    ):
        size = min(max((length or 0) // step_hours(case), 0) or len(stretch), len(stretch))
        found += list(stretch[: len(stretch) - len(stretch) % size].reshape(-1, size)) if size else []
    return found


def _hours_in(case: Case, periods: Sequence[str], flag: str) -> np.ndarray:
    time, inside = case.hours["time"], np.zeros(len(case.hours), bool)
    for text in periods:
        ends = [end.strip() for end in str(text).split("..")]
        try:
            if len(ends) > 2 or not all(map(_MOMENT.fullmatch, ends)):
                raise ValueError
            first, last = pd.Period(ends[0]).start_time, pd.Period(ends[-1]).end_time
        except ValueError:
            fix = "Write it like 2017, 2013..2016 or 2018-08-01..2018-08-14. Both ends are included."
            raise InputError(Fault(flag, f"{text!r} is not a period", fix)) from None
        if not (own := time.between(first, last).to_numpy()).any():
            raise InputError(Fault(flag, f"the case has no hours in {text}", _span(case)))
        inside |= own
    return inside


def _span(case: Case) -> str:
    first, last = case.hours["time"].iloc[[0, -1]]
    return f"The case runs from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}."
