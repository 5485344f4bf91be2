"""`dams:N`, `dams:A/B` and `dams:FILE`"""

import numpy as np

from networks.aggregate import merge_dams
from networks.case import Case
from networks.members import counted, policies
from networks.weather import end_to_end
from reductions.context import Context
from reductions.dam_range import full_power, natural_flow
from reductions.grouping import Grouping, Groups, describe, given_groups, merge_down
from reductions.plugin import Reduced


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
    node, below = case.dams["node"].to_dict(), case.dams["downstream"].to_dict()
    storage = case.dams["max_storage"].fillna(np.inf).to_dict()
    every = end_to_end(case)
    flow = (every.hours["weight"] @ natural_flow(every)).to_dict()

    def outlet(groups: Groups, name: str) -> str:
        dam = next(below[dam] for dam in groups[name] if below[dam] not in groups[name])
        return next((other for other in groups if dam in groups[other]), "")

    def rank(groups: Groups, upper: str, lower: str) -> tuple[bool, bool, float, bool, float] | None:
        reached = outlet(groups, upper)
        if reached != lower and reached != outlet(groups, lower):
            return None
        above, beneath = (sum(storage[dam] for dam in groups[name]) for name in (upper, lower))
        carried = max(flow[dam] for dam in groups[upper])
        return node[upper] != node[lower], reached != lower, min(above, beneath), above < beneath, -carried

    return merge_down(full_power(case), count, rank)
