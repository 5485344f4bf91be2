"""A sweep's regrets: of each plan in each future, and of each reduction in each scenario."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from planner.results.result import FINISHED
from scenarios.studies.report import FULL
from tailrace.console.terminal import duration, energy, percent
from tailrace.figures.chart import (
    INK,
    Chart,
    NothingToDraw,
    Trace,
    Unused,
    label,
    names_axis,
    rows_height,
    text,
)
from tailrace.figures.colours import BLUE, nth_marker
from tailrace.figures.numbers import brief_money, interval
from tailrace.figures.regret import SHORTEST, THRESHOLD, ShareScale, rule, time_frame
from tailrace.figures.scenarios import MOST_SCENARIOS, first_of, solved
from tailrace.figures.shedding import heat_map
from tailrace.results.sweep_folder import SavedSweep

Row = Mapping[str, Any]
_ENDS = ("regret", "regret_low", "regret_high")
_BARS = "The true regret is proven to lie within each bar, which the marker may hide."
_MOST_WRITTEN = 12  # futures, beyond which a cell has no room for its figure


def reduced_runs(sweep: SavedSweep) -> dict[str, list[Row]]:
    """Each reduction's runs, if their plans were costed in the full model."""
    found: dict[str, list[Row]] = {}
    for run in sweep.figures["runs"]:
        if run["reduction"] != FULL and run["model"] == FULL:
            found.setdefault(run["reduction"], []).append(run)
    return found


def _scale(rows: Sequence[Row], *more: float) -> ShareScale:
    return ShareScale.of([*more, *(row[end] for row in rows for end in _ENDS)])


def _told(row: Row) -> str:
    return f"regret {percent(row['regret'])}<br>proven from {interval(row['regret_low'], row['regret_high'])}"


def _dots(rows: Sequence[Row], scale: ShareScale, along: str, told: list[str]) -> Trace:
    """Regrets and their intervals along the axis `x` or `y`."""
    return {
        "type": "scatter",
        "mode": "markers",
        along: [scale(row["regret"]) for row in rows],
        f"error_{along}": scale.bars((row["regret"], row["regret_low"], row["regret_high"]) for row in rows),
        "hovertext": told,
        "hoverinfo": "text",
    }


def worst_regret(results: Any) -> Chart:
    """Each plan's greatest regret over the futures, with its proven interval."""
    choice = solved(results).figures["least_worst"]
    if not choice:
        raise Unused
    known = sorted(
        (row for row in choice["worst"] if row["regret"] is not None), key=lambda row: row["regret"]
    )
    if not known:
        raise NothingToDraw("No plan has a known regret in every future.")
    rows = known[:MOST_SCENARIOS]
    scale = _scale(rows)
    trace = _dots(rows, scale, "x", [f"in {text(row['future'])}<br>{_told(row)}" for row in rows])
    chosen = [row["plan"] in (choice["plan"], *choice["same_plan"]) for row in rows]
    colours = [BLUE if own else "white" for own in chosen]
    marker = {"size": 12, "color": colours, "line": {"color": INK, "width": 1.5}}
    notes = [
        {"xref": "paper", "x": 1, "xanchor": "left", "y": place, "showarrow": False}
        | {"text": f"{percent(row['regret'])} in {label(row['future'])}"}
        for place, row in enumerate(rows)
    ]
    layout = {
        "height": rows_height(len(rows), 30),
        "showlegend": False,
        "margin": {"r": 80 + 7 * max(len(label(row["future"])) for row in rows)},
        "annotations": notes,
        "xaxis": scale.axis("Worst regret"),
        "yaxis": names_axis((row["plan"] for row in rows), "The plan made for", showgrid=True),
    }
    caption = f"How much more than the best a plan costs, in the future that suits it least. {_BARS}"
    caption += first_of(len(choice["worst"]), "plans")
    traces = [trace | {"y": np.arange(len(rows)), "marker": marker}]
    return Chart("Each plan's worst regret", caption, pd.DataFrame(choice["worst"]), traces, layout)


