"""Averages that the merges share."""

import numpy as np
import pandas as pd


def shares(sizes: pd.Series) -> pd.Series:
    """Each member's share of the total, or equal shares if that is 0 or has no limit."""
    total = sizes.sum(skipna=False)
    return sizes / total if total > 0 else pd.Series(1 / len(sizes), sizes.index)


def mean(values: pd.Series, weights: pd.Series, blank: float = np.nan) -> float:
    """The weighted mean, which is exact if all agree. Beside a number, a blank counts as `blank`."""
    if values.nunique(dropna=False) == 1:
        return float(values.iloc[0])
    return float(values.astype(float).fillna(blank) @ weights)


def mean_columns(values: pd.DataFrame, weights: pd.Series) -> pd.Series:
    """The weighted mean in each row, kept within the row's range in spite of rounding."""
    cells, order = values.to_numpy(float), weights.reindex(values.columns).to_numpy(float)
    return pd.Series((cells @ order).clip(cells.min(axis=1), cells.max(axis=1)), values.index)


def location(members: pd.DataFrame, weights: pd.Series) -> dict[str, float]:
    """The weighted centre of those members that have a place on the map."""
    known = {column: members[column].dropna() for column in ("latitude", "longitude") if column in members}
    return {
        name: mean(values, shares(weights[values.index])) for name, values in known.items() if len(values)
    }


def table_like(original: pd.DataFrame, rows: dict[str, dict]) -> pd.DataFrame:
    """A table of these rows with the columns and types of the original."""
    index = pd.Index(list(rows), dtype=original.index.dtype, name=original.index.name)
    return pd.DataFrame(list(rows.values()), index, original.columns, dtype=object).astype(original.dtypes)
