"""Price duration curves."""

from typing import Any

import numpy as np
import pandas as pd

from tailrace.figures.assets import dataset_of, expected
from tailrace.figures.chart import Chart, NothingToDraw, Trace, axis, hover, label, menu
from tailrace.figures.colours import nth_line
from tailrace.figures.timeline import wide_table
from tailrace.figures.traces import scatter

# Per cent of the time, finer at the ends, where prices move most.
SHARES = np.r_[0, 0.05, 0.1, 0.2, 0.5, 1:99:1.0, 99, 99.5, 99.8, 99.9, 100]
MOST_NODES = 40


def duration_curve(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """For each of `SHARES` and each column, the value that is reached for that share of the time."""
    order = np.argsort(-values, axis=0, kind="stable")
    reached = 100 * np.cumsum(weights[order], axis=0) / weights.sum()
    rows = np.stack([np.searchsorted(column, SHARES - 1e-9) for column in reached.T], axis=1)
    return np.take_along_axis(np.take_along_axis(values, order, 0), rows.clip(max=len(values) - 1), 0)


def duration_line(name: str, values: Any, line: dict[str, Any], unit: str) -> Trace:
    return scatter(
        "lines", name, SHARES, values, line=line, hovertemplate=hover("y", unit, "%{x}% of the time: ")
    )


def price_duration(outcome: Any) -> Chart:
    """Each node's prices from highest to lowest, a year at a time, for a plan or a river's schedule."""
    dataset = dataset_of(outcome, hourly=True)
    if "price" not in dataset:
        raise NothingToDraw("These results hold no prices.")
    prices, weights = dataset["price"].to_numpy(), dataset["weight"].to_numpy()
    nodes = dataset.indexes["node"]
    planned = "hour_year" in dataset.coords
    years = dataset["hour_year" if planned else "time.year"].to_numpy()
    unit = "$/MWh" if planned else "per MWh"
    index = pd.Index(SHARES, name="per_cent_of_time")
    curves = {
        int(year): pd.DataFrame(duration_curve(prices[years == year], weights[years == year]), index, nodes)
        for year in np.unique(years)
    }
    choices = {str(year): {"y": list(curve.to_numpy().T[:MOST_NODES])} for year, curve in curves.items()}
    last = list(curves)[-1]
    traces = [
        duration_line(label(node), values, nth_line(place), unit)
        for place, (node, values) in enumerate(curves[last].iloc[:, :MOST_NODES].items())
    ]
    every = pd.concat(curves, names=["year"])
    caption = "The price is at least this high for this share of " + (
        "the chosen year." if len(curves) > 1 else f"the hours in {last}."
    )
    caption += expected(dataset)
    yaxis = axis("Price", unit, rangemode="tozero")
    top = 1.5 * every.xs(5.0, level=1).max(axis=None)
    highest, lowest = every.max(axis=None), every.min(axis=None)
    if 0 < 2 * top < highest:
        yaxis["range"] = [min(0, lowest) - 0.02 * top, top]
        caption += f" Peaks of up to {highest:,.0f} {unit} run off the top: double-click to see them."
    if len(nodes) > MOST_NODES:
        caption += f" These are the first {MOST_NODES} nodes; the table has all."
    layout = {"xaxis": axis("Share of the time", "%", range=[0, 100]), "yaxis": yaxis}
    layout |= menu(choices, len(choices) - 1)
    return Chart("Price duration curves", caption, wide_table(every, unit), traces, layout)
