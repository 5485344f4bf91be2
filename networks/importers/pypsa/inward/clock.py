"""From weighted snapshots to consecutive hours of equal weight, and from investment periods to years."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from networks.errors import Fault, InputError
from networks.importers.pypsa.ledger import Ledger
from networks.io.timeseries import steps
from networks.io.timeseries.clocks import HOUR

_YEAR, _LEAP_YEAR = 8760, 8784


@dataclass(frozen=True, eq=False)
class Clock:
    """`rows` has, for each hour, the snapshots whose mean it is, and `period` its position in `years`.

    A snapshot lasts `step` hours, in the period where that is furthest from 1. In an hour of the first
    period, PyPSA's stores move by `pace` hours, and costs count `weight` times. By period, `paces` has the
    former, `worth` is PyPSA's weight on capital and `discount` is the case's. `running` makes the case's
    running costs PyPSA's, and `energy` makes a constraint's sum the case's yearly one.
    """

    years: np.ndarray
    spans: np.ndarray
    time: np.ndarray
    rows: np.ndarray
    period: np.ndarray
    year_hours: float
    discount_rate: float
    step: float
    pace: float
    paces: np.ndarray
    weight: float
    worth: np.ndarray
    discount: np.ndarray
    running: np.ndarray
    energy: np.ndarray
    invests: bool

    def hourly(self, values: np.ndarray) -> np.ndarray:
        return values[self.rows].mean(axis=1)


def read_clock(network: Any, file: str, ledger: Ledger) -> Clock:
    weights, invests = network.snapshot_weightings, bool(network.has_investment_periods)
    if not len(weights) or not ((weights > 0) & np.isfinite(weights)).all(axis=None):
        fix = "Remove the snapshots that do not count."
        raise InputError(Fault(file, "needs snapshots, each with weightings above 0", fix))
    times = network.snapshots.get_level_values(-1)
    dated = isinstance(times, pd.DatetimeIndex)
    seconds = times.tz_localize(None).to_numpy("M8[s]").astype(np.int64) if dated else None
    if invests:
        years = network.investment_periods.to_numpy(int)
        places = [np.flatnonzero(network.snapshots.get_level_values(0) == year) for year in years]
        worth, counted = network.investment_period_weightings[["objective", "years"]].to_numpy(float).T
    else:
        years, places = np.array([times[0].year if dated else 2025]), [np.arange(len(times))]
        worth = counted = np.ones(1)
    if not (np.isfinite([worth, counted]).all() and min(*worth, *counted) > 0):
        fix = "Remove the periods that do not count."
        raise InputError(Fault(file, "needs investment periods whose weightings are all above 0", fix))
    spans = np.diff(years, append=years[-1] + max(1, round(counted[-1])))
    limits = network.c["GlobalConstraint"].static
    if len(years) > 1 and limits["investment_period"][limits["type"] == "primary_energy"].isna().any():
        # A budget counts each period by its years, so the last must be in proportion to the others.
        spans[-1] = max(1, round(counted[-1] * spans[0] / counted[0]))
    rate = _rate(years, spans, worth)
    discount = _discount(years, spans, rate)

    rows, stamps, lengths = [], [], []
    for year, own in zip(years, places, strict=True):
        laid, length, since = _hours(weights.iloc[own], None if seconds is None else seconds[own], ledger)
        rows.append(own[laid])
        stamps.append(steps.in_years(np.full(len(laid), year), since))
        lengths.append(length)
    if len({each.shape[1] for each in rows}) > 1:
        raise InputError(Fault(file, "its periods have steps of different minutes", "Resample it to hours."))
    totals = np.array([weights.iloc[own].sum()[["objective", "generators"]] for own in places], float)
    year_hours = totals[0, 0]
    paces = np.array([weights["stores"].iloc[own].mean() for own in places]) / lengths
    running = worth * totals[:, 0] / (year_hours * discount)
    if not np.allclose(running, 1, rtol=1e-9, atol=0):
        ledger.restated("the periods' weightings fit no discount rate, so each period's costs are scaled")
    ratios = (weights["generators"] / weights["objective"]).to_numpy()
    summed = limits["type"].isin(["primary_energy", "operational_limit"]).any()
    if summed and any(np.ptp(ratios[own]) > 1e-9 * ratios[own].max() for own in places):
        ledger.changed("global constraints count each hour by its `objective` weighting")
    return Clock(
        years=years,
        spans=spans,
        time=np.concatenate(stamps).astype("M8[s]"),
        rows=np.concatenate(rows),
        period=np.repeat(np.arange(len(years)), [len(each) for each in rows]),
        year_hours=float(year_hours),
        discount_rate=rate,
        step=max(lengths, key=lambda length: abs(length - 1)),
        pace=float(paces[0]),
        paces=paces,
        weight=float(year_hours / len(rows[0])),
        worth=worth,
        discount=discount,
        running=np.where(np.isclose(running, 1, rtol=1e-9, atol=0), 1, running),
        energy=year_hours / (totals[:, 1] * counted),
        invests=invests,
    )


def _discount(years: np.ndarray, spans: np.ndarray, rate: float) -> np.ndarray:
    return np.add.reduceat((1 + rate) ** -np.arange(spans.sum(), dtype=float), years - years[0])


def _rate(years: np.ndarray, spans: np.ndarray, worth: np.ndarray) -> float:
    """The discount rate that gives the first two periods their weights' ratio, or else 0."""

    def miss(rate: float) -> float:
        first, second = _discount(years, spans, rate)[:2]
        return second / first - worth[1] / worth[0]

    fits = len(years) > 1 and miss(0) > 1e-12 > miss(0.9)
    return round(brentq(miss, 0, 0.9, xtol=1e-14), 12) if fits else 0.0


