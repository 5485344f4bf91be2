"""Tailrace beside another user of HiGHS, such as PyPSA, in one process."""

import highspy
import numpy as np
import pytest
import scipy.sparse as sp
from worked import fixed, system

from planner import Options, solve
from planner.lp import LP
from planner.solvers import highs


def others_solve(threads):
    other = highspy.Highs()
    other.setOptionValue("output_flag", False)
    other.setOptionValue("threads", threads)
    x, y = other.addVariable(ub=4), other.addVariable(ub=4)
    other.addConstr(x + y <= 6)
    other.maximize(2 * x + y)
    return other.getObjectiveValue()


@pytest.fixture(autouse=True)
def no_pool():
    yield
    highspy.Highs.resetGlobalScheduler(True)


@pytest.mark.parametrize("method", ["whole", "blocks"])
def test_neither_minds_the_threads_of_the_other(method):
    assert others_solve(2) == 10
    result = solve(
        system([100, 60], [fixed(100, 10)], years=2), options=Options(solver="highs", method=method)
    )
    assert (result.status, result.cost) == ("optimal", pytest.approx(2 * 160 * 10))
    assert others_solve(3) == 10


def test_nor_does_a_search_for_whole_numbers():
    assert others_solve(2) == 10
    lp = LP(-np.ones(1), sp.csr_array([[2.0]]), *map(np.array, ([0.0], [5.0], [0.0], [9.0])))
    claim, _ = highs.solve_integer(lp, np.array([0]), np.zeros(1), 0, None)
    assert (claim.status, claim.x.tolist()) == ("solved", [2])
    assert others_solve(2) == 10
