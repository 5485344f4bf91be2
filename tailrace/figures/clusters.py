"""The calendar of clusters: which day stands for which."""

import calendar
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from scenarios.regret.report import RegretReport
from tailrace.figures.chart import INK, Chart, NothingToDraw, Unused, axis, names_axis, rows_height, ticks
from tailrace.figures.colours import SEQUENTIAL
from tailrace.figures.traces import colour_bar

_COMMON_YEAR = pd.date_range("2001-01-01", "2001-12-31")  # cases have no 29 February


def cluster_calendar(name: str, details: Mapping[str, Any]) -> Chart:
    """The days that the reduction `name` kept, from its `details`. In a chain, its last choice counts."""
    chosen = [step["years"] for step in details.values() if isinstance(step, Mapping) and "years" in step]
    years = {year: days for year, days in chosen[-1].items() if "clusters" in days} if chosen else {}
    dates = sorted({date[5:] for days in years.values() for date in days["dates"]})
    if not dates:
        raise Unused
    column = {day: place for place, day in enumerate(_COMMON_YEAR.strftime("%m-%d"))}
    first, last = column[dates[0]], column[dates[-1]]
    order = np.full((len(years), last + 1 - first), None, object)
    stands = np.full(order.shape, "", object)
    pairs, kept = [], []
    for row, days in enumerate(years.values()):
        for date, cluster in zip(days["dates"], days["clusters"], strict=True):
            prototype, at = days["prototypes"][cluster], (row, column[date[5:]] - first)
            order[at], stands[at] = cluster + 1, prototype[5:]
            pairs.append((date, prototype))
        kept += [
            (column[date[5:]], row, weight)
            for date, weight in zip(days["prototypes"], days["weights"], strict=True)
        ]
    x, y, weights = (np.array(each) for each in zip(*kept, strict=True))
    most = max(len(days["prototypes"]) for days in years.values())
    bar = colour_bar("Kept day,<br>by date")
    traces = [
        {"type": "heatmap", "z": order, "x0": first, "dx": 1, "y": np.arange(len(years)), "ygap": 2}
        | {"colorscale": SEQUENTIAL, "colorbar": bar | {"dtick": 1 + most // 7}, "customdata": stands}
        | {"hovertemplate": "stood for by %{y}-%{customdata}<extra></extra>", "hoverongaps": False},
        {"type": "scatter", "mode": "markers", "name": "a day that was kept", "x": x, "y": y}
        | {"marker": {"color": "white", "size": 7, "line": {"color": INK, "width": 1}}, "customdata": weights}
        | {"hovertemplate": "stands for %{customdata:,.4~r} days<extra></extra>"},
    ]
    days_shown = _COMMON_YEAR[first : last + 1]
    marked = (
        days_shown[days_shown.day == 1] if len(days_shown) > 100 else days_shown[:: 1 + len(days_shown) // 10]
    )
    marks = ticks(marked.day_of_year - 1, [f"{day.day} {calendar.month_abbr[day.month]}" for day in marked])
    layout = {
        "height": rows_height(len(years), 20),
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "xaxis": axis(
            "Day of the year", range=[first - 0.5, last + 0.5], showgrid=False, zeroline=False, **marks
        ),
        "yaxis": names_axis(years, "Year"),
    }
    caption = "In each year, the day with a dot stands for all the days of its colour."
    table = pd.DataFrame(pairs, columns=["date", "stood_for_by"])
    return Chart(f"Calendar of clusters: {name}", caption, table, traces, layout)


def cluster_calendars(report: RegretReport) -> list[Chart]:
    """A calendar for each reduction that clusters days."""
    charts = []
    for name, details in {row.name: row.details for row in report.reductions}.items():
        with suppress(NothingToDraw):
            charts.append(cluster_calendar(name, details))
    if not charts:
        raise Unused
    return charts
