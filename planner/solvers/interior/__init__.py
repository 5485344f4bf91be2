"""An interior-point solver for linear programs that are long chains in time.

It is deterministic and uses one thread. Its loops are compiled at the first solve, and cached on disk.
"""

import time

import numpy as np

from planner.lp import LP, Solution

__all__ = ["solve"]


def solve(
    lp: LP, *, tolerance: float = 1e-7, seconds: float | None = None, stage: np.ndarray | None = None
) -> Solution:
    """Solve to a relative duality gap of `tolerance`, with rows met to 1e-7 and `x` within its bounds.

    `seconds` is checked once an iteration. `stage` is each row's position in time, or -1, and matters
    only if the rows are not in order of time already. An unbounded program ends as `stalled`.
    """
    from .iteration import iterate
    from .standard import standardise

    deadline = time.monotonic() + (np.inf if seconds is None else seconds)
    if (lp.lower > lp.upper).any() or (lp.row_lower > lp.row_upper).any():
        return Solution("infeasible", np.zeros(len(lp.cost)), np.zeros(len(lp.row_lower)))
    with np.errstate(all="ignore"):  # divergence is found from the residuals
        return iterate(standardise(lp, stage), tolerance, deadline)
