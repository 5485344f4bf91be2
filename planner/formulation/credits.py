"""Credits: money paid for output, and a share of capital that is paid by others."""

from collections.abc import Mapping

import numpy as np

from networks.case import Case
from networks.members import counted
from planner.formulation.model import Labels, Model


def add_production_credits(model: Model, outputs: Mapping[str, Labels]) -> None:
    case = model.case
    for table, output in outputs.items() if len(case.credits) else ():
        rate = _added_up(case, table, "per_mwh")[np.searchsorted(case.years, model.year)]
        model.pay("operation", -model.weight * rate, output)


def capital_left(case: Case, table: str) -> np.ndarray | float:
    """By year and asset, the share of capital that credits do not pay."""
    if table == "lines" or case.credits.empty:
        return 1.0
    return np.maximum(1 - _added_up(case, table, "share_of_capital"), 0)


def _added_up(case: Case, table: str, column: str) -> np.ndarray:
    members = np.array(
        [counted(credit, getattr(case, table)) for _, credit in case.credits.iterrows()], float
    )
    return (case.yearly("credits", column).fillna(0).to_numpy() * case.in_force("credits")) @ members
