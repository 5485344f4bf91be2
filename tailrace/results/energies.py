"""A result's hourly power, summed to energy by year."""

import numpy as np
import pandas as pd
import xarray as xr

from networks.schema.kinds import KINDS

ENERGIES = (*(power.name for kind in KINDS.values() for power in kind.power), "curtailment")


def by_year(dataset: xr.Dataset, name: str) -> pd.DataFrame:
    """An hourly series in MW, as MWh by year and asset.

    Shifted load is all made up, and would sum to 0, so only what is taken out of its hour counts.
    """
    power = dataset[name].transpose("hour", ...)
    power = power.clip(0) if name == "shifted" else power
    years, weights, values = dataset["hour_year"].to_numpy(), dataset["weight"].to_numpy(), power.to_numpy()
    index = pd.Index(np.unique(years), name="year")
    sums = [weights[years == year] @ values[years == year] for year in index]
    return pd.DataFrame(sums, index, dataset.indexes[power.dims[1]])


def energy_table(dataset: xr.Dataset) -> pd.DataFrame:
    """The rows of `energy.csv`."""
    rows = [
        (quantity, name, year, round(mwh, 3) + 0.0)
        for quantity in ENERGIES
        if quantity in dataset
        for year, sums in by_year(dataset, quantity).iterrows()
        for name, mwh in sums.items()
    ]
    return pd.DataFrame(rows, columns=["quantity", "name", "year", "energy_mwh"])
