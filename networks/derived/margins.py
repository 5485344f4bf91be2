"""What a planning margin asks for, and what counts towards it."""

import numpy as np
import pandas as pd

from networks.case import Case
from networks.derived.policy_members import counted, follows_series, region_load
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
    if full is not None:
        return case.with_yearly("margins", "peak_mw", with_peaks(full).yearly("margins", "peak_mw")[blank])
    every = end_to_end(case)
    loads = pd.DataFrame({name: region_load(every, case.margins.at[name, "nodes"]) for name in blank})
    return case.with_yearly("margins", "peak_mw", loads.groupby(every.hours["year"]).max())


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
