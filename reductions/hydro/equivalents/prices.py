"""Estimate a case's nodal prices by a quick solve, to train equivalents on."""

import numpy as np

from networks.case import Case
from networks.errors import Fault, InputError
from reductions.context import Context, dataset_of
from reductions.hydro.equivalents.schedules import first_weather
from reductions.temporal.days import FIRST_PASS_DAYS, FIRST_PASS_GAP, days
from reductions.temporal.timeline import rows_by_year, split_days, step_hours


def check_has_prices(case: Case) -> None:
    """Raise `InputError` if the case has no load to set prices."""
    if not case.load.to_numpy().any():
        fix = "Use `tailrace equivalent` with --prices."
        raise InputError(Fault("", "the case has no load, so it has no prices of its own to train on", fix))


def own_prices(case: Case, context: Context) -> np.ndarray:
    """Prices by hour and node from a plan on representative days. Each day takes its representative's."""
    check_has_prices(case := first_weather(case))
    context.tell("the case's own prices")
    whole = case.calendar is not None or 24 % step_hours(case) != 0
    few = None if whole else days(case, context, FIRST_PASS_DAYS, scaling="linear")
    solved = context.solve(few.case if few else case, gap=FIRST_PASS_GAP)
    prices = dataset_of(solved, "the prices")["price"].transpose("hour", "node").to_numpy()
    if few is None or few.case is case:
        return prices
    stands_for = []
    for (year, rows), (_, kept) in zip(rows_by_year(case), rows_by_year(few.case), strict=True):
        rest = len(split_days(case, rows)[1])
        representatives = kept[: len(kept) - rest].reshape(-1, 24 // step_hours(case))
        stands_for += [
            representatives[few.details["years"][str(year)]["clusters"]].ravel(),
            kept[len(kept) - rest :],
        ]
    return prices[np.concatenate(stands_for)]
