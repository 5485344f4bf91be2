"""Tasks for solver processes: one that only works, and one whose first solver fails."""

import time
from unittest import mock

import numpy as np


def busy(cpu, attempt=0, seconds=None):
    end = time.process_time() + cpu
    while time.process_time() < end:
        pass
    return {"attempt": np.array(attempt)}


def least_of_two(solver, attempt=0, seconds=None):
    """The least x + 2y with x + y ≥ 3 and both from 0 to 2, which is 4, while `interior` is broken."""
    from scipy.sparse import csr_array

    from planner.lp import LP
    from planner.solvers import solve_lp

    lp = LP(
        cost=np.array([1.0, 2.0]),
        matrix=csr_array([[1.0, 1.0]]),
        row_lower=np.array([3.0]),
        row_upper=np.array([np.inf]),
        lower=np.zeros(2),
        upper=np.full(2, 2.0),
    )
    with mock.patch("planner.solvers.interior.solve", side_effect=RuntimeError("no factor")):
        return {"cost": np.array(solve_lp(lp, lp.upper, solver, 1e-9).cost)}
