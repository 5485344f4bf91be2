"""The loops of an iteration, each fused into one pass over memory.

A pair is the distance `g` to a bound and that bound's dual `z`. A step aims `g * z` at a target, and
`t` holds that target over `g`.
"""

import numpy as np

from .machine import compiled, raw, vectorised


@compiled
def residuals(
    start_: np.ndarray,
    index_: np.ndarray,
    data_: np.ndarray,
    cost_: np.ndarray,
    x_: np.ndarray,
    y_: np.ndarray,
    reduced_: np.ndarray,
    primal_: np.ndarray,
) -> float:
    """`reduced = cost - Aᵀ y` and `primal -= A x`. Returns `cost @ x`."""
    start, index, data, cost = raw(start_), raw(index_), raw(data_), raw(cost_)
    x, y, reduced, primal = raw(x_), raw(y_), raw(reduced_), raw(primal_)
    objective = 0.0
    for j in range(len(cost_)):
        value, level = cost[j], x[j]
        objective += value * level
        for q in range(start[j], start[j + 1]):
            value -= data[q] * y[index[q]]
            primal[index[q]] -= data[q] * level
        reduced[j] = value
    return objective


@vectorised
def weigh_lower(
    x: np.ndarray, z: np.ndarray, reduced: np.ndarray, rho: float, theta: np.ndarray
) -> tuple[float, float]:
    """Fill `theta` for columns with one bound. Returns the sums of `x * z` and of negative reduced costs."""
    products = wrong = 0.0
    for j in range(len(x)):
        theta[j] = x[j] / (z[j] + rho * x[j])
        products += x[j] * z[j]
        wrong -= min(reduced[j], 0.0)
    return products, wrong


@vectorised
def weigh_boxed(
    x: np.ndarray,
    z: np.ndarray,
    s: np.ndarray,
    w: np.ndarray,
    reduced: np.ndarray,
    rho: float,
    theta: np.ndarray,
) -> tuple[float, float]:
    """Fill `theta` for columns with two bounds. Returns the pairs' sum and the least of `reduced @ x`."""
    products = least = 0.0
    for j in range(len(x)):
        both = x[j] * s[j]
        theta[j] = both / (z[j] * s[j] + w[j] * x[j] + rho * both)
        products += x[j] * z[j] + s[j] * w[j]
        least += min(reduced[j], 0.0) * (x[j] + s[j])
    return products, least


@vectorised
def aim_second_order(
    g: np.ndarray, dg: np.ndarray, dz: np.ndarray, mu: float, weight: float, t: np.ndarray
) -> None:
    """Aim at `mu`, less the product that the linearised step leaves out."""
    for j in range(len(g)):
        t[j] = (mu - weight * dg[j] * dz[j]) / g[j]


@vectorised
def aim_centre(
    g: np.ndarray,
    z: np.ndarray,
    dg: np.ndarray,
    dz: np.ndarray,
    primal: float,
    dual: float,
    low: float,
    high: float,
    t: np.ndarray,
) -> None:
    """Move a step's targets so that its products at these step lengths come between `low` and `high`."""
    for j in range(len(g)):
        product = (g[j] + primal * dg[j]) * (z[j] + dual * dz[j])
        push = max(min(max(product, low), high) - product, -high)
        t[j] = z[j] + dz[j] + (z[j] * dg[j] + push) / g[j]


@vectorised
def complete(
    g: np.ndarray, z: np.ndarray, t: np.ndarray, dg: np.ndarray, dz: np.ndarray
) -> tuple[float, float, float, float, float]:
    """Fill `dz`. Returns the longest primal and dual steps, and the sums `dg z`, `g dz` and `dg dz`."""
    primal = dual = 0  # positive floats are ordered like their bits, and integer maxima vectorise
    dg_z = g_dz = dg_dz = 0.0
    for j in range(len(g)):
        shrink = -dg[j] / g[j]
        dz[j] = change = t[j] - z[j] + z[j] * shrink
        primal = max(primal, np.float64(shrink).view(np.int64))
        dual = max(dual, np.float64(-change / z[j]).view(np.int64))
        dg_z += dg[j] * z[j]
        g_dz += g[j] * change
        dg_dz += dg[j] * change
    most_primal, most_dual = np.int64(primal).view(np.float64), np.int64(dual).view(np.float64)
    return 1 / max(most_primal, 1e-9), 1 / max(most_dual, 1e-9), dg_z, g_dz, dg_dz


@vectorised
def advance(point: np.ndarray, step: np.ndarray, length: float) -> None:
    """`point += length * step`."""
    for j in range(len(point)):
        point[j] += length * step[j]
