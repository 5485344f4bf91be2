"""Reserves: a group of dams keeps room to raise its output to `max_mw`, and to lower it to 0."""

import numpy as np

from planner.formulation.model import Labels, Model
from planner.hydro.production import most_beside_reserves


def add_reserves(model: Model, hydro: Labels) -> None:
    case, unit = model.case, model.scales.power
    if case.reserves.empty:
        return
    coords, price = [model.hours, case.reserves.index], case.settings.reserve_shortfall_cost * model.weight
    up, down = (case.reserves[name].to_numpy() for name in ("up_mw", "down_mw"))
    output = (1, np.where(case.reserve_members(), hydro[:, None], np.int32(-1)))
    no_room = model.variable("up_reserve_missed", coords, unit, ceiling=up, where=up > 0)
    too_low = model.variable("down_reserve_missed", coords, unit, ceiling=down, where=down > 0)
    model.pay("shortfalls", price, no_room)
    model.pay("shortfalls", price, too_low)
    model.constrain("up_reserve", coords, unit, [output, (-1, no_room)], "<=", most_beside_reserves(case))
    model.constrain("down_reserve", coords, unit, [output, (1, too_low)], ">=", down, where=down > 0)
