"""Symbolic factorisation: the sparsity structure of an LDLᵀ factor, computed once for a pattern.

Columns are grouped in blocks that share a list of rows. The first `scalars` blocks are single short columns
at the bottom of the elimination tree. The others are fronts, in postorder. Each column is stored from its
diagonal down, with no padding. Scalars and fronts are each sorted into parts, which are sets of subtrees.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from planner.execution.threads import in_parallel, threads_allowed

from .machine import Pointer, compiled, inner, raw
from .ordering import minimum_fill
from .parts import part_count, split_tree

SHORT = 7  # the most entries under the diagonal of a scalar column
DEAR = 150  # operations for each link, above which a second order is worth trying
HUB = 150  # a node with more neighbours than this, and ten times the mean, is a hub
WINDOW = 24


class Shape(NamedTuple):
    """The sparsity structure of the factor. Nodes are numbered in order of elimination."""

    scalars: int
    first: np.ndarray  # each block's first column, then the number of columns
    block: np.ndarray  # each column's block
    parent: np.ndarray  # each block's parent, or -1
    row_start: np.ndarray  # where each block's rows begin in `rows`
    rows: np.ndarray  # ascending, with the block's own columns first
    relative: np.ndarray  # beside `rows`: the row's place in the parent front
    diagonal: np.ndarray  # where each column begins among the values, then their number
    targets: np.ndarray  # the value that each product of two entries of a scalar column updates
    scalar_parts: np.ndarray  # where each part's scalars begin, then their number
    front_parts: np.ndarray  # the same for the fronts, among the blocks
    stages: np.ndarray  # how many parts each stage has; those of one stage are independent


def analyse(graph: sp.csr_array) -> tuple[np.ndarray, Shape]:
    """The nodes of a symmetric pattern in order of elimination, and the shape of its factor."""
    n = graph.shape[0]
    start, links = graph.indptr.astype(np.int64), graph.indices.astype(np.int32, copy=False)

    def attempt(in_windows: bool) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
        order, (parent, below, mark) = _order(graph, in_windows).astype(np.int32), np.zeros((3, n), np.int32)
        _tree(start, links, order, inverse(order), parent, below, mark)
        return float(np.square(below, dtype=float).sum()), order, parent, below

    # Windows suit a chain of hours, but not an aggregated model, with its wide, loosely coupled periods.
    best, *other = in_parallel(attempt, [True, False][: threads_allowed() if part_count(n) > 1 else 1])
    if best[0] > DEAR * graph.nnz:
        best = min(best, *other or [attempt(False)], key=lambda each: each[0])
    _, order, parent, below = best
    mark, scratch, top, post = np.zeros((4, n), np.int32)
    _postorder(parent, post, mark, scratch)
    short = np.ones(n, np.int32)
    _group(parent, below, short, top, mark, np.zeros(n))

    stages, part = _parts(parent, post, top, below)
    count = sum(stages)
    section = part + count * (short == 0)
    moved = np.argsort(post[top] + n * section.astype(np.int64), kind="stable")
    order, top = order[moved], top[moved]
    last = np.flatnonzero(top == moved)
    first = np.concatenate([[0], last + 1])
    width = np.diff(first)
    block = np.repeat(np.arange(len(last), dtype=np.int32), width)
    above = parent[top[last]]
    height = width + below[top[last]]
    diagonal = offsets(height[block] - (np.arange(n) - first[block]))
    if diagonal[-1] >= 2**31:
        raise MemoryError(f"The factor of this linear program would take {diagonal[-1] * 8e-9:.0f} GB.")
    scalars = int(short.sum())
    sections = np.searchsorted(section[moved[last]], np.arange(2 * count + 1))
    shape = Shape(
        scalars=scalars,
        first=first.astype(np.int32),
        block=block,
        parent=np.where(above < 0, -1, block[inverse(moved)[above]]).astype(np.int32),
        row_start=offsets(height).astype(np.int32),
        rows=np.empty(height.sum(), np.int32),
        relative=np.zeros(height.sum(), np.int32),
        diagonal=diagonal.astype(np.int32),
        targets=np.empty((height[:scalars] * (height[:scalars] - 1) // 2).sum(), np.int32),
        scalar_parts=sections[: count + 1],
        front_parts=sections[count:],
        stages=np.array(stages),
    )
    _fill_rows(start, links, order, inverse(order), shape, mark, scratch)
    _fill_targets(shape)
    return order, shape


def _parts(
    parent: np.ndarray, post: np.ndarray, top: np.ndarray, below: np.ndarray
) -> tuple[list[int], np.ndarray]:
    """The number of parts in each stage, and each node's part: the windows, the two sweeps, and the root."""
    if (count := part_count(len(parent))) == 1:
        return [1], np.zeros(len(parent), np.int32)
    work, by_post = (below + 4.0) * (below + 40.0), inverse(post)
    part = split_tree(parent, by_post, top, work.copy(), count, 1 / (16 * count))
    trunk = part == count
    part[trunk] += split_tree(parent, by_post, top, work * trunk, 2, 0.55)[trunk]
    return [count, 2, 1], part


