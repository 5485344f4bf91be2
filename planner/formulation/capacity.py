"""Capacity: what it costs, and how fast it can change.

K[y] <= (1 + max_growth) K[y-1] + min_growth_mw, and K[y] <= max_mw.
A generator keeps K[y] >= K[y-1] - max_retirement initial_mw, and a line K[y] >= K[y-1].
"""

import numpy as np
import pandas as pd

from networks.capacity import capacity_range
from networks.plan import Plan
from planner.formulation.model import Labels, Model


def add_investment(model: Model, plan: Plan | None) -> None:
    """Each year's capacities and their cost. A given plan is checked already, and may be rounded."""
    case, unit = model.case, model.scales.power
    years = case.years.to_numpy()[:, None]
    for table, part in (("generators", "generation_capacity"), ("lines", "transmission_capacity")):
        assets = getattr(case, table)
        kind, coords = assets.index.name, [case.years, assets.index]
        if plan is None:
            low, high = (limit.to_numpy(float) for limit in capacity_range(case, table))
            high = np.maximum(low, np.minimum(high, _most_held(model, table)))
        else:
            low = high = getattr(plan, table).loc[case.years, assets.index].to_numpy(float)
        held = model.variable(f"{kind}_capacity", coords, unit, lower=low, upper=high)
        model.link(f"{kind}_capacity", held, years)
        rent = case.annual_cost(table).to_numpy()
        model.pay(part, rent, held, years)

        # The year before the first holds `initial_mw`, which goes on the right-hand side.
        before = np.vstack([np.full(len(assets), -1, np.int32), held[:-1]])
        initial = assets["initial_mw"].to_numpy() * (years == years[0])
        fall = np.zeros(len(assets))
        if table == "generators":
            most = np.maximum(high.max(axis=0), initial[0])
            price = case.settings.retirement_cost_share * rent
            retired = model.variable("retired", coords, unit, ceiling=most, where=price > 0)
            terms = [(1, retired), (1, held), (-1, before)]
            model.constrain("retirement", coords, unit, terms, ">=", initial, where=price > 0)
            model.pay("retirement", price, retired, years)
            fall = (assets["max_retirement"] * assets["initial_mw"]).to_numpy()
        if plan is None:
            factor = 1 + assets["max_growth"].to_numpy()
            rise = factor * initial + assets["min_growth_mw"].to_numpy()
            model.constrain(f"{kind}_growth", coords, unit, [(1, held), (-factor, before)], "<=", rise)
            model.constrain(f"{kind}_decline", coords, unit, [(1, held), (-1, before)], ">=", initial - fall)


def capacity_each_hour(model: Model, table: str) -> tuple[Labels, np.ndarray]:
    """The capacity of the `generators` or `lines` in each hour, and a ceiling for what they carry."""
    case = model.case
    assets = getattr(case, table).index
    years, position = np.unique(model.year, return_inverse=True)
    name, coords = f"{assets.name}_capacity", [pd.Index(years, name="year"), assets]
    held = model.variable(name, coords, model.scales.power, ceiling=_most_held(model, table))
    model.link(name, held, years[:, None])
    # Well above the most that can be built, so that it holds for a rounded plan too.
    most = 2 * capacity_range(case, table)[1].to_numpy(float).max(axis=0) + 100
    return held[position], np.minimum(most, model.scales.power_ceiling)


def _most_held(model: Model, table: str) -> np.ndarray:
    """Nothing is built beyond the ceiling on power, but an asset that starts above it may stay there."""
    return np.maximum(model.scales.power_ceiling, getattr(model.case, table)["initial_mw"].to_numpy(float))
