"""A week's dispatch."""

import numpy as np
import pandas as pd
import xarray as xr

from networks.errors import Fault, InputError
from tailrace.figures.assets import Planned, Technologies, best, dataset_of, visible
from tailrace.figures.chart import INK, Chart, axis, scaled
from tailrace.figures.colours import BLUE, GREY, LOST_LOAD, Fill
from tailrace.figures.shedding import shed_by_hour
from tailrace.figures.timeline import Timeline, step_hours, wide_table

_WEEK = 168


def week_dispatch(outcome: Planned, start: object = None) -> Chart:
    """The whole system's supply for a week from `start`, a date.

    By default it is the week around the hour that sheds most load, or else around the last year's peak.
    """
    dataset = dataset_of(outcome, hourly=True)
    rows, why = _rows(dataset, shed_by_hour(best(outcome)), start)
    technologies, week = Technologies(dataset), dataset.isel(hour=rows)
    timeline = Timeline.of(week["time"].to_numpy())

    def series(name: str) -> pd.DataFrame:
        return timeline.mean(week[name].to_numpy(), week.indexes[week[name].dims[1]])

    load = series("load").sum(axis=1)
    made = technologies.sum(generator=series("dispatch"), dam=series("hydro"))
    layers = [(name, values, technologies.fills[name]) for name, values in made.items()]
    others = (
        ("unserved", "lost load", 1, LOST_LOAD),
        ("pump_power", "pumping", -1, Fill(BLUE, "x")),
        ("loss", "line losses", -1, Fill(GREY, "x")),
    )
    layers += [
        (name, sign * series(key).sum(axis=1), fill) for key, name, sign, fill in others if key in week
    ]
    layers = [layer for layer in layers if not visible(layer[1].to_frame(), load.max()).empty]
    size, unit = scaled(load, "MW")
    traces = timeline.stack(layers, size, unit)
    traces.append(timeline.trace(load / size, unit) | {"name": "load", "line": {"color": INK, "width": 2}})
    layout = {
        "height": 460,
        "hovermode": "x unified",
        "legend": {"traceorder": "reversed"},
        "xaxis": timeline.axis(),
        "yaxis": axis("Power", unit),
    }
    table = pd.concat([*(values.rename(name) for name, values, _ in layers), load.rename("load")], axis=1)
    day = load.index[0]
    caption = f"The whole system from {day.day} {day:%B %Y}{why}. Uses besides the load are below zero."
    return Chart("A week's dispatch", caption, wide_table(table, "MW"), traces, layout)


def _rows(dataset: xr.Dataset, lost: np.ndarray, start: object) -> tuple[slice, str]:
    times, years = dataset["time"].to_numpy(), dataset["hour_year"].to_numpy()
    step = step_hours(times)
    count = max(2, _WEEK // step)
    if start is not None:
        first = _first_row(times, start)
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


def _first_row(times: np.ndarray, start: object) -> int:
    try:
        moment = pd.to_datetime(str(start), format="ISO8601").tz_localize(None).to_datetime64()
    except ValueError:
        raise InputError(Fault("--week", f"{start!r} is not a date", "Write it like 2030-07-15.")) from None
    rows = np.flatnonzero((times >= moment) & (times < moment + np.timedelta64(_WEEK, "h")))
    if not len(rows):
        first, last = np.datetime_as_string(times[[0, -1]], "D")
        fix = f"Give a day that was modelled, from {first} to {last}."
        raise InputError(Fault("--week", f"the results have no hours in the week from {start}", fix))
    return int(rows[0])
