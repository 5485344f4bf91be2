"""Lines that make their ends one market, while policies still tell the nodes apart."""

from collections.abc import Sequence

import numpy as np

from networks.aggregate.blend import table_like
from networks.aggregate.zoning import unused
from networks.case import Case
from networks.schema import LINES
from networks.weather import end_to_end

TIE_SIZE = 100  # times the system's peak load


def with_ties(case: Case, pairs: Sequence[tuple[str, str]]) -> Case:
    """The case with a line between each pair of nodes that costs nothing, loses nothing and never fills."""
    if not pairs:
        return case
    size = TIE_SIZE * max(float(end_to_end(case).demand().sum(axis=1).max()), 1.0)
    tie = {column.name: np.nan if column.default is None else column.default for column in LINES.columns}
    rows = case.lines.to_dict("index")
    for start, end in pairs:
        own = {"from": start, "to": end, "initial_mw": size, "max_growth": 0}
        rows[unused(f"{start} = {end}", rows)] = tie | own
    return case.replace(lines=table_like(case.lines, rows))