def inverse(order: np.ndarray) -> np.ndarray:
    """The place of each item in a permutation."""
    place = np.empty(len(order), np.int32)
    place[order] = np.arange(len(order), dtype=np.int32)
    return place


def offsets(sizes: np.ndarray) -> np.ndarray:
    """Where each of some consecutive runs begins, and where the last ends."""
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])


def _order(graph: sp.csr_array, in_windows: bool) -> np.ndarray:
    """Order by minimum fill within windows of time, then eliminate their separators in one sweep.

    Dense nodes (hubs) would slow the search, so they are left out and join the sweep where their links end.
    """
    degree = np.diff(graph.indptr)
    is_hub = degree > max(HUB, 10 * graph.nnz / max(len(degree), 1))
    hubs, others = np.flatnonzero(is_hub), np.flatnonzero(~is_hub)
    begin = ends = np.empty(0)
    if len(hubs):
        links, start = graph[hubs].indices, offsets(degree[hubs])[:-1]
        begin = np.minimum.reduceat(links, start)
        ends = begin + 2.1 * (np.add.reduceat(links, start, dtype=float) / degree[hubs] - begin)
        graph = graph[others][:, others]
    earliest, two_ways = np.arange(len(others)), in_windows and part_count(len(degree)) > 1
    held = np.zeros(len(others), bool)
    if in_windows:
        held, far, earliest = _borders(graph)
        held |= far & two_ways  # or the end of a cycle would join the two sweeps from the start
        earliest = np.where(far, earliest, np.arange(len(others)))
    begin, ends = np.r_[others[earliest[held]], begin], np.r_[others[held], ends]
    if two_ways:  # from both ends to the middle, which adds no fill
        ends = np.minimum(ends, len(degree) - begin)
    sweep = np.concatenate([others[held], hubs])[np.argsort(ends, kind="stable")]
    return np.concatenate([others[minimum_fill(graph, held)], sweep])


