"""Operating reserves: in each hour, a region's plant keeps room to raise or to lower its output.

A unit's room in one direction is shared by all the reserves that it serves.
"""

from collections.abc import Iterator

import numpy as np

from networks.derived.policy_members import counted, follows_series, listed, region_load
from networks.schema.kinds import counted_in
from planner.formulation.generation import Generation
from planner.formulation.model import Labels, Model, Term
from planner.formulation.storage import Stores

# What is held, times a factor for each reserve, is at most these terms plus a constant.
Room = tuple[str, np.ndarray | float, list[Term], np.ndarray | float]


def add_operating_reserves(model: Model, plant: Generation, hydro: Labels, stores: Stores) -> None:
    case, unit = model.case, model.scales.power
    reserves = case.operating_reserves
    if reserves.empty:
        return
    rows, variable = reserves.to_dict("records"), follows_series(case.generators)
    size = case.dams["max_mw"].fillna(0).to_numpy()
    held: list[Term] = []
    ceilings = {"generators": plant.ceiling, "dams": size, "storage": 2 * stores.ceiling}
    for table in counted_in("operating_reserves"):
        assets, ceiling = getattr(case, table), ceilings[table]
        able = assets["max_reserve"].to_numpy() * ceiling > 0
        serves = np.array([counted(row, assets) for row in rows]) & able
        if table == "generators":
            serves &= ~(variable & (reserves[["technologies"]] == "").to_numpy())
        coords = [model.hours, reserves.index, assets.index]
        room = model.variable(f"{table}_reserve", coords, unit, ceiling=ceiling, where=serves)
        held.append((1, room))
        for way in ("up", "down"):
            own = (reserves["direction"] == way).to_numpy()
            for name, factor, terms, constant in _rooms(model, table, way == "up", plant, hydro, stores):
                taken = (-np.broadcast_to(factor, serves.shape)[own].T, room[:, own].swapaxes(1, 2))
                limit, where = -np.asarray(constant), serves[own].any(axis=0)
                model.constrain(
                    f"{table}_{way}_{name}", coords[::2], unit, [*terms, taken], ">=", limit, where=where
                )

    needed = np.column_stack(
        [row["mw"] + row["load_share"] * region_load(case, row["nodes"]).clip(0) for row in rows]
    )
    inside = np.array([listed(row["nodes"], case.generators["node"]) for row in rows])
    follows = reserves[["variable_share"]].to_numpy() * variable * inside
    coords = [model.hours, reserves.index]
    missed = model.variable(
        "operating_reserve_missed", coords, unit, ceiling=needed + follows @ plant.ceiling
    )
    model.pay("shortfalls", case.settings.reserve_shortfall_cost * model.weight, missed)
    terms = [*held, (1, missed), (-follows, np.where(follows > 0, plant.dispatch[:, None], -1))]
    model.constrain("operating_reserve", coords, unit, terms, ">=", needed)


def _rooms(
    model: Model, table: str, up: bool, plant: Generation, hydro: Labels, stores: Stores
) -> Iterator[Room]:
    assets = getattr(model.case, table)
    share = assets["max_reserve"].to_numpy()
    if table == "generators":
        yield "room", 1.0, plant.above if up else plant.below, 0.0
        if not up:  # missing a minimum makes room, but only down to no output
            must_run = (assets["min_output"] > 0) & ~assets["commitment"].astype(bool)
            yield "output", 1.0, [(1, plant.dispatch)], np.where(must_run, 0, np.nan)
        yield "share", 1.0, [(share, plant.online)], np.where(share < 1, 0, np.nan)
    elif table == "dams":
        size = assets["max_mw"].to_numpy()
        yield "room", 1.0, [(-1 if up else 1, hydro)], size if up else 0.0
        yield "share", 1.0, [], np.where(share < 1, share * size, np.nan)
    else:
        sign, hours = 1 if up else -1, model.case.operating_reserves[["hold_hours"]].to_numpy()
        yield "room", 1.0, [(1, stores.power), (sign, stores.charge), (-sign, stores.discharge)], 0.0
        yield "share", 1.0, [(share, stores.power)], 0.0
        if up:
            yield "energy", hours / assets["discharge_efficiency"].to_numpy(), stores.filled, 0.0
        else:
            yield "energy", hours * assets["charge_efficiency"].to_numpy(), stores.empty, 0.0