def regret_in_each_future(results: Any) -> Chart:
    """Each scenario's plan, costed under every scenario."""
    figures = solved(results).figures
    if not figures["futures"]:
        raise Unused
    places = {name: place for place, name in enumerate(figures["future_names"][:MOST_SCENARIOS])}
    cells = [cell for cell in figures["futures"] if cell["plan"] in places and cell["future"] in places]
    values = np.full((len(places), len(places)), np.nan)
    written, told = np.full((2, *values.shape), "", object)
    for cell in cells:
        at = places[cell["plan"]], places[cell["future"]]
        values[at] = np.nan if cell["regret"] is None else 100 * cell["regret"]
        mark = " !" if cell["status"] not in FINISHED else " ~" if cell["adjusted"] else ""
        written[at] = percent(cell["regret"]) + mark
        told[at] = (
            f"the plan of {text(cell['plan'])}, in {text(cell['future'])}<br>{_told(cell)}"
            f"<br>{text(brief_money(cell['regret_dollars']))} more, lost load {energy(cell['lost_load_mwh'])}"
        )
    if np.isnan(values).all():
        raise NothingToDraw("No plan's regret is known in any future.")
    trace = heat_map(values, "Regret", "%")[0] | {"hovertext": told, "hoverinfo": "text"}
    trace |= {"text": written, "texttemplate": "%{text}"} if len(places) <= _MOST_WRITTEN else {}
    layout = {
        "height": rows_height(len(places), 44 if len(places) <= _MOST_WRITTEN else 20) + 30,
        "margin": {"t": 90, "b": 10},
        "xaxis": names_axis(places, "The future that comes", down=False, side="top"),
        "yaxis": names_axis(places, "The plan made for"),
    }
    caption = "How much more a plan costs than the best one for the future that comes. Read along a row."
    if any(cell["adjusted"] for cell in cells):
        caption += " ~ The plan had to change to fit that future; the table says how."
    if any(cell["status"] not in FINISHED for cell in cells):
        caption += " ! A solve did not finish."
    caption += first_of(len(figures["future_names"]), "futures")
    return Chart("Regret in each future", caption, pd.DataFrame(figures["futures"]), [trace], layout)


def _reductions(results: Any) -> tuple[SavedSweep, dict[str, list[Row]], pd.DataFrame]:
    """The sweep, each reduction's runs of known regret, and a table of all."""
    sweep = solved(results)
    if not (runs := reduced_runs(sweep)):
        raise Unused
    known = {name: [run for run in own if run["regret"] is not None] for name, own in runs.items()}
    if not any(known.values()):
        raise NothingToDraw("No reduction's regret is known.")
    columns = ["scenario", "reduction", *_ENDS, "objective_error", "lost_load_mwh", "seconds", "status"]
    return sweep, known, pd.DataFrame([run for own in runs.values() for run in own], columns=columns)


def _reduction(place: int, runs: list[Row], scale: ShareScale, along: str) -> Trace:
    told = [
        f"{text(run['reduction'])} in {text(run['scenario'])}<br>{_told(run)}"
        f"<br>time {duration(run['seconds'])}"
        for run in runs
    ]
    style = {"name": label(runs[0]["reduction"]), "marker": nth_marker(place)}
    return _dots(runs, scale, along, told) | style


def regret_by_scenario(results: Any, threshold: float = THRESHOLD) -> Chart:
    """Each reduction's regret in each scenario, with its proven interval."""
    sweep, known, table = _reductions(results)
    names = [scenario["name"] for scenario in sweep.figures["scenarios"]]
    rows = {name: place for place, name in enumerate(names[:MOST_SCENARIOS])}
    shown = [[run for run in own if run["scenario"] in rows] for own in known.values()]
    scale, yaxis = _scale([run for own in shown for run in own], threshold), names_axis(rows)
    traces = [
        _reduction(place, own, scale, "x")
        | {"y": [rows[run["scenario"]] + 0.7 * ((place + 0.5) / len(shown) - 0.5) for run in own]}
        for place, own in enumerate(shown)
        if own
    ]
    traces.append(rule(f"regret of {100 * threshold:g}%", [scale(threshold)] * 2, yaxis["range"], "dash"))
    band = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "fillcolor": "#f2f5f8", "layer": "below"}
    layout = {
        "height": rows_height(len(rows), 14 + 16 * min(len(shown), 6)),
        "shapes": [
            band | {"y0": row - 0.5, "y1": row + 0.5, "line": {"width": 0}} for row in range(0, len(rows), 2)
        ],
        "xaxis": scale.axis("Regret"),
        "yaxis": yaxis,
    }
    caption = f"Each reduction's plan, run through its scenario's full model. {_BARS}{first_of(len(names))}"
    return Chart("Regret of each reduction, by scenario", caption, table, traces, layout)


def regret_and_time_by_scenario(results: Any, threshold: float = THRESHOLD) -> Chart:
    """Regret against solve time, with a marker for each reduction in each scenario."""
    sweep, known, table = _reductions(results)
    full = {run["scenario"]: run["seconds"] for run in sweep.figures["runs"] if run["reduction"] == FULL}
    scale = _scale([run for own in known.values() for run in own], threshold)
    traces = [
        _reduction(place, own, scale, "y")
        | {"x": [100 * max(run["seconds"], SHORTEST) / max(full[run["scenario"]], SHORTEST) for run in own]}
        for place, own in enumerate(known.values())
        if own
    ]
    times = [time for trace in traces for time in trace["x"]]
    rules, layout = time_frame(times, 100, "% of the full model's", scale, threshold)
    table["full_model_seconds"] = table["scenario"].map(full)
    caption = "Each marker is a scenario. Lower is a better plan, and further left is quicker."
    return Chart("Regret against solve time", caption, table, [*traces, *rules], layout)
