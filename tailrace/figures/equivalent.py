"""A river's output beside its equivalent's. Each function takes a result of `equivalent`, or its folder."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from networks.errors import Fault, InputError
from tailrace.figures.chart import FAINT, Chart, NothingToDraw, Trace, axis, hover, names_axis
from tailrace.figures.colours import BLUE, CHARCOAL, GREY, RED, Fill
from tailrace.figures.dispatch import WEEK, first_row
from tailrace.figures.prices import SHARES, duration_curve, duration_line
from tailrace.figures.timeline import MOST_POINTS, Timeline, step_hours, wide_table
from tailrace.results.equivalent import SavedEquivalent
from tailrace.results.saved import open_as

if TYPE_CHECKING:
    import plotly.graph_objects as go

SETS = {"train": "training", "test": "held-out"}
LINES = {"original": {"color": CHARCOAL, "width": 1.8}, "equivalent": {"color": RED, "width": 1.8}}
_POWER = [f"{model}_mw" for model in LINES]
_FILLS = {"train": Fill(GREY), "test": Fill(BLUE)}


def _hours(results: Any, which: str | None, scenario: int | None = None) -> pd.DataFrame:
    hours = open_as(SavedEquivalent, results).schedules
    for column, wanted in (("set", which), ("scenario", scenario)):
        if wanted is not None and not (hours[column] == wanted).any():
            fix = f"Give one of {', '.join(map(str, hours[column].unique()))}."
            raise InputError(Fault(column, f"these results have no {wanted!r}", fix))
        hours = hours if wanted is None else hours[hours[column] == wanted]
    return hours


def _where(which: str, scenario: int | None) -> str:
    return f"{SETS[which]} scenario {scenario}" if scenario else f"the {SETS[which]} hours"


def _in_time(title: str, caption: str, hours: pd.DataFrame, most: int = MOST_POINTS) -> Chart:
    """Both models' output, under the price."""
    timeline = Timeline.of(hours["time"].to_numpy(), most)
    power = timeline.mean(hours[_POWER].to_numpy(), list(LINES))
    price = timeline.mean(hours[["price"]].to_numpy(), ["price"])["price"]
    traces = [
        timeline.trace(power[name], "MW") | {"name": name, "line": line} for name, line in LINES.items()
    ]
    traces.append(
        timeline.trace(price, "per MWh")
        | {"name": "price", "yaxis": "y2", "line": {"color": FAINT, "width": 1.5}}
    )
    layout = {
        "height": 460,
        "hovermode": "x unified",
        "xaxis": timeline.axis(),
        "yaxis": axis("Net output", "MW", domain=[0, 0.68], rangemode="tozero"),
        "yaxis2": axis("Price", "per MWh", domain=[0.75, 1], anchor="x"),
    }
    table = wide_table(power, "MW").assign(**{"price (per MWh)": price.to_numpy()})
    return Chart(title, caption + timeline.caption(), table, traces, layout)


def equivalent_output(results: Any, which: str = "test", scenario: int | None = None) -> Chart:
    """Both models' output through the `train` or `test` set, or through one of its scenarios."""
    caption = "The dams and their equivalent are each scheduled for the most revenue, at the same prices."
    hours = _hours(results, which, scenario)
    return _in_time(f"Output in {_where(which, scenario)}", caption, hours)


def equivalent_week(results: Any, start: object = None) -> Chart:
    """Both models' output for a week from `start`, a date. By default it is the worst held-out week."""
    hours = _hours(results, "test" if start is None else None).sort_values("time", kind="stable")
    count = max(2, WEEK // step_hours(hours["time"].to_numpy()))
    if start is None:
        spell = (hours["time"].diff().dt.total_seconds() > 25 * 3600).cumsum()
        weeks = [hours["scenario"], spell, hours.groupby(["scenario", spell]).cumcount() // count]
        error = (hours["equivalent_mw"] - hours["original_mw"]).abs().groupby(weeks).transform("sum")
        first = int(error.to_numpy().argmax())
    else:
        first = first_row(hours["time"].to_numpy(), start)
    week = hours[first : first + count]
    which, scenario, day = hours.iloc[first][["set", "scenario", "time"]]
    week = week[(week["set"] == which) & (week["scenario"] == scenario)]
    why = ", where the equivalent strays furthest" if start is None else ""
    caption = f"From {day.day} {day:%B %Y}, in {_where(which, None)}{why}."
    return _in_time("The worst week" if start is None else "A week's output", caption, week)


def equivalent_duration(results: Any, which: str = "test", scenario: int | None = None) -> Chart:
    """Each model's hours from the highest output down, in a set or in one of its scenarios."""
    hours, index = _hours(results, which, scenario), pd.Index(SHARES, name="per_cent_of_time")
    curves = pd.DataFrame(
        duration_curve(hours[_POWER].to_numpy(), hours["weight"].to_numpy()), index, list(LINES)
    )
    traces = [duration_line(name, curves[name], line, "MW") for name, line in LINES.items()]
    layout = {
        "xaxis": axis("Share of the time", "%", range=[0, 100]),
        "yaxis": axis("Net output", "MW", rangemode="tozero"),
    }
    caption = f"Output is at least this high for this share of {_where(which, scenario)}."
    return Chart("Output duration curves", caption, wide_table(curves, "MW"), traces, layout)


def equivalent_errors(results: Any) -> Chart:
    """The hourly error in each scenario."""
    metrics = open_as(SavedEquivalent, results).metrics
    rows = metrics[metrics["scenario"] != "all"].sort_values("start", kind="stable", ignore_index=True)
    if rows["hourly_error"].isna().all():
        raise NothingToDraw("The original makes no power.")
    traces: list[Trace] = [
        {"type": "bar", "name": SETS[str(which)], "x": own.index, "y": 100 * own["hourly_error"]}
        | {"width": 0.7, "hovertext": own["start"].dt.strftime("from %Y-%m-%d"), "textposition": "none"}
        | {"hovertemplate": hover("y", "%", "%{hovertext}: "), **_FILLS[str(which)].bar()}
        for which, own in rows.groupby("set", sort=False)
    ]
    every = np.arange(0, len(rows), 1 + len(rows) // 12)
    ticks = {"tickvals": every, "ticktext": rows["start"].dt.strftime("%Y-%m-%d").to_numpy()[every]}
    layout = {
        "height": 340,
        "barmode": "overlay",
        "xaxis": names_axis(rows.index, "Scenario, by its first day", down=False, **ticks),
        "yaxis": axis("Hourly error", "% of the highest output"),
    }
    caption = "The mean difference between the two outputs. Held-out scenarios had no part in the fit."
    return Chart("Error in each scenario", caption, metrics, traces, layout)


def schedule_figure(results: Any, which: str = "test", scenario: int = 1) -> "go.Figure":
    """As `equivalent_output`, with every hour."""
    hours = _hours(results, which, scenario)
    return _in_time(f"Output in {_where(which, scenario)}", "", hours, len(hours)).figure


def duration_figure(results: Any, which: str = "test", scenario: int | None = None) -> "go.Figure":
    """As `equivalent_duration`, with every hour."""
    hours, figure = _hours(results, which, scenario), equivalent_duration(results, which, scenario).figure
    for trace, column in zip(figure.data, _POWER, strict=True):
        ranked = hours.sort_values(column, ascending=False)
        trace.update(x=100 * ranked["weight"].cumsum() / ranked["weight"].sum(), y=ranked[column])
    return figure
