"""Capacity: what it costs, and how fast it can change. `networks.derived` works out the limits."""

import numpy as np
import pandas as pd

from networks.derived.capacity_limits import Limits, shared_limits
from networks.plan import Plan
from networks.schema.kinds import PLANNED
from planner.formulation.credits import capital_left
from planner.formulation.model import Labels, Model, Term
from planner.formulation.vintages import add_vintages
from planner.lp.state import Role


def add_investment(model: Model, plan: Plan | None) -> dict[str, Labels]:
    """Each year's capacities and their cost. A given plan is checked already, and may be rounded."""
    held = {table: _add_table(model, table, plan) for table in PLANNED}
    if plan is None:
        _add_resources(model, held)
    return held


def _add_table(model: Model, table: str, plan: Plan | None) -> Labels:
    case, unit, declared = model.case, model.scales.power, PLANNED[table]
    kind, part = declared.name, declared.cost_part
    assets, years = getattr(case, table).index, case.years.to_numpy()[:, None]
    if assets.empty:
        return np.zeros((len(years), 0), np.int32)
    coords, limits = [case.years, assets], Limits.of(case, table)
    if plan is None:
        low, high = planned_range(model, table)
    else:
        low = high = getattr(plan, table).loc[case.years, assets].to_numpy(float).clip(0)
    held = model.variable(f"{kind}_capacity", coords, unit, lower=low, upper=high)
    model.state(f"{kind}_capacity", _role(table), held, years)

    # The year before the first holds `initial_mw`, which goes on the right-hand side.
    before = np.vstack([np.full(len(assets), -1, np.int32), held[:-1]])
    initial = limits.initial * (years == years[0])
    change: list[Term] = [(1, held), (-1, before)]
    if plan is None:
        rise = limits.factor * initial + limits.added
        model.constrain(f"{kind}_growth", coords, unit, [(1, held), (-limits.factor, before)], "<=", rise)
        model.constrain(f"{kind}_build", coords, unit, change, "<=", initial + limits.build)
        model.constrain(f"{kind}_decline", coords, unit, change, ">=", initial - limits.fall)

    annuity, fixed = case.annuity(table).to_numpy(), case.fixed_cost(table).to_numpy()
    if case.settings.accounting == "vintage":
        model.pay(part, fixed, held, years)
        drop = add_vintages(model, table, held, annuity, limits, high, plan is not None)
    else:
        unpaid = case.over_periods(capital_left(case, table), discounted=True)
        model.pay(part, annuity * unpaid + fixed, held, years)
        drop = [(1, before), (-1, held)]
    if declared.retires:
        unplanned = initial - np.diff(limits.closed, axis=0, prepend=0)
        _add_retirement(model, table, drop, unplanned, np.maximum(high.max(axis=0), limits.initial))
    return held


def _add_retirement(
    model: Model, table: str, drop: list[Term], constant: np.ndarray, most: np.ndarray
) -> None:
    """It is paid once, however many years a modelled one stands for."""
    case, unit, kind = model.case, model.scales.power, PLANNED[table].name
    coords, years = [case.years, getattr(case, table).index], case.years.to_numpy()[:, None]
    once = (1 + case.settings.discount_rate) ** (years[0] - years) / case.discount().to_numpy()[:, None]
    price = case.settings.retirement_cost_share * case.annual_cost(table).to_numpy() * once
    retired = model.variable(f"{kind}_retired", coords, unit, ceiling=most, where=price > 0)
    model.constrain(
        f"{kind}_retirement", coords, unit, [*drop, (-1, retired)], "<=", -constant, where=price > 0
    )
    model.pay("retirement", price, retired, years)


def _add_resources(model: Model, held: dict[str, Labels]) -> None:
    for position, resource in enumerate(shared_limits(model.case)):
        members = np.hstack([held[table][:, mask] for table, mask in resource.members.items()])
        for at, year in enumerate(model.case.years if members.size else ()):
            total: list[Term] = [(1, members[at])]
            model.policy(("resource", position, year), model.scales.power, total, "<=", resource.most)
            growth, limit = [*total, (-1, members[at - 1])] if at else total, resource.build[at]
            limit += 0 if at else resource.initial
            model.policy(("resource_build", position, year), model.scales.power, growth, "<=", limit)


def capacity_each_hour(model: Model, table: str) -> tuple[Labels, np.ndarray]:
    """The capacity of a plan's table in each hour, and a ceiling for what its assets carry."""
    assets = getattr(model.case, table).index
    years, position = np.unique(model.year, return_inverse=True)
    name, coords = PLANNED[table].capacity, [pd.Index(years, name="year"), assets]
    held = model.variable(name, coords, model.scales.power, ceiling=_most_held(model, table))
    model.state(name, _role(table), held, years[:, None], weather=0)
    return held[position], power_ceiling(model, table)


def power_ceiling(model: Model, table: str) -> np.ndarray:
    """Well above the most that can be built, so that it holds for a rounded plan too."""
    most = 2 * Limits.of(model.case, table).range()[1].max(axis=0) + 100
    return np.minimum(most, _most_held(model, table))


def planned_range(model: Model, table: str) -> tuple[np.ndarray, np.ndarray]:
    """By year and asset, the least and most that a plan can hold."""
    low, high = Limits.of(model.case, table).range()
    return low, np.maximum(low, np.minimum(high, _most_held(model, table)))


def _role(table: str) -> Role:
    return Role.STORE_CAPACITY if PLANNED[table].has("duration_hours") else Role.CAPACITY


def _most_held(model: Model, table: str) -> np.ndarray:
    """Nothing is built beyond the ceiling, but an asset that starts above it may stay there."""
    least = model.case.yearly(table, "min_mw").fillna(0).max()
    return np.maximum(
        model.scales.most_built(table),
        np.maximum(getattr(model.case, table)["initial_mw"], least).to_numpy(float),
    )
