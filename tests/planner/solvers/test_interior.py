"""The interior-point solver against HiGHS, with each answer checked from its own x and y."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

from planner.lp import LP
from planner.solvers.interior import solve

INF = np.inf


def small(cost, matrix, rows, bounds):
    rows, bounds = np.array(rows, float).reshape(-1, 2), np.array(bounds, float).reshape(-1, 2)
    matrix = sp.csr_array(np.array(matrix, float).reshape(len(rows), len(cost)))
    return LP(np.array(cost, float), matrix, *rows.T, *bounds.T)


def limits(rng, value, free):
    """Bounds of every kind around `value`, many of them tight, and a dual that they allow."""
    n = len(value)
    kind = rng.choice(5, n, p=[0.35, 0.1, 0.3, 0.25 - free, free])  # lower, upper, both, equal, none
    below, above = rng.exponential(3, (2, n)) * (rng.random((2, n)) < 0.6) * (kind != 3)
    lower = np.where((kind == 1) | (kind == 4), -INF, value - below)
    upper = np.where((kind == 0) | (kind == 4), INF, value + above)
    dual = rng.normal(size=n) * 10 ** rng.uniform(-1, 2, n) * (rng.random(n) < 0.7)
    return lower, upper, np.select([kind == 0, kind == 1, kind == 4], [abs(dual), -abs(dual), 0], dual)


def random_lp(seed):
    """Feasible and bounded by construction; degenerate, with repeated rows and some dense lines."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(3, 70), rng.integers(5, 120)
    matrix = rng.normal(size=(m, n)) * (rng.random((m, n)) < 3 / min(m, n))
    matrix[:, : seed % 3] = rng.normal(size=(m, seed % 3))
    matrix[: seed % 2] = rng.normal(size=(seed % 2, n))
    x = rng.exponential(5, n)
    lower, upper, reduced = limits(rng, x, free=0.1 * (seed % 4 == 0))
    row_lower, row_upper, y = limits(rng, matrix @ x, free=0.02)
    cost = matrix.T @ y + reduced
    rows = np.concatenate([np.arange(m), rng.integers(0, m, seed % 5)])
    return LP(cost, sp.csr_array(matrix[rows]), row_lower[rows], row_upper[rows], lower, upper)


def chain(hours, seed):
    """Four plants to size, with ramps, a reservoir, and dear lost load."""
    rng = np.random.default_rng(seed)
    eye, plants = sp.eye_array(hours), sp.eye_array(4)
    change = eye - sp.eye_array(hours, k=-1)
    available = sp.block_diag(list(rng.uniform(0.1, 1, (4, hours, 1))))
    ramp, steps = sp.kron(plants, np.full((hours - 1, 1), 0.1)), sp.kron(plants, change.tocsr()[1:])
    matrix = sp.block_array(  # output, capacity, turbine, storage, spill, lost load
        [
            [sp.hstack([eye] * 4), None, eye, None, None, eye],
            [None, None, eye, change, eye, None],
            [sp.eye_array(4 * hours), -available, None, None, None, None],
            [steps, -ramp, None, None, None, None],
            [-steps, -ramp, None, None, None, None],
        ],
        format="csr",
    )
    given = np.concatenate([rng.uniform(20, 60, hours), rng.uniform(0, 9, hours)])
    rest = matrix.shape[0] - 2 * hours
    running, building = np.repeat([0, 15, 40, 90], hours), hours * np.array([30, 20, 9, 4])
    cost = np.concatenate([running, building, np.repeat([0, 0, 0, 1e4], hours)])
    upper = np.concatenate([np.full(4 * hours + 4, INF), np.repeat([12, 300, INF, INF], hours)])
    return LP(cost, matrix, np.r_[given, np.full(rest, -INF)], np.r_[given, np.zeros(rest)], 0 * cost, upper)


def highs(lp):
    rows = LinearConstraint(lp.matrix, lp.row_lower, lp.row_upper)
    return milp(lp.cost, constraints=rows, bounds=Bounds(lp.lower, lp.upper))


