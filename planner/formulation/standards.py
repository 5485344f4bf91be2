"""Standards: in its year, a standard's technologies give at least a share of the load's energy."""

import numpy as np
import pandas as pd

from planner.formulation.model import Labels, Model


def add_standards(model: Model, dispatch: Labels, hydro: Labels) -> None:
    case = model.case
    standards = case.standards
    due = standards["year"].isin(model.year).to_numpy()
    if not due.any():
        return
    index = pd.RangeIndex(len(standards), name="standard")
    years = standards["year"].to_numpy()
    energy = pd.Series(model.weight[:, 0] * case.demand().sum(axis=1).to_numpy()).groupby(model.year).sum()
    needed = standards["share"].to_numpy() * energy.reindex(years, fill_value=0).to_numpy()
    unit = model.scales.power * 2 ** np.round(np.log2(case.settings.year_hours) / 2)
    missed = model.variable("standard_missed", [index], unit, ceiling=needed, where=due)
    model.pay("shortfalls", case.settings.standard_shortfall_cost, missed, years)

    output = np.hstack([dispatch, hydro])
    technology = np.concatenate([case.generators["technology"], case.dams["technology"]])
    for row in np.flatnonzero(due):
        counted = np.isin(
            technology, [name.strip() for name in standards["technologies"].iloc[row].split("+")]
        )
        hours = model.year == years[row]
        terms = [(1, missed[[row]]), (model.weight[hours], output[hours][:, counted][None])]
        model.constrain(
            f"standard_{row}", [pd.Index([row], name=f"standard_{row}")], unit, terms, ">=", needed[row]
        )
