"""Power from dams: 0 <= output <= min(max_mw, constant + flow q + storage s), within a ramp of `max_mw`.

A quadratic curve stands here as several such planes.
"""

import numpy as np
import pandas as pd

from planner.curves import Curves
from planner.formulation.model import Labels, Model, Term
from planner.formulation.ramps import output_before
from planner.program import Kind


def add_hydro(model: Model, water: tuple[Labels, Labels] | None) -> Labels:
    """`water` is each dam's turbine flow and storage, or None where the linearisation gives them."""
    case, unit = model.case, model.scales.power
    dams = case.dams
    coords = [model.hours, dams.index]
    size = dams["max_mw"].to_numpy()
    ceiling = np.fmin(size, model.scales.power_ceiling)
    output = model.variable("hydro", coords, unit, upper=size, ceiling=ceiling)
    model.supply(dams["node"], 1, output)

    curves, planes = Curves.of(case), model.linearisation.planes(case, model.scales)
    # A plane can fall below 0 where its curve does not.
    negative = (curves.constant < 0) | (curves.bent if water else planes.constant[0] < 0)
    most = model.scales.power_ceiling
    beyond = model.variable("production_missed", coords, unit, ceiling=most, where=negative)
    model.pay("shortfalls", 2 * case.settings.value_of_lost_load * model.weight, beyond)
    count = 1 + int(np.flatnonzero(planes.used.any(axis=(1, 2))).max(initial=0))
    constant, per_flow, per_storage, used = (
        np.moveaxis(each[:count], 0, -1) for each in vars(planes).values()
    )
    terms: list[Term] = [(1, output[..., None]), (-1, beyond[..., None])]
    if water:
        terms += [(-per_flow, water[0][..., None]), (-per_storage, water[1][..., None])]
    by_plane = [*coords, pd.RangeIndex(count, name="plane")]
    model.constrain("production", by_plane, unit, terms, "<=", constant, where=used)

    step = dams["ramp"].to_numpy() * size
    limited = step < size
    where = limited & (model.hours.to_numpy() > 0)[:, None]
    change = [(1, output), (-1, output_before(model, "hydro", output, dams, ceiling, limited))]
    model.constrain("hydro_ramp_up", coords, unit, change, "<=", step, where=where, kind=Kind.RAMP)
    model.constrain("hydro_ramp_down", coords, unit, change, ">=", -step, where=where, kind=Kind.RAMP)
    return output
