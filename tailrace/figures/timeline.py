"""Series in time: thinned to what a screen can show, and on an axis that skips what was not modelled."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tailrace.figures.chart import Trace, axis, hover, label
from tailrace.figures.colours import Fill, colour_places, nth_line

Layer = tuple[str, pd.Series, Fill]

MOST_POINTS = 1200
_SPANS = {1: "", 6: "6 hours", 24: "a day", 168: "a week", 730: "a month", 2190: "a quarter"}
_DAY = np.timedelta64(24, "h")


def step_hours(times: np.ndarray) -> int:
    """The usual time from one row to the next."""
    return max(1, int(np.median(np.diff(times) / np.timedelta64(1, "h")))) if len(times) > 1 else 1


@dataclass(frozen=True, eq=False)
class Timeline:
    """Rows in groups, each of which is one point. `span` names a group's length, if it is several rows."""

    times: np.ndarray
    starts: np.ndarray
    span: str
    unbroken: bool
    step: int
    dated: bool = True

    @classmethod
    def of(cls, times: np.ndarray, most: int = MOST_POINTS) -> "Timeline":
        step = step_hours(times)
        fitting = (hours for hours in _SPANS if len(times) / max(1, hours // step) <= most)
        hours = next(fitting, max(_SPANS))
        rows = max(1, hours // step)
        span = "" if rows == 1 else _SPANS[hours] if rows * step == hours else f"{rows * step} hours"
        skipped = np.diff(times) - np.timedelta64(step, "h")
        before = pd.DatetimeIndex(times[:-1])
        leap_day = (skipped == _DAY) & before.is_leap_year & (before.month == 2)
        unbroken = bool((((skipped <= 0) & (np.diff(times) > 0)) | leap_day).all())
        return cls(times, np.arange(0, len(times), rows), span, unbroken, step)

    @classmethod
    def of_days(cls, years: pd.Index, count: int) -> "Timeline":
        """The calendar of linked days. Their dates are known only where the years are whole."""
        days = pd.date_range(f"{years[0]}-01-01", f"{years[-1]}-12-31")
        days = days[((days.month != 2) | (days.day != 29)) & days.year.isin(years)]
        if len(days) == count:
            return cls.of(days.to_numpy())
        return replace(cls.of(days[:1].to_numpy() + np.arange(count) * _DAY), dated=False)

    def mean(self, values: np.ndarray, names: Any) -> pd.DataFrame:
        """Values by row and name, as their mean in each group, by its first time."""
        counts = np.diff(self.starts, append=len(self.times))[:, None]
        index = pd.DatetimeIndex(self.times[self.starts], name="time")
        index = index if self.dated else pd.Index(self.starts + 1, name="day")
        return pd.DataFrame(np.add.reduceat(values, self.starts) / counts, index, names)

    def series(self, dataset: xr.Dataset, name: str) -> pd.DataFrame:
        return self.mean(dataset[name].to_numpy(), dataset.indexes[dataset[name].dims[1]])

    def trace(self, values: Any, unit: str) -> Trace:
        """The keys of a scatter trace that shows a value for each group."""
        x = self.times[self.starts] if self.unbroken else self.starts * self.step
        x = x if self.dated else self.starts + 1
        return {"type": "scatter", "mode": "lines", "x": x, "y": values, "hovertemplate": hover("y", unit)}

    def stack(self, layers: list[Layer], size: float, unit: str) -> list[Trace]:
        """Named areas on top of each other, and those that are negative below zero."""
        return [
            self.trace(values / size, unit)
            | {"name": label(name), "stackgroup": "used" if values.sum() < 0 else "made", **fill.area()}
            | {"line": {"width": 0, "color": fill.colour}}
            for name, values, fill in sorted(layers, key=lambda layer: layer[1].sum() >= 0)
        ]

    def lines(self, table: pd.DataFrame, unit: str, every: pd.Index, shown: int) -> list[Trace]:
        """A line for each column, of which the first are `shown`, on top. `every` name fixes the colours."""
        places = colour_places(table.columns, every)
        return [
            self.trace(values, unit)
            | {"name": label(name), "line": nth_line(places[name]), "visible": rank < shown or "legendonly"}
            | {"legendrank": rank}
            for rank, (name, values) in reversed(list(enumerate(table.items())))
        ]

    def axis(self) -> dict[str, Any]:
        if not self.dated:
            return axis("Time, with the modelled years end to end", "days")
        if self.unbroken:
            return axis("Time", type="date")
        breaks = np.flatnonzero(np.diff(self.times) != np.timedelta64(self.step, "h")) + 1
        ticks = np.r_[0, breaks]
        ticks = ticks[:: 1 + len(ticks) // 10]
        dates = np.datetime_as_string(self.times[ticks], "D")
        marks = {"tickmode": "array", "tickvals": ticks * self.step, "ticktext": dates}
        return axis("Time, with the modelled hours end to end", zeroline=False, **marks)

    def caption(self) -> str:
        return f" Each point is the mean of {self.span}." if self.span else ""


def wide_table(table: pd.DataFrame, unit: str) -> pd.DataFrame:
    """A table by time, with the unit in each column's name."""
    return table.set_axis([f"{name} ({unit})" for name in table.columns], axis=1).reset_index()
