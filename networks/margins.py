"""What a planning margin asks for, and what counts towards it."""

import numpy as np
import pandas as pd

from networks.case import Case
from networks.members import counted, follows_series, region_load
from networks.weather import end_to_end


def with_peaks(case: Case, full: Case | None = None) -> Case:
    """The case with each margin's peak written down, so that it no longer depends on which hours are kept.

    With a `full` case, the margins that both have take its peaks.
    """
    peaks = case.yearly("margins", "peak_mw")
    blank = peaks.columns[peaks.isna().any()]
    blank = blank if full is None else blank.intersection(full.margins.index)
    if blank.empty:
        return case
    if full is None:
        every, regions = end_to_end(case), case.margins["nodes"]
        highest = {
            name: pd.Series(region_load(every, regions[name])).groupby(every.hours["year"]).max()
            for name in blank
        }
    else:
        highest = dict(with_peaks(full).yearly("margins", "peak_mw")[blank].items())
    rows = pd.concat(highest, names=["margin", "year"]).rename("peak_mw").reset_index()
    given = case.by_year.get("margins", rows[:0].assign(share=np.nan))
    return case.replace(by_year={**case.by_year, "margins": pd.concat([given, rows], ignore_index=True)})


def generator_credits(generators: pd.DataFrame) -> pd.Series:
    usual = generators["availability"].mask(follows_series(generators), 0).astype(float)
    return generators["capacity_credit"].fillna(usual)


def margin_terms(case: Case) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """By year and margin, the MW needed beyond the dams' credit, or NaN where it does not apply.

    And by margin and asset, the credit of a MW of the `generators` and of the `storage`.
    """
    case = with_peaks(case)
    credit = {
        "generators": generator_credits(case.generators),
        "storage": case.storage["capacity_credit"],
        "dams": case.dams["capacity_credit"] * case.dams["max_mw"].fillna(0),
    }
    rows = [margin for _, margin in case.margins.iterrows()]
    shares = {
        table: np.array([own * counted(row, getattr(case, table)) for row in rows], float).reshape(
            len(rows), len(own)
        )
        for table, own in credit.items()
    }
    needed = ((1 + case.yearly("margins", "share")) * case.yearly("margins", "peak_mw")).to_numpy()
    return np.where(case.in_force("margins"), needed - shares.pop("dams").sum(axis=1), np.nan), shares
