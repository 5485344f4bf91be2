"""Cluster points, with one member of each cluster as its representative.

Every method takes points (a row each), a count below the number of points, and the points' weights. It
returns the row of each point's representative. There are always `count`, and the result is deterministic.
"""

import numpy as np
from scipy.spatial.distance import pdist, squareform


def minimax(points: np.ndarray, count: int, weights: np.ndarray | None = None) -> np.ndarray:
    """Bien and Tibshirani (2011): keep merging the two clusters whose union has the smallest radius.

    A cluster's radius is the least, over its members, of the distance to the farthest member, so weights play
    no part. Ties go to the earliest pair of clusters.
    """
    distance = squareform(pdist(points))
    size = len(points)
    label = np.arange(size)  # a cluster goes by its first member
    farthest = distance.copy()  # from each point (column) to the farthest member of each cluster (row)
    own = np.zeros(size)  # the same, for each point's own cluster
    radius = distance + np.diag(np.full(size, np.inf))  # of the union of two clusters
    for _ in range(size - count):
        kept, gone = divmod(int(radius.argmin()), size)
        label[label == gone] = kept
        members = np.flatnonzero(label == kept)
        farthest[kept] = np.maximum(farthest[kept], farthest[gone])
        farthest[gone] = np.inf
        own[members] = farthest[kept, members]
        # The centre of a union with the new cluster is either one of its members or in the other cluster.
        union = np.maximum(farthest[:, members], own[members]).min(axis=1)
        np.minimum.at(union, label, np.maximum(farthest[kept], own))
        union[kept] = np.inf
        radius[kept] = radius[:, kept] = union
        radius[gone] = radius[:, gone] = np.inf
    # Among members of equal radius, the one nearest to all the others is the more typical.
    spread = np.where(label[:, None] == label, distance, 0).sum(axis=1)
    return _best_member(label, own, spread)


def kmeans(points: np.ndarray, count: int, weights: np.ndarray) -> np.ndarray:
    """k-means, the best of ten seeded starts. The representative is the member nearest to the centroid."""
    from sklearn.cluster import KMeans
    from threadpoolctl import threadpool_limits

    distinct, label = np.unique(points, axis=0, return_inverse=True)
    if len(distinct) <= count:
        return minimax(points, count)
    with threadpool_limits(1):  # threads add up in a varying order
        model = KMeans(count, n_init=10, tol=0, random_state=0).fit(
            distinct, None, np.bincount(label, weights)
        )
    label = model.labels_[label]
    return _best_member(label, np.linalg.norm(points - model.cluster_centers_[label], axis=1))


def kmedoids(points: np.ndarray, count: int, weights: np.ndarray) -> np.ndarray:
    """Kaufman and Rousseeuw's PAM: pick medoids greedily, then make the best swap until none helps."""
    distance = squareform(pdist(points))
    medoids: list[int] = []
    nearest = np.full(len(points), np.inf)
    for _ in range(count):
        cost = (np.minimum(distance, nearest) * weights).sum(axis=1)
        cost[medoids] = np.inf
        medoids.append(int(cost.argmin()))
        nearest = np.minimum(nearest, distance[medoids[-1]])

    while True:
        label = distance[medoids].argmin(axis=0)
        label[medoids] = np.arange(count)
        nearest, second = np.sort(np.vstack([distance[medoids], np.full(len(points), np.inf)]), axis=0)[:2]
        # The cost with a point (row) added, and what its members then lose if a medoid (column) goes.
        added = np.minimum(distance, nearest) * weights
        lost = np.minimum(distance, second) * weights - added
        cost = added.sum(axis=1)[:, None] + np.column_stack(
            [lost[:, label == k].sum(axis=1) for k in range(count)]
        )
        cost[medoids] = np.inf
        if cost.min() >= (nearest * weights).sum() * (1 - 1e-12):
            return np.array(medoids)[label]
        enters, leaves = divmod(int(cost.argmin()), count)
        medoids[leaves] = enters


def _best_member(label: np.ndarray, *scores: np.ndarray) -> np.ndarray:
    """For each point, the member of its cluster with the lowest scores, taken in order; then the earliest."""
    order = np.lexsort((*reversed(scores), label))
    return order[np.searchsorted(label[order], label)]


METHODS = {"minimax": minimax, "kmeans": kmeans, "kmedoids": kmedoids}
