"""Standards: in its year, a standard's technologies give at least a share of its region's load."""

import numpy as np
import pandas as pd

from networks.derived.standards import standard_terms
from planner.formulation.model import Labels, Model, Term


def add_standards(model: Model, dispatch: Labels, hydro: Labels) -> None:
    case = model.case
    standards = case.standards_in_force()
    due = standards["year"].isin(model.year).to_numpy()
    if not due.any():
        return
    index = pd.RangeIndex(len(standards), name="standard")
    years = standards["year"].to_numpy()
    needed, counted = standard_terms(case)
    unit = model.yearly_unit
    missed = model.variable("standard_missed", [index], unit, ceiling=needed, where=due)
    model.pay("shortfalls", case.settings.standard_shortfall_cost, missed, years)

    output = np.hstack([dispatch, hydro])
    for row in np.flatnonzero(due):
        hours = model.year == years[row]
        terms: list[Term] = [(1, missed[[row]]), (model.weight[hours], output[hours][:, counted[row]])]
        model.policy(("standard", int(row), years[row]), unit, terms, ">=", needed[row])
