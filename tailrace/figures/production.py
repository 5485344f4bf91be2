"""A dam's observed power against turbine flow, with its fitted forms: Figure 3 of Yagi and Sioshansi."""

from typing import TYPE_CHECKING, Any

import numpy as np

from networks.fit import DamFit, power
from tailrace.figures.chart import Chart, Trace, axis
from tailrace.figures.colours import BLUE, CHARCOAL, PINK, RED, SEQUENTIAL

if TYPE_CHECKING:
    import plotly.graph_objects as go

MOST_POINTS = 8000
COLOURS = {"quadratic": RED, "linear": CHARCOAL, "flow": PINK}


def production_chart(fitted: DamFit) -> Chart:
    """The forms that depend on storage are drawn twice: dashed for a low reservoir, solid for a high one."""
    hours = fitted.observations.hours
    shown = hours.sample(min(len(hours), MOST_POINTS), random_state=0).sort_index()
    marker: dict[str, Any] = {"size": 3, "opacity": 0.5, "color": BLUE}
    levels = [("", 0.0, "solid")]
    if "storage" in hours and hours["storage"].nunique() > 1:
        bar = axis("Storage", fitted.units.get("volume", ""), thickness=14, outlinewidth=0)
        marker |= {"color": shown["storage"], "colorscale": SEQUENTIAL, "colorbar": bar}
        ends = zip(hours["storage"].quantile([0.05, 0.95]), ("dash", "solid"), strict=True)
        levels = [(f", storage {level:,.5g}", level, dash) for level, dash in ends]
    traces: list[Trace] = [
        {"type": "scatter", "mode": "markers", "x": shown["flow"], "y": shown["power"], "marker": marker}
        | {"name": f"{len(shown):,} of {len(hours):,} hours"}
    ]
    flow = np.linspace(0, hours["flow"].max(), 60)
    traces += [
        {"type": "scatter", "mode": "lines", "x": flow, "y": power(fit.coefficients, flow, level)}
        | {"line": {"color": COLOURS[form], "dash": dash, "width": 2}}
        | {"name": f"{form}{label} (adjusted R² {fit.adjusted_r2:.4f})"}
        for form, fit in fitted.fits.items()
        for label, level, dash in ([("", 0.0, "dot")] if form == "flow" else levels)
    ]
    layout = {
        "height": 600,
        "legend": {"x": 0.01, "y": 0.99},
        "xaxis": axis("Turbine flow", fitted.units.get("flow") or "in the file's unit"),
        "yaxis": axis("Power", "MW"),
    }
    units = {"power": "MW", "flow": fitted.units.get("flow"), "storage": fitted.units.get("volume")}
    table = shown.rename(columns={name: f"{name} ({unit})" for name, unit in units.items() if unit})
    caption = "Each point is an hour. The table has the hours that are drawn."
    return Chart(f"{fitted.dam}: observed power and the fitted forms", caption, table, traces, layout)


def production_figure(fitted: DamFit) -> "go.Figure":
    return production_chart(fitted).figure
