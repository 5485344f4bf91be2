"""Which stations' head matters: the measures of Larsson and Lindberg, section 5.1."""

import numpy as np
import pandas as pd
import xarray as xr

from networks.case import Case
from networks.errors import Fault, InputError
from networks.findings import suggest  # changes no result
from networks.hydro.stations import MW_PER_M3S_M
from networks.hydro.units import CUBIC_METRES_PER_HOUR
from planner.hydro.linearisation import flow_range, storage_range
from planner.hydro.production import Production
from planner.lp.scaling import Scales

MATTERS = 0.4  # of the highest dependence; the thesis's edge between its first two groups
_EFFICIENCY = 0.9  # by which a dam without level curves has its head worked out from its power


def rank_stations(case: Case, schedule: xr.Dataset) -> pd.DataFrame:
    """The dams whose power depends on head, with the highest `dependence` first.

    `sensitivity` is the area between a plant's curves at its highest and lowest head, over its range of flow
    times its most power. `variation_m` is the standard deviation of its head in the schedule. `dependence` is
    their mean, each as a share of the river's highest, and is 0 for a plant that never runs.
    """
    production, scales, units = Production(case), Scales.of(case), case.settings.units
    most, full = flow_range(case, scales), storage_range(case, scales)
    flows = np.linspace(0, 1, 101)[:, None] * most
    above, below = (full[each] + 0 * flows for each in (production.home, production.below))
    high, low = (
        np.fmin(production.power(flows, up, 0 * flows, down).clip(0), case.dams["max_mw"].to_numpy())
        for up, down in ((above, 0 * below), (0 * above, below))
    )
    sensitivity = np.trapezoid(np.abs(high - low), dx=0.01, axis=0) / np.maximum(high.max(axis=0), 1e-9)

    flow, spill, storage = (schedule[name].to_numpy() for name in ("turbine_flow", "spill", "storage"))
    storage, weight = storage[:, production.home], schedule["weight"].to_numpy()
    per_metre = _EFFICIENCY * MW_PER_M3S_M * CUBIC_METRES_PER_HOUR[units.flow if units else "m3/s"] / 3600
    head = production.power(most + 0 * flow, storage, 0 * flow) / (per_metre * np.maximum(most, 1e-9))
    for dam, station in production.stations.items():
        head[:, dam] = station.head(flow[:, dam], storage[:, dam], storage[:, station.below], spill[:, dam])
    share = weight / weight.sum()
    variation = np.sqrt(share @ (head - share @ head) ** 2)

    table = pd.DataFrame({"sensitivity": sensitivity, "variation_m": variation}, case.dams.index)
    runs = pd.Series(flow.max(axis=0) > 1e-4 * most, case.dams.index)
    table = table[production.head_dependent]
    table["dependence"] = (table / table.max().clip(lower=1e-9)).mean(axis=1) * runs[table.index]
    table["matters"] = (table["dependence"] >= MATTERS * table["dependence"].max()) & (
        table["dependence"] > 0
    )
    return table.sort_values("dependence", ascending=False, kind="stable")


def named_stations(case: Case, names: list[str], where: str) -> np.ndarray:
    """Which dams are among these names, each of which must have a head to model."""
    known = case.dams.index[Production(case).head_dependent]
    faults = []
    for name in (name for name in names if name not in known):
        problem = f"{name!r} has no head data" if name in case.dams.index else f"there is no dam {name!r}"
        faults.append(Fault(where, problem, suggest(name, known) or "No dam of this case has head data."))
    if faults:
        raise InputError(faults)
    return case.dams.index.isin(names)
