"""Limits on release, spill and storage. Each can be missed at a price, so that every river has a schedule."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from networks.hydro.periods import last_year_share
from planner.formulation.model import Labels, Model, Term
from planner.formulation.ramps import hour_before
from planner.lp.program import Kind


def limit_flow(model: Model, name: str, terms: list[Term], most: np.ndarray, price: float) -> None:
    """`name` is `release` or `spill`, and `most` is a ceiling on it."""
    case = model.case
    limits = case.limit(f"min_{name}"), case.limit(f"max_{name}")
    cost = price * model.weight * case.volume_per_flow_hour
    _between(model, name, [model.hours, case.dams.index], model.scales.flow, terms, *limits, most, cost)


def limit_release_change(model: Model, terms: list[Term], most: np.ndarray, price: float) -> None:
    dams, unit = model.case.dams, model.scales.flow
    step = dams["max_release_change"].to_numpy()
    limited, coords = ~np.isnan(step), [model.hours, dams.index]
    if not limited.any():
        return
    release = model.variable("release", coords, unit, ceiling=most, where=limited)
    model.constrain("release", coords, unit, [*terms, (-1, release)], "=", where=limited)
    cost = price * model.weight * model.case.volume_per_flow_hour
    miss_cost = 4 * max(cost.max(), model.scales.money / unit)
    before, where = hour_before(model, "release", release, dams.index, unit, most, miss_cost, limited)
    beyond = model.variable("max_release_change_missed", coords, unit, ceiling=most, where=where)
    model.pay("water", cost, beyond)
    for name, way in (("release_rise", 1), ("release_fall", -1)):
        change = [(way, release), (-way, before), (-1, beyond)]
        model.constrain(name, coords, unit, change, "<=", step, where=where, kind=Kind.RAMP)


def limit_storage(
    model: Model, storage: Labels, by_day: list[Term], swing: Labels, unit: np.ndarray, price: float
) -> None:
    """With linked days, each calendar day holds `by_day` more than its prototype, and is limited itself.

    In a period, so are the years that lie a `swing` above and below the modelled one.
    """
    case, full = model.case, model.scales.storage_ceiling
    low, high = case.limit("min_storage"), case.limit("max_storage", constant=False)
    if not (((low > 0) | (high < full)).any() or (swing >= 0).any()):
        return
    low, high = (np.broadcast_to(each, storage.shape) for each in (low, np.where(high < full, high, np.nan)))
    hours, hour, cost = model.hours, np.arange(len(storage)), price * model.weight
    terms: list[Term] = [(1, storage)]
    if calendar := case.calendar:
        hour = calendar.modelled_hours()
        day = np.repeat(np.arange(len(calendar.prototype)), calendar.lengths[calendar.prototype])
        hours = pd.RangeIndex(len(hour), name="calendar_hour")
        cost = (cost / calendar.days[calendar.owner, None])[hour]
        terms = [(1, storage[hour]), *((way, labels[day]) for way, labels in by_day)]
    coords, year, swing = [hours, case.dams.index], model.year[hour, None], swing[hour]
    kind = None if calendar else Kind.STOCK
    model.constrain("period_empty", coords, unit, [*terms, (-1, swing)], ">=", where=swing >= 0, kind=kind)
    model.constrain(
        "period_full", coords, unit, [*terms, (1, swing)], "<=", full, where=swing >= 0, kind=kind
    )
    _between(model, "storage", coords, unit, terms, low[hour], high[hour], full, cost, year, swing)


def limit_last_storage(model: Model, last: Labels, unit: np.ndarray, price: float) -> None:
    """The end level, and the worth of the water gained or lost since the start. Each is paid once."""
    dams, year, least = model.case.dams, model.year[-1], model.case.final_storage()
    short = model.variable("last_storage_missed", [dams.index], unit, ceiling=least)
    once = last_year_share(model.case)
    model.pay("water", price * once, short, year)
    model.constrain("last_storage", [dams.index], unit, [(1, last), (1, short)], ">=", least)
    value, initial = dams["end_water_value"].fillna(0).to_numpy(), dams["initial_storage"].to_numpy()
    if value.any():
        first = model.variable("first_storage", [dams.index], unit, lower=initial, upper=initial)
        model.pay("stored", value * once, first, year)
        model.pay("stored", -value * once, last, year)


def _between(
    model: Model,
    name: str,
    coords: Sequence[pd.Index],
    unit: ArrayLike,
    terms: list[Term],
    low: np.ndarray,
    high: np.ndarray,
    most: np.ndarray,
    cost: np.ndarray,
    year: np.ndarray | None = None,
    swing: Labels | None = None,
) -> None:
    below = model.variable(f"min_{name}_missed", coords, unit, ceiling=low, where=low > 0)
    above = model.variable(f"max_{name}_missed", coords, unit, ceiling=most, where=~np.isnan(high))
    for missed in (below, above):
        model.pay("water", cost, missed, year)
    lowest: list[Term] = [*terms, (1, below), (-1, above if swing is None else swing)]
    highest: list[Term] = [*terms, (-1, above), (1, below if swing is None else swing)]
    model.constrain(f"min_{name}", coords, unit, lowest, ">=", low, where=low > 0)
    model.constrain(f"max_{name}", coords, unit, highest, "<=", high)
