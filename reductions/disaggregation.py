"""Make plans that the full case accepts, such as by sharing a merged asset out among its members."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import linprog

from networks.case import Case
from networks.derived.capacity_limits import Limits
from networks.plan import Plan
from networks.schema import CAPACITIES
from planner.execution.tasks import InProcess, SolveError
from planner.methods.feasible_plans import nearest_plan

MISS_COST = 1e4  # of a MW by which the total is missed, against 1 for a MW away from a member's share


def as_it_stands(case: Case) -> Plan:
    """The plan that builds and retires only what each asset's own limits force."""
    tables = {}
    for table in CAPACITIES:
        limits = Limits.of(case, table)
        held = limits.clip(limits.existing())
        tables[table] = pd.DataFrame(held, case.years, getattr(case, table).index, float)
    return Plan(**tables)


def within_shared_limits(case: Case, plan: Plan, until: float = np.inf) -> Plan:
    """The plan itself, unless up to that year it breaks a resource's limits or a user's; then the nearest."""
    if case.resources.empty and all(extra.scope != "investment" for extra in case.extras):
        return plan
    return nearest_plan(case, plan, InProcess(), until=until)


def share_out(total: np.ndarray, members: Limits, like: np.ndarray | None = None) -> np.ndarray:
    """Each member's capacity by year, from the `total` by year.

    The members add up to the total wherever their limits allow. Each keeps as near as it can to its share of
    the existing capacity that is left. More is shared by initial capacity, or in proportion to `like`.
    All years are settled together, since a member's growth depends on its past.
    """
    existing = members.existing()
    share = _shares(np.broadcast_to(members.initial, existing.shape) if like is None else like)
    kept = np.minimum(total, existing.sum(axis=1))
    wanted = kept[:, None] * _shares(existing) + (total - kept)[:, None] * share
    capacity = members.clip(wanted)
    if len(members.initial) > 1 and not np.allclose(capacity, wanted, rtol=1e-9, atol=1e-9):
        capacity = members.clip(_nearest(wanted, share, members))
    return capacity


def _shares(sizes: np.ndarray) -> np.ndarray:
    """Of each row, or equal shares of one that has nothing."""
    sizes = np.where(sizes.any(axis=1, keepdims=True), sizes, 1.0)
    return sizes / sizes.sum(axis=1, keepdims=True)


def _nearest(wanted: np.ndarray, share: np.ndarray, members: Limits) -> np.ndarray:
    """An LP over capacities, their distances from `wanted`, and each year's missed total and worst excess.

    The worst excess is relative to a member's share, so what one cannot take is spread over all the rest.
    """
    years, count = wanted.shape
    opening = np.eye(years, 1) * members.initial
    cell, year = sparse.eye_array(wanted.size), sparse.eye_array(years)
    before = sparse.kron(np.eye(years, k=-1), sparse.eye_array(count))
    grown = sparse.diags_array(np.nan_to_num(members.factor).ravel()) @ before
    summed = sparse.kron(year, np.ones((1, count)))
    excess = sparse.diags_array(np.maximum(share, 0.01).ravel()) @ summed.T
    rows = [  # each is at most its right-hand side, which is not finite where there is no limit
        ([cell - grown, None, None, None], opening * members.factor + members.added),
        ([cell - before, None, None, None], opening + members.build),
        ([before - cell, None, None, None], members.fall - opening),
        ([cell, None, None, None], members.most),
        ([-cell, None, None, None], -members.least),
        ([cell, -cell, None, None], wanted),
        ([-cell, -cell, None, None], -wanted),
        ([summed, None, -year, None], wanted.sum(axis=1)),
        ([-summed, None, -year, None], -wanted.sum(axis=1)),
        ([cell, None, None, -excess], wanted),
    ]
    matrix = sparse.block_array([blocks for blocks, _ in rows], format="csr")
    ceiling = np.concatenate([side.ravel() for _, side in rows])
    cost = np.repeat([0, 1, MISS_COST, 1e-3], [wanted.size, wanted.size, years, years])
    limited = np.flatnonzero(np.isfinite(ceiling))
    found = linprog(cost, matrix[limited], ceiling[limited])
    if not found.success:
        raise SolveError(f"Merged capacity could not be shared out: {found.message}")
    return found.x[: wanted.size].reshape(wanted.shape)
