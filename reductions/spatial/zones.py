"""`zones:N`, `zones:A/B` and `zones:FILE`"""

from functools import partial

import numpy as np
import pandas as pd

from networks.aggregate import merge_nodes, merged_assets
from networks.case import Case
from networks.derived.capacity_limits import Limits
from networks.plan import Plan
from networks.schema.kinds import PLANNED
from networks.weather import end_to_end
from reductions.context import Context
from reductions.disaggregation import as_it_stands, share_out, within_shared_limits
from reductions.plugin import Reduced
from reductions.spatial.grouping import Grouping, Groups, describe, given_groups, lowest_pair, merge_down


def zones(case: Case, context: Context, grouping: Grouping) -> Reduced:
    """Nodes merge into zones: zones:N, zones:A/B/C, or zones:FILE with the columns node and zone."""
    if isinstance(grouping, int):
        groups = _tightest(case, grouping)
    else:
        groups = given_groups(grouping, case, case.nodes.index, "zone")
    zone = {node: node for node in case.nodes.index} | {n: name for name in groups for n in groups[name]}
    groups = {}
    for node, name in zone.items():
        groups.setdefault(name, []).append(node)
    names = merged_assets(case, zone)
    notes = describe(groups, "nodes")
    if inside := [line for line in case.lines.index if line not in names["lines"].index]:
        notes += (f"Lines inside a zone keep their initial capacity: {', '.join(inside)}.",)
    merged = merge_nodes(case, zone)
    if parts := [node for node in merged.nodes.index if node not in groups]:
        notes += (
            f"A policy's region ends inside a zone, so these stay apart, on lines that never fill: "
            f"{', '.join(parts)}.",
        )
    return Reduced(merged, partial(_restore, case, names), notes, {"zones": groups})


def _tightest(case: Case, count: int) -> Groups:
    """Join first the neighbours least likely to congest: most line capacity for the smaller one's load."""
    peak = end_to_end(case).demand().abs().max()
    ends = np.array([peak.index.get_indexer(case.lines[end]) for end in ("from", "to")])
    peaks, capacity, size = peak.to_numpy(), case.lines["initial_mw"].to_numpy(float), len(peak)

    def choose(group: np.ndarray) -> tuple[int, int]:
        load, (one, other) = np.bincount(group, peaks), np.sort(group[ends], axis=0)
        if not (apart := one != other).any():  # only islands are left
            left = np.unique(group)
            first, second = sorted(left[np.argsort(load[left], kind="stable")[:2]])
            return first, second
        pairs, pair = np.unique((one * size + other)[apart], return_inverse=True)
        between, (one, other) = np.bincount(pair, capacity[apart]), np.divmod(pairs, size)
        smaller = np.minimum(load[one], load[other]).clip(1e-6)
        return lowest_pair(one, other, -between / smaller, load[one] + load[other])

    return merge_down(peak, count, choose)


def _restore(case: Case, names: dict[str, pd.Series], plan: Plan) -> Plan:
    restored = as_it_stands(case).tables()
    for table, capacity in restored.items():
        limits = Limits.of(case, table)
        for name, members in names[table].groupby(names[table]).groups.items():
            own = limits.take(assets=capacity.columns.get_indexer(members))
            # A store's energy goes where its power has gone.
            power = restored[stores][members].to_numpy() if (stores := PLANNED[table].energy_of) else None
            total = getattr(plan, table).loc[case.years, name].to_numpy(float)
            capacity[list(members)] = share_out(total, own, power)
    return within_shared_limits(case, Plan(**restored))
