"""The hour before, which ramp limits need, and what becomes of a ramp at New Year."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from networks.case import Case
from networks.derived.capacity_limits import Limits
from planner.formulation.model import Labels, Model
from planner.lp.state import Role


def hour_before(
    model: Model,
    name: str,
    variables: Labels,
    assets: pd.Index,
    unit: float,
    ceiling: ArrayLike,
    miss_cost: float,
    limited: np.ndarray,
) -> tuple[Labels, np.ndarray]:
    """Hourly `variables` an hour earlier, and where a ramp ties the two: not across a gap of years."""
    years = model.case.years
    follows = np.r_[True, np.diff(model.year) <= 1]
    follows[0] = model.start > 0 and model.year[0] - 1 in years
    unlinked = np.vstack([variables[:-1], np.full_like(variables[-1], -1)])
    before = model.previous(
        name,
        Role.RAMP,
        unlinked,
        assets,
        unit,
        ceiling=ceiling,
        miss_cost=miss_cost,
        where=limited & follows[0],
    )
    if model.hours.stop < model.scales.hours and model.year[-1] + 1 in years:
        model.state(name, Role.RAMP, np.where(limited, variables[-1], -1), model.hours.stop - 1, miss_cost)
    return before, limited & follows[:, None]


def output_before(
    model: Model, name: str, output: Labels, assets: pd.DataFrame, ceiling: np.ndarray, limited: np.ndarray
) -> tuple[Labels, np.ndarray]:
    miss_cost = 20 * model.case.settings.value_of_lost_load * model.weight.max()
    return hour_before(model, name, output, assets.index, model.scales.power, ceiling, miss_cost, limited)


def free_at_new_year(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """By year and generator, the MW by which output may rise, and fall, beyond its ramp. NaN is any amount.

    A linear model cannot tell whether plant opens, so it is enough that plant with a minimum output may.
    """
    generators, limits = case.generators, Limits.of(case, "generators")
    low, high = (np.vstack([limits.initial, each]) for each in limits.range())
    closing, grows = np.diff(limits.closed, axis=0, prepend=0), limits.can_grow()
    opens = grows & (high[1:] > low[:-1] - closing) & (generators["min_output"].to_numpy() > 0)
    with np.errstate(invalid="ignore"):
        fall = np.fmax(closing, high[:-1] - high[1:])
    if case.settings.accounting == "vintage":
        age = (case.years.to_numpy()[:, None] - case.years.to_numpy())[..., None]
        fall[((age == np.ceil(generators["lifetime_years"].to_numpy())) & grows).any(axis=1)] = np.inf
    return np.where(opens, np.nan, 0), np.where(np.isfinite(fall), fall, np.nan)
