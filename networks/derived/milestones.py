"""A standard's share in the years between its milestones."""

from collections.abc import Iterable

import pandas as pd


def until_next(standards: pd.DataFrame) -> pd.Series:
    """What follows each row. A blank is as its standard's row before, and stays blank on the first."""
    rows = standards.sort_values("year", kind="stable")
    given = rows["until_next"].where(rows["until_next"] != "")
    return given.groupby(rows["standard"]).ffill().fillna("").reindex(standards.index)


def has_milestones(standards: pd.DataFrame) -> pd.Series:
    """Which rows are of a standard that holds beyond them, so that even those of other years matter."""
    lasting = standards["standard"][standards["until_next"].isin(("hold", "interpolate"))]
    return standards["standard"].isin(lasting)


def in_years(standards: pd.DataFrame, years: Iterable[int]) -> pd.DataFrame:
    """A row for each standard in each of these years in which it holds, under its milestone's label."""
    years, rule = list(years), until_next(standards)
    later = standards.sort_values("year").groupby("standard")[["year", "share"]].shift(-1)
    found = []
    for label, year, share in zip(standards.index, standards["year"], standards["share"], strict=True):
        next_year, next_share = later.loc[label]
        rises = rule[label] == "interpolate" and pd.notna(next_year)
        slope = (next_share - share) / (next_year - year) if rises else 0
        end = next_year if rule[label] in ("hold", "interpolate") else year + 1
        found += [(label, at, share + slope * (at - year)) for at in years if year <= at and not at >= end]
    labels, when, shares = map(list, zip(*found, strict=True)) if found else ([], [], [])
    return standards.loc[labels].assign(year=when, share=shares).astype(standards.dtypes)
