"""Batteries: charge and discharge are each at most the power, and what is stored at most the energy.

stored[t] = (1 - standing_loss) stored[t-1] + charge_efficiency charge - discharge / discharge_efficiency
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy.sparse as sp

from networks.calendar import Calendar
from planner.formulation.capacity import capacity_each_hour
from planner.formulation.cycles import Cycles
from planner.formulation.model import Labels, Model, Term, summed
from planner.lp.program import Kind


@dataclass(frozen=True, eq=False)
class Stores:
    """By hour and store. `filled` and `empty` are the MWh held and free, on every day of a linked hour."""

    charge: Labels
    discharge: Labels
    power: Labels
    filled: list[Term]
    empty: list[Term]
    ceiling: np.ndarray


def add_storage(model: Model) -> Stores:
    case, unit = model.case, model.scales.power
    stores = case.storage
    coords = [model.hours, stores.index]
    if stores.empty:
        none = np.zeros((len(model.hours), 0), np.int32)
        return Stores(none, none, none, [], [], np.zeros(0))
    power, ceiling = capacity_each_hour(model, "storage")
    apart, per_size = case.independently_sized(), stores["duration_hours"].fillna(1).to_numpy()
    size, full = power.copy(), ceiling * per_size
    size[:, apart], full[apart] = capacity_each_hour(model, "storage_energy")

    def limited(name: str, most: np.ndarray, limit: Term) -> Labels:
        amount = model.variable(name, coords, unit, ceiling=most, kind=Kind.CYCLE)
        model.constrain(f"{name}_limit", coords, unit, [(1, amount), limit], "<=", kind=Kind.CYCLE)
        return amount

    charge, discharge = (limited(name, ceiling, (-1, power)) for name in ("charge", "discharge"))
    stored = limited("state_of_charge", full, (-per_size, size))
    model.supply(stores["node"], -1, charge)
    model.supply(stores["node"], 1, discharge)
    model.pay("operation", model.weight * case.hourly_cost("storage", "variable_cost_per_mwh"), discharge)

    cycles = Cycles(case)
    step = cycles.step[:, None]
    kept = (1 - stores["standing_loss"].to_numpy()) ** step
    filled: list[Term] = [(1, stored)]
    empty: list[Term] = [(per_size, size), (-1, stored)]
    before = cycles.earlier(stored)
    if case.calendar:
        before, above, below = _link_days(model, case.calendar, stored, kept, full)
        filled, empty = [*filled, below], [*empty, above]
        model.constrain("charge_room", coords, unit, empty, ">=")
        model.constrain("charge_depth", coords, unit, filled, ">=")
    terms: list[Term] = [
        (1, stored),
        (-kept, before),
        (-step * stores["charge_efficiency"].to_numpy(), charge),
        (step / stores["discharge_efficiency"].to_numpy(), discharge),
    ]
    model.constrain("charge_balance", coords, unit, terms, "=", kind=Kind.CYCLE)
    return Stores(charge, discharge, power, filled, empty, ceiling)


def _link_days(
    model: Model, calendar: Calendar, stored: Labels, kept: np.ndarray, full: np.ndarray
) -> tuple[Labels, Term, Term]:
    """What is stored before each hour, where each calendar day opens as the one before it closed.

    A representative day opens at the mean of its days. What a day has above that mean fades by the standing
    loss, and fits in the `room` above the representative day's path, or the `depth` below it. Those two are
    returned as well, as what they take from each hour's limits.
    """
    unit, names = model.scales.power, model.case.storage.index
    prototype, owner, last = calendar.prototype, calendar.owner, calendar.starts + calendar.lengths - 1
    by_day = [pd.RangeIndex(len(prototype), name="day"), names]
    by_prototype = [pd.RangeIndex(len(last), name="prototype"), names]
    fading = np.cumsum(np.log(kept), axis=0)
    left = np.exp(fading - (fading - np.log(kept))[calendar.starts][owner])

    closing = model.variable("day_charge", by_day, unit, ceiling=full)
    year = model.year[last][prototype]
    opening = np.roll(closing, 1, axis=0)
    opening[np.diff(year, prepend=0) != 0] = closing[np.diff(year, append=0) != 0]
    mean, room, depth = (
        model.variable(f"charge_{name}", by_prototype, unit, ceiling=full)
        for name in ("opening", "room", "depth")
    )
    share = sp.csr_array((1 / calendar.days[prototype], (prototype, np.arange(len(prototype)))))
    model.constrain("charge_opening", by_prototype, unit, [(-1, mean), summed(share, opening)], "=")

    def above_mean(times: np.ndarray | int) -> list[Term]:
        return [(times, opening), (-times, mean[prototype])]

    moved = [*above_mean(left[last][prototype]), (1, stored[last][prototype]), (-1, closing)]
    model.constrain("day_charge", by_day, unit, moved, "=")
    model.constrain("day_charge_full", by_day, unit, [*above_mean(1), (-1, room[prototype])], "<=")
    model.constrain("day_charge_empty", by_day, unit, [*above_mean(1), (1, depth[prototype])], ">=")

    before = np.roll(stored, 1, axis=0)
    before[calendar.starts] = mean
    return before, (-left, room[owner]), (-left, depth[owner])
