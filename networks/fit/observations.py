"""Clean a dam's hourly record, so that it can be fitted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from networks.errors import Fault, InputError
from networks.fit.alignment import find_lags, realign

FEWEST_HOURS = 10
POOL_MARGIN = 0.05  # of a curve's range: a reservoir can stand a little above full pool
SPIKE = 3  # times the 99th percentile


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
    """Drop what is missing, put power in step with flow, and turn `level` into `storage` by the curve.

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
    """Values that no plant can have, whichever code the publisher chose."""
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
