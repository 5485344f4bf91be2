"""`run-of-river` and `run-of-river:HOURS`"""

from pydantic import NonNegativeFloat

from networks.case import Case
from networks.fit.forms import STORAGE_TERMS
from reductions.context import Context
from reductions.dam_range import full_flow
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

    production = case.production.copy()
    rows = production.index.get_level_values("dam")
    level = dams["initial_storage"].where(picked, 0.0)[rows].to_numpy()
    production["constant"] += production["storage"] * level + production["storage2"] * level**2
    production["flow"] += production["flow_storage"] * level
    production.loc[picked[rows].to_numpy(), list(STORAGE_TERMS)] = 0.0
    dams.loc[picked, ["max_storage", "initial_storage"]] = 0.0
    return Reduced(case.replace(dams=dams, production=production), details={"dams": list(dams.index[picked])})
