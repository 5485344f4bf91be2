"""The reduction `days:N`, which clusters each year to N representative days."""

from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import PositiveInt

from networks.case import Case
from networks.derived.margins import with_peaks
from networks.errors import Fault, InputError
from networks.weather import each_weather, in_each_weather
from reductions.context import Context, plan_of
from reductions.plugin import Reduced, checked_by
from reductions.temporal.clustering import METHODS
from reductions.temporal.day_features import DayFeatures
from reductions.temporal.representative_days import check_days, keep_days
from reductions.temporal.timeline import rows_by_year, split_days

FIRST_PASS_DAYS = 30
FIRST_PASS_GAP = 0.005  # its capacities only weigh the features
SUMMER = range(5, 11)  # the other months are winter, so that the year's own peak is always kept


def _check(case: Case, count: int, scaling: str) -> None:
    check_days(case)
    if scaling == "peaks" and count <= 2:
        for year, rows in rows_by_year(case):
            whole, _ = split_days(case, rows)
            if len(whole) > count and count <= (peaks := len(_peak_days(case, whole))):
                problem = f"the peak days of {year} leave no day to stand for the others"
                raise InputError(Fault("", problem, f"Ask for at least {peaks + 1} days."))


@checked_by(_check)
def days(
    case: Case,
    context: Context,
    count: PositiveInt,
    *,
    scaling: Literal["linear", "peaks", "rescale", "capacity"] = "capacity",
    features: Literal["inflow", "calendar"] = "inflow",
    method: Literal["minimax", "kmeans", "kmedoids"] = "minimax",
    storage: Literal["stretched", "linked"] = "stretched",
) -> Reduced:
    """N weighted days stand for each year: days:N, with scaling=, features=, method= and storage=."""
    years = {year: split_days(case, rows) for year, rows in rows_by_year(case)}
    shortens = any(len(whole) > count for whole, _ in years.values())
    vectors = DayFeatures(case, calendar=features == "calendar")
    plan = None
    if scaling == "capacity" and shortens and vectors.sites:
        first = days(case, context, FIRST_PASS_DAYS, scaling="linear", features=features, method=method)
        plan = plan_of(context.solve(first.case, gap=FIRST_PASS_GAP), "capacity scaling")

    weight = case.hours["weight"].to_numpy(float)
    representatives = {}
    for year, (whole, _) in years.items():
        representative = np.arange(len(whole))
        if len(whole) > count:
            points = (
                vectors.by_capacity(whole, year, plan) if scaling == "capacity" else vectors.linear(whole)
            )
            peaks = _peak_days(case, whole) if scaling == "peaks" else []
            others = np.delete(representative, peaks)
            stands_for = weight[whole[others]].mean(axis=1)
            representative[others] = others[METHODS[method](points[others], count - len(peaks), stands_for)]
        representatives[year] = representative

    kept = keep_days(case, representatives, linked=storage == "linked")
    if not shortens:
        note = f"days:{count} changes nothing: no year has more days than that."
        return Reduced(case, notes=(note,), details=kept.details)
    if scaling == "rescale":

        def rescaled(full: Case) -> Case:
            few = keep_days(full, representatives, linked=storage == "linked").case
            return few.replace(**{name: _rescaled(full, few, name) for name in ("load", "inflow")})

        return replace(kept, case=in_each_weather(with_peaks(case), rescaled))
    return kept


def _peak_days(case: Case, whole: np.ndarray) -> list[int]:
    """The summer day and the winter day, if any, with the highest hour of system load in any weather."""
    loads = np.array([each.demand().to_numpy(float)[whole] for _, each in each_weather(case)])
    peak = loads.sum(axis=3).max(axis=(0, 2))
    summer = case.hours["time"].iloc[whole[:, 0]].dt.month.isin(SUMMER).to_numpy()
    return [int(np.where(season, peak, -np.inf).argmax()) for season in (summer, ~summer) if season.any()]


def _rescaled(full: Case, reduced: Case, series: str) -> pd.DataFrame:
    """The reduced series, with each column's weighted total in each year back at the full case's.

    Each value moves in proportion to its size. For a column of one sign that is a plain factor. For one of
    both signs it stays mild where a factor would explode or turn the river round. Zeros alone move evenly.
    """
    table = getattr(reduced, series)
    values, source = table.to_numpy(float, copy=True), getattr(full, series).to_numpy(float)
    full_weight, weight = (case.hours["weight"].to_numpy(float) for case in (full, reduced))
    for (_, every), (_, rows) in zip(rows_by_year(full), rows_by_year(reduced), strict=True):
        missing = full_weight[every] @ source[every] - weight[rows] @ values[rows]
        size = np.abs(values[rows])
        size[:, ~size.any(axis=0)] = 1
        values[rows] += size * missing / (weight[rows] @ size)
    return pd.DataFrame(values, table.index, table.columns)
