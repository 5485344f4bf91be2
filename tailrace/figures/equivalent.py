"""The schedules of a river and of its equivalent, from a folder that `tailrace equivalent` wrote."""

from pathlib import Path

import pandas as pd
import plotly.graph_objects as go

from networks.errors import Fault, InputError

SETS = {"train": "training", "test": "held-out"}
LINES = {"original": {"color": "#000000", "width": 1.5}, "equivalent": {"color": "#d55e00", "width": 1.2}}


def schedule_figure(folder: str | Path, which: str = "test", scenario: int = 1) -> go.Figure:
    """Both models' output in one scenario of the `train` or `test` set. `folder` may also be its `fit`."""
    hours = _read(folder, which, scenario)
    figure = go.Figure()
    for model, line in LINES.items():
        power = hours[f"{model}_mw"].round(3)
        figure.add_scatter(x=hours["time"], y=power, name=model.capitalize(), line=line | {"shape": "hv"})
    return _styled(figure, f"Output in {SETS[which]} scenario {scenario}", "Time")


def duration_figure(folder: str | Path, which: str = "test", scenario: int | None = None) -> go.Figure:
    """Each model's hours from the highest output down, in one scenario or in the whole set."""
    hours, figure = _read(folder, which, scenario), go.Figure()
    for model, line in LINES.items():
        ranked = hours.sort_values(f"{model}_mw", ascending=False)
        share = (100 * ranked["weight"].cumsum() / ranked["weight"].sum()).round(3)
        figure.add_scatter(x=share, y=ranked[f"{model}_mw"].round(3), name=model.capitalize(), line=line)
    where = f"{SETS[which]} scenario {scenario}" if scenario else f"all {SETS[which]} scenarios"
    return _styled(figure, f"Duration curves in {where}", "Share of the time (%)")


def _styled(figure: go.Figure, title: str, axis: str) -> go.Figure:
    return figure.update_traces(mode="lines").update_layout(
        title=title,
        xaxis_title=axis,
        yaxis_title="Net output (MW)",
        template="plotly_white",
        hovermode="x unified",
    )


def _read(folder: str | Path, which: str, scenario: int | None) -> pd.DataFrame:
    path = Path(folder) / "fit" / "schedules.csv"
    path = path if path.is_file() else Path(folder) / path.name
    if not path.is_file():
        raise InputError(
            Fault(str(folder), "there is no schedules.csv", "Give a folder that `equivalent` wrote.")
        )
    hours = pd.read_csv(path, parse_dates=["time"])
    hours = hours[(hours["set"] == which) & ((hours["scenario"] == scenario) | (scenario is None))]
    if hours.empty:
        raise InputError(Fault(str(path), f"has no such hours: {which}, {scenario}", "See metrics.csv."))
    return hours
