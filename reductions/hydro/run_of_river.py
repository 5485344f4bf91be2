"""The reduction `run-of-river`, which removes the storage of small reservoirs."""

import pandas as pd
from pydantic import NonNegativeFloat

from networks.case import Case
from networks.errors import Fault, InputError
from networks.fit.forms import STORAGE_TERMS
from networks.hydro.stations import curves_in
from networks.weather import end_to_end
from reductions.context import Context
from reductions.hydro.dam_range import full_flow
from reductions.plugin import Reduced


def run_of_river(case: Case, context: Context, hours: NonNegativeFloat | None = None) -> Reduced:
    """Dams marked run_of_river store nothing; run-of-river:H picks those with at most H hours of storage."""
    dams = case.dams.copy()
    if hours is None:
        picked = dams["run_of_river"].astype(bool)
        wanted = "is marked run_of_river"
    else:
        picked = dams["max_storage"] <= hours * full_flow(case) * case.volume_per_flow_hour * (1 + 1e-9)
        wanted = f"has at most {hours:g} hours of storage"
    if not picked.any():
        return Reduced(case, notes=(f"run-of-river changes nothing: no dam {wanted}.",), details={"dams": []})

    _refuse_needed_storage(end_to_end(case), dams.index[picked])
    home = case.river().home
    drawing = pd.Series(picked.to_numpy()[home], dams.index)
    held = pd.Series(dams["initial_storage"].where(picked, 0.0).to_numpy()[home], dams.index)
    planes = case.planes.copy()
    planes["constant"] += planes["storage"] * held[planes["dam"]].to_numpy()
    planes.loc[drawing[planes["dam"]].to_numpy(), "storage"] = 0.0
    levels = case.levels[~picked[case.levels["dam"]].to_numpy() | ~case.levels["dam"].duplicated()].copy()
    for dam, curve in curves_in(case.levels).items():
        if picked[dam]:
            levels.loc[levels["dam"] == dam, ["storage", "level_m"]] = 0.0, float(curve(held[dam]))

    production = case.production.copy()
    rows = production.index.get_level_values("dam")
    level = held[rows].to_numpy()
    production["constant"] += production["storage"] * level + production["storage2"] * level**2
    production["flow"] += production["flow_storage"] * level
    production.loc[drawing[rows].to_numpy(), list(STORAGE_TERMS)] = 0.0
    dams.loc[picked, ["max_storage", "initial_storage"]] = 0.0
    reduced = case.replace(dams=dams, production=production, planes=planes, levels=levels)
    return Reduced(reduced, details={"dams": list(dams.index[picked])})


def _refuse_needed_storage(case: Case, picked: pd.Index) -> None:
    dams = case.dams
    limited = (case.limit("min_storage") > 0).any(axis=0) | (case.limit("max_storage", False) >= 0).any(
        axis=0
    )
    needs = {
        "a pump": dams.index.isin([*case.pumps["from"], *case.pumps["to"]]),
        "limits on its storage": limited,
        "an end level or a water value": (dams["final_storage"] > 0) | (dams["end_water_value"] > 0),
    }
    fix = "Mark the dams in the run_of_river column, without this one."
    faults = [
        Fault("", f"{dam!r} has {what}, which needs its storage", fix)
        for what, has in needs.items()
        for dam in picked.intersection(dams.index[has])
    ]
    if faults:
        raise InputError(faults)
