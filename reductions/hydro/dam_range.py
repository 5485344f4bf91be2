"""Estimate a dam's full flow and power where the case leaves a limit blank."""

import numpy as np
import pandas as pd

from networks.aggregate.operation import from_the_top
from networks.case import Case
from networks.fit.forms import power
from networks.weather import end_to_end


def natural_flow(case: Case) -> pd.DataFrame:
    """Each dam's local inflow plus that of every dam above it, in each hour."""
    flow = case.inflow[list(case.dams.index)].to_numpy(float).T.copy()
    for dam, below in from_the_top(case.dams):
        if below >= 0:
            flow[below] += flow[dam]
    return pd.DataFrame(flow.T, case.hours.index, case.dams.index)


def full_flow(case: Case) -> pd.Series:
    """Each dam's `max_turbine_flow`, or else the flow that gives `max_mw`, or else its top natural flow."""
    dams, curve = case.dams, case.production_in_use()
    storage = dams["initial_storage"]
    idle = curve["constant"] + curve["storage"] * storage + curve["storage2"] * storage**2
    rated = (dams["max_mw"] - idle) / (curve["flow"] + curve["flow_storage"] * storage)
    flow = dams["max_turbine_flow"].fillna(rated.where(np.isfinite(rated) & (rated > 0)))
    return flow.fillna(natural_flow(end_to_end(case)).max().clip(lower=0)) if flow.isna().any() else flow


def full_power(case: Case) -> pd.Series:
    """Each dam's `max_mw`, or else its output at full flow and the initial storage."""
    output = power(case.production_in_use(), full_flow(case), case.dams["initial_storage"])
    return case.dams["max_mw"].fillna(pd.Series(output.clip(0), case.dams.index))
