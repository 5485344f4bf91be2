"""What each standard asks for, and whose output counts towards it."""

import numpy as np

from networks.case import Case
from networks.derived.policy_members import counted, listed


def standard_terms(case: Case) -> tuple[np.ndarray, list[np.ndarray]]:
    """For each of the `standards_in_force`, the MWh needed, and a mask over generators and then dams."""
    energy = case.demand().mul(case.hours["weight"], axis=0).groupby(case.hours["year"]).sum()
    energy, rows = energy.reindex(case.years, fill_value=0), case.standards_in_force().to_dict("records")
    needed = [
        row["share"] * energy.loc[row["year"], listed(row["nodes"], case.nodes.index)].sum() for row in rows
    ]
    return np.array(needed), [np.r_[counted(row, case.generators), counted(row, case.dams)] for row in rows]
