"""Reservoir levels."""

from typing import Any

import pandas as pd

from tailrace.figures.assets import dataset_of, in_weather, outline_of
from tailrace.figures.chart import Chart, NothingToDraw, Unused, axis
from tailrace.figures.timeline import Timeline, wide_table

MOST_SHOWN = 5  # at first
MOST_DRAWN = 40
_FORTNIGHT = 336  # hours
_POND = 0.05  # of the largest reservoir


def reservoir_levels(outcome: Any, weather: str | None = None) -> Chart:
    """Storage through time, for a plan, a regret run or a river's schedule, in one weather."""
    dataset, which = in_weather(dataset_of(outcome, hourly=True), weather)
    if not dataset.sizes.get("dam"):
        raise Unused
    names, unit = dataset.indexes["dam"], dataset["storage"].attrs.get("units", "")
    if "day_storage" in dataset:
        stored = dataset["day_storage"].to_numpy()
        timeline = Timeline.of_days(dataset.indexes["year"], len(stored))
    else:
        stored, timeline = dataset["storage"].to_numpy(), Timeline.of(dataset["time"].to_numpy())
    full = outline_of(dataset).column("dams", "max_storage", names).astype(float)
    sizes = full.fillna(pd.Series(stored.max(axis=0), names))
    holding = sizes[(sizes > 0) & (stored.max(axis=0) > 1e-9 * stored.max())]
    if holding.empty:
        raise NothingToDraw("No dam stores water.")
    largest = holding.sort_values(ascending=False, kind="stable").index
    table = timeline.mean(stored, names)[largest]
    shares = bool((full[largest] > 0).all())
    shown = 100 * table / full[largest] if shares else table
    # Over weeks, a pond that fills and empties every day would hide the others.
    long = len(stored) * timeline.step > _FORTNIGHT
    count = min(MOST_SHOWN, int((sizes[largest] >= (_POND * sizes.max() if long else 0)).sum()))
    traces = timeline.lines(shown.iloc[:, :MOST_DRAWN], "% full" if shares else unit, names, count)
    yaxis = (
        axis("Storage", "% of full", range=[-2, 102]) if shares else axis("Storage", unit, rangemode="tozero")
    )
    caption = f"Active storage, with the largest reservoir first.{which}{timeline.caption()}"
    if len(largest) > count:
        caption += " Click a name to show or hide it."
    if len(largest) > MOST_DRAWN:
        caption += f" The table has all {len(largest)}."
    layout = {"xaxis": timeline.axis(), "yaxis": yaxis}
    return Chart("Reservoir levels", caption, wide_table(table, unit), traces, layout)
