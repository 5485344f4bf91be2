"""Linked days: every calendar day opens with its own storage, and moves it as its prototype does.

A prototype's own `storage` is the mean of its days', which gives their mean head. What reaches it from
before midnight is the mean of what the days before those days released, so no water is made or lost.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import scipy.sparse as sp

from networks.calendar import Calendar
from planner.formulation.carry_over import CarryOver, carry_over, earlier_steps
from planner.formulation.model import Labels, Model, Term, summed


def link_storage(
    model: Model, calendar: Calendar, storage: Labels, unit: np.ndarray
) -> tuple[CarryOver, list[Term]]:
    """Returns what each hour opens with, and what each day holds above `storage`."""
    dams, full = model.case.dams.index, model.scales.storage_ceiling
    initial = model.case.dams["initial_storage"].to_numpy()
    prototype, owner, count = calendar.prototype, calendar.owner, calendar.days
    by_day = [pd.RangeIndex(len(prototype), name="day"), dams]
    by_prototype = [pd.RangeIndex(len(count), name="prototype"), dams]

    closing = model.variable("day_storage", by_day, unit, upper=full)
    carried = carry_over(model, closing, model.year[calendar.starts][prototype], unit, 0.0)
    opening = carried.before
    mean = model.variable("mean_opening", by_prototype, unit, ceiling=np.maximum(full, initial))
    share = sp.csr_array((1 / count[prototype], (prototype, np.arange(len(prototype)))))
    model.constrain("mean_opening", by_prototype, unit, [(-1, mean), summed(share, opening)], "=")
    above_mean: list[Term] = [(1, opening), (-1, mean[prototype])]
    last = storage[calendar.starts + calendar.lengths - 1]
    model.constrain("day_move", by_day, unit, [*above_mean, (1, last[prototype]), (-1, closing)], "=")

    # A day is within its limits in every hour if it is at its prototype's highest and lowest.
    shared = (count > 1)[:, None]
    highest, lowest = (
        model.variable(name, by_prototype, unit, ceiling=full, where=shared) for name in ("highest", "lowest")
    )
    by_hour = [model.hours, dams]
    model.constrain("highest", by_hour, unit, [(1, storage), (-1, highest[owner])], "<=", where=shared[owner])
    model.constrain("lowest", by_hour, unit, [(1, storage), (-1, lowest[owner])], ">=", where=shared[owner])
    where = shared[prototype]
    model.constrain("day_full", by_day, unit, [*above_mean, (1, highest[prototype])], "<=", full, where=where)
    model.constrain("day_empty", by_day, unit, [*above_mean, (1, lowest[prototype])], ">=", where=where)

    before = np.roll(storage, 1, axis=0)
    before[calendar.starts] = mean
    return replace(carried, before=before), above_mean


def released_before_days(
    model: Model,
    calendar: Calendar,
    lags: np.ndarray,
    initial: np.ndarray,
    flows: tuple[Labels, ...],
    unit: float,
) -> Labels:
    """By prototype, the volume released in each of the hours just before its days, added over those days."""
    case, count = model.case, calendar.days
    back = np.arange(-int(lags.max(initial=0)), 0)
    coords = [
        pd.RangeIndex(len(count), name="prototype"),
        pd.Index(back, name="hour_before"),
        pd.RangeIndex(len(lags), name="route"),
    ]
    travelling = back[:, None] >= -lags
    ceiling = count[:, None, None] * model.scales.release_ceiling
    released = model.variable("released_before", coords, unit, ceiling=ceiling, where=travelling)
    if not len(back):
        return released

    volume = model.weight[:, 0] / count[calendar.owner] * case.volume_per_flow_hour  # in a calendar hour
    hour = calendar.day_starts[:, None] + back
    row = calendar.prototype[:, None] * len(back) + np.arange(len(back))
    modelled, shape = calendar.modelled_hours(), (len(count) * len(back), len(volume))
    spans = case.hourly(case.spans())[modelled]
    own, repeated = earlier_steps(model.year[modelled], spans, calendar.day_starts[:, None], -back)
    share = np.r_[(1 - repeated)[hour >= 0], repeated[repeated > 0]]
    sent, into = modelled[np.r_[hour[hour >= 0], own[repeated > 0]]], np.r_[row[hour >= 0], row[repeated > 0]]
    volumes = sp.csr_array((share * volume[sent], (into, sent)), shape)
    terms: list[Term] = [(1, released)]
    for flow in flows:
        shares, labels = summed(-volumes, flow)
        terms.append((shares.reshape(*released.shape[:2], 1, -1), labels.reshape(*released.shape, -1)))
    early = np.bincount(row[hour < 0], (1 - repeated)[hour < 0], minlength=shape[0]).reshape(
        len(count), -1, 1
    )
    given = early * volume[0] * initial
    model.constrain("in_transit", coords, unit, terms, "=", given, where=travelling)
    return released
