"""What each standard asks for, and whose output counts towards it."""

import numpy as np

from networks.case import Case
from networks.derived.policy_members import counted, listed
from networks.schema.kinds import counted_in


def standard_terms(case: Case) -> tuple[np.ndarray, list[np.ndarray]]:
    """For each of the `standards_in_force`, the MWh needed, and a mask over generators and then dams."""
    energy = case.demand().mul(case.hours["weight"], axis=0).groupby(case.hours["year"]).sum()
    energy, rows = energy.reindex(case.years, fill_value=0), case.standards_in_force().to_dict("records")
    needed = [
        row["share"] * energy.loc[row["year"], listed(row["nodes"], case.nodes.index)].sum() for row in rows
    ]
    tables = [getattr(case, table) for table in counted_in("standards")]
    return np.array(needed), [np.concatenate([counted(row, assets) for assets in tables]) for row in rows]
