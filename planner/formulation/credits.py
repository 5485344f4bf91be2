"""Credits: money paid for output, and a share of capital that is paid by others."""

from collections.abc import Mapping

import numpy as np

from networks.case import Case
from networks.derived.policy_members import counted
from networks.schema.kinds import PLANNED, counted_in
from planner.formulation.model import Labels, Model


def add_production_credits(model: Model, outputs: Mapping[str, Labels]) -> None:
    case = model.case
    for table in counted_in("credits") if len(case.credits) else ():
        rate = case.over_periods(_added_up(case, table, "per_mwh"), discounted=True)
        model.pay("operation", -model.weight * rate[np.searchsorted(case.years, model.year)], outputs[table])


def capital_left(case: Case, table: str) -> np.ndarray:
    """By year of the horizon and asset, the share of capital that credits do not pay."""
    if (PLANNED[table].energy_of or table) not in counted_in("credits") or case.credits.empty:
        return np.ones((len(case.horizon), len(getattr(case, table))))
    return np.maximum(1 - _added_up(case, table, "share_of_capital"), 0)


def _added_up(case: Case, table: str, column: str) -> np.ndarray:
    """By year of the horizon and asset."""
    members = np.array([counted(row, getattr(case, table)) for row in case.credits.to_dict("records")], float)
    values = np.repeat(case.yearly("credits", column).fillna(0).to_numpy(), case.spans(), axis=0)
    return (values * case.applies("credits")) @ members
