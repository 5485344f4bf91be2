"""The Newton (KKT) system of a step: `A dx = p` and `dx = v + theta * Aᵀ dy`.

Sparse columns are eliminated, which gives the normal equations. Dense ones would fill those in, so they stay
as nodes beside the rows. Vectors over the rows are indexed by node, in order of elimination.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from planner.execution.threads import in_parallel

from .factor import Factor
from .machine import compiled, raw
from .parts import part_count, slices
from .products import Products
from .standard import LONG
from .symbolic import Shape, analyse, inverse, locate, offsets

_SHIFT = 1e-12  # added to each row's diagonal, so that dependent rows still have a pivot
_NOISE = 1e-15  # the share of a diagonal that may be rounding error
_PAGE = 11  # the system is assembled 2 ** _PAGE values at a time, so that they stay in the cache


class Columns(NamedTuple):
    """A matrix by columns, with its rows numbered by node."""

    start: np.ndarray
    rows: np.ndarray
    data: np.ndarray


class Newton:
    """Factors and solves the system for one matrix and any `theta`."""

    def __init__(self, matrix: sp.csc_array) -> None:
        m, n = matrix.shape
        self._long = np.flatnonzero(np.diff(matrix.indptr) > LONG)
        order, shape = analyse(_graph(matrix, self._long))
        place = inverse(order)
        self.matrix, self.row_nodes, self._long_nodes = matrix, place[:m], place[m:]
        self.factor, self.products = Factor(shape), Products(matrix, self.row_nodes, len(order))
        self.size = max(self.factor.size, self.products.size)
        self._weights = np.ones(n + 1)  # the last is the weight of the long columns' entries
        self.theta = self._weights[:n]
        self._terms = self._list_terms(
            shape, Columns(matrix.indptr.astype(np.int64), place[matrix.indices], matrix.data)
        )
        self._floor = np.zeros(self.size)

    def _list_terms(self, shape: Shape, columns: Columns) -> tuple[np.ndarray, ...]:
        """The system as a sum of terms `values[slot] += coefficient * theta[column]`, sorted by page."""
        length = np.diff(columns.start)
        node = np.full(len(length), -1, np.int32)
        node[self._long] = self._long_nodes
        count = np.where(node < 0, length * (length + 1) // 2, length).sum()
        found, pages = np.empty(count, np.int32), np.zeros((len(self.factor.values) >> _PAGE) + 1, np.int64)
        _find_slots(shape, columns, node, found, pages)
        pages = offsets(pages)
        terms = np.empty(count, np.uint16), np.empty(count, np.int32), np.empty(count)
        _sort_terms(columns, node, found, pages.copy(), *terms)
        return pages, *terms

    def decompose(self) -> None:
        """Factor the system for the present `theta`."""
        self._floor[self._long_nodes] = -1 / self.theta[self._long]
        diagonal, values = self.factor.shape.diagonal, self.factor.values

        def assemble(pages: slice) -> None:
            _assemble(pages.start, pages.stop, *self._terms, self._weights, diagonal, values, self._floor)

        in_parallel(assemble, slices(slice(0, len(self._terms[0]) - 1), part_count(self.size)))
        self.factor.decompose(self._floor)

    def solve(self, p: np.ndarray, dx: np.ndarray, dy: np.ndarray) -> None:
        """Fill `dy`, and turn `dx` from `v` into the step."""
        kept = -dx[self._long] / self.theta[self._long]
        dx[self._long] = 0.0
        dy[:] = p
        self.products.add(-1.0, dx, dy)
        dy[self._long_nodes] = kept
        self.factor.solve(dy)
        self.products.add_transposed(self.theta, dy, dx, dx)
        dx[self._long] = dy[self._long_nodes]
        dy[self._long_nodes] = 0.0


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
    shape: Shape, matrix: Columns, node_: np.ndarray, found_: np.ndarray, pages_: np.ndarray
) -> None:
    """Each term's place among the values, and the number of terms in each page."""
    block, row_start, rows = raw(shape.block), raw(shape.row_start), raw(shape.rows)
    diagonal, start, index = raw(shape.diagonal), raw(matrix.start), raw(matrix.rows)
    node, found, pages = raw(node_), raw(found_), raw(pages_)
    count = 0
    for j in range(len(node_)):
        for a in range(start[j], start[j + 1]):
            for b in range(a, start[j + 1] if node[j] < 0 else a + 1):
                one, other = index[a], index[b] if node[j] < 0 else node[j]
                if one == other:
                    found[count] = diagonal[one]
                else:
                    found[count] = locate(max(one, other), min(one, other), block, row_start, rows, diagonal)
                pages[found[count] >> _PAGE] += 1
                count += 1


@compiled
def _sort_terms(
    matrix: Columns,
    node_: np.ndarray,
    found_: np.ndarray,
    next_: np.ndarray,
    slot_: np.ndarray,
    column_: np.ndarray,
    coefficient_: np.ndarray,
) -> None:
    start, data, node, found, free = raw(matrix.start), raw(matrix.data), raw(node_), raw(found_), raw(next_)
    slot, column, coefficient = raw(slot_), raw(column_), raw(coefficient_)
    count = 0
    for j in range(len(node_)):
        for a in range(start[j], start[j + 1]):
            for b in range(a, start[j + 1] if node[j] < 0 else a + 1):
                page = found[count] >> _PAGE
                at = free[page]
                slot[at] = found[count] - (page << _PAGE)
                column[at], coefficient[at] = (j, data[a] * data[b]) if node[j] < 0 else (len(node_), data[a])
                free[page] += 1
                count += 1


@compiled
def _assemble(
    first_page: int,
    stop_page: int,
    pages_: np.ndarray,
    slot_: np.ndarray,
    column_: np.ndarray,
    coefficient_: np.ndarray,
    theta_: np.ndarray,
    diagonal_: np.ndarray,
    values_: np.ndarray,
    floor_: np.ndarray,
) -> None:
    """Fill the values and the pivots' floors. A long column's floor comes in as its negative diagonal."""
    pages, slot, column, coefficient = raw(pages_), raw(slot_), raw(column_), raw(coefficient_)
    theta, diagonal, values, floor = raw(theta_), raw(diagonal_), raw(values_), raw(floor_)
    node = np.searchsorted(diagonal_, first_page << _PAGE)
    for page in range(first_page, stop_page):
        begin = page << _PAGE
        end = min(begin + (1 << _PAGE), len(values_))
        for q in range(begin, end):
            values[q] = 0.0
        for q in range(pages[page], pages[page + 1]):
            values[begin + slot[q]] += coefficient[q] * theta[column[q]]
        while diagonal[node] < end:
            pivot = floor[node] if floor[node] < 0 else values[diagonal[node]] * (1 + _NOISE) + _SHIFT
            values[diagonal[node]], floor[node] = pivot, _NOISE * pivot
            node += 1
