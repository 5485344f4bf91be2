"""Carbon caps: a region's emissions are at most `max_t` in each year, and at most `budget_t` in all.

The investment program shares a budget out as an allowance for each year, so the years stay apart.
A row is scaled by the share of its period that the cap covers, so that only those years pay for a miss.
"""

import numpy as np
import pandas as pd

from networks.derived.policy_members import counted
from planner.formulation.capacity import planned_range, power_ceiling
from planner.formulation.model import Labels, Model, Term
from planner.lp.state import Role


def add_budgets(model: Model, weathers: int) -> None:
    """Each weather keeps to the budget on its own."""
    case = model.case
    budget = case.carbon_caps["budget_t"].to_numpy()
    for weather in range(weathers if np.isfinite(budget).any() else 0):
        allowed = _allowances(model, np.ones(len(case.years), bool), weather)
        terms: list[Term] = [(case.years_in_force("carbon_caps").T, allowed.T)]
        coords, where = [case.carbon_caps.index], (allowed >= 0).any(axis=0)
        model.constrain(
            f"carbon_budget_{weather}", coords, model.yearly_unit, terms, "<=", budget, where=where
        )


def add_carbon_caps(model: Model, dispatch: Labels) -> None:
    case, unit = model.case, model.yearly_unit
    if case.carbon_caps.empty:
        return
    rates, here = _rates(model), case.years.isin(model.year)
    allowed, covered = _allowances(model, here, model.weather), case.share_in_force("carbon_caps")
    extreme = np.abs(rates) @ power_ceiling(model, "generators") * case.settings.year_hours
    for kind, limits, allowance in (
        ("carbon_cap", case.yearly("carbon_caps", "max_t").to_numpy(), np.full_like(allowed, -1)),
        ("carbon_budget", np.where(allowed >= 0, 0, np.nan), allowed),
    ):
        due = case.in_force("carbon_caps") & here[:, None] & ~np.isnan(limits)
        most = (
            extreme
            + np.abs(np.nan_to_num(limits))
            + case.carbon_caps["budget_t"].clip(upper=0).abs().fillna(0).to_numpy()
        )
        missed = model.variable(
            f"{kind}_missed", [case.years, case.carbon_caps.index], unit, ceiling=most, where=due
        )
        model.pay("shortfalls", case.settings.carbon_shortfall_cost, missed, case.years.to_numpy()[:, None])
        for at, cap in zip(*np.nonzero(due), strict=True):
            hours, emits = model.year == case.years[at], rates[cap] != 0
            share = covered[at, cap]
            terms: list[Term] = [
                (share * model.weight[hours] * rates[cap, emits], dispatch[hours][:, emits]),
                (-1, missed[at, [cap]]),
                (-share, allowance[at, [cap]]),
            ]
            model.policy((kind, int(cap), case.years[at]), unit, terms, "<=", share * limits[at, cap])


def _allowances(model: Model, years: np.ndarray, weather: int) -> Labels:
    """By year and cap. One is below 0 only where plant can take carbon out of the air, or its budget is."""
    case = model.case
    due = case.in_force("carbon_caps") & case.carbon_caps["budget_t"].notna().to_numpy()
    counted, budget = case.years_in_force("carbon_caps"), case.carbon_caps["budget_t"].fillna(0).to_numpy()
    least = planned_range(model, "generators")[1] @ np.minimum(_rates(model), 0).T * case.settings.year_hours
    least = np.minimum(least, budget / counted.sum(axis=0).clip(1))
    most = (budget - (least * counted).sum(axis=0)) / counted.clip(1)
    coords: list[pd.Index] = [case.years, case.carbon_caps.index]
    allowed = model.variable(
        f"allowance_{weather}", coords, model.yearly_unit, lower=least, upper=most, where=due & years[:, None]
    )
    model.state("allowance", Role.ALLOWANCE, allowed, case.years.to_numpy()[:, None], weather=weather)
    return allowed


def _rates(model: Model) -> np.ndarray:
    """By cap and generator, the tonnes that a MWh counts for."""
    generators = model.case.generators
    inside = [counted(cap, generators) for _, cap in model.case.carbon_caps.iterrows()]
    return np.array(inside) * generators["emissions_t_per_mwh"].fillna(0).to_numpy()
