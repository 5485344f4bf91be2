"""Choose each year's representative days for a plan, and give the reason for each."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from scipy.spatial.distance import cdist
from threadpoolctl import threadpool_limits

from networks.case import Case
from networks.plan import Plan
from networks.weather import each_weather
from reductions.temporal.auto.matching import Matcher
from reductions.temporal.auto.statistics import statistics
from reductions.temporal.auto.year import Year
from reductions.temporal.timeline import rows_by_year, split_days

SHEDS = "sheds load"
KEPT = "every day is kept"
_EARLIER = 0.5
_SHED = 1e-5  # of the mean load; less is a solver's rounding


@dataclass(frozen=True, eq=False)
class Choice:
    """By year: each day's representative day, and the `reasons` for those, in calendar order.

    `statistics` are those of the plan that the days were chosen for.
    """

    representatives: dict[int, np.ndarray]
    reasons: dict[int, list[str]]
    statistics: dict[int, pd.DataFrame]


def choose_days(case: Case, count: int, plan: Plan, run: xr.Dataset | None, last: Choice | None) -> Choice:
    """Choose `count` representative days in each year, to match the full year's statistics under `plan`.

    `run` is the plan's schedule in the full model. The search is warm-started from the `last` choice, whose
    statistics still count, so that earlier errors do not return.
    """
    choice, weathers = Choice({}, {}, {}), each_weather(case)
    for number, rows in rows_by_year(case):
        whole, _ = split_days(case, rows)
        if len(whole) <= count:
            choice.representatives[number] = np.arange(len(whole))
            choice.reasons[number] = [KEPT] * len(whole)
            continue
        hours = whole.ravel()
        years = {}
        for position, (probability, weather) in enumerate(weathers):
            ran = None if run is None else run.isel(hour=hours + position * len(case.hours))
            years[Year(weather.take_hours(hours), number, len(whole), plan, ran)] = probability
        with threadpool_limits(1):  # threads add up in a varying order
            parts = [np.sqrt(probability) * statistics(year) for year, probability in years.items()]
            table = choice.statistics[number] = pd.concat(parts, axis=1)
            first = []
            if last is not None:
                table = pd.concat([table, _EARLIER * last.statistics[number]], axis=1)
                first = np.unique(last.representatives[number]).tolist()
            matcher = Matcher(table.to_numpy(), next(iter(years)).share)
            days, weights = matcher.choose(count, first)
            distance = np.sum(
                [probability * _distance(year, days) for year, probability in years.items()], axis=0
            )
            choice.representatives[number] = matcher.assign(days, weights, distance)
            choice.reasons[number] = _reasons(list(years), table, matcher, days)
    return choice


def _distance(year: Year, days: np.ndarray) -> np.ndarray:
    """The distance from each day to each of `days`: half in net load, and half in the calendar."""
    profiles = year.net_load.reshape(year.days, -1)
    distance = cdist(profiles, profiles[days], "sqeuclidean")
    apart = (np.arange(year.days)[:, None] - days) ** 2
    return distance / (distance.mean() or 1) + apart / apart.mean()


def _reasons(years: list[Year], table: pd.DataFrame, matcher: Matcher, days: np.ndarray) -> list[str]:
    """Why each day is kept: it shed load in the run, or else the statistic that needs it most."""

    def errors(kept: np.ndarray) -> pd.Series:
        return (((matcher.weights(kept.tolist()) - matcher.share) @ table) ** 2).groupby(level=0).sum()

    shed = np.zeros(len(matcher.share), bool)
    for year in years:
        if year.run is not None:
            shed |= year.daily(year.ran("unserved")).sum(axis=1) > _SHED * year.mean_load
    with_all = errors(days)
    return [SHEDS if shed[day] else str((errors(days[days != day]) - with_all).idxmax()) for day in days]
