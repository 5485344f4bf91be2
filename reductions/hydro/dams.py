"""`dams:N`, `dams:A/B` and `dams:FILE`"""

import numpy as np

from networks.aggregate import merge_dams
from networks.case import Case
from networks.derived.policy_members import counted, policies
from networks.weather import end_to_end
from reductions.context import Context
from reductions.hydro.dam_range import full_power, natural_flow
from reductions.plugin import Reduced
from reductions.spatial.grouping import Grouping, Groups, describe, given_groups, lowest_pair, merge_down


def dams(case: Case, context: Context, grouping: Grouping) -> Reduced:
    """Dams merge into fewer: dams:N, dams:A/B/C, or dams:FILE with the columns dam and group."""
    if isinstance(grouping, int):
        groups = _smallest_first(case, grouping)
    else:
        groups = given_groups(grouping, case, case.dams.index, "group")
    merged = merge_dams(case, groups)
    notes = describe(groups, "dams") + _recounted(case, merged)
    return Reduced(merged, notes=notes, details={"groups": groups})


def _recounted(case: Case, merged: Case) -> tuple[str, ...]:
    """A merged dam has one node and one technology, so a policy counts all of it or none."""
    notes = []
    for name, policy in policies(case, ("standards", "credits", "margins", "operating_reserves")):
        before, after = (each.dams["max_mw"][counted(policy, each.dams)].sum() for each in (case, merged))
        if not np.isclose(before, after):
            notes.append(f"Once merged, {after:,.0f} MW of dams count for {name}, in place of {before:,.0f}.")
    return tuple(notes)


def _smallest_first(case: Case, count: int) -> Groups:
    """The group that stores least joins a neighbour on its river, by choice the one above that regulates it.

    Dams at one node go first, so that capacity stays where it is for as long as it can. Groups side by side,
    which flow to the same place, are joined only after those in line.
    """
    node, below = case.dams["node"].factorize()[0], case.dams.index.get_indexer(case.dams["downstream"])
    storage = case.dams["max_storage"].fillna(np.inf).to_numpy(float)
    every = end_to_end(case)
    flow = (every.hours["weight"] @ natural_flow(every)).to_numpy()

    def choose(group: np.ndarray) -> tuple[int, int]:
        stored, carried, outlet = np.bincount(group, storage), flow.copy(), np.full(len(group), -1)
        np.maximum.at(carried, group, flow)
        reached = np.where(below >= 0, group[below], -1)
        outlet[group[reached != group]] = reached[reached != group]
        left = np.flatnonzero(group == np.arange(len(group)))
        places = outlet[left], outlet[left] * len(node) + node[left]
        lower = np.concatenate([outlet[left], *(_least_other(left, each, stored[left]) for each in places)])
        upper, lower = np.tile(left, 3)[lower >= 0], lower[lower >= 0]
        above, beneath = stored[upper], stored[lower]
        ranks = node[upper] != node[lower], outlet[upper] != lower, np.minimum(above, beneath)
        return lowest_pair(upper, lower, *ranks, above < beneath, -carried[upper])

    return merge_down(full_power(case), count, choose)


def _least_other(groups: np.ndarray, place: np.ndarray, stored: np.ndarray) -> np.ndarray:
    """For each group, the other one with the same `place` that stores least, or -1."""
    order = np.lexsort((stored, place))
    first = np.searchsorted(place[order], place)
    at = first + (groups[order][first] == groups)
    return np.where(
        at < np.searchsorted(place[order], place, "right"), groups[order].take(at, mode="clip"), -1
    )
