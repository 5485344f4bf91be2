"""The sparse factor and the Newton system against dense numpy."""

import numpy as np
import pytest
import scipy.sparse as sp

from planner.execution.threads import using_threads
from planner.solvers.interior.factor import Factor
from planner.solvers.interior.newton import Newton
from planner.solvers.interior.symbolic import analyse


@pytest.fixture(autouse=True, params=[None, 10], ids=["whole", "in parts"])
def parts(request, monkeypatch):
    if request.param:
        monkeypatch.setattr("planner.solvers.interior.parts.PART", request.param)
    with using_threads(3):
        yield


def grid(width, length):
    """The pattern of a strip of nodes, numbered along its length."""
    band = [sp.diags_array([1.0, 1.0, 1.0], offsets=[-1, 0, 1], shape=(n, n)) for n in (length, width)]
    return sp.csr_array(sp.kronsum(band[1], band[0]))


def pattern(kind, rng):
    if kind == "strip":
        return grid(4, 150).toarray() != 0
    n = {"scattered": 300, "dense": 45, "hubs": 500, "diagonal": 9}[kind]
    links = rng.random((n, n)) < {"scattered": 0.01, "dense": 0.7, "hubs": 0.002, "diagonal": 0}[kind]
    if kind == "hubs":
        links[:3] = True
    return links | links.T


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["strip", "scattered", "dense", "hubs", "diagonal"])
def test_the_factor_solves_a_quasi_definite_matrix(kind, seed):
    rng = np.random.default_rng(seed)
    links = pattern(kind, rng)
    n = len(links)
    order, shape = analyse(sp.csr_array(links))
    assert sorted(order) == list(range(n))
    matrix = np.tril(links[np.ix_(order, order)] * rng.normal(size=(n, n)), -1)
    matrix += matrix.T
    sign = rng.choice([1.0, -1.0], n)
    matrix += np.diag(sign * (abs(matrix).sum(axis=0) + 0.1))
    factor = Factor(shape)
    for j in range(n):
        begin, end = shape.diagonal[j : j + 2]
        rows = shape.rows[: shape.row_start[shape.block[j] + 1]][begin - end :]
        factor.values[begin:end] = matrix[rows, j]
    factor.decompose(1e-15 * sign)
    x = rng.normal(size=n)
    expected = np.linalg.solve(matrix, x)
    factor.solve(x := np.r_[x, np.zeros(factor.size - n)])
    assert x[:n] == pytest.approx(expected, abs=1e-10)
    assert not x[n:].any()


def test_a_shuffled_tree_is_ordered_with_little_fill():
    rng = np.random.default_rng(0)
    n, name = 2000, rng.permutation(2000)
    tree = sp.csr_array((np.ones(n - 1), (name[1:], name[rng.integers(0, np.arange(1, n))])), shape=(n, n))
    _, shape = analyse(sp.csr_array(tree + tree.T))
    assert shape.diagonal[-1] <= 1.1 * (2 * n - 1)  # a tree needs no fill at all


def test_a_long_strip_has_fronts_as_narrow_as_the_strip():
    _, shape = analyse(grid(10, 1000))
    assert np.diff(shape.row_start).max() <= 5 * 10


@pytest.mark.parametrize("long", [0, 4])
def test_a_newton_step_meets_both_equations(long):
    rng = np.random.default_rng(long)
    m, n = 80, 200
    matrix = rng.normal(size=(m, n)) * (rng.random((m, n)) < 0.03)
    matrix[:, :m] += np.eye(m)
    matrix[:, n - long :] = rng.normal(size=(m, long))
    newton = Newton(sp.csc_array(matrix))
    newton.theta[:] = theta = 10 ** rng.uniform(-2, 2, n)
    newton.decompose()
    p, v = rng.normal(size=m), rng.normal(size=n)
    by_node, dy, dx = np.zeros(newton.size), np.zeros(newton.size), v.copy()
    by_node[newton.row_nodes] = p
    newton.solve(by_node, dx, dy)
    expected = np.linalg.solve(matrix * theta @ matrix.T, p - matrix @ v)
    assert dy[newton.row_nodes] == pytest.approx(expected, abs=1e-7)
    assert dx == pytest.approx(v + theta * (matrix.T @ expected), abs=1e-6)