def assert_optimal(lp, found, optimum, tolerance=1e-7):
    assert found.status == "solved"
    x, y = found.x, found.y
    assert (lp.lower <= x).all() and (x <= lp.upper).all()
    assert (lp.row_lower - 1e-6 <= lp.matrix @ x).all() and (lp.matrix @ x <= lp.row_upper + 1e-6).all()
    reduced = lp.cost - lp.matrix.T @ y
    bound = y @ np.select([y > 0, y < 0], [lp.row_lower, lp.row_upper], 0)
    bound += reduced @ np.where(reduced > 0, np.maximum(lp.lower, -1e4), np.minimum(lp.upper, 1e4))
    assert lp.cost @ x == pytest.approx(optimum, rel=2 * tolerance, abs=1e-5)
    assert bound == pytest.approx(optimum, rel=2 * tolerance, abs=1e-5)


def test_a_dispatch_worked_by_hand():
    found = solve(small([10, 30], [1, 1], [5, 5], [[0, 3], [0, INF]]))
    assert found.x == pytest.approx([3, 2], abs=1e-5)
    assert found.y == pytest.approx([30], abs=1e-4)


@pytest.mark.parametrize("seed", range(60))
def test_random_programs_match_highs(seed):
    lp = random_lp(seed)
    assert_optimal(lp, solve(lp), highs(lp).fun)


@pytest.mark.parametrize("hours", [12, 200])
@pytest.mark.parametrize("seed", range(2))
def test_chains_match_highs(hours, seed):
    lp = chain(hours, seed)
    assert_optimal(lp, solve(lp), highs(lp).fun)


@pytest.mark.parametrize("seed", range(20))
def test_contradictory_rows_are_infeasible(seed):
    lp = random_lp(seed)
    least = highs(lp).fun
    matrix = sp.csr_array(np.vstack([lp.matrix.toarray(), lp.cost]))
    cut = least - 0.05 * abs(least) - 1
    lp = LP(lp.cost, matrix, np.r_[lp.row_lower, -INF], np.r_[lp.row_upper, cut], lp.lower, lp.upper)
    assert solve(lp).status == "infeasible"


@pytest.mark.parametrize(
    ("lp", "optimum"),
    [
        (small([1, -2], [], [], [[1, 4], [-INF, 3]]), -5),  # no rows
        (small([0, 0], [1, 1], [1, 1], [[0, INF], [0, INF]]), 0),  # no cost
        (small([1, 2], [[1, 1], [1, -1]], [[3, 3], [1, 1]], [[-INF, INF]] * 2), 4),  # no bounds
        (small([1, 2], [1, 1], [3, 3], [[1, 1], [2, 2]]), 5),  # nothing to choose
        (small([1, 2], [1, 1], [7, INF], [[0, 3], [0, 4]]), 11),  # one feasible point
        (small([], [], [], []), 0),
    ],
)
def test_edge_cases(lp, optimum):
    assert_optimal(lp, solve(lp), optimum)


@pytest.mark.parametrize(
    "lp",
    [
        small([1], [1], [0, 1], [2, 1]),
        small([1, 1], [1, 1], [9, 9], [[0, 3], [0, 4]]),
        small([1, 1], [[1, 1], [1, 1]], [[1, 1], [2, 2]], [[0, INF]] * 2),
        small([1, 1], [[1, 1], [0, 0]], [[1, 1], [2, 2]], [[0, INF]] * 2),
    ],
)
def test_plain_contradictions(lp):
    assert solve(lp).status == "infeasible"


def test_an_unbounded_program_stalls():
    assert solve(small([-1, 0], [1, -1], [0, 1], [[0, INF]] * 2)).status == "stalled"


def test_a_loose_tolerance_stops_sooner_and_is_still_feasible():
    lp = chain(100, seed=1)
    rough = solve(lp, tolerance=1e-3)
    assert rough.iterations < solve(lp).iterations
    assert_optimal(lp, rough, highs(lp).fun, tolerance=1e-3)


def test_no_time_gives_a_point_within_its_bounds():
    lp = chain(50, seed=2)
    found = solve(lp, seconds=-1)
    assert (found.status, found.iterations) == ("time_limit", 0)
    assert (lp.lower <= found.x).all() and (found.x <= lp.upper).all()


def test_two_solves_agree_to_the_bit_and_leave_the_program_alone():
    lp = chain(100, seed=3)
    one, two = solve(lp), solve(lp)
    assert (one.x == two.x).all() and (one.y == two.y).all()
    assert (lp.matrix != chain(100, seed=3).matrix).nnz == 0
