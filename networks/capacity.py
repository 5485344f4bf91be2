"""The limits on how much capacity may be held, built and retired."""

import numpy as np
import pandas as pd

from networks.case import Case


def next_range(assets: pd.DataFrame, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and most MW of each generator or line, a year after it held between `low` and `high`."""
    grown = (1 + assets["max_growth"].to_numpy()) * high + assets["min_growth_mw"].to_numpy()
    most = np.nan_to_num(np.fmin(grown, assets["max_mw"].to_numpy()), nan=np.inf, posinf=np.inf)
    if "max_retirement" not in assets:
        return low, most
    return np.fmax(low - (assets["max_retirement"] * assets["initial_mw"]).to_numpy(), 0), most


def capacity_range(case: Case, table: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The least and most MW that each of the `generators` or `lines` can reach by year; inf if unlimited."""
    assets = getattr(case, table)
    low = high = assets["initial_mw"].to_numpy(float)
    lows, highs = np.empty((2, len(case.years), len(assets)))
    for year in range(len(case.years)):
        lows[year], highs[year] = low, high = next_range(assets, low, high)
    return pd.DataFrame(lows, case.years, assets.index), pd.DataFrame(highs, case.years, assets.index)
