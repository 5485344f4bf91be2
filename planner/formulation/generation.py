"""Generators: 0 <= dispatch <= availability K, and |dispatch[t] - dispatch[t-1]| <= ramp K."""

import numpy as np

from planner.formulation.capacity import capacity_each_hour
from planner.formulation.model import Labels, Model
from planner.formulation.ramps import output_before
from planner.program import Kind


def add_generation(model: Model) -> Labels:
    case, unit = model.case, model.scales.power
    generators = case.generators
    coords = [model.hours, generators.index]
    capacity, ceiling = capacity_each_hour(model, "generators")
    availability = case.generator_availability().to_numpy()
    ramp = generators["ramp"].to_numpy()
    limited = ~np.isnan(ramp)

    runs = (availability > 0) | limited
    dispatch = model.variable("dispatch", coords, unit, ceiling=ceiling, where=runs)
    model.constrain(
        "availability", coords, unit, [(1, dispatch), (-availability, capacity)], "<=", where=runs
    )
    model.supply(generators["node"], 1, dispatch)
    model.pay("operation", model.weight * case.running_cost().to_numpy(), dispatch)
    emitted = model.weight * generators["emissions_t_per_mwh"].fillna(0).to_numpy()
    model.pay("carbon", emitted * case.hourly(case.carbon_price())[:, None], dispatch)

    # Within a year, a ramp as large as the availability cannot bind. At a year's start the capacity can fall.
    new_year = np.diff(model.year, prepend=-1)[:, None] != 0
    can_bind = new_year | (ramp < np.maximum(availability, np.roll(availability, 1, axis=0)))
    where = limited & can_bind & (model.hours.to_numpy() > 0)[:, None]
    change = [(1, dispatch), (-1, output_before(model, "dispatch", dispatch, generators, ceiling, limited))]
    model.constrain("ramp_up", coords, unit, [*change, (-ramp, capacity)], "<=", where=where, kind=Kind.RAMP)
    model.constrain("ramp_down", coords, unit, [*change, (ramp, capacity)], ">=", where=where, kind=Kind.RAMP)
    return dispatch
