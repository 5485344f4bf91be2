"""What a planning margin asks for, and what counts towards it."""

import numpy as np
import pandas as pd

from networks.case import Case
from networks.derived.policy_members import counted, follows_series, region_load
from networks.schema.kinds import PLANNED, counted_in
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

    And by margin and asset, the credit of a MW of each table of a plan that counts.
    """
    case, margins, credits = with_peaks(case), case.margins.to_dict("records"), {}
    needed = ((1 + case.yearly("margins", "share")) * case.yearly("margins", "peak_mw")).to_numpy()
    for table in counted_in("margins"):
        assets = getattr(case, table)
        share = generator_credits(assets) if table == "generators" else assets["capacity_credit"]
        members = np.reshape([counted(margin, assets) for margin in margins], (len(margins), len(assets)))
        credits[table] = members * share.to_numpy(float)
        if table not in PLANNED:
            needed = needed - (credits.pop(table) * assets["max_mw"].fillna(0).to_numpy()).sum(axis=1)
    return np.where(case.in_force("margins"), needed, np.nan), credits
