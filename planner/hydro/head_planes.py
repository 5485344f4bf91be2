"""Linear approximations of a plant with head and efficiency curves: an outer one, or exact at a schedule."""

import numpy as np

from networks.hydro.stations import Station
from planner.hydro.planes import Planes, corners, hull_slopes

_CELLS = 400  # over the range of flow, in each of which the power is bounded from above
_NEAR = 1e-4  # of the range: a flow this near to a point of the outline is at it


def planes_above(station: Station, most_storage: float) -> Planes:
    """Planes that lie above the plant's power everywhere, taken at the highest head.

    Within each interval of flow, power is at most flow x the better end's efficiency x the first end's head.
    """
    flows = station.flows
    slopes = hull_slopes(flows, station.power(flows, most_storage, 0))
    slopes = slopes[corners(slopes)]
    fine = np.union1d(flows, np.linspace(0, station.most_flow, _CELLS + 1))
    efficiency, head = station.efficiency(fine), station.net(fine, station.head(fine, most_storage, 0))
    per_flow = station.per_metre * np.maximum(efficiency[1:], efficiency[:-1]) * head[:-1]
    slopes[0] = per_flow.max()
    excess = per_flow - slopes[:, None]
    constant = np.maximum(excess * fine[1:], excess * fine[:-1]).max(axis=1)
    return Planes.constant_in_time(constant, slopes, 0 * slopes)


def has_dips(station: Station) -> bool:
    """Whether its power is noticeably short of concave in flow."""
    flows = station.flows
    power = station.power(flows, station.level.x[-1], 0)
    bridged = np.cumsum(hull_slopes(flows, power) * np.diff(flows))
    return bool((bridged - power[1:]).max() > 2e-3 * power.max())


def planes_at(
    station: Station, flow: np.ndarray, storage: np.ndarray, below: np.ndarray, spill: np.ndarray, rough: bool
) -> Planes:
    """Chords in flow through each hour's point, and the true slopes in the storages and in spill.

    `rough` chords bridge the curve's dips. Otherwise each upward bend is straightened as seen from the point,
    which leaves a concave outline that touches the curve there and lies below it elsewhere.
    """
    grid, hour = station.flows, np.arange(len(flow))
    flow = flow.clip(0, station.most_flow)
    at_grid = np.abs(flow - grid[:, None]).min(axis=0) < _NEAR * station.most_flow
    # Every hour gets one point more. Where its own is there already, that one lies on the first chord.
    x = np.sort(np.vstack([grid[:, None] + 0 * flow, np.where(at_grid, grid[1] / 2, flow)]), axis=0)
    y = station.power(x, storage, below, spill)
    y[1] = np.where(at_grid, y[2] / 2, y[1])
    if rough:
        slopes, anchor = hull_slopes(x, y), np.zeros(len(flow), int)
    else:
        slopes, anchor = np.diff(y, axis=0) / np.diff(x, axis=0), np.abs(x - flow).argmin(axis=0)
        convexity = np.cumsum(np.diff(slopes, axis=0, prepend=slopes[:1]).clip(0), axis=0)
        sides = convexity[(anchor - 1).clip(0), hour] + convexity[anchor.clip(None, len(convexity) - 1), hour]
        slopes = slopes - convexity + sides / 2
    height = np.vstack([0 * flow, np.cumsum(slopes * np.diff(x, axis=0), axis=0)])
    height += y[anchor, hour] - height[anchor, hour]

    per_head = station.per_head(flow) * (station.power(flow, storage, below, spill) > 0)
    per_storage = per_head * station.level.slope(storage)
    per_below = -per_head * station.level_below.slope(below)
    per_spill = -per_head * station.tailwater.slope(flow + spill) * station.joins
    constant = height[:-1] - slopes * x[:-1] - per_storage * storage - per_below * below - per_spill * spill
    return Planes(constant, slopes, per_storage, corners(slopes), per_below, per_spill)
