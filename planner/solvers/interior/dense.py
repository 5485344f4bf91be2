"""Partial LDLᵀ of one dense front, stored by columns whose length is a multiple of four."""

from .machine import Pointer, fma, inner, load, shift, splat, store, times


@inner
def safe_pivot(value: float, floor: float) -> float:
    """Regularise a pivot that rounding has made too small. `floor` has the sign that it must have.

    Such a pivot belongs to a linearly dependent row, and a large value removes that row from the system.
    """
    return value if value * floor > floor * floor else floor * 1e6 + abs(value) * (1.0 if floor > 0 else -1.0)


@inner
def _update(front: Pointer, height: int, j: int, known: int, weights: Pointer) -> None:
    """Add the first `known` columns, times `weights`, to the four columns from `j`."""
    out0 = shift(front, j * height)
    out1, out2, out3 = shift(out0, height), shift(out0, 2 * height), shift(out0, 3 * height)
    i = j
    while i + 12 <= height:
        a0, a1, a2, a3 = load(out0, i), load(out1, i), load(out2, i), load(out3, i)
        b0, b1, b2, b3 = load(out0, i + 4), load(out1, i + 4), load(out2, i + 4), load(out3, i + 4)
        c0, c1, c2, c3 = load(out0, i + 8), load(out1, i + 8), load(out2, i + 8), load(out3, i + 8)
        for k in range(known):
            column, four = shift(front, k * height + i), shift(weights, 4 * k)
            a, b, c = load(column, 0), load(column, 4), load(column, 8)
            w = splat(four[0])
            a0, b0, c0 = fma(a, w, a0), fma(b, w, b0), fma(c, w, c0)
            w = splat(four[1])
            a1, b1, c1 = fma(a, w, a1), fma(b, w, b1), fma(c, w, c1)
            w = splat(four[2])
            a2, b2, c2 = fma(a, w, a2), fma(b, w, b2), fma(c, w, c2)
            w = splat(four[3])
            a3, b3, c3 = fma(a, w, a3), fma(b, w, b3), fma(c, w, c3)
        _put(out0, height, i, a0, a1, a2, a3)
        _put(out0, height, i + 4, b0, b1, b2, b3)
        _put(out0, height, i + 8, c0, c1, c2, c3)
        i += 12
    while i < height:
        a0, a1, a2, a3 = load(out0, i), load(out1, i), load(out2, i), load(out3, i)
        for k in range(known):
            a, four = load(front, k * height + i), shift(weights, 4 * k)
            a0, a1 = fma(a, splat(four[0]), a0), fma(a, splat(four[1]), a1)
            a2, a3 = fma(a, splat(four[2]), a2), fma(a, splat(four[3]), a3)
        _put(out0, height, i, a0, a1, a2, a3)
        i += 4


@inner
def _put(out: Pointer, height: int, i: int, v0: object, v1: object, v2: object, v3: object) -> None:
    store(out, i, v0)
    store(out, i + height, v1)
    store(out, i + 2 * height, v2)
    store(out, i + 3 * height, v3)


@inner
def eliminate(
    front: Pointer, height: int, width: int, floor: Pointer, pivots: Pointer, weights: Pointer
) -> None:
    """Turn the first `width` columns into those of L, and the rest into their Schur complement."""
    for j in range(0, height, 4):
        known = min(j, width)
        if known > 0:
            for k in range(known):
                store(weights, 4 * k, times(load(front, k * height + j), splat(-pivots[k])))
            _update(front, height, j, known, weights)
        for k in range(j, min(j + 4, width)):
            column = shift(front, k * height)
            pivots[k] = safe_pivot(column[k], floor[k])
            reciprocal = 1.0 / pivots[k]
            for later in range(k + 1, j + 4):
                out, w = shift(front, later * height), splat(-column[later] * reciprocal)
                for i in range(j, height, 4):
                    store(out, i, fma(load(column, i), w, load(out, i)))
            for i in range(j, height, 4):
                store(column, i, times(load(column, i), splat(reciprocal)))
