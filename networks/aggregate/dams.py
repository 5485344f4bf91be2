"""Merge groups of dams into single dams."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from networks.aggregate.blend import ByYear, Group, Row, mean, shares, table_like
from networks.aggregate.operation import Operation, flow_slope, from_the_top, steady_operation, usable_flow
from networks.case import COEFFICIENTS, Case
from networks.errors import Fault, InputError
from networks.schema import DAMS, MAIN
from networks.schema.columns import handled
from networks.schema.handling import Refused
from networks.settings import FORMS
from networks.weather import end_to_end, in_each_weather


def merge_dams(case: Case, groups: Mapping[str, Sequence[str]]) -> Case:
    """The case with each group, given by its new name, as one dam. A dam in no group stays as it is.

    Capacity, storage and local inflow add up, and the release limits are those of the group's last dams. Each
    member is taken to be equally full and to pass a fixed share of the group's turbine flow, chosen so that
    the group gives the same energy when the river is run steadily. The dam stands at the node that has most
    of the capacity. Its travel time adds the capacity-weighted time inside the group, in whole hours.
    """
    group = _membership(case, groups)
    if case.dams.empty:
        return case
    operation = steady_operation(end_to_end(case))
    curves = {form: case.with_settings(production=form).production_in_use() for form in FORMS}
    slope, usable = flow_slope(case), usable_flow(case)
    dams: dict[str, Row] = {}
    production: dict[tuple[str, str], pd.Series] = {}
    yearly, varying = ByYear(case), [column for column in handled(DAMS) if column.by_year]
    for name in group.unique():
        members = case.dams[group == name]
        given = case.production[case.production.index.get_level_values("dam").isin(members.index)]
        merged = _Dams(yearly, "dams", name, members, shares(members["max_mw"]))
        if len(members) == 1:
            dams[name] = members.iloc[0].to_dict() | {each.name: merged.common(each) for each in varying}
            production |= {(name, form): row for (_, form), row in given.iterrows()}
        else:
            merged.share_flow(operation, slope[members.index], usable[members.index])
            dams[name] = merged.row()
            production |= merged.merged_production(given.index, curves)
    for dam in dams.values():
        dam["downstream"] = group.get(dam["downstream"], "")
    index = pd.MultiIndex.from_tuples(list(production), names=["dam", "form"])

    def with_inflow(each: Case) -> Case:
        added = {name: each.inflow[group.index[group == name]].sum(axis=1) for name in dams}
        return each.replace(inflow=pd.DataFrame(added))

    return in_each_weather(case, with_inflow).replace(
        dams=table_like(case.dams, dams),
        production=pd.DataFrame(list(production.values()), index, case.production.columns, dtype=float),
        by_year=yearly.merged({"dams": dams}),
    )


def _membership(case: Case, groups: Mapping[str, Sequence[str]]) -> pd.Series:
    """Each dam's group, once the groups are known to form a river."""
    listed = Counter(dam for members in groups.values() for dam in members)
    known = f"The case's dams are {', '.join(case.dams.index) or 'none'}."
    faults = [(f"there is no dam {dam!r}", known) for dam in listed if dam not in case.dams.index]
    faults += [(f"{dam!r} is listed twice", "Put it in one group.") for dam in listed if listed[dam] > 1]
    faults += [(f"the group {name!r} is empty", "List its dams.") for name in groups if not groups[name]]
    faults += [
        (f"{name!r} cannot name a group", "Choose a name that is not blank and that no other dam has.")
        for name in groups
        if not name or (name in case.dams.index and name not in listed)
    ]
    new = {dam: name for name, members in groups.items() for dam in members}
    group = pd.Series([new.get(dam, dam) for dam in case.dams.index], case.dams.index, dtype=object)
    below = case.dams["downstream"].map(group).fillna("")
    for name in () if faults else groups:
        # With one way out of each group, and a river that has no loop, the groups can have no loop either.
        if len(exits := set(below[group == name]) - {name}) > 1:
            places = " and to ".join(sorted(place or "the sea" for place in exits))
            faults.append((f"the group {name!r} flows to {places}", "Split it, or add the dams between."))
    changed = {dam for name, members in groups.items() for dam in members if list(members) != [name]}
    for dam, feature in features_lost_in_merging(case).items():
        if dam in changed:
            fix = "List the groups yourself, and leave this dam out of them."
            faults.append((f"{dam!r} has {feature}, which a merged dam cannot keep", fix))
    if faults:
        raise InputError(Fault("dam groups", *fault) for fault in faults)
    return group


