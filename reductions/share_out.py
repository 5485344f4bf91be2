"""Share a merged asset's capacity out among its members, in a plan that the full case accepts."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import linprog

from networks.aggregate.blend import shares
from networks.capacity import next_range
from planner.tasks import SolveError

MISS_COST = 1e4  # of a MW by which the total is missed, against 1 for a MW away from a member's share


def share_out(total: pd.Series, members: pd.DataFrame) -> pd.DataFrame:
    """Each member's capacity by year, from the `total` by year and the members' rows of the asset table.

    The members add up to the total wherever their limits allow, and keep as near as they can to their shares
    of the initial capacity. All years are settled together, since a member's growth depends on its past.
    """
    share = shares(members["initial_mw"]).to_numpy()
    wanted = np.outer(total, share)
    capacity = _within_limits(wanted, members)
    if len(members) > 1 and not np.allclose(capacity, wanted, rtol=1e-9, atol=1e-9):
        capacity = _within_limits(_nearest(wanted, share, members), members)
    return pd.DataFrame(capacity, total.index, members.index)


def _within_limits(capacity: np.ndarray, members: pd.DataFrame) -> np.ndarray:
    path = [members["initial_mw"].to_numpy(float)]
    for year in capacity:
        path.append(year.clip(*next_range(members, path[-1], path[-1])))
    return np.array(path[1:])


def _nearest(wanted: np.ndarray, share: np.ndarray, members: pd.DataFrame) -> np.ndarray:
    """An LP over capacities, their distances from `wanted`, and each year's missed total and worst excess.

    The worst excess is relative to a member's share, so what one cannot take is spread over all the rest.
    """
    years, count = wanted.shape
    initial = members["initial_mw"].to_numpy(float)
    factor = 1 + members["max_growth"].to_numpy(float)
    fall = np.asarray(members.get("max_retirement", 0.0)) * initial  # a line cannot be retired
    opening = np.eye(years, 1) * initial
    cell, year, earlier = sparse.eye_array(wanted.size), sparse.eye_array(years), np.eye(years, k=-1)
    grown = sparse.kron(earlier, np.diag(np.nan_to_num(factor)))
    summed = sparse.kron(year, np.ones((1, count)))
    rows = [  # each is at most its right-hand side, which is NaN where there is no limit
        ([cell - grown, None, None, None], opening * factor + members["min_growth_mw"].to_numpy(float)),
        ([sparse.kron(earlier, np.eye(count)) - cell, None, None, None], fall - opening),
        ([cell, None, None, None], np.tile(members["max_mw"].to_numpy(float), years)),
        ([cell, -cell, None, None], wanted),
        ([-cell, -cell, None, None], -wanted),
        ([summed, None, -year, None], wanted.sum(axis=1)),
        ([-summed, None, -year, None], -wanted.sum(axis=1)),
        ([cell, None, None, -sparse.kron(year, np.maximum(share, 0.01)[:, None])], wanted),
    ]
    matrix = sparse.block_array([blocks for blocks, _ in rows], format="csr")
    ceiling = np.concatenate([side.ravel() for _, side in rows])
    cost = np.repeat([0, 1, MISS_COST, 1e-3], [wanted.size, wanted.size, years, years])
    limited = np.flatnonzero(~np.isnan(ceiling))
    found = linprog(cost, matrix[limited], ceiling[limited])
    if not found.success:
        raise SolveError(f"Merged capacity could not be shared out: {found.message}")
    return found.x[: wanted.size].reshape(wanted.shape)
