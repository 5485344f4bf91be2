"""Hold states at targets that may be out of reach."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from planner.execution.tasks import Arrays
from planner.execution.timing import timed
from planner.lp import LP
from planner.lp.program import Program
from planner.solvers import solve_lp


def aim_at(
    lp: LP, ceiling: np.ndarray, columns: np.ndarray, targets: np.ndarray, under: np.ndarray, over: np.ndarray
) -> tuple[LP, np.ndarray]:
    """The LP and its ceilings, with prices on each column's ending `under` or `over` its target."""
    count, matrix = len(columns), lp.matrix
    picks = sp.csr_array((np.ones(count), columns, np.arange(count + 1)), (count, len(lp.cost)))
    misses = sp.hstack([picks, sp.eye_array(count), -sp.eye_array(count)], format="csr")
    wider = sp.csr_array((matrix.data, matrix.indices, matrix.indptr), (matrix.shape[0], misses.shape[1]))
    aimed = LP(
        np.r_[lp.cost, under, over],
        sp.vstack([wider, misses], format="csr"),
        np.r_[lp.row_lower, targets],
        np.r_[lp.row_upper, targets],
        np.r_[lp.lower, np.zeros(2 * count)],
        np.r_[lp.upper, np.full(2 * count, np.inf)],
    )
    reach = np.abs(ceiling[columns]) + np.abs(targets)
    return aimed, np.r_[ceiling, reach, reach]


@timed
def settle_capacity(packed: Arrays, values: np.ndarray, **limits: Any) -> Arrays:
    """The investment program at the feasible capacities nearest to `values`, and if possible no lower."""
    program = Program.unpack(packed)
    lp, own = program.lp, program.states.column
    over = np.full(len(own), 10 * (1 + lp.cost.max(initial=0)))
    nearest, ceiling = aim_at(lp, program.ceiling, own, values, 1e3 * over, over)
    x = solve_lp(nearest, ceiling, "highs", 1e-9, **limits).x[: len(lp.cost)]
    return program.read(x, np.zeros(len(lp.row_lower)))
