"""Rivers: storage[t] = storage[t-1] + w (inflow - release - what is pumped out) + what arrives."""

from dataclasses import dataclass

import numpy as np

from networks.hydro.topology import River
from planner.formulation.carry_over import carry_over
from planner.formulation.linked_days import link_storage
from planner.formulation.model import Labels, Model, Term, gathered
from planner.formulation.transit import arrivals
from planner.formulation.water_limits import (
    limit_flow,
    limit_last_storage,
    limit_release_change,
    limit_storage,
)
from planner.lp.program import Kind


@dataclass(frozen=True, eq=False)
class Water:
    """Variables by hour and dam, or pump. A plant that draws from another dam has no spill, and stores 0."""

    turbine_flow: Labels
    spill: Labels
    storage: Labels
    pump_flow: Labels


def add_water(model: Model) -> Water:
    case, scales = model.case, model.scales
    dams, river, unit = case.dams, case.river(), scales.flow
    coords, stores = [model.hours, dams.index], river.stores
    volume = model.weight * case.volume_per_flow_hour  # of one unit of flow, in each hour
    price = case.water_shortfall_cost()
    days = case.calendar.days[case.calendar.owner, None] if case.calendar else 1  # that move in each hour
    leaving = np.bincount(river.source[: river.downhill], scales.release_ceiling[: river.downhill], len(dams))
    most = leaving[river.home] * days / volume

    turbine = model.variable(
        "turbine_flow", coords, unit, upper=dams["max_turbine_flow"].to_numpy(), ceiling=most
    )
    spill = model.variable("spill", coords, unit, ceiling=most, where=stores)
    pumped = model.variable(
        "pump_flow", [model.hours, case.pumps.index], unit, upper=case.pumps["max_flow"].to_numpy()
    )
    further = gathered(np.where(stores, -1, river.home), len(dams), np.ones(1), turbine)[1]
    release: list[Term] = [(1, turbine), (1, spill), (1, further)]

    # Large reservoirs get a larger unit, halfway to their size, which keeps both bounds and rows moderate.
    volume_unit = scales.flow * scales.mean_weight * case.volume_per_flow_hour
    storage_unit = volume_unit * 2 ** np.round(
        np.log2(np.maximum(scales.storage_ceiling / volume_unit, 1)) / 2
    )
    empty, full = model.linearisation.storage_limits(case, scales)
    storage = model.variable("storage", coords, storage_unit, lower=empty, upper=full, kind=Kind.STOCK)
    miss_cost = _miss_cost(model, price, volume_unit)
    by_day: list[Term] = []
    if case.calendar:
        carried, by_day = link_storage(model, case.calendar, storage, storage_unit)
    else:
        carried = carry_over(model, storage, model.year, storage_unit, miss_cost)

    inflow = case.inflow[list(dams.index)].to_numpy()
    unmet = model.variable(
        "negative_inflow_missed", coords, unit, upper=np.maximum(-inflow, 0), where=inflow < 0
    )
    model.pay("water", price * volume, unmet)
    terms: list[Term] = [
        (days, storage),
        (-days, carried.before),
        (volume, turbine),
        (volume, spill),
        (volume[..., None], further),
        gathered(river.source[river.downhill :], len(dams), volume, pumped),
        (-volume, unmet),
        *arrivals(model, river, _on_routes(river, turbine, spill, pumped), volume_unit, miss_cost),
    ]
    model.constrain(
        "water_balance", coords, volume_unit, terms, "=", volume * inflow, where=stores, kind=Kind.STOCK
    )

    limit_flow(model, "release", release, most, price)
    limit_flow(model, "spill", [(1, spill)], most, price)
    fastest = leaving[river.home] * np.max(days) / (scales.least_weight * case.volume_per_flow_hour)
    limit_release_change(model, release, fastest, price)
    limit_storage(model, storage, by_day, carried.swing, storage_unit, price)
    if model.hours.stop == scales.hours:
        limit_last_storage(model, carried.end, storage_unit, price)
    return Water(turbine, spill, storage, pumped)


def _on_routes(river: River, turbine: Labels, spill: Labels, pumped: Labels) -> tuple[Labels, Labels]:
    """By hour and route: its own flow, and the spill that goes along with that."""
    own = np.hstack([turbine, spill[:, river.apart], pumped])
    along = np.full_like(own, -1)
    along[:, : len(river.home)] = np.where(river.apart, -1, spill)
    return own, along


def _miss_cost(model: Model, price: float, volume_unit: float) -> float:
    """More than a unit of water can be worth."""
    case = model.case
    if case.settings.water_shortfall_cost is not None:
        price = max(price, case.with_settings(water_shortfall_cost=None).water_shortfall_cost())
    return 2 * max(price, model.scales.money / volume_unit)