def _hours(
    weights: pd.DataFrame, seconds: np.ndarray | None, ledger: Ledger
) -> tuple[np.ndarray, float, np.ndarray]:
    """One period's snapshots by hour, their mean length in hours, and each hour's seconds since New Year."""
    stores, objective = (weights[name].to_numpy(float) for name in ("stores", "objective"))
    apart = float(np.median(np.diff(seconds))) / HOUR if seconds is not None and len(seconds) > 1 else 1.0
    if 0 < apart < 1 and stores.max() < 1 and len(stores) >= 1 / apart:
        each = round(1 / apart)
        ledger.changed(f"snapshots of {apart * 60:g} minutes are averaged over each hour")
        rows, length = np.arange(len(stores) // each * each).reshape(-1, each), 1 / each
    else:
        lengths = _lengths(stores, apart, ledger)
        rows, length = _repeated(lengths, objective / lengths, ledger)[:, None], float(lengths.mean())
        if length > 1:
            ledger.restated("each snapshot is repeated for the hours that it lasts")

    start = 0 if seconds is None else int(steps.into_year(seconds[:1])[0]) // HOUR
    if len(rows) > _YEAR:
        leap_day = np.zeros(len(rows), bool) if seconds is None else steps.on_leap_day(seconds[rows[:, 0]])
        what = "29 February" if len(rows) - leap_day.sum() <= _YEAR else "every hour after the first 8,760"
        ledger.left_out(f"{what}; the other hours take its weight")
        rows = rows[~leap_day][:_YEAR]
    start = start if start + len(rows) <= _YEAR else 0
    return rows, length, (start + np.arange(len(rows))) * HOUR


def _lengths(stores: np.ndarray, apart: float, ledger: Ledger) -> np.ndarray:
    """How many hours each snapshot lasts."""
    if np.ptp(stores) < 1e-9:
        return np.full(len(stores), int(apart) if apart % 1 == 0 and 1 <= apart <= stores[0] else 1)
    scaled = stores * (1 if stores.sum() <= _LEAP_YEAR and stores.min() >= 1 else _YEAR / stores.sum())
    lengths = np.diff(np.round(np.cumsum(scaled)), prepend=0).astype(int).clip(1)
    if not np.allclose(lengths, scaled, rtol=1e-7):
        ledger.changed("snapshots of unequal weight are rounded to whole hours")
    return lengths


def _repeated(lengths: np.ndarray, weight: np.ndarray, ledger: Ledger) -> np.ndarray:
    """Stretches that weigh more than others, such as typical days, come that many times over."""
    if np.ptp(weight) <= 1e-9 * weight.max():
        return np.repeat(np.arange(len(lengths)), lengths)
    finest = max(weight @ lengths / _YEAR, 1e-12)
    units = (weight.min() / parts for parts in range(1, int(weight.min() / finest + 1e-9) + 1))
    unit = next((u for u in units if np.allclose(weight / u, np.round(weight / u))), None)
    times = np.maximum(np.floor(weight / finest) if unit is None else np.round(weight / unit), 1).astype(int)
    rounded = ", rounded" if unit is None else ""
    ledger.changed(
        f"each stretch of snapshots is repeated by its weight{rounded}, and stores run through them all"
    )
    runs = np.split(np.arange(len(lengths)), np.flatnonzero(~np.isclose(weight[1:], weight[:-1])) + 1)
    return np.concatenate([np.tile(np.repeat(run, lengths[run]), times[run[0]]) for run in runs])
