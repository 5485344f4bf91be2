"""Power from dams: 0 <= output <= min(max_mw, constant + flow q + storage s), within a ramp of `max_mw`."""

import numpy as np

from planner.formulation.model import Labels, Model
from planner.formulation.ramps import output_before
from planner.program import Kind


def add_hydro(model: Model, turbine: Labels, storage: Labels) -> Labels:
    case, unit = model.case, model.scales.power
    dams = case.dams
    coords = [model.hours, dams.index]
    size = dams["max_mw"].to_numpy()
    ceiling = np.fmin(size, model.scales.power_ceiling)
    output = model.variable("hydro", coords, unit, upper=size, ceiling=ceiling)
    model.supply(dams["node"], 1, output)

    curve = case.production_in_use()
    constant, flow, head = (curve[name].to_numpy() for name in ("constant", "flow", "storage"))
    most = model.scales.power_ceiling
    beyond = model.variable("production_missed", coords, unit, ceiling=most, where=constant < 0)
    model.pay("shortfalls", 2 * case.settings.value_of_lost_load * model.weight, beyond)
    terms = [(1, output), (-1, beyond), (-flow, turbine), (-head, storage)]
    model.constrain("production", coords, unit, terms, "<=", constant)

    step = dams["ramp"].to_numpy() * size
    limited = step < size
    where = limited & (model.hours.to_numpy() > 0)[:, None]
    change = [(1, output), (-1, output_before(model, "hydro", output, dams, ceiling, limited))]
    model.constrain("hydro_ramp_up", coords, unit, change, "<=", step, where=where, kind=Kind.RAMP)
    model.constrain("hydro_ramp_down", coords, unit, change, ">=", -step, where=where, kind=Kind.RAMP)
    return output
