"""Lines, with losses on the chords of `loss_at_capacity flow² / K`, borne half by each end.

A line is Z segments each way. Each carries at most K / Z, and segment z loses `loss_at_capacity (2z - 1) / Z`
of what it carries. Backwards, K is `reverse_share` of the capacity.

Segments that are used out of turn, or both ways at once, lose more than the flow explains. One row keeps the
loss below the straight line between full load one way and full load the other. What is left is the convex
hull of the curve, so no linear model allows less.
"""

import numpy as np
import pandas as pd

from networks.derived.line_losses import loss_slopes
from planner.formulation.capacity import capacity_each_hour
from planner.formulation.model import Model, Term
from planner.formulation.power_flow import add_power_flow


def add_transmission(model: Model) -> None:
    case, unit = model.case, model.scales.power
    lines, count = case.lines, case.settings.loss_segments
    capacity, ceiling = capacity_each_hour(model, "lines")
    slope = loss_slopes(case)
    lossy = slope[:, :1] > 0
    used = lossy | (np.arange(count) == 0)  # a line without losses needs one segment
    width = np.where(lossy, 1 / count, 1.0)

    coords = [model.hours, lines.index, pd.RangeIndex(count, name="segment")]
    reverse = lines[["reverse_share"]].to_numpy()
    flows = []
    for name, source, sink, share in (
        ("forward", "from", "to", np.ones((len(lines), 1))),
        ("backward", "to", "from", reverse),
    ):
        where = used & (share > 0)
        flow = model.variable(name, coords, unit, ceiling=ceiling[:, None] * share, where=where)
        terms: list[Term] = [(1, flow), (-width * share, capacity[..., None])]
        model.constrain(f"{name}_limit", coords, unit, terms, "<=", where=where)
        flows.append(flow)
        model.supply(lines[source], -1 - slope / 2, flow)
        model.supply(lines[sink], 1 - slope / 2, flow)

    # In units of `loss_at_capacity`: loss <= (2 r K + (1 - r) flow) / (1 + r), with r the reverse share.
    steps, tilt = (2 * np.arange(count) + 1) / count, (1 - reverse) / (1 + reverse)
    terms = [(steps - tilt, flows[0]), (steps + tilt, flows[1]), (tilt[:, 0] - 1, capacity)]
    model.constrain(
        "loss_limit", coords[:2], unit, terms, "<=", where=lossy[:, 0] & (reverse[:, 0] + count > 1)
    )
    add_power_flow(model, *flows)