def _borders(graph: sp.csr_array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Marks nodes that cut a chain in time into windows, each `WINDOW` times the size of its border.

    Left alone, a greedy order follows one plant through many hours, and builds fronts far wider than
    the chain. If the nodes are not in order of time, one window holds them all and none is marked.
    Also returns which nodes reach further back than a window, and the earliest neighbour of each.
    """
    node = np.arange(graph.shape[0])
    linked = np.flatnonzero(np.diff(graph.indptr))
    earliest = node.copy()
    earliest[linked] = np.minimum(linked, np.minimum.reduceat(graph.indices, graph.indptr[linked]))
    size = 1 + int(WINDOW * (node - earliest).sum() / max(len(node), 1))
    far = node - earliest >= size
    return (earliest // size < node // size) & ~far, far, earliest


@compiled
def _tree(
    start_: np.ndarray,
    links_: np.ndarray,
    order_: np.ndarray,
    place_: np.ndarray,
    parent_: np.ndarray,
    below_: np.ndarray,
    mark_: np.ndarray,
) -> None:
    """The elimination tree, and the number of entries under each column's diagonal."""
    start, links, order, place = raw(start_), raw(links_), raw(order_), raw(place_)
    parent, below, mark = raw(parent_), raw(below_), raw(mark_)
    for i in range(len(order_)):
        parent[i], mark[i] = -1, i
        for q in range(start[order[i]], start[order[i] + 1]):
            j = place[links[q]]
            while j < i and mark[j] != i:
                mark[j] = i
                below[j] += 1
                if parent[j] < 0:
                    parent[j] = i
                j = parent[j]


@compiled
def _postorder(parent_: np.ndarray, post_: np.ndarray, size_: np.ndarray, free_: np.ndarray) -> None:
    """Each node's place in a postorder of a forest whose parents come after their children."""
    parent, post, size, free = raw(parent_), raw(post_), raw(size_), raw(free_)
    end = n = len(parent_)
    for j in range(n):
        size[j] = 1
    for j in range(n):
        if parent[j] >= 0:
            size[parent[j]] += size[j]
    for j in range(n - 1, -1, -1):
        if parent[j] < 0:
            post[j] = end - 1
            end -= size[j]
        else:
            post[j] = free[parent[j]] - 1
            free[parent[j]] -= size[j]
        free[j] = post[j]


@compiled
def _group(
    parent_: np.ndarray,
    below_: np.ndarray,
    short_: np.ndarray,
    top_: np.ndarray,
    width_: np.ndarray,
    zeros_: np.ndarray,
) -> None:
    """Find the scalar columns, and the last column of each block.

    A front joins its parent when the zeros that this stores cost less than passing its update on.
    """
    parent, below, short, top = raw(parent_), raw(below_), raw(short_), raw(top_)
    width, zeros = raw(width_), raw(zeros_)
    n = len(parent_)
    for j in range(n):
        width[j], top[j] = 1, j
    for j in range(n):
        up = parent[j]
        if below[j] > SHORT:
            short[j] = 0
        if up >= 0 and not short[j]:
            short[up] = 0
            added = float(width[j]) * (width[up] + below[up] - below[j])
            merged = added + zeros[j] + zeros[up]
            if added == 0 or merged <= 15 + 0.1 * below[j] * below[j]:
                top[j], zeros[up] = up, merged
                width[up] += width[j]
    for j in range(n - 1, -1, -1):
        top[j] = top[top[j]]


@compiled
def _fill_rows(
    start_: np.ndarray,
    links_: np.ndarray,
    order_: np.ndarray,
    place_: np.ndarray,
    shape: Shape,
    mark_: np.ndarray,
    filled_: np.ndarray,
) -> None:
    """Give each row to the blocks on the paths from its entries up to its own block."""
    start, links, order, place = raw(start_), raw(links_), raw(order_), raw(place_)
    block, parent, row_start = raw(shape.block), raw(shape.parent), raw(shape.row_start)
    rows, relative, mark, filled = raw(shape.rows), raw(shape.relative), raw(mark_), raw(filled_)
    for b in range(len(shape.parent)):
        mark[b], filled[b] = -1, 0
    for i in range(len(order_)):
        b = block[i]
        rows[row_start[b] + filled[b]], mark[b] = i, i
        filled[b] += 1
        for q in range(start[order[i]], start[order[i] + 1]):
            j = place[links[q]]
            if j < i:
                b = block[j]
                while mark[b] != i:
                    at, up = row_start[b] + filled[b], parent[b]
                    rows[at], mark[b] = i, i
                    relative[at] = filled[up] - (mark[up] == i)
                    filled[b] += 1
                    b = up


@inner
def locate(
    row: int, column: int, block: Pointer, row_start: Pointer, rows: Pointer, diagonal: Pointer
) -> int:
    """Where the entry at `row >= column` is among the values."""
    length = np.int64(diagonal[column + 1]) - np.int64(diagonal[column])
    at = origin = np.int64(row_start[block[column] + 1]) - length
    while length > 1:
        half = length >> 1
        at += half * (rows[at + half] <= row)
        length -= half
    return diagonal[column] + at - origin


@compiled
def _fill_targets(shape: Shape) -> None:
    block, row_start, rows = raw(shape.block), raw(shape.row_start), raw(shape.rows)
    diagonal, targets = raw(shape.diagonal), raw(shape.targets)
    count = 0
    for j in range(shape.scalars):
        end = np.int64(diagonal[j + 1])
        for a in range(np.int64(diagonal[j]) + 1, end):
            targets[count] = diagonal[rows[a]]
            count += 1
            for b in range(a + 1, end):
                targets[count] = locate(rows[b], rows[a], block, row_start, rows, diagonal)
                count += 1
