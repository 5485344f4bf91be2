"""A river's schedule: its power against the price, its flows, its water values and its revenue."""

from typing import Any

import pandas as pd

from planner.scheduling.result import ScheduleResult
from tailrace.figures.assets import OTHERS, dataset_of, drawable
from tailrace.figures.chart import INK, Chart, NothingToDraw, axis, menu, names_axis, rows_height, scaled
from tailrace.figures.colours import BLUE, GREY, MUTED, PUMPING, SKY, Fill, colour_places, nth_fill
from tailrace.figures.reservoirs import MOST_DRAWN, MOST_SHOWN
from tailrace.figures.timeline import Timeline, wide_table
from tailrace.figures.traces import plain_bars
from tailrace.results.schedule import RiverRun

Scheduled = ScheduleResult | RiverRun
_MOST_LAYERS = 16


def _series(outcome: Scheduled, *names: str) -> tuple[Timeline, dict[str, pd.DataFrame], dict[str, str]]:
    """Those of these series that the results have, thinned, and their units."""
    dataset = dataset_of(outcome)
    timeline = Timeline.of(dataset["time"].to_numpy())
    arrays = {name: dataset[name] for name in names if name in dataset}
    tables = {name: timeline.series(dataset, name) for name in arrays}
    return timeline, tables, {name: array.attrs["units"] for name, array in arrays.items()}


def _largest_first(table: pd.DataFrame) -> pd.DataFrame:
    return table[table.abs().sum().sort_values(ascending=False, kind="stable").index]


def river_power(outcome: Scheduled) -> Chart:
    """Each plant's output, stacked, under the price."""
    timeline, tables, _ = _series(outcome, "hydro", "pump_power", "price")
    power = _largest_first(drawable(tables["hydro"], "No plant runs."))
    kept = power.shape[1] if power.shape[1] <= _MOST_LAYERS else _MOST_LAYERS - 1
    places = colour_places(power.columns, tables["hydro"].columns)
    layers = [(name, power[name], nth_fill(places[name])) for name in power.columns[:kept]]
    if kept < power.shape[1]:
        layers.append((OTHERS, power.iloc[:, kept:].sum(axis=1), Fill(GREY)))
    parts = [wide_table(power, "MW")]
    if "pump_power" in tables:
        layers.insert(0, ("pumping", -tables["pump_power"].sum(axis=1), PUMPING))
        parts.append(wide_table(tables["pump_power"], "MW used").iloc[:, 1:])
    size, unit = scaled(power.sum(axis=1), "MW")
    traces = timeline.stack(layers, size, unit)
    layout: dict[str, Any] = {"height": 480, "legend": {"traceorder": "reversed"}, "hovermode": "x unified"}
    layout |= {"xaxis": timeline.axis(), "yaxis": axis("Power", unit)}
    if "price" in tables:
        name = "price" if tables["price"].shape[1] == 1 else "mean price of the nodes"
        price = timeline.trace(tables["price"].mean(axis=1), "per MWh")
        traces.append(price | {"name": name, "yaxis": "y2", "line": {"color": INK, "width": 1.5}})
        layout["yaxis"]["domain"] = [0, 0.66]
        layout["yaxis2"] = axis("Price", "per MWh", domain=[0.72, 1], anchor="x")
        parts.append(wide_table(tables["price"], "price per MWh").iloc[:, 1:])
    caption = f"What each plant makes, with the largest at the bottom.{timeline.caption()}"
    return Chart("Power", caption, pd.concat(parts, axis=1), traces, layout)


def river_flows(outcome: Scheduled) -> Chart:
    """Turbine flow and spill, a dam at a time."""
    timeline, tables, units = _series(outcome, "turbine_flow", "spill")
    if len(tables) < 2:
        raise NothingToDraw("These results hold no flows.")
    unit, turbine, spill = units["spill"], tables["turbine_flow"], tables["spill"]
    dams = _largest_first(turbine + spill).columns[:MOST_DRAWN]
    layers = [("turbine flow", turbine[dams[0]], Fill(BLUE)), ("spill", spill[dams[0]], Fill(SKY, "/"))]
    traces = timeline.stack(layers, 1, unit)
    layout = {"xaxis": timeline.axis(), "yaxis": axis("Flow", unit), "hovermode": "x unified"}
    layout |= menu({dam: {"y": [turbine[dam], spill[dam]]} for dam in dams})
    caption = f"The water that leaves {'the chosen dam' if len(dams) > 1 else dams[0]}.{timeline.caption()}"
    if len(dams) < turbine.shape[1]:
        caption += f" The table has all {turbine.shape[1]} dams."
    parts = [wide_table(turbine, f"turbine flow, {unit}"), wide_table(spill, f"spill, {unit}").iloc[:, 1:]]
    return Chart("Flows", caption, pd.concat(parts, axis=1), traces, layout)


def water_values(outcome: Scheduled) -> Chart:
    """What one more unit of water in each reservoir would earn."""
    timeline, tables, units = _series(outcome, "water_value")
    if not tables:
        raise NothingToDraw("These results hold no water values.")
    table, unit = _largest_first(tables["water_value"]), units["water_value"].replace("$/", "per ")
    traces = timeline.lines(table.iloc[:, :MOST_DRAWN], unit, tables["water_value"].columns, MOST_SHOWN)
    layout = {"xaxis": timeline.axis(), "yaxis": axis("Water value", unit, rangemode="tozero")}
    caption = f"What more water at a dam would earn, in the currency of the prices.{timeline.caption()}"
    return Chart("Water values", caption, wide_table(table, unit), traces, layout)


def station_revenue(outcome: Scheduled) -> Chart:
    """Each plant's revenue, when its flows are run through its true production."""
    stations = RiverRun.of(outcome).stations
    if stations is None:
        raise NothingToDraw("The solve stopped before it had a schedule.")
    stations = stations.sort_values("revenue", ascending=False, kind="stable")
    shown = stations["revenue"].head(MOST_DRAWN)
    size, unit = scaled(shown, "$")
    unit = f"{unit[2:]}s, in the currency of the prices" if size > 1 else "in the currency of the prices"
    trace = plain_bars(shown / size, MUTED[0], unit)
    layout: dict[str, Any] = {"height": rows_height(len(shown), 24), "showlegend": False}
    layout |= {"xaxis": axis("Revenue", unit), "yaxis": names_axis(shown.index)}
    caption = "By the true production, before pumping is paid for. The table adds each plant's energy."
    return Chart("Revenue by plant", caption, stations.reset_index(), [trace], layout)
