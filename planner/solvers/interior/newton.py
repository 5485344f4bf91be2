"""The linear system of a Newton step: `A dx = p` and `Aᵀ dy - dx / theta = h`.

Short columns are eliminated, which gives the normal equations. Long ones would fill those in, so they
stay as nodes beside the rows. Vectors over the rows are indexed by node, in order of elimination.
"""

import numpy as np
import scipy.sparse as sp

from .factor import Factor
from .machine import compiled, raw
from .symbolic import Shape, analyse, inverse, locate

LONG = 24  # a column with more entries stays a node
DELTA = 1e-12
REL = 1e-15
FLOOR = 1e-15


class Newton:
    """Factors and solves the system for one matrix and any `theta`."""

    def __init__(self, matrix: sp.csc_array) -> None:
        m, n = matrix.shape
        length = np.diff(matrix.indptr)
        self.long = np.flatnonzero(length > LONG)
        order, shape = analyse(_graph(matrix, self.long))
        place = inverse(order)
        self.size = len(order)
        self.row_nodes, self.long_nodes = place[:m], place[m:]
        self.matrix = sp.csc_array((matrix.data, place[matrix.indices], matrix.indptr), shape=(self.size, n))
        self.columns = (matrix.indptr.astype(np.int32), self.matrix.indices.astype(np.int32), matrix.data)
        self._long_rows = self.matrix[:, self.long].T
        self.factor = Factor(shape)

        node = np.full(n, -1, np.int32)
        node[self.long] = self.long_nodes
        count = np.where(node < 0, length.astype(np.int64) * (length + 1) // 2, length).sum()
        self._slots = np.empty(count, np.int32)
        _find_slots(shape, *self.columns[:2], node, self._slots)
        self._floor = np.empty(self.size)
        self._theta = np.empty(0)

    def decompose(self, theta: np.ndarray) -> None:
        """Factor the system. `theta` is kept for the solves, and must not change meanwhile."""
        self._theta = theta
        values, diagonal = self.factor.values, self.factor.shape.diagonal[:-1]
        values.fill(0.0)
        _assemble(*self.columns, theta, self._slots, values, LONG)
        pivots = values[diagonal] * (1 + REL) + DELTA
        pivots[self.long_nodes] = -1 / theta[self.long]
        values[diagonal] = pivots
        self.factor.decompose(FLOOR * pivots)

    def solve(self, p: np.ndarray, h: np.ndarray, dx: np.ndarray, dy: np.ndarray) -> None:
        """Fill `dx` and `dy`. `h` may be `dx` itself."""
        kept = h[self.long]
        h[self.long] = 0.0
        dy[:] = p
        _scatter(*self.columns, self._theta, h, dy)
        dy[self.long_nodes] = kept
        self.factor.solve(dy)
        _gather(*self.columns, self._theta, h, dy, dx)
        dx[self.long] = dy[self.long_nodes]
        dy[self.long_nodes] = 0.0

    def long_error(self, h: np.ndarray, dx: np.ndarray, dy: np.ndarray) -> np.ndarray:
        """What a step leaves of the second equation at the long columns, given their `h`."""
        return h - self._long_rows @ dy + dx[self.long] / self._theta[self.long]


def _graph(matrix: sp.csc_array, long: np.ndarray) -> sp.csr_array:
    """The pattern of the system, with the rows first and then the long columns."""
    pattern = sp.csc_array((np.ones(matrix.nnz, np.bool_), matrix.indices, matrix.indptr), matrix.shape)
    length = np.diff(matrix.indptr)
    short, border = pattern[:, (length > 1) & (length <= LONG)], pattern[:, long]
    normal = short.tocsr() @ short.T
    if not len(long):
        return normal
    corner = sp.csr_array((len(long), len(long)), dtype=np.bool_)
    return sp.block_array([[normal, border.tocsr()], [border.T, corner]], format="csr")


@compiled
def _find_slots(
    shape: Shape, start_: np.ndarray, index_: np.ndarray, node_: np.ndarray, slots_: np.ndarray
) -> None:
    """The place in the factor of each term that `_assemble` adds."""
    block, row_start, rows = raw(shape.block), raw(shape.row_start), raw(shape.rows)
    diagonal, start, index = raw(shape.diagonal), raw(start_), raw(index_)
    node, slots = raw(node_), raw(slots_)
    count = 0
    for j in range(len(node_)):
        begin, end = np.int64(start[j]), np.int64(start[j + 1])
        for a in range(begin, end):
            for b in range(a, end if node[j] < 0 else a + 1):
                one, other = index[a], index[b] if node[j] < 0 else node[j]
                if one == other:
                    slots[count] = diagonal[one]
                else:
                    slots[count] = locate(max(one, other), min(one, other), block, row_start, rows, diagonal)
                count += 1


@compiled
def _assemble(
    start_: np.ndarray,
    _: np.ndarray,
    data_: np.ndarray,
    theta_: np.ndarray,
    slots_: np.ndarray,
    values_: np.ndarray,
    longest: int,
) -> None:
    start, data, theta, slots, values = raw(start_), raw(data_), raw(theta_), raw(slots_), raw(values_)
    count = 0
    for j in range(len(theta_)):
        begin, end = np.int64(start[j]), np.int64(start[j + 1])
        for a in range(begin, end):
            if end - begin > longest:
                values[slots[count]] = data[a]
                count += 1
            else:
                scaled = theta[j] * data[a]
                for b in range(a, end):
                    values[slots[count]] += scaled * data[b]
                    count += 1


@compiled
def _scatter(
    start_: np.ndarray,
    index_: np.ndarray,
    data_: np.ndarray,
    theta_: np.ndarray,
    h_: np.ndarray,
    out_: np.ndarray,
) -> None:
    """`out += A (theta * h)`."""
    start, index, data = raw(start_), raw(index_), raw(data_)
    theta, h, out = raw(theta_), raw(h_), raw(out_)
    for j in range(len(theta_)):
        scaled = theta[j] * h[j]
        for q in range(start[j], start[j + 1]):
            out[index[q]] += data[q] * scaled


@compiled
def _gather(
    start_: np.ndarray,
    index_: np.ndarray,
    data_: np.ndarray,
    theta_: np.ndarray,
    h_: np.ndarray,
    dy_: np.ndarray,
    dx_: np.ndarray,
) -> None:
    """`dx = theta * (Aᵀ dy - h)`."""
    start, index, data = raw(start_), raw(index_), raw(data_)
    theta, h, dy, dx = raw(theta_), raw(h_), raw(dy_), raw(dx_)
    for j in range(len(theta_)):
        value = -h[j]
        for q in range(start[j], start[j + 1]):
            value += data[q] * dy[index[q]]
        dx[j] = theta[j] * value
