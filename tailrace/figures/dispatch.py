"""A week's dispatch."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from networks.errors import Fault, InputError
from tailrace.figures.assets import Planned, Technologies, best, dataset_of, drawable, in_weather
from tailrace.figures.balance import balance
from tailrace.figures.chart import INK, Chart, Unused, axis, scaled
from tailrace.figures.shedding import shed_by_hour
from tailrace.figures.timeline import Timeline, step_hours, wide_table

WEEK = 168
_STACKED: dict[str, Any] = {"hovermode": "x unified", "legend": {"traceorder": "reversed"}}


def week_dispatch(outcome: Planned, start: object = None, weather: str | None = None) -> Chart:
    """The whole system's supply for a week from `start`, a date.

    By default it is the week around the hour that sheds most load, or else around the last year's peak.
    """
    week, when = _week(outcome, start, weather)
    timeline = Timeline.of(week["time"].to_numpy())
    layers, load = balance(week, partial(timeline.series, week))
    size, unit = scaled(load, "MW")
    traces = timeline.stack(layers, size, unit)
    traces.append(timeline.trace(load / size, unit) | {"name": "load", "line": {"color": INK, "width": 2}})
    layout = _STACKED | {"height": 460, "xaxis": timeline.axis(), "yaxis": axis("Power", unit)}
    table = pd.concat([*(values.rename(name) for name, values, _ in layers), load.rename("load")], axis=1)
    caption = f"The whole system {when} Uses besides the load are below zero."
    caption += "" if timeline.unbroken else " These are the days that were modelled, with gaps between them."
    return Chart("A week's dispatch", caption, wide_table(table, "MW"), traces, layout)


def week_storage(outcome: Planned, start: object = None, weather: str | None = None) -> Chart:
    """What batteries and other stores hold, in the week of `week_dispatch`."""
    if "storage_energy" not in dataset_of(outcome):
        raise Unused
    week, when = _week(outcome, start, weather)
    timeline, technologies = Timeline.of(week["time"].to_numpy()), Technologies(week)
    held = technologies.sum(storage_unit=timeline.series(week, "state_of_charge"))
    held = drawable(held, "The stores are empty all week.", float(week["load"].max()))
    size, unit = scaled(held.sum(axis=1), "MWh")
    traces = timeline.stack([(name, held[name], technologies.fills[name]) for name in held], size, unit)
    layout = _STACKED | {"height": 300, "xaxis": timeline.axis(), "yaxis": axis("Stored", unit)}
    return Chart("A week's storage", f"The state of charge {when}", wide_table(held, "MWh"), traces, layout)


def _week(outcome: Planned, start: object, weather: str | None) -> tuple[xr.Dataset, str]:
    """Its hours, and the end of a sentence that says which they are."""
    whole = dataset_of(outcome, hourly=True)
    whole = whole.assign(lost=("hour", shed_by_hour(best(outcome))))
    if weather is None and "hour_weather" in whole.coords and whole["lost"].any():
        weather = str(whole["hour_weather"].to_numpy()[whole["lost"].to_numpy().argmax()])
    dataset, which = in_weather(whole, weather)
    rows, why = _rows(dataset, dataset["lost"].to_numpy(), start)
    day = pd.Timestamp(dataset["time"].to_numpy()[rows.start])
    return dataset.isel(hour=rows), f"from {day.day} {day:%B %Y}{why}.{which}"


def _rows(dataset: xr.Dataset, lost: np.ndarray, start: object) -> tuple[slice, str]:
    times, years = dataset["time"].to_numpy(), dataset["hour_year"].to_numpy()
    step = step_hours(times)
    count = max(2, WEEK // step)
    if start is not None:
        first = first_row(times, start)
        return slice(first, min(first + count, np.flatnonzero(years == years[first])[-1] + 1)), ""
    load = dataset["load"].to_numpy().sum(axis=1)
    if lost.any():
        middle, why = int(lost.argmax()), ", around the hour that sheds most load"
    else:
        middle, why = int(np.where(years == years[-1], load, -1).argmax()), ", around the last year's peak"
    year = np.flatnonzero(years == years[middle])
    midnight = middle - pd.Timestamp(times[middle]).hour // step
    first = max(year[0], min(midnight - 72 // step, year[-1] + 1 - count))
    return slice(first, min(first + count, year[-1] + 1)), why


def first_row(times: np.ndarray, start: object) -> int:
    try:
        moment = pd.to_datetime(str(start), format="ISO8601").tz_localize(None).to_datetime64()
    except ValueError:
        raise InputError(Fault("--week", f"{start!r} is not a date", "Write it like 2030-07-15.")) from None
    rows = np.flatnonzero((times >= moment) & (times < moment + np.timedelta64(WEEK, "h")))
    if not len(rows):
        first, last = np.datetime_as_string(times[[0, -1]], "D")
        fix = f"Give a day that was modelled, from {first} to {last}."
        raise InputError(Fault("--week", f"the results have no hours in the week from {start}", fix))
    return int(rows[0])
