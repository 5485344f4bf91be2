"""Where and when load is shed."""

import calendar
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from planner.results.result import Result
from scenarios.regret.report import RegretReport
from tailrace.console.terminal import energy
from tailrace.figures.assets import Planned, best, dataset_of, expected
from tailrace.figures.chart import (
    Chart,
    NothingToDraw,
    Trace,
    axis,
    hover,
    names_axis,
    rows_height,
    scaled,
    text,
)
from tailrace.figures.colours import GREY, WARNING_SCALE
from tailrace.figures.traces import colour_bar

LEAST_MWH = 0.05  # less prints as 0
MOST_ROWS = 60
_NONE = "No load is shed."
_DUST = 1e-4  # of the most that a node sheds in an hour of that year


def heat_map(values: np.ndarray, title: str, unit: str = "MWh") -> tuple[Trace, str]:
    size, unit = scaled(values, unit)
    bar = colour_bar(text(f"{title} ({unit})"))
    colours = {"colorscale": WARNING_SCALE, "zmin": 0, "zmax": np.nanmax(values) / size or 1, "colorbar": bar}
    cells = {"x": np.arange(values.shape[1]), "y": np.arange(len(values)), "z": values / size}
    return {"type": "heatmap", "xgap": 2, "ygap": 2, "hoverongaps": False} | cells | colours, unit


def year_map(values: np.ndarray, names: Iterable[str], years: pd.Index) -> tuple[Trace, dict[str, Any], str]:
    """Lost load with a row for each name and a column for each year: the trace, the layout and the unit."""
    trace, unit = heat_map(values, "Lost load")
    trace |= {"texttemplate": "%{z:,.2~r}"} if len(years) <= 12 else {}
    axes = {"xaxis": names_axis(years, "Year", down=False), "yaxis": names_axis(names)}
    return trace, {"height": rows_height(len(values), 24), **axes}, unit


def _plans(outcome: Planned) -> list[tuple[str, Result]]:
    if not isinstance(outcome, RegretReport):
        return [("this plan", outcome)]
    costed = {row.name: row.costed for row in outcome.reductions if row.costed}
    return [("best plan", outcome.reference), *costed.items()]


def shed_rows(result: Result) -> pd.DataFrame:
    """The nodes and years whose lost load is beyond the solver's tolerance."""
    missed = result.shortfalls
    return missed[(missed["limit"] == "load") & (missed["amount"] >= LEAST_MWH)]


def shed_by_hour(result: Result) -> np.ndarray:
    """The MW that the system sheds in each hour, without the dust that an interior solver leaves in all."""
    dataset = dataset_of(result, hourly=True)
    unserved, times = dataset["unserved"].to_numpy(), dataset["time"].to_numpy()
    lost, places = np.zeros(len(times)), {}
    count = len(times) // dataset.sizes.get("weather", 1)
    for number, weather in enumerate(dataset.indexes.get("weather", [None])):
        for column, node in enumerate(dataset.indexes["node"]):
            places[f"{node} ({weather})" if weather else node] = number * count, column
    for row in shed_rows(result).itertuples():
        start, column = places[row.name]
        own = times[start : start + count]
        spell = start + np.flatnonzero((own >= row.first.to_datetime64()) & (own <= row.last.to_datetime64()))
        mw = unserved[spell, column]
        lost[spell] += np.where(mw > _DUST * mw.max(initial=0), mw, 0)
    return lost


def lost_load(outcome: Planned) -> Chart:
    """The load that each plan sheds, by node and year."""
    years, plans = dataset_of(outcome).indexes["year"], _plans(outcome)
    found = [
        {"plan": name, "node": row.name, "year": row.year, "lost_load_mwh": row.amount}
        | {"hours": row.hours, "first": row.first, "last": row.last}
        for name, result in plans
        for row in shed_rows(result).itertuples()
    ]
    if not found:
        raise NothingToDraw(_NONE)
    table = pd.DataFrame(found)
    totals = table.groupby(["plan", "node"], sort=False)["lost_load_mwh"].sum()
    rows = totals.index[totals.rank(ascending=False, method="first") <= MOST_ROWS]
    values = np.full((len(rows), len(years)), np.nan)
    told = np.full(values.shape, "", object)
    for cell in found:
        if (key := (cell["plan"], cell["node"])) in rows:
            at = rows.get_loc(key), years.get_loc(cell["year"])
            values[at] = cell["lost_load_mwh"]
            told[at] = (
                f"{text(cell['node'])}, {cell['year']}: {energy(values[at])} in {cell['hours']:,.0f} h"
                f"<br>from {cell['first']:%d %b %H:%M} to {cell['last']:%d %b %H:%M}"
            )
    names = [f"{plan}: {node}" if len(plans) > 1 else node for plan, node in rows]
    trace, layout, _ = year_map(values, names, years)
    trace |= {"hovertext": told, "hoverinfo": "text"}
    starts = [place for place in range(1, len(rows)) if rows[place][0] != rows[place - 1][0]]
    rule = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "line": {"width": 1, "color": GREY}}
    layout["shapes"] = [rule | {"y0": place - 0.5, "y1": place - 0.5} for place in starts]
    caption = "Load that the full model cannot serve. Point at a cell for its first and last hour."
    if len(rows) < len(totals):
        caption += f" These are the largest {len(rows)} of {len(totals)} rows; the table has all."
    return Chart("Where load is shed", caption, table, [trace], layout)


def lost_load_hours(outcome: Planned) -> Chart:
    """The load that the best plan sheds, by month and hour of the day."""
    dataset = dataset_of(outcome, hourly=True)
    time = pd.DatetimeIndex(dataset["time"].to_numpy())
    lost = shed_by_hour(best(outcome)) * dataset["weight"].to_numpy()
    values = np.zeros((12, 24))
    np.add.at(values, (time.month - 1, time.hour), lost)
    months, hours = np.nonzero(values >= LEAST_MWH)
    if not len(months):
        raise NothingToDraw("The best plan sheds no load." if isinstance(outcome, RegretReport) else _NONE)
    table = pd.DataFrame({"month": months + 1, "hour": hours, "lost_load_mwh": values[months, hours]})
    trace, unit = heat_map(np.where(values >= LEAST_MWH, values, np.nan), "Lost load")
    trace["hovertemplate"] = hover("z", unit, "%{y}, %{x}:00: ") + "<extra></extra>"
    layout = {
        "height": 360,
        "xaxis": axis("Hour of the day", "h", dtick=2, range=[-0.5, 23.5], zeroline=False),
        "yaxis": names_axis(calendar.month_abbr[1:], "Month", showgrid=True),
    }
    whose = "the best plan" if isinstance(outcome, RegretReport) else "the plan"
    caption = f"The load that {whose} sheds, summed over nodes and modelled years.{expected(dataset)}"
    return Chart("When load is shed", caption, table, [trace], layout)
