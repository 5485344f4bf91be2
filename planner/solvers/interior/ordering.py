"""A fill-reducing order of elimination.

The method is that of Amestoy, Davis and Duff (1996), "An approximate minimum degree ordering
algorithm", with the mean-fill score of Rothberg and Eisenstat (1998), "Node selection strategies for
bottom-up sparse matrix ordering". An eliminated node becomes a clique of its neighbours, and nodes
with the same neighbours are merged into one of greater weight.
"""

import numpy as np
import scipy.sparse as sp

from .machine import Pointer, compiled, inner, raw, shift

_BUCKETS = 1 << 15


def minimum_fill(graph: sp.csr_array, held: np.ndarray) -> np.ndarray:
    """The nodes of a symmetric pattern in order of elimination, but for those `held` until afterwards."""
    n = graph.shape[0]
    table = np.zeros((14, n + _BUCKETS + 1), np.int32)
    table[13, :n] = held
    order = np.empty(n - held.sum(), np.int32)
    pool = np.empty(2 * graph.nnz + 2 * n, np.int32)
    begin, seen = np.zeros((2, n), np.int64)
    _eliminate(graph.indptr.astype(np.int64), graph.indices.astype(np.int32), table, pool, begin, seen, order)
    return order


@inner
def _enqueue(after: Pointer, before: Pointer, head: int, node: int) -> None:
    first = after[head]
    after[node], before[node] = first, head
    before[first] = node
    after[head] = node


@inner
def _dequeue(after: Pointer, before: Pointer, node: int) -> None:
    after[before[node]] = after[node]
    before[after[node]] = before[node]


@inner
def _bucket(degree: int, joined: int, weight: int, held: int) -> int:
    """The queue of a node, `joined` of whose `degree` neighbours are a clique already."""
    fill = float(degree) * (degree - 1) - float(joined) * (joined - 1)
    return _BUCKETS if held else min(int(4.0 * np.sqrt(fill / weight)), _BUCKETS - 1)


@inner
def _compact(pool: Pointer, begin: Pointer, size: Pointer, mass: Pointer, order: Pointer, done: int) -> int:
    """Move the live cliques to the front of the pool, and return the space that they take."""
    used = 0
    for k in range(done):
        clique = order[k]
        if mass[clique] > 0:
            for q in range(size[clique]):
                pool[used + q] = pool[begin[clique] + q]
            begin[clique] = used
            used += size[clique]
    return used


@inner
def _merge_twins(
    node: int,
    start: Pointer,
    links: Pointer,
    size: Pointer,
    weight: Pointer,
    chain: Pointer,
    ring: Pointer,
    seen: Pointer,
    held: Pointer,
    stamp: int,
) -> int:
    """Merge the indistinguishable nodes of one hash chain. Returns the last stamp used."""
    while chain[node] >= 0:
        if weight[node] > 0:
            stamp += 1
            for q in range(size[node]):
                seen[links[start[node] + q]] = stamp
            other = chain[node]
            while other >= 0:
                if weight[other] > 0 and size[other] == size[node] and held[other] == held[node]:
                    q = 0
                    while q < size[node] and seen[links[start[other] + q]] == stamp:
                        q += 1
                    if q == size[node]:
                        weight[node] += weight[other]
                        weight[other] = 0
                        ring[node], ring[other] = ring[other], ring[node]
                other = chain[other]
        node = chain[node]
    return stamp


