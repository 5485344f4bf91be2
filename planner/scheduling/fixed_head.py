"""The reference model of Larsson and Lindberg: concave segments in flow, at one head."""

import numpy as np
import pandas as pd

from networks.case import Case
from networks.weather import end_to_end
from planner.hydro.linearisation import flow_range, storage_range
from planner.hydro.planes import corners, hull_slopes
from planner.hydro.production import Production
from planner.lp.scaling import Scales

_SEGMENTS = 6  # for a dam whose curve has no points of its own


def with_fixed_head(case: Case, fixed: np.ndarray, at: str = "full") -> Case:
    """The case with these dams' power as segments, with every reservoir `full` or as it is at the `start`."""
    if not fixed.any():
        return case
    production, scales, dams = Production(case), Scales.of(end_to_end(case)), case.dams
    full = storage_range(case, scales) if at == "full" else dams["initial_storage"].to_numpy()
    storage = full[production.home]
    flows = outline_flows(production, flow_range(case, scales), storage)
    power = production.power(flows, storage + 0 * flows, 0 * flows).clip(0)
    rows = []
    for dam in np.flatnonzero(fixed):
        x, first = np.unique(flows[:, dam], return_index=True)
        slopes = hull_slopes(x, np.r_[0, power[first[1:], dam]]).clip(0) if len(x) > 1 else np.zeros(1)
        rows += [(dams.index[dam], x[start], slopes[start]) for start in np.flatnonzero(corners(slopes))]
    names = dams.index[fixed]
    segments = pd.DataFrame(rows, columns=case.segments.columns).astype(case.segments.dtypes)
    return case.replace(
        segments=pd.concat([case.segments[~case.segments["dam"].isin(names)], segments], ignore_index=True),
        planes=case.planes[~case.planes["dam"].isin(names)],
        efficiency=case.efficiency[~case.efficiency["dam"].isin(names)],
        production=case.production[~case.production.index.get_level_values("dam").isin(names)],
    )


def outline_flows(production: Production, most: np.ndarray, storage: np.ndarray) -> np.ndarray:
    """By point and dam, flows from 0 to `most` that include each corner of its curve at this storage."""
    points = [np.linspace(0, each, _SEGMENTS + 1) for each in most]
    for dam, station in production.stations.items():
        points[dam] = station.flows
    for dam, planes in production.concave.items():
        height, slope = planes[:, 0] + planes[:, 2] * storage[dam], planes[:, 1]
        with np.errstate(invalid="ignore", divide="ignore"):
            crossing = (height[:, None] - height) / (slope - slope[:, None])
        points[dam] = np.unique(np.r_[0, most[dam], crossing[(crossing > 0) & (crossing < most[dam])]])
    count = max(map(len, points))
    return np.column_stack([np.pad(each, (0, count - len(each)), "edge") for each in points])
