"""The vector operations of an iteration, each fused into one pass because memory limits their speed.

They work on a run of columns with one bound, or with two. `x` and `s` are the distances to the lower and the
upper bound, and `z` and `w` are those bounds' duals. A step aims `x * z` at `x * t`, and `s * w` at `s * u`.
The steps of `z` and `w` follow from those targets, so they are never stored.
"""

from typing import NamedTuple

import numpy as np

from .machine import inner, vectorised


class Pairs(NamedTuple):
    """The complementarity pairs of the columns with one bound (`s` and `w` are empty) or with two."""

    x: np.ndarray
    z: np.ndarray
    s: np.ndarray
    w: np.ndarray
    reduced: np.ndarray
    theta: np.ndarray
    barrier: np.ndarray  # the products are aimed at this many times `mu`


class Move(NamedTuple):
    """Views of a step, for the same columns. Targets need only single precision."""

    dx: np.ndarray
    t: np.ndarray
    u: np.ndarray


@inner
def _dual_step(x: float, z: float, dx: float, t: float) -> float:
    return t - z - z * (dx / x)


@inner
def _bits(value: float) -> np.int64:
    """Positive floats are ordered like their bits, and a maximum of integers can be vectorised."""
    return np.float64(value).view(np.int64)


@vectorised
def weigh(pairs: Pairs, move: Move, rho: float) -> tuple[float, float]:
    """Fill the scaling `theta`, and `dx` for the affine-scaling (predictor) step.

    Returns the sum of the complementarity products, and that of the negative reduced costs times their
    columns' ranges. A column with no upper bound counts as having the range 1.
    """
    x, z, s, w, reduced, theta, _ = pairs
    dx, t, u = move
    t[:], u[:] = 0.0, 0.0
    products = negative = 0.0
    for j in range(len(x)):
        products += x[j] * z[j]
        if len(s):
            weight = x[j] * s[j] / (z[j] * s[j] + w[j] * x[j] + rho * x[j] * s[j])
            products += s[j] * w[j]
            negative += min(reduced[j], 0.0) * (x[j] + s[j])
        else:
            weight = x[j] / (z[j] + rho * x[j])
            negative += min(reduced[j], 0.0)
        dx[j] = -weight * reduced[j]
        theta[j] = weight
    return products, negative


@inner
def _second_order(x: float, z: float, dx: float, mu: float) -> np.float32:
    return np.float32((mu - dx * _dual_step(x, z, dx, 0.0)) / x)


@vectorised
def aim_second_order(pairs: Pairs, old: Move, new: Move, mu: float) -> None:
    """Set the targets of Mehrotra's corrector: `mu`, less the predictor's second-order term."""
    x, z, s, w, reduced, theta, barrier = pairs
    dx, (out, t, u) = old.dx, new
    for j in range(len(x)):
        t[j] = target = _second_order(x[j], z[j], dx[j], mu * barrier[j])
        pull = target - reduced[j]
        if len(s):
            u[j] = target = _second_order(s[j], w[j], -dx[j], mu * barrier[j])
            pull -= target
        out[j] = theta[j] * pull


@inner
def _centred(
    x: float, z: float, dx: float, t: float, barrier: float, aim: tuple[float, float, float, float]
) -> np.float32:
    primal, dual, low, high = aim
    product = (x + primal * dx) * (z + dual * _dual_step(x, z, dx, t))
    return np.float32(
        t + max(min(max(product, low * barrier), high * barrier) - product, -high * barrier) / x
    )


@vectorised
def aim_centre(pairs: Pairs, old: Move, new: Move, aim: tuple[float, float, float, float]) -> None:
    """Set the targets of Gondzio's corrector, which moves complementarity products between two limits."""
    x, z, s, w, reduced, theta, barrier = pairs
    (dx, old_t, old_u), (out, t, u) = old, new
    for j in range(len(x)):
        t[j] = target = _centred(x[j], z[j], dx[j], old_t[j], barrier[j], aim)
        pull = target - reduced[j]
        if len(s):
            u[j] = target = _centred(s[j], w[j], -dx[j], old_u[j], barrier[j], aim)
            pull -= target
        out[j] = theta[j] * pull


@vectorised
def reach(pairs: Pairs, move: Move) -> tuple[float, float, float, float, float]:
    """The ratio test: 1 / the longest primal and dual steps, and the sums of `dx z`, `x dz` and `dx dz`."""
    (x, z, s, w, _, _, _), (dx, t, u) = pairs, move
    primal = dual = 0
    dx_z = x_dz = dx_dz = 0.0
    for j in range(len(x)):
        dz = _dual_step(x[j], z[j], dx[j], t[j])
        primal, dual = max(primal, _bits(-(dx[j] / x[j]))), max(dual, _bits(-dz / z[j]))
        dx_z, x_dz, dx_dz = dx_z + dx[j] * z[j], x_dz + x[j] * dz, dx_dz + dx[j] * dz
        if len(s):
            dw = _dual_step(s[j], w[j], -dx[j], u[j])
            primal, dual = max(primal, _bits(dx[j] / s[j])), max(dual, _bits(-dw / w[j]))
            dx_z, x_dz, dx_dz = dx_z - dx[j] * w[j], x_dz + s[j] * dw, dx_dz - dx[j] * dw
    return np.int64(primal).view(np.float64), np.int64(dual).view(np.float64), dx_z, x_dz, dx_dz


@vectorised
def advance(pairs: Pairs, move: Move, primal: float, dual: float) -> None:
    """Take a step."""
    (x, z, s, w, _, _, _), (dx, t, u) = pairs, move
    for j in range(len(x)):
        z[j] += dual * _dual_step(x[j], z[j], dx[j], t[j])
        x[j] += primal * dx[j]
    for j in range(len(s)):
        w[j] += dual * _dual_step(s[j], w[j], -dx[j], u[j])
        s[j] -= primal * dx[j]


@vectorised
def dot(a: np.ndarray, b: np.ndarray) -> float:
    """`a @ b`, without the threads of BLAS."""
    value = 0.0
    for j in range(len(a)):
        value += a[j] * b[j]
    return value


@vectorised
def largest(a: np.ndarray, b: np.ndarray) -> float:
    """The largest of `abs(a * b)`."""
    bits = 0
    for j in range(len(a)):
        bits = max(bits, _bits(abs(a[j] * b[j])))
    return np.int64(bits).view(np.float64)
