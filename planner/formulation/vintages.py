"""`accounting: vintage`: existing capital is sunk, and a build pays its own year's annuity for its life.

Capacity is what remains of the existing plant and of each year's build. Nothing that is retired comes back,
and retiring early saves only the fixed cost.
"""

import numpy as np
import pandas as pd

from networks.derived.capacity_limits import Limits
from networks.schema.kinds import PLANNED
from planner.formulation.credits import capital_left
from planner.formulation.model import Labels, Model, Term


def add_vintages(
    model: Model, table: str, held: Labels, annuity: np.ndarray, limits: Limits, most: np.ndarray, given: bool
) -> list[Term]:
    """Returns, by year and asset, what is retired before its time, less `initial_mw` in the first year.

    `most` is the most that can be held, or what a `given` plan holds.
    """
    case, unit, kind = model.case, model.scales.power, PLANNED[table].name
    assets, years = getattr(case, table), case.years.to_numpy()
    existing = limits.existing()
    # Where nothing can be built, a rounded plan may still hold a little more than exists.
    rounding = np.maximum(most - np.minimum(np.minimum.accumulate(most), existing), 0) * given
    buildable = np.where(limits.can_grow(), np.inf, rounding)

    # By year, asset and vintage. Vintage 0 is the existing plant.
    age = years[:, None, None] - years
    new = (age >= 0) & ~(age >= assets["lifetime_years"].to_numpy()[:, None]) & (buildable.T > 0)
    alive = np.concatenate([np.broadcast_to(limits.initial > 0, existing.shape)[..., None], new], axis=2)
    upper = np.concatenate([existing[..., None], np.broadcast_to(buildable.T, new.shape)], axis=2)
    coords = [case.years, assets.index, pd.RangeIndex(len(years) + 1, name="vintage")]
    kept = model.variable(f"{kind}_kept", coords, unit, upper=upper, ceiling=most[..., None], where=alive)
    model.constrain(f"{kind}_held", coords[:2], unit, [(1, held), (-1, kept)], "=")
    before = np.where(alive, np.concatenate([np.full_like(kept[:1], -1), kept[:-1]]), -1)
    model.constrain(f"{kind}_ageing", coords, unit, [(1, kept), (-1, before)], "<=", where=before >= 0)

    built = np.diagonal(kept[..., 1:], axis1=0, axis2=2)
    _pay_annuities(model, table, annuity, built, kept[..., 1:])
    older = np.concatenate([np.ones((len(years), 1, 1), bool), age > 0], axis=2)
    return [(1, before), (-1, np.where(older, kept, -1))]


def _pay_annuities(model: Model, table: str, annuity: np.ndarray, built: Labels, kept: Labels) -> None:
    """A life that ends inside a period is followed by a like plant, on the terms of its last year."""
    case, years, part = model.case, model.case.years.to_numpy(), PLANNED[table].cost_part
    unpaid, starts = capital_left(case, table), years - years[0]
    age = case.horizon.to_numpy()[:, None, None] - years
    ended = age >= getattr(case, table)["lifetime_years"].to_numpy()[:, None]
    living, replaced = (case.over_periods(each, discounted=True) for each in ((age >= 0) & ~ended, ended))
    model.pay(part, (annuity * unpaid[starts]).T * living, built[None], years[:, None, None])
    renewal = annuity * unpaid[starts + case.spans().to_numpy() - 1]
    model.pay(part, renewal[..., None] * replaced, kept, years[:, None, None])
