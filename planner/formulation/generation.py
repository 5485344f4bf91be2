"""Generators: 0 <= dispatch <= availability K, and |dispatch[t] - dispatch[t-1]| <= ramp K.

With commitment, what is online takes the place of K in the first. Dispatch is at least `min_output` of that.
"""

from dataclasses import dataclass

import numpy as np

from planner.formulation.capacity import capacity_each_hour
from planner.formulation.commitment import add_commitment
from planner.formulation.model import Labels, Model, Term
from planner.formulation.ramps import free_at_new_year, output_before
from planner.lp.program import Kind


@dataclass(frozen=True, eq=False)
class Generation:
    """By hour and generator. `above` is the room to raise output, and `below` the room to lower it."""

    dispatch: Labels
    online: Labels
    ceiling: np.ndarray
    above: list[Term]
    below: list[Term]


def add_generation(model: Model) -> Generation:
    case, unit = model.case, model.scales.power
    generators = case.generators
    coords = [model.hours, generators.index]
    capacity, ceiling = capacity_each_hour(model, "generators")
    availability = case.generator_availability().to_numpy()
    ramp = generators["ramp"].to_numpy()
    limited = ~np.isnan(ramp)

    runs = (availability > 0) | limited
    dispatch = model.variable("dispatch", coords, unit, ceiling=ceiling, where=runs)
    online = add_commitment(model, capacity, ceiling)
    model.constrain("availability", coords, unit, [(1, dispatch), (-availability, online)], "<=", where=runs)

    # Plant that cannot be switched off may have nowhere to send its minimum, so that has a price.
    floor = np.minimum(generators["min_output"].to_numpy(), availability)
    must_run = (floor > 0) & ~generators["commitment"].to_numpy(bool)
    missed = model.variable("min_output_missed", coords, unit, ceiling=ceiling, where=must_run)
    model.pay("shortfalls", case.settings.value_of_lost_load * model.weight, missed)
    below: list[Term] = [(1, dispatch), (1, missed), (-floor, online)]
    model.constrain("min_output", coords, unit, below, ">=", where=floor > 0)

    model.supply(generators["node"], 1, dispatch)
    model.pay("operation", model.weight * case.running_cost().to_numpy(), dispatch)
    emitted = model.weight * case.emission_rates()
    model.pay("carbon", emitted * case.hourly(case.carbon_price())[:, None], dispatch)

    # Within a year, a ramp as large as the availability cannot bind. At a year's start the capacity can fall.
    new_year = np.diff(model.year, prepend=-1)[:, None] != 0
    can_bind = new_year | (ramp < np.maximum(availability, np.roll(availability, 1, axis=0)))
    before, tied = output_before(model, "dispatch", dispatch, generators, ceiling, limited)
    for name, way, free in zip(("ramp_up", "ramp_down"), (1, -1), free_at_new_year(case), strict=True):
        terms: list[Term] = [(way, dispatch), (-way, before), (-ramp, capacity)]
        beyond = np.where(new_year, free[np.searchsorted(case.years, model.year)], 0)
        model.constrain(name, coords, unit, terms, "<=", beyond, where=tied & can_bind, kind=Kind.RAMP)
    return Generation(dispatch, online, ceiling, [(availability, online), (-1, dispatch)], below)
