"""Find a case's rivers, classify their topology, and split them into the parts that equivalents replace."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from networks.case import Case
from networks.errors import Fault, InputError
from reductions.hydro.dam_range import full_power
from reductions.spatial.grouping import Groups, given_groups  # changes no result

Chosen: TypeAlias = Literal["rivers", "all"] | Path | list[str] | Groups


@dataclass(frozen=True, eq=False)
class Part:
    """The dams of one group that share a node and a technology. The arrays are masks of the case's tables.

    `pumped` marks the plants whose water one of the part's `pumps` can lift back above them.
    """

    name: str
    node: str
    technology: str
    dams: np.ndarray
    pumps: np.ndarray
    pumped: np.ndarray
    topology: str


def flows_to(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """The reachability matrix of the reservoirs, and the mask of pumps that close a loop.

    Those pumps are pumped storage, and do not count as paths. The others carry water on, as a canal does.
    """
    river, count = case.river(), len(case.dams)
    reaches = np.eye(count + 1, dtype=bool)  # the last is the sea
    loops = np.zeros(len(case.pumps), bool)
    for route, (source, target) in enumerate(zip(river.source, river.target, strict=True)):
        if route >= river.downhill and (source < 0 or reaches[target, source]):
            loops[route - river.downhill] = True
        else:
            reaches[reaches[:, source]] |= reaches[target]
    return reaches[:-1, :-1], loops


def rivers(case: Case) -> Groups:
    """The dams that water joins, each set named after the dam that most of them drain through."""
    river, count = case.river(), len(case.dams)
    ends = np.array([np.r_[river.source, np.arange(count)], np.r_[river.target, river.home]])
    ends = ends[:, (ends >= 0).all(axis=0)]
    label = connected_components(coo_array((np.ones(ends.shape[1]), tuple(ends)), (count, count)))[1]
    drained, found = flows_to(case)[0].sum(axis=0), {}
    for each in dict.fromkeys(label):
        mouth = case.dams.index[np.argmax(drained * (label == each))]
        found[f"{mouth} river"] = case.dams.index[label == each].tolist()
    return found


def topology(case: Case, dams: np.ndarray) -> str:
    """The topology class of Härtel and Korpås. Spill routes are ignored, and separate rivers count as one."""
    river, (reaches, loops) = case.river(), flows_to(case)
    routes = np.r_[np.flatnonzero(dams), river.downhill + np.flatnonzero(~loops)]
    routes = routes[dams[river.source[routes]]]
    source, target = river.source[routes], river.target[routes]
    inside = (target >= 0) & dams[target]
    parallel = branched = False
    for first, second in zip(*np.nonzero(np.triu(source[:, None] == source, 1)), strict=True):
        one, other = target[first], target[second]
        rejoin = one == other or (min(one, other) >= 0 and (reaches[one] & reaches[other]).any())
        parallel, branched = parallel or rejoin, branched or not rejoin
    for first, second in zip(*np.nonzero(np.triu(target[:, None] == target, 1) & inside), strict=True):
        branched |= not (reaches[:, source[first]] & reaches[:, source[second]]).any()
    if not inside.any():
        return "parallel" if parallel else "one-stage"
    return "-".join(["parallel"] * bool(parallel) + ["branched"] * bool(branched)) or "serial"


def chosen_groups(case: Case, chosen: Chosen) -> Groups:
    """The dams of each group to replace, by name. Raises `InputError` if the groups are not valid."""
    if case.dams.empty:
        raise InputError(Fault("", "the case has no dams", "Leave the equivalent out."))
    if chosen == "rivers":
        return rivers(case)
    if chosen == "all":
        return {"All rivers": case.dams.index.tolist()}
    groups = chosen if isinstance(chosen, dict) else given_groups(chosen, case, case.dams.index, "group")
    listed = Counter(dam for members in groups.values() for dam in members)
    faults = [
        Fault("", f"the case has no dam {dam!r}", "Remove it.")
        for dam in listed
        if dam not in case.dams.index
    ]
    faults += [
        Fault("", f"{dam!r} is listed twice", "Put it in one group.") for dam in listed if listed[dam] > 1
    ]
    if not listed:
        faults.append(Fault("", "the groups have no dams", "List some."))
    tied = [(dam, home, "draws from") for dam, home in case.dams["draws_from"].items()]
    tied += [(low, high, "is pumped to") for low, high in case.pumps[["from", "to"]].to_numpy()]
    for one, other, tie in tied:
        if one and other and (one in listed) != (other in listed):
            problem = f"{one!r} {tie} {other!r}, and only one of them is in a group"
            faults.append(Fault("", problem, "Put both in the group, or neither."))
    if faults:
        raise InputError(faults)
    return groups


def parts_of(case: Case, groups: Groups) -> list[Part]:
    """Split each group by node and technology, so that its power keeps its location and its policy status."""
    dams, river, (reaches, loops) = case.dams, case.river(), flows_to(case)
    power = full_power(case).to_numpy() * (case.production_in_use()["flow"].to_numpy() > 0)
    # By pump and plant: whether the water that the pump lifts gains that plant.
    gained = np.zeros((len(case.pumps), len(dams)), bool)
    for pump, route in enumerate(range(river.downhill, len(river.source))):
        low, high = river.source[route], river.target[route]
        gained[pump] = (reaches[high] & ~(reaches[low] & (low >= 0) & loops[pump]))[river.home] & (power > 0)
    owner = np.where(gained.any(axis=1), (gained * power).argmax(axis=1), -1)
    parts: list[Part] = []
    for group, members in groups.items():
        member = dams.index.isin(members)
        kinds = dams.loc[member & (power > 0), ["node", "technology"]].drop_duplicates()
        for node, technology in kinds.itertuples(index=False):
            own = member & (dams["node"] == node).to_numpy() & (dams["technology"] == technology).to_numpy()
            pumps = (owner >= 0) & own[owner]
            name = group + (f" at {node}" if kinds["node"].nunique() > 1 else "")
            name += f" ({technology})" if (kinds["node"] == node).sum() > 1 else ""
            pumped = gained[pumps & loops].any(axis=0) & own
            parts.append(Part(name, node, technology, own, pumps, pumped, topology(case, member)))
    if not parts:
        raise InputError(Fault("", "none of these dams makes power", "Choose a group that has a plant."))
    return parts
