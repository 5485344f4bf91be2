"""Rivers: storage[t] = storage[t-1] + w (inflow - turbine flow - spill) + what arrives from upstream."""

import numpy as np
import pandas as pd

from planner.formulation.linked_days import link_storage, released_before_days
from planner.formulation.model import Labels, Model, Term, gathered
from planner.program import Kind


def add_water(model: Model) -> tuple[Labels, Labels]:
    """Returns each dam's turbine flow and storage."""
    case, scales = model.case, model.scales
    dams, unit = case.dams, scales.flow
    coords = [model.hours, dams.index]
    volume = model.weight * case.volume_per_flow_hour  # of one unit of flow, in each hour
    price = case.water_shortfall_cost()
    days = case.calendar.days[case.calendar.owner, None] if case.calendar else 1  # that move in each hour
    most = scales.release_ceiling * days / volume

    turbine = model.variable(
        "turbine_flow", coords, unit, upper=dams["max_turbine_flow"].to_numpy(), ceiling=most
    )
    spill = model.variable("spill", coords, unit, ceiling=most)
    release: list[Term] = [(1, turbine), (1, spill)]

    # Large reservoirs get a larger unit, halfway to their size, which keeps both bounds and rows moderate.
    volume_unit = _volume_unit(model)
    storage_unit = volume_unit * 2 ** np.round(
        np.log2(np.maximum(scales.storage_ceiling / volume_unit, 1)) / 2
    )
    initial = dams["initial_storage"].to_numpy()
    empty, full = model.linearisation.storage_limits(case, scales)
    storage = model.variable("storage", coords, storage_unit, lower=empty, upper=full, kind=Kind.STOCK)
    if case.calendar:
        before, last = link_storage(model, case.calendar, storage, storage_unit)
    else:
        before = model.previous(
            "storage",
            storage,
            dams.index,
            storage_unit,
            ceiling=scales.storage_ceiling,
            miss_cost=_miss_cost(model),
            initial=initial,
        )
        last = storage[-1]

    inflow = case.inflow[list(dams.index)].to_numpy()
    unmet = model.variable(
        "negative_inflow_missed", coords, unit, upper=np.maximum(-inflow, 0), where=inflow < 0
    )
    model.pay("water", price * volume, unmet)
    terms: list[Term] = [
        (days, storage),
        (-days, before),
        (volume, turbine),
        (volume, spill),
        (-volume, unmet),
    ]
    terms += _arrivals(model, turbine, spill)
    model.constrain("water_balance", coords, volume_unit, terms, "=", volume * inflow, kind=Kind.STOCK)

    low, high = dams["min_release"].to_numpy(), dams["max_release"].to_numpy()
    below = model.variable("min_release_missed", coords, unit, ceiling=low, where=low > 0)
    above = model.variable("max_release_missed", coords, unit, ceiling=most, where=~np.isnan(high))
    model.pay("water", price * volume, below)
    model.pay("water", price * volume, above)
    release += [(1, below), (-1, above)]
    model.constrain("min_release", coords, unit, release, ">=", low, where=low > 0)
    model.constrain("max_release", coords, unit, release, "<=", high)

    if model.hours.stop == scales.hours:
        short = model.variable("last_storage_missed", [dams.index], storage_unit, ceiling=initial)
        model.pay("water", price, short, model.year[-1])
        model.constrain("last_storage", [dams.index], storage_unit, [(1, last), (1, short)], ">=", initial)
    return turbine, storage


def _arrivals(model: Model, turbine: Labels, spill: Labels) -> list[Term]:
    """Minus the volume that reaches each dam from those just above it.

    A travel time of n + f hours sends the share 1 - f after n hours and f after n + 1.
    """
    dams = model.case.dams
    below = dams.index.get_indexer(dams["downstream"])
    travel = np.where(below >= 0, dams["travel_hours"].to_numpy(), 0)
    volume = model.weight[:, 0] * model.case.volume_per_flow_hour
    hour, dam = np.arange(len(volume))[:, None], np.arange(len(dams))
    lags = np.ceil(travel).astype(int)
    # Water is followed hour by hour within a stretch: all of these hours, or one linked day.
    if calendar := model.case.calendar:
        earlier = released_before_days(model, calendar, lags, (turbine, spill), _volume_unit(model))
        stretch, first = calendar.owner[:, None], calendar.starts[calendar.owner, None]
    else:
        earlier = _in_transit(model, lags, turbine, spill)[None]
        stretch = first = np.zeros_like(hour)
    terms = []
    for lag, share in ((np.floor(travel), 1 - travel % 1), (np.ceil(travel), travel % 1)):
        sent = hour - lag.astype(int)
        inside, receiver = sent >= first, np.where(share > 0, below, -1)
        for flow in (turbine, spill):
            labels = np.where(inside, flow[sent.clip(0), dam], np.int32(-1))
            terms.append(gathered(receiver, len(dams), -share * volume[sent.clip(0)], labels))
        if earlier.size:
            labels = np.where(inside, np.int32(-1), earlier[stretch, (sent - first).clip(None, -1), dam])
            terms.append(gathered(receiver, len(dams), -share, labels))
    return terms


def _in_transit(model: Model, lags: np.ndarray, turbine: Labels, spill: Labels) -> Labels:
    """The volume released in each of the hours just before these, and links for the last of these."""
    dams, scales, hours = model.case.dams, model.scales, model.hours
    per_hour, unit = model.case.volume_per_flow_hour, _volume_unit(model)
    longest = int(lags.max(initial=0))

    earlier = np.arange(hours.start - longest, hours.start)[:, None]
    given = dams["initial_release"].to_numpy() * scales.first_weight * per_hour
    opening = model.variable(
        "released_before",
        [pd.Index(earlier[:, 0], name="hour_before"), dams.index],
        unit,
        lower=np.where(earlier < 0, given, 0),
        upper=np.where(earlier < 0, given, scales.release_ceiling),
        where=earlier >= hours.start - lags,
    )
    model.link("released", np.where(earlier >= 0, opening, -1), earlier)

    if hours.stop < scales.hours and longest:
        last = hours.to_numpy()[-longest:, None]
        coords, travelling = [pd.Index(last[:, 0], name="last_hour"), dams.index], last >= hours.stop - lags
        closing = model.variable(
            "released_last", coords, unit, upper=scales.release_ceiling, where=travelling
        )
        volume = model.weight[-longest:] * per_hour
        terms = [(-1, closing), (volume, turbine[-longest:]), (volume, spill[-longest:])]
        model.constrain("in_transit", coords, unit, terms, "=", where=travelling)
        model.link("released", closing, last, _miss_cost(model))
    return opening


def _volume_unit(model: Model) -> float:
    return model.scales.flow * model.scales.mean_weight * model.case.volume_per_flow_hour


def _miss_cost(model: Model) -> float:
    """More than a unit of water can be worth."""
    case = model.case
    natural = case.with_settings(water_shortfall_cost=None).water_shortfall_cost()
    return 2 * max(natural, case.water_shortfall_cost(), model.scales.money / _volume_unit(model))
