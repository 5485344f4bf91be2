from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from reductions.temporal.clustering import METHODS, kmeans, kmedoids, minimax


def clusters(prototype):
    return {frozenset(np.flatnonzero(prototype == one).tolist()) for one in prototype}


def radius(distance, members):
    return min(max(distance[centre, other] for other in members) for centre in members)


def brute_force(points):
    """The clusters at every count, straight from the definition."""
    distance = cdist(points, points)
    groups = [[point] for point in range(len(points))]
    while len(groups) > 1:
        first, second = min(combinations(groups, 2), key=lambda pair: radius(distance, pair[0] + pair[1]))
        groups.remove(second)
        first += second
        yield {frozenset(group) for group in groups}


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("ties", [False, True])
def test_minimax_matches_brute_force_at_every_count(seed, ties):
    random = np.random.default_rng(seed)
    points = random.integers(0, 3, (18, 2)).astype(float) if ties else random.normal(size=(22, 1 + seed % 5))
    distance = cdist(points, points)
    for expected in brute_force(points):
        prototype = minimax(points, len(expected))
        assert clusters(prototype) == expected
        for members in map(list, expected):
            centre = prototype[members[0]]
            assert centre in members
            assert distance[centre, members].max() == radius(distance, members)


def test_minimax_is_not_complete_linkage():
    # After {0, 2} forms, adding 4.5 gives a radius of 2.5 around 2, and beats the 3 of {4.5, 7.5}.
    # Complete linkage would see 4.5 against 3, and choose the other way.
    assert minimax(np.array([[0], [2], [4.5], [7.5]]), 2).tolist() == [1, 1, 1, 3]


def test_the_three_methods_pick_different_centres():
    # The mid-range is 10, the mean 5.1 and the median 2.
    points = np.array([[0.0], [0.5], [1], [2], [4], [8], [20]])
    picked = [points[method(points, 1, np.ones(7))[0], 0] for method in (minimax, kmeans, kmedoids)]
    assert picked == [8, 4, 2]


@pytest.mark.parametrize("method", [kmeans, kmedoids])
def test_a_heavy_point_pulls_the_prototype(method):
    points = np.array([[0.0], [1], [2]])
    assert method(points, 1, np.array([1.0, 1, 1])).tolist() == [1, 1, 1]
    assert method(points, 1, np.array([1.0, 1, 50])).tolist() == [2, 2, 2]


@pytest.mark.parametrize("seed", range(5))
def test_no_swap_improves_the_medoids(seed):
    random = np.random.default_rng(seed)
    points, weights = random.normal(size=(30, 3)), random.uniform(1, 5, 30)
    distance = cdist(points, points)
    prototype = kmedoids(points, 4, weights)
    cost = distance[np.arange(30), prototype] @ weights
    for kept in combinations(set(prototype), 3):
        for other in range(30):
            assert distance[[*kept, other]].min(axis=0) @ weights >= cost - 1e-9


@pytest.mark.parametrize("method", METHODS.values())
def test_distant_groups_are_found(method):
    random = np.random.default_rng(0)
    group = random.integers(0, 4, 60)
    points = 100 * np.eye(4)[group] + random.normal(size=(60, 4))
    assert clusters(method(points, 4, np.ones(60))) == clusters(group)


@pytest.mark.parametrize("method", METHODS.values())
@pytest.mark.parametrize("distinct", [1, 3, 5, 6])
def test_repeated_points_leave_no_cluster_empty(method, distinct):
    points = (np.arange(20) % distinct)[:, None].astype(float)
    prototype = method(points, 5, np.ones(20))
    assert len(set(prototype)) == 5
    assert (prototype[prototype] == prototype).all()
    if distinct <= 5:
        assert (points[prototype] == points).all()
