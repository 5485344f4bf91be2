"""Merge groups of dams into single dams."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from networks.aggregate.blend import location, mean, shares, table_like
from networks.aggregate.operation import Operation, flow_slope, from_the_top, steady_operation, usable_flow
from networks.case import COEFFICIENTS, Case
from networks.errors import Fault, InputError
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
    dams: dict[str, dict[str, Any]] = {}
    production: dict[tuple[str, str], pd.Series] = {}
    for name in group.unique():
        members = case.dams[group == name]
        given = case.production[case.production.index.get_level_values("dam").isin(members.index)]
        if len(members) == 1:
            dams[name] = members.iloc[0].to_dict()
            production |= {(name, form): row for (_, form), row in given.iterrows()}
            continue
        outlets = members[~members["downstream"].isin(members.index)]
        flow_share, turbine_flow = _flow_shares(
            operation, slope[members.index], usable[members.index], outlets
        )
        dams[name] = _dam(members, outlets) | {"max_turbine_flow": turbine_flow}
        size = members["max_storage" if members["max_storage"].notna().all() else "initial_storage"]
        # A member without a form lends its next simpler one. If it has none, the group lacks the form too.
        powered = given.index.unique("dam")
        for form in given.index.unique("form"):
            if (
                given.index[given.index.isin(FORMS[FORMS.index(form) :], "form")].unique("dam").size
                == powered.size
            ):
                rows = curves[form].loc[members.index, list(COEFFICIENTS)]
                production[name, form] = _curve(rows, flow_share, shares(size))
    for dam in dams.values():
        dam["downstream"] = group.get(dam["downstream"], "")
    index = pd.MultiIndex.from_tuples(list(production), names=["dam", "form"])

    def with_inflow(each: Case) -> Case:
        added = {name: each.inflow[group.index[group == name]].sum(axis=1) for name in dams}
        return each.replace(inflow=pd.DataFrame(added))

    return in_each_weather(case, with_inflow).replace(
        dams=table_like(case.dams, dams),
        production=pd.DataFrame(list(production.values()), index, case.production.columns, dtype=float),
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
    features = {
        "its own path for spill": dams.index[(dams["spill_to"] != "") | case.river().apart],
        "spill from another dam": dams["spill_to"],
        "several plants on one reservoir": [*dams.index[dams["draws_from"] != ""], *dams["draws_from"]],
        "a pump": [*case.pumps["from"], *case.pumps["to"]],
        "segments or planes (head:flow or head:linear, chained first, removes them)": [
            *case.segments["dam"],
            *case.planes["dam"],
        ],
        "head curves (head:flow or head:linear, chained first, removes them)": [
            *case.efficiency["dam"],
            *case.levels["dam"],
            *case.tailwater["dam"],
        ],
        "limits that vary in time": [column.rpartition(":")[0] for column in case.limits],
        "a share in a reserve": dams.index[case.reserve_members().any(axis=0)],
    }
    for column in ("min_spill", "min_storage"):
        features[f"a {column}"] = dams.index[dams[column] > 0]
    for column in ("max_spill", "max_release_change", "final_storage", "end_water_value"):
        features[f"a value under {column}"] = dams.index[dams[column].notna()]
    return {
        dam: feature for feature, names in reversed(features.items()) for dam in names if dam in dams.index
    }


def _dam(members: pd.DataFrame, outlets: pd.DataFrame) -> dict[str, Any]:
    weights = shares(members["max_mw"])
    travel, within = members["travel_hours"].to_numpy(float), np.zeros(len(members))
    last = travel.copy()
    for dam, below in reversed(from_the_top(members)):
        if below >= 0:
            within[dam], last[dam] = travel[dam] + within[below], last[below]
    inside, leaving = weights @ within, mean(pd.Series(last, members.index), weights)
    return (
        outlets.iloc[0].to_dict()
        | location(members, weights)
        | {column: weights.groupby(members[column]).sum().idxmax() for column in ("node", "technology")}
        | {
            column: members[column].sum(skipna=False)
            for column in ("max_mw", "max_storage", "initial_storage")
        }
        | {
            column: outlets[column].sum(skipna=False)
            for column in ("min_release", "max_release", "initial_release")
        }
        | {column: mean(members[column], weights) for column in ("capacity_credit", "max_reserve")}
        | {
            "travel_hours": leaving + round(inside) if outlets["downstream"].iloc[0] else 0,
            **{ramp: mean(members[ramp], weights, 1) for ramp in ("ramp", "ramp_4h")},
            "spill_travel_hours": np.nan,
            "run_of_river": members["run_of_river"].all(),
        }
    )


def _flow_shares(
    operation: Operation, slope: pd.Series, usable: pd.Series, outlets: pd.DataFrame
) -> tuple[pd.Series, float]:
    """Each member's turbine flow per unit of the group's, and the group's flow at its full power."""
    members = slope.index
    turbined = operation.mean(operation.turbine_flow[members].clip(upper=usable, axis=1))
    release = operation.release[outlets.index].sum(axis=1).clip(lower=0)
    if not (slope @ turbined > 0 and release.any()):  # a dry or idle river says nothing of the shares
        return pd.Series(1 / len(outlets), members), outlets["max_turbine_flow"].sum(skipna=False)
    limit, passed, released = np.inf, turbined.to_numpy(), release.to_numpy()
    full, slopes = slope @ usable, slope.to_numpy()
    for _ in range(20):  # the limit causes spill, which the shares make up for, which lowers the limit
        share = passed / np.average(released.clip(max=limit), weights=operation.hours)
        limit = full / (slopes @ share)
    return pd.Series(share, members), limit if np.isfinite(limit) else np.nan


def _curve(rows: pd.DataFrame, flow: pd.Series, storage: pd.Series) -> pd.Series:
    """The sum of the members' functions, with their shares of the group's flow and storage put in."""
    factors = (flow**0, flow, storage, flow**2, storage**2, flow * storage)
    return pd.Series({name: rows[name] @ factor for name, factor in zip(COEFFICIENTS, factors, strict=True)})
