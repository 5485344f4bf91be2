"""The output of the hour before, which ramp limits need."""

import numpy as np
import pandas as pd

from planner.formulation.model import Labels, Model


def output_before(
    model: Model, name: str, output: Labels, assets: pd.DataFrame, ceiling: np.ndarray, limited: np.ndarray
) -> Labels:
    miss_cost = 20 * model.case.settings.value_of_lost_load * model.weight.max()
    return model.previous(
        name,
        output,
        assets.index,
        model.scales.power,
        ceiling=ceiling,
        miss_cost=miss_cost,
        where=limited,
        firm_opening=False,
    )
