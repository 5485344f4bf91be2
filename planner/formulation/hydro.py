"""Power from dams: 0 <= output <= min(max_mw, constant + flow q + storage s), within a ramp of `max_mw`.

Segments, and curves of any other shape, stand here as several such planes.
"""

import numpy as np
import pandas as pd

from planner.formulation.cycles import Cycles
from planner.formulation.model import Labels, Model, Term
from planner.formulation.ramps import output_before
from planner.formulation.water import Water
from planner.hydro.production import Production
from planner.lp.program import Kind


def add_hydro(model: Model, water: Water | None) -> Labels:
    """`water` is None where the linearisation gives it."""
    case, unit = model.case, model.scales.power
    dams = case.dams
    coords = [model.hours, dams.index]
    size = dams["max_mw"].to_numpy()
    ceiling = np.fmin(size, model.scales.power_ceiling)
    output = model.variable("hydro", coords, unit, upper=size, ceiling=ceiling)
    model.supply(dams["node"], 1, output)

    production = Production(case)
    curves, planes = production.curves, model.linearisation.planes(case, model.scales)
    # A plane can fall below 0 where its curve does not.
    negative = (curves.constant < 0) | (curves.nonlinear if water else planes.constant[0] < 0)
    negative |= production.has_head & (model.linearisation.kind == "chords")
    most = model.scales.power_ceiling
    beyond = model.variable("production_missed", coords, unit, ceiling=most, where=negative)
    model.pay("shortfalls", 2 * case.settings.value_of_lost_load * model.weight, beyond)
    count = 1 + int(np.flatnonzero(planes.used.any(axis=(1, 2))).max(initial=0))
    constant, per_flow, per_storage, used, per_below, per_spill = (
        np.moveaxis(each[:count], 0, -1) for each in vars(planes).values()
    )
    terms: list[Term] = [(1, output[..., None]), (-1, beyond[..., None])]
    if water:
        above, below = water.storage[:, production.home], water.storage[:, production.below]
        terms += [(-per_flow, water.turbine_flow[..., None]), (-per_storage, above[..., None])]
        if production.stations:
            terms += [(-per_below, below[..., None]), (-per_spill, water.spill[..., None])]
    by_plane = [*coords, pd.RangeIndex(count, name="plane")]
    model.constrain("production", by_plane, unit, terms, "<=", constant, where=used)

    step = dams["ramp"].to_numpy() * size
    limited = step < size
    before, where = output_before(model, "hydro", output, dams, ceiling, limited)
    change = [(1, output), (-1, before)]
    model.constrain("hydro_ramp_up", coords, unit, change, "<=", step, where=where, kind=Kind.RAMP)
    model.constrain("hydro_ramp_down", coords, unit, change, ">=", -step, where=where, kind=Kind.RAMP)
    if (dams["ramp_4h"] < 1).any():
        _add_long_ramp(model, output)
    return output


def _add_long_ramp(model: Model, output: Labels) -> None:
    """Between steps of one run that start four hours apart."""
    dams, cycles = model.case.dams, Cycles(model.case)
    clock = np.cumsum(cycles.step) - cycles.step
    earlier = np.searchsorted(clock, clock - 4)
    paired = (clock[earlier] == clock - 4) & (earlier >= cycles.first)
    way = np.array([1, -1])
    model.constrain(
        "hydro_ramp_4h",
        [model.hours, dams.index, pd.Index(way, name="way")],
        model.scales.power,
        [(way, output[..., None]), (-way, output[earlier][..., None])],
        "<=",
        (dams["ramp_4h"] * dams["max_mw"]).where(dams["ramp_4h"] < 1).to_numpy()[:, None],
        where=paired[:, None, None],
        kind=Kind.RAMP,
    )


def add_pumping(model: Model, water: Water | None) -> None:
    """Pumps are a load. Where their flow is given, power that cannot be found for them has a price."""
    pumps = model.case.pumps
    if pumps.empty:
        return
    coords, per_flow = [model.hours, pumps.index], pumps["mw_per_flow"].to_numpy()
    if water:
        model.supply(pumps["node"], -per_flow, water.pump_flow)
        model.absent.add("pump_power_missed")
        return
    flow = np.asarray(model.linearisation.pump_flow)
    given = model.variable("pump_flow", coords, model.scales.flow, lower=flow, upper=flow)
    missed = model.variable("pump_power_missed", coords, model.scales.power, upper=flow * per_flow)
    model.supply(pumps["node"], -per_flow, given)
    model.supply(pumps["node"], 1, missed)
    model.pay("shortfalls", 2 * model.case.settings.value_of_lost_load * model.weight, missed)
