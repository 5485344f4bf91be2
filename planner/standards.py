"""What each standard asks for, and whose output counts towards it."""

import numpy as np

from networks.case import Case


def standard_terms(case: Case) -> tuple[np.ndarray, list[np.ndarray]]:
    """For each row of `case.standards`, the MWh needed, and a mask over the generators and then the dams."""
    standards, hours = case.standards, case.hours
    energy = (hours["weight"] * case.demand().sum(axis=1)).groupby(hours["year"]).sum()
    needed = standards["share"].to_numpy() * energy.reindex(standards["year"], fill_value=0).to_numpy()
    technology = np.concatenate([case.generators["technology"], case.dams["technology"]])
    listed = ([name.strip() for name in names.split("+")] for names in standards["technologies"])
    return needed, [np.isin(technology, names) for names in listed]