def features_lost_in_merging(case: Case) -> dict[str, str]:
    """The dams that must stay as they are, each with one reason."""
    dams = case.dams
    values: list[tuple[Any, str]] = []
    found: list[tuple[Any, str]] = [
        (dams.index[(dams["spill_to"] != "") | case.river().apart], "its own path for spill")
    ]
    for table in MAIN.values():
        for column in handled(table):
            if isinstance(merge := column.handling[0], Refused):
                what = merge.what or f"a value under {column.name}"
                if column.refers_to == "dams":
                    found.append((getattr(case, table.name)[column.name], what))
                if table is DAMS:
                    having = dams.index[column.used(dams, case.by_year.get("dams"))]
                    (found if column.refers_to else values).append((having, what))
    found.append(([column.rpartition(":")[0] for column in case.limits], "limits that vary in time"))
    found.append((dams.index[case.reserve_members().any(axis=0)], "a share in a reserve"))
    return {dam: what for names, what in reversed(found + values) for dam in names if dam in dams.index}


class _Dams(Group):
    """Dams on one river. The outlets are those whose water leaves the group."""

    def share_flow(self, operation: Operation, slope: pd.Series, usable: pd.Series) -> None:
        """Find each member's turbine flow per unit of the group's, and the group's flow at its full power."""
        members = self.members.index
        self._outlets = outlets = self.members[~self.members["downstream"].isin(members)]
        turbined = operation.mean(operation.turbine_flow[members].clip(upper=usable, axis=1))
        release = operation.release[outlets.index].sum(axis=1).clip(lower=0)
        if not (slope @ turbined > 0 and release.any()):  # a dry or idle river says nothing of the shares
            self._flow = pd.Series(1 / len(outlets), members)
            self._limit = self.sum_at_outlets("max_turbine_flow")
            return
        limit, passed, released = np.inf, turbined.to_numpy(), release.to_numpy()
        full, slopes = slope @ usable, slope.to_numpy()
        for _ in range(20):  # the limit causes spill, which the shares make up for, which lowers the limit
            share = passed / np.average(released.clip(max=limit), weights=operation.hours)
            limit = full / (slopes @ share)
        self._flow, self._limit = pd.Series(share, members), limit if np.isfinite(limit) else np.nan

    def merged_production(
        self, given: pd.Index, curves: Mapping[Any, pd.DataFrame]
    ) -> dict[tuple[str, str], pd.Series]:
        """By form, the sum of the members' functions, with their shares of flow and storage put in.

        A member without a form lends its next simpler one. If it has none, the group lacks the form too.
        """
        members, flow, found = self.members, self._flow, {}
        size = members["max_storage" if members["max_storage"].notna().all() else "initial_storage"]
        storage = shares(size)
        factors = (flow**0, flow, storage, flow**2, storage**2, flow * storage)
        for form in given.unique("form"):
            lenders = given[given.isin(FORMS[FORMS.index(form) :], "form")]
            if lenders.unique("dam").size == given.unique("dam").size:
                rows = curves[form].loc[members.index]
                terms = zip(COEFFICIENTS, factors, strict=True)
                found[self.name, form] = pd.Series({name: rows[name] @ factor for name, factor in terms})
        return found

    def full_flow(self, column: str) -> float:
        return self._limit

    def of_most_capacity(self, column: str) -> str:
        return self.weights.groupby(self.members[column]).sum().idxmax()

    def sum_at_outlets(self, column: str) -> float:
        return self._outlets[column].sum(skipna=False)

    def way_out(self, column: str) -> str:
        """All outlets flow to one group, so the first stands for them."""
        return self._outlets[column].iloc[0]

    def if_all(self, column: str) -> bool:
        return self.members[column].all()

    def as_release(self, column: str) -> float:
        """Blank: a dam whose spill takes another time than its release is not merged."""
        return np.nan

    def travel_time(self, column: str) -> float:
        """The mean time from the outlets on, plus the mean time inside the group in whole hours."""
        travel, within = self.members[column].to_numpy(float), np.zeros(len(self.members))
        last = travel.copy()
        for dam, below in reversed(from_the_top(self.members)):
            if below >= 0:
                within[dam], last[dam] = travel[dam] + within[below], last[below]
        leaving = mean(pd.Series(last, self.members.index), self.weights)
        return leaving + round(self.weights @ within) if self.way_out("downstream") else 0
