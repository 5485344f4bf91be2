"""Run any schedule of flows through the river and its true production, as Larsson and Lindberg do."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from networks.case import Case
from networks.errors import Fault, InputError
from networks.hydro.stations import curves_in
from planner.hydro.production import Production
from planner.results.notebook import Displayed


@dataclass(frozen=True, eq=False)
class Simulation(Displayed):
    """What a schedule of flows gives with the river's true production functions.

    `power`, `storage` and `level` are by hour and dam. A level that the case has no curve for is NaN.
    `stations` has each dam's `energy_mwh`, `revenue` and `outside_volume`, the most by which it overflowed or
    ran dry. Given the power that was expected, it has `rmse_mw` and `revenue_error` too. The river's
    `rmse_mw` is the mean of its plants', and a revenue error is (expected - simulated) / simulated.
    """

    power: np.ndarray
    storage: np.ndarray
    level: np.ndarray
    stations: pd.DataFrame
    revenue: float
    rmse_mw: float | None = None
    revenue_error: float | None = None


def simulate(
    case: Case,
    prices: ArrayLike | pd.DataFrame,
    turbine_flow: ArrayLike,
    spill: ArrayLike = 0.0,
    pump_flow: ArrayLike = 0.0,
    expected: ArrayLike | None = None,
) -> Simulation:
    """Simulate a schedule of flows: the storage, the true power and the revenue at these prices.

    The flows, and the MW `expected` of them, are by hour and dam or pump, in the case's order.
    """
    check_river(case)
    dams, pumps, river, weight = case.dams, case.pumps, case.river(), case.hours["weight"].to_numpy()
    turbine, spilt, pumped = (
        np.broadcast_to(np.asarray(flow, float), (len(weight), len(assets)))
        for flow, assets in ((turbine_flow, dams), (spill, dams), (pump_flow, pumps))
    )
    storage = stored(case, turbine, spilt, pumped)
    full = dams["max_storage"].fillna(np.inf).to_numpy()
    held = storage.clip(0, full)[:, river.home]
    usable = np.fmin(turbine, dams["max_turbine_flow"].to_numpy())
    power = np.fmin(Production(case).power(usable, held, spilt).clip(0), dams["max_mw"].to_numpy())

    worth = weight[:, None] * by_node(case, prices)
    at_dams, at_pumps = (worth[:, case.nodes.index.get_indexer(each["node"])] for each in (dams, pumps))
    earned = (at_dams * power).sum(axis=0)
    revenue = float(earned.sum() - (at_pumps * pumped * pumps["mw_per_flow"].to_numpy()).sum())
    outside = np.maximum(-storage, storage - full).max(axis=0).clip(0)
    table = pd.DataFrame(
        {"energy_mwh": weight @ power, "revenue": earned, "outside_volume": outside}, dams.index
    )
    level = np.full(power.shape, np.nan)
    for name, curve in curves_in(case.levels).items():
        level[:, river.home == dams.index.get_loc(name)] = curve(held[:, [dams.index.get_loc(name)]])
    if expected is None:
        return Simulation(power, storage, level, table, revenue)

    error = np.asarray(expected, float) - power
    surplus = (at_dams * error).sum(axis=0)
    table["rmse_mw"] = np.sqrt(weight @ error**2 / weight.sum())
    table["revenue_error"] = surplus / np.where(np.abs(earned) > 1e-6 * np.abs(earned).max(), earned, np.nan)
    rmse = table["rmse_mw"][dams["max_mw"].fillna(pd.Series(power.max(axis=0), dams.index)) > 0]
    share = float(surplus.sum() / revenue) if revenue else None
    return Simulation(power, storage, level, table, revenue, float(rmse.mean()) if len(rmse) else 0.0, share)


def stored(case: Case, turbine_flow: np.ndarray, spill: np.ndarray, pump_flow: np.ndarray) -> np.ndarray:
    """Each reservoir's storage at the end of each hour, whatever its limits."""
    river, volume = case.river(), case.hours["weight"].to_numpy()[:, None] * case.volume_per_flow_hour
    sent = volume * np.hstack([turbine_flow + spill * ~river.apart, spill[:, river.apart], pump_flow])
    # The spare last column is the sea.
    gain = np.pad(volume * case.inflow[list(case.dams.index)].to_numpy(), [(0, 0), (0, 1)])
    hour = np.arange(len(volume))
    for route, travel in enumerate(river.travel):
        gain[:, river.source[route]] -= sent[:, route]
        history = np.r_[river.initial[route] * volume[0], sent[:, route]]
        gain[:, river.target[route]] += np.interp(hour - travel, np.r_[-1, hour], history)
    return case.dams["initial_storage"].to_numpy() + np.cumsum(gain[:, :-1], axis=0)


def check_river(case: Case) -> None:
    """Raise `InputError` if the case has no dams, or has linked representative days."""
    if case.dams.empty:
        raise InputError(Fault(case.name, "this case has no dams", "Add dams.csv, or use `tailrace plan`."))
    if case.calendar:
        raise InputError(Fault(case.name, "its days are linked", "Use the case that it was reduced from."))


def by_node(case: Case, prices: ArrayLike | pd.DataFrame) -> np.ndarray:
    """Prices by hour and node, from one for each hour or from a column for each node."""
    if isinstance(prices, pd.DataFrame) and set(case.nodes.index) <= set(prices.columns):
        prices = prices[list(case.nodes.index)]
    elif isinstance(prices, pd.DataFrame) and prices.shape[1] > 1:
        fix = f"Give one column, or one for each of {', '.join(case.nodes.index)}."
        raise InputError(Fault("prices", "the columns are not the case's nodes", fix))
    values = np.asarray(prices, float)
    values, shape = values[:, None] if values.ndim == 1 else values, (len(case.hours), len(case.nodes))
    if values.shape not in (shape, (shape[0], 1)) or not np.isfinite(values).all():
        fix = f"Give a number for each of its {shape[0]:,} hours, or for each hour and node."
        raise InputError(Fault("prices", "they do not cover the case's period", fix))
    return np.broadcast_to(values, shape)