@compiled
def _eliminate(
    start_: np.ndarray,
    links_: np.ndarray,
    table: np.ndarray,
    pool_: np.ndarray,
    begin_: np.ndarray,
    seen_: np.ndarray,
    order_: np.ndarray,
) -> None:
    n, width = len(seen_), table.shape[1]
    start, links, pool = raw(start_), raw(links_), raw(pool_)
    begin, seen, order = raw(begin_), raw(seen_), raw(order_)
    size = raw(table)  # of a node's links, or of a clique's members in the pool
    cliques = shift(size, width)  # how many of a node's links, the first ones, are cliques
    weight = shift(size, 2 * width)  # 0 once merged or eliminated
    mass = shift(size, 3 * width)  # the weight of a clique's members, and 0 once absorbed
    degree = shift(size, 4 * width)
    outside = shift(size, 5 * width)  # a clique's mass outside the newest clique
    visit = shift(size, 6 * width)  # the last step to touch a node or a clique
    ring = shift(size, 7 * width)  # the nodes merged with this one
    after, before = shift(size, 8 * width), shift(size, 9 * width)  # queue `b` has its head at `n + b`
    slot, first, chain = shift(size, 10 * width), shift(size, 11 * width), shift(size, 12 * width)
    held = shift(size, 13 * width)

    for head in range(n, width):
        after[head] = before[head] = head
    for i in range(n - 1, -1, -1):
        for q in range(start[i], start[i + 1]):
            if links[q] != i:
                links[start[i] + size[i]] = links[q]
                size[i] += 1
        weight[i], degree[i], ring[i], first[i] = 1, size[i], i, -1
        _enqueue(after, before, n + _bucket(degree[i], 0, 1, held[i]), i)

    done = used = step = stamp = 0
    lowest = n
    while done < len(order_):
        while after[lowest] == lowest:
            lowest += 1
        pivot = after[lowest]
        _dequeue(after, before, pivot)
        step += 1
        weight[pivot] = 0
        if used + n > len(pool_):
            used = _compact(pool, begin, size, mass, order, done)

        # The new clique: the pivot's neighbours, and the members of its cliques.
        members, count, heavy = shift(pool, used), 0, 0
        for q in range(size[pivot]):
            source, length = shift(links, start[pivot] + q), 1
            if q < cliques[pivot]:
                clique = source[0]
                source, length = shift(pool, begin[clique]), size[clique]
                mass[clique] = 0
            for k in range(length):
                i = source[k]
                if weight[i] > 0 and visit[i] != step:
                    visit[i] = step
                    members[count] = i
                    count += 1
                    heavy += weight[i]
                    _dequeue(after, before, i)

        for k in range(count):
            i = members[k]
            for q in range(start[i], start[i] + cliques[i]):
                clique = links[q]
                if visit[clique] != step:
                    visit[clique], outside[clique] = step, mass[clique]
                outside[clique] -= weight[i]

        # Drop the links that the new clique covers, and add up the others.
        for k in range(count):
            i = members[k]
            own = shift(links, start[i])
            kept = reach = key = 0
            for q in range(cliques[i]):
                clique = own[q]
                if mass[clique] > 0 and outside[clique] > 0:
                    own[kept] = clique
                    kept += 1
                    reach += outside[clique]
                    key += clique
                else:
                    mass[clique] = 0
            kept_cliques = kept
            for q in range(cliques[i], size[i]):
                j = own[q]
                if weight[j] > 0 and visit[j] != step:
                    own[kept] = j
                    kept += 1
                    reach += weight[j]
                    key += j
            if kept == 0 and not held[i]:  # nothing but the new clique: it goes with the pivot at no cost
                heavy -= weight[i]
                weight[i] = 0
                ring[pivot], ring[i] = ring[i], ring[pivot]
                continue
            own[kept] = own[kept_cliques]
            own[kept_cliques] = pivot
            cliques[i], size[i], degree[i] = kept_cliques + 1, kept + 1, min(degree[i], reach)
            slot[i] = np.uint32(key) % np.uint32(count)
            chain[i] = first[slot[i]]
            first[slot[i]] = i

        for k in range(count):
            if first[k] >= 0:
                stamp = _merge_twins(first[k], start, links, size, weight, chain, ring, seen, held, stamp)
                first[k] = -1

        i = pivot
        while True:
            order[done] = i
            done += 1
            i = ring[i]
            if i == pivot:
                break

        kept = 0
        for k in range(count):
            i = members[k]
            if weight[i] > 0:
                members[kept] = i
                kept += 1
                degree[i] = min(degree[i] + heavy, n - done) - weight[i]
                head = n + _bucket(degree[i], heavy - weight[i], weight[i], held[i])
                _enqueue(after, before, head, i)
                lowest = min(lowest, head)
        begin[pivot], size[pivot], mass[pivot] = used, kept, heavy
        used += kept
