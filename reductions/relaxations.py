"""`no-losses`, `no-ramps`, `no-commitment` and `transport`: each blanks the columns of one feature."""

import numpy as np

from networks.case import Case
from reductions.context import Context
from reductions.plugin import Reduced


def no_losses(case: Case, context: Context) -> Reduced:
    """Lines lose nothing."""
    if not case.lines["loss_at_capacity"].any():
        return Reduced(case, notes=("no-losses changes nothing: no line has losses.",))
    return Reduced(case.replace(lines=case.lines.assign(loss_at_capacity=0.0)))


def no_ramps(case: Case, context: Context) -> Reduced:
    """Generators and dams change their output as fast as they like."""
    generators, dams = case.generators, case.dams
    if generators["ramp"].isna().all() and dams[["ramp", "ramp_4h"]].isna().all(axis=None):
        return Reduced(case, notes=("no-ramps changes nothing: no generator or dam has a ramp limit.",))
    free = case.replace(
        generators=generators.assign(ramp=np.nan), dams=dams.assign(ramp=np.nan, ramp_4h=np.nan)
    )
    return Reduced(free)


def no_commitment(case: Case, context: Context) -> Reduced:
    """Plant with commitment has no minimum output, minimum times or start costs."""
    generators = case.generators.copy()
    committed = generators["commitment"].to_numpy(bool)
    if not committed.any():
        return Reduced(case, notes=("no-commitment changes nothing: no generator has commitment.",))
    generators.loc[committed, ["min_output", "min_up_hours", "min_down_hours"]] = 0.0
    return Reduced(case.replace(generators=generators.assign(commitment=False)))


def transport(case: Case, context: Context) -> Reduced:
    """Every line's flow is controlled, in place of following DC power flow."""
    if case.lines["reactance"].isna().all():
        return Reduced(case, notes=("transport changes nothing: no line has a reactance.",))
    return Reduced(case.replace(lines=case.lines.assign(reactance=np.nan)))
