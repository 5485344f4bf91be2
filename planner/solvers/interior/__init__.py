"""An interior-point solver for linear programs that are long chains in time.

Its answer is the same on any number of threads. Its loops are compiled at the first solve, and cached on
disk.
"""

import time

import numpy as np

from planner.lp import LP, Solution

__all__ = ["solve"]


def solve(lp: LP, *, tolerance: float = 1e-7, seconds: float | None = None) -> Solution:
    """Solve to a relative duality gap of `tolerance`, with rows met to 1e-6 and `x` within its bounds.

    It is fastest with the rows in order of time. `seconds` is checked once an iteration. An unbounded
    program ends as `stalled`, and so may an infeasible one whose divergence is not clear.
    """
    from .caching import report_cache
    from .compiling import uncounted_compiling
    from .iteration import iterate
    from .standard import standardise

    report_cache()
    deadline = time.monotonic() + (np.inf if seconds is None else seconds)
    if (lp.lower > lp.upper).any() or (lp.row_lower > lp.row_upper).any():
        return Solution("infeasible", np.zeros(len(lp.cost)), np.zeros(len(lp.row_lower)))
    with uncounted_compiling(), np.errstate(all="ignore"):  # divergence is found from the residuals
        return iterate(standardise(lp), tolerance, deadline)
