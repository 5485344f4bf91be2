"""`zones:N`, `zones:A/B` and `zones:FILE`"""

from collections import defaultdict
from functools import partial

import pandas as pd

from networks.aggregate import merge_nodes, merged_assets
from networks.capacity import Limits
from networks.case import Case
from networks.plan import Plan
from networks.weather import end_to_end
from reductions.context import Context
from reductions.grouping import Grouping, Groups, describe, given_groups, merge_down
from reductions.plugin import Reduced
from reductions.share_out import as_it_stands, share_out, within_shared_limits


def zones(case: Case, context: Context, grouping: Grouping) -> Reduced:
    """Nodes merge into zones: zones:N, zones:A/B/C, or zones:FILE with the columns node and zone."""
    if isinstance(grouping, int):
        groups = _tightest(case, grouping)
    else:
        groups = given_groups(grouping, case, case.nodes.index, "zone")
    zone = {node: node for node in case.nodes.index} | {n: name for name in groups for n in groups[name]}
    groups = {name: [node for node in zone if zone[node] == name] for name in zone.values()}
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
    peaks = peak.to_dict()
    ties: dict[frozenset[str], float] = defaultdict(float)
    for start, end, capacity in case.lines[["from", "to", "initial_mw"]].itertuples(index=False):
        ties[frozenset((start, end))] += capacity

    def rank(groups: Groups, one: str, other: str) -> tuple[bool, float, float]:
        pairs = (frozenset((a, b)) for a in groups[one] for b in groups[other])
        between = [ties[pair] for pair in pairs if pair in ties]
        loads = [sum(peaks[node] for node in groups[name]) for name in (one, other)]
        return not between, -sum(between) / max(min(loads), 1e-6), sum(loads)

    return merge_down(peak, count, rank)


def _restore(case: Case, names: dict[str, pd.Series], plan: Plan) -> Plan:
    restored = as_it_stands(case).tables()
    for table, capacity in restored.items():
        limits = Limits.of(case, table)
        for name, members in names[table].groupby(names[table]).groups.items():
            own = limits.take(assets=capacity.columns.get_indexer(members))
            # A store's energy goes where its power has gone.
            power = restored["storage"][members].to_numpy() if table == "storage_energy" else None
            total = getattr(plan, table).loc[case.years, name].to_numpy(float)
            capacity[list(members)] = share_out(total, own, power)
    return within_shared_limits(case, Plan(**restored))
