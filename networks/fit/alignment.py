"""Find where a power column is out of step with the turbine flows."""

import numpy as np

MAX_LAG = 26  # a day and a clock change, with an hour to spare
BLOCK = 24
SWITCH_HOURS = 150  # a new lag must save as much misfit as this many hours of unrelated changes


def find_lags(power: np.ndarray, flow: np.ndarray) -> np.ndarray:
    """For each row of `flow`, how many rows later its power sits. NaN marks a missing value.

    Hourly changes in power are compared with changes in flow, which head barely affects. The result is the
    piecewise constant lag of least misfit, with a price on each switch, or all zeros if that fits no better.
    """
    none = np.zeros(len(flow), int)
    if len(flow) < 4 * MAX_LAG or not (np.nansum(flow) > 0 and np.nansum(power) > 0):
        return none
    expected = np.diff(flow, prepend=np.nan) * np.nanmean(power) / np.nanmean(flow)
    if not np.nansum(np.abs(expected)) > 0:
        return none
    typical = float(np.nanmean(np.abs(expected)))
    lags = np.array(sorted(range(-MAX_LAG, MAX_LAG + 1), key=abs))  # so that ties go to the smallest
    change = np.pad(np.diff(power, prepend=np.nan), MAX_LAG, constant_values=np.nan)
    shifted = np.lib.stride_tricks.sliding_window_view(change, len(flow))[lags + MAX_LAG]
    misfit = np.abs(np.nan_to_num(shifted) - expected)
    misfit[:, np.isnan(expected)] = 0

    starts = np.arange(0, len(flow), BLOCK)
    path = _cheapest_path(np.add.reduceat(misfit, starts, axis=1).T, SWITCH_HOURS * typical)
    chosen = np.repeat(path, BLOCK)[: len(flow)]
    for block in np.flatnonzero(np.diff(path)) + 1:  # move each switch from a block's edge to its hour
        before, after = path[block - 1], path[block]
        near = np.arange(starts[block] - BLOCK, min(starts[block] + BLOCK, len(flow)))
        switch = near[np.argmin(np.cumsum(misfit[before, near] - misfit[after, near]))]
        chosen[near] = np.where(near < switch, before, after)
    found = lags[chosen]
    return found if _unexplained(realign(power, found), flow) < 0.9 * _unexplained(power, flow) else none


def realign(power: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """Each row's own power, or NaN where that lies beyond the record."""
    return np.pad(power, MAX_LAG, constant_values=np.nan)[np.arange(len(power)) + lags + MAX_LAG]


def _cheapest_path(costs: np.ndarray, switch: float) -> np.ndarray:
    """The Viterbi path through `costs[step, state]`, starting from state 0."""
    totals = np.empty_like(costs)
    best = np.where(np.arange(costs.shape[1]) == 0, 0, switch)
    for step, cost in enumerate(costs):
        best = totals[step] = np.minimum(best, best.min() + switch) + cost
    path = np.empty(len(costs), int)
    state = int(best.argmin())
    for step in reversed(range(len(costs))):
        if totals[step, state] > totals[step].min() + switch:
            state = int(totals[step].argmin())
        path[step] = state
    return path


def _unexplained(power: np.ndarray, flow: np.ndarray) -> float:
    both = np.isfinite(power) & np.isfinite(flow)
    if both.sum() < 3 or not (np.ptp(power[both]) and np.ptp(flow[both])):
        return 1.0
    return float(1 - np.corrcoef(power[both], flow[both])[0, 1] ** 2)
