"""Standards: in its year, a standard's technologies give at least a share of the load's energy."""

import numpy as np
import pandas as pd

from planner.formulation.model import Labels, Model
from planner.standards import standard_terms


def add_standards(model: Model, dispatch: Labels, hydro: Labels) -> None:
    case = model.case
    standards = case.standards
    due = standards["year"].isin(model.year).to_numpy()
    if not due.any():
        return
    index = pd.RangeIndex(len(standards), name="standard")
    years = standards["year"].to_numpy()
    needed, counted = standard_terms(case)
    unit = model.scales.power * 2 ** np.round(np.log2(case.settings.year_hours) / 2)
    missed = model.variable("standard_missed", [index], unit, ceiling=needed, where=due)
    model.pay("shortfalls", case.settings.standard_shortfall_cost, missed, years)

    output = np.hstack([dispatch, hydro])
    for row in np.flatnonzero(due):
        hours = model.year == years[row]
        terms = [(1, missed[[row]]), (model.weight[hours], output[hours][:, counted[row]][None])]
        model.constrain(
            f"standard_{row}", [pd.Index([row], name=f"standard_{row}")], unit, terms, ">=", needed[row]
        )
