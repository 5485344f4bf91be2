"""Split a solver's work into parts that threads can take. Their number depends on the LP's size alone."""

import numpy as np

from .machine import compiled

PART = 100_000  # rows, whose vectors about fill a core's cache
MOST_PARTS = 64


def part_count(rows: int) -> int:
    """A power of two, so that the usual numbers of threads get equal shares."""
    return int(min(2 ** np.floor(np.log2(max(1.5 * rows / PART, 1))), MOST_PARTS))


def slices(whole: slice, count: int) -> list[slice]:
    """Consecutive slices of about equal length."""
    edges = np.linspace(whole.start, whole.stop, count + 1).astype(int).tolist()
    return list(map(slice, edges, edges[1:]))


class Mirrors:
    """Private copies, after the first `size` elements of a vector, of those that several parts add to.

    `index` is changed in place: where it is `shared`, it points to the copy that belongs to the entry's
    `part`. The copies are added up in a fixed order, so no sum depends on the threads.
    """

    def __init__(self, index: np.ndarray, shared: np.ndarray, part: np.ndarray, size: int) -> None:
        pairs, copy = np.unique(part.astype(np.int64) * size + index[shared], return_inverse=True)
        index[shared] = size + copy
        self._source, self._copies = pairs % max(size, 1), slice(size, size + len(pairs))
        self.size = size + len(pairs)

    def add_up(self, vector: np.ndarray) -> None:
        """Add each copy to its source, and clear it."""
        _add_up(vector, self._source, vector[self._copies])

    def fill(self, vector: np.ndarray) -> None:
        """Set each copy to its source."""
        vector[self._copies] = vector[self._source]

    def clear(self, vector: np.ndarray) -> None:
        """Set each copy to 0."""
        vector[self._copies] = 0.0


@compiled
def _add_up(vector: np.ndarray, source: np.ndarray, copies: np.ndarray) -> None:
    for at in range(len(source)):
        vector[source[at]] += copies[at]
        copies[at] = 0.0


@compiled
def split_tree(
    parent: np.ndarray, by_post: np.ndarray, top: np.ndarray, work: np.ndarray, count: int, most: float
) -> np.ndarray:
    """Each node's part: whole subtrees of about equal `work`, and the part `count` for the trunk above them.

    `by_post` lists the nodes in postorder. A node stays with `top`, the last node of its block. No subtree
    has more than the share `most` of the work.
    """
    total, part = work.sum(), np.full(len(parent), count, np.int32)
    for node in by_post:
        if parent[node] >= 0:
            work[parent[node]] += work[node]
    small = most * total
    in_subtrees, done = 1e-9, 0.0
    for node in by_post:
        if work[top[node]] <= small and (parent[node] < 0 or work[top[parent[node]]] > small):
            in_subtrees += work[node]
    for node in by_post[::-1]:
        up = parent[node]
        if up >= 0 and part[up] < count:
            part[node] = part[up]
        elif work[top[node]] <= small:
            part[node] = count - 1 - min(int(count * (done + work[node] / 2) / in_subtrees), count - 1)
            done += work[node]
    return part
