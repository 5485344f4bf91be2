"""Traces and layouts that several charts share."""

from collections.abc import Collection
from typing import Any

import numpy as np

from tailrace.figures.chart import Trace, axis, hover, label, names_axis, rows_height, years_axis
from tailrace.figures.colours import SUM_MARKER, nth_line, nth_marker


def scatter(mode: str, name: str, x: Any, y: Any, **more: Any) -> Trace:
    return {"type": "scatter", "mode": mode, "name": name, "x": x, "y": y, **more}


def plain_bars(values: Any, colour: str, unit: str, **more: Any) -> Trace:
    """Bars of one colour along the rows of a `names_axis`."""
    place = {"type": "bar", "orientation": "h", "x": values, "y": np.arange(len(values))}
    told = hover("x", unit, "%{y}: ") + "<extra></extra>"
    return place | {"marker": {"color": colour}, "hovertemplate": told, **more}


def colour_bar(title: str) -> dict[str, Any]:
    return {"title": {"text": title, "font": {"size": 13}}, "thickness": 14, "outlinewidth": 0}


def yearly_axes(years: Any, title: str, unit: str) -> dict[str, Any]:
    """The axes of `yearly_line`."""
    return {"xaxis": years_axis(years), "yaxis": axis(title, unit, rangemode="tozero")}


def yearly_line(place: int, name: object, years: Any, values: Any, unit: str) -> Trace:
    style = {"line": nth_line(place), "marker": nth_marker(place) | {"size": 8}}
    return scatter(
        "lines+markers", label(name), years, values, **style, hovertemplate=hover("y", unit, "%{x:d}: ")
    )


def row_markers(name: str, values: Any, unit: str, marker: dict[str, Any] = SUM_MARKER) -> Trace:
    """A marker on each row of a `names_axis`."""
    return scatter(
        "markers", name, values, np.arange(len(values)), marker=marker, hovertemplate=hover("x", unit)
    )


def stacked_rows(
    names: Collection[str], entries: int, title: str, unit: str, each: int = 30, spare: int = 20
) -> dict[str, Any]:
    """The layout of a stacked bar for each name, `each` pixels high, with room for the legend's `entries`."""
    return {
        "barmode": "relative",
        "height": rows_height(max(len(names), entries * 2 // 3), each) + spare,
        "legend": {"traceorder": "normal"},
        "xaxis": axis(title, unit),
        "yaxis": names_axis(names),
    }
