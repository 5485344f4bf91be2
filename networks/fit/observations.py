"""Clean a dam's hourly record for fitting: drop missing values, and correct time lags in its power."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from networks.errors import Fault, InputError

FEWEST_HOURS = 10
POOL_MARGIN = 0.05  # of a curve's range: a reservoir can stand a little above full pool
SPIKE = 3  # times the 99th percentile
MAX_LAG = 26  # a day and a clock change, with an hour to spare
BLOCK = 24
SWITCH_HOURS = 150  # a new lag must save as much misfit as this many hours of unrelated changes


@dataclass(frozen=True)
class Shift:
    """From `first` to `last`, an hour's power was found `rows` rows after its flow (before, if negative)."""

    first: str
    last: str
    hours: int
    rows: int


@dataclass(frozen=True, eq=False)
class Observations:
    """The usable `hours` of a record: `power` in MW, turbine `flow`, and `storage` and `level` if known.

    `dropped` counts the other rows by reason. `idle_hours` counts kept rows with flow but a power of 0.
    """

    hours: pd.DataFrame
    dropped: dict[str, int]
    shifts: tuple[Shift, ...]
    idle_hours: int


def clean(
    record: pd.DataFrame, file: str, curve: pd.Series | None = None, *, running_only: bool = False
) -> Observations:
    """Drop missing values, align power with flow, and convert `level` to `storage` by the curve.

    `record` has consecutive hours. `curve` is active storage by level.
    """
    blank, coded = record.isna(), _codes(record, curve)
    hours = record.mask(coded)
    lags = find_lags(hours["power"].to_numpy(), hours["flow"].to_numpy())
    hours["power"] = realign(hours["power"].to_numpy(), lags)
    for flags in (blank, coded):
        flags["power"] = realign(flags["power"].to_numpy(float), lags) == 1
    needed = ["power", "flow"]
    if "storage" in hours:
        needed.append("storage")
    elif curve is not None and "level" in hours:
        needed.append("level")
        hours["storage"] = np.interp(hours["level"], curve.index, curve)

    reasons = {
        "blank": blank[needed].any(axis=1),
        "missing-value code or impossible value": coded[needed].any(axis=1),
        "power beyond the end of the record": hours["power"].isna(),
        "not running": ((hours["power"] <= 0) | (hours["flow"] <= 0)) & running_only,
    }
    keep, dropped = np.ones(len(hours), bool), {}
    for reason, rows in reasons.items():
        if count := int(np.sum(keep & rows.to_numpy())):
            dropped[reason] = count
        keep &= ~rows.to_numpy()
    hours = hours[keep].copy()
    if len(hours) < FEWEST_HOURS:
        problem = f"only {len(hours)} of its {len(record)} rows can be used"
        raise InputError(Fault(file, problem, f"Give at least {FEWEST_HOURS} hours with every value."))
    for column in ("power", "flow"):
        if hours[column].nunique() == 1:
            raise InputError(Fault(file, f"the {column} never changes", "Give hours at different outputs."))
    idle = int(np.sum((hours["power"] == 0) & (hours["flow"] > 0)))
    return Observations(hours, dropped, _shifts(record.index, lags), idle)


def _codes(record: pd.DataFrame, curve: pd.Series | None) -> pd.DataFrame:
    """Mark missing-value codes and impossible values."""
    coded = pd.DataFrame(False, record.index, record.columns)
    for column, values in record.items():
        if column == "level":
            coded[column] = values <= 0
            if curve is not None:
                low, high = curve.index[[0, -1]]
                margin = POOL_MARGIN * (high - low)
                coded[column] = (values < low - margin) | (values > high + margin)
            continue
        nines = values.isin([999, 9_999, 99_999, 999_999])
        top = values[(values > 0) & ~nines].quantile(0.99)
        # A plant that stands still draws a little power, so a small negative value is real.
        lowest = -0.05 * top if column == "power" else 0
        wrong = values.isin([-99, -901, -999, -9_999]) | (values < lowest) | (values > SPIKE * top)
        coded[column] = wrong | (nines & (values > values[~nines & ~wrong].max()))
    return coded


def _shifts(index: pd.Index, lags: np.ndarray) -> tuple[Shift, ...]:
    def label(row: int) -> str:
        return f"{index[row]:%Y-%m-%d %H:%M}" if isinstance(index, pd.DatetimeIndex) else f"row {index[row]}"

    runs = np.split(np.arange(len(lags)), np.flatnonzero(np.diff(lags)) + 1)
    return tuple(
        Shift(label(run[0]), label(run[-1]), len(run), int(lags[run[0]])) for run in runs if lags[run[0]]
    )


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
    """Shift power by `lags` to line up with flow. It is NaN where that reaches beyond the record."""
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
