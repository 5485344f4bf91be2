"""A dam's observed power against turbine flow, with its fitted forms: Figure 3 of Yagi and Sioshansi."""

from html import escape

import numpy as np
import plotly.graph_objects as go

from networks.fit import DamFit, power

MOST_POINTS = 8000
LINES = {"quadratic": ("#d55e00", "solid"), "linear": ("#000000", "dash"), "flow": ("#cc79a7", "dashdot")}


def production_figure(fitted: DamFit) -> go.Figure:
    """The forms that depend on storage are drawn twice, for a low reservoir and a high one."""
    hours = fitted.observations.hours
    shown = hours.sample(min(len(hours), MOST_POINTS), random_state=0)
    marker: dict[str, object] = {"size": 3, "opacity": 0.5, "color": "#0072b2"}
    levels = {"": 0.0}
    if "storage" in hours and hours["storage"].nunique() > 1:
        title = _with_unit("Storage", fitted.units.get("volume"))
        marker |= {"color": shown["storage"], "colorscale": "Viridis", "colorbar": {"title": title}}
        levels = {f", storage {level:,.5g}": level for level in hours["storage"].quantile([0.05, 0.95])}
    name = f"{len(shown):,} of {len(hours):,} hours"
    figure = go.Figure(
        go.Scatter(x=shown["flow"], y=shown["power"], mode="markers", marker=marker, name=name)
    )
    flow = np.linspace(0, hours["flow"].max(), 60)
    for form, fit in fitted.fits.items():
        colour, dash = LINES[form]
        for width, (label, level) in enumerate(({"": 0.0} if form == "flow" else levels).items()):
            figure.add_scatter(
                x=flow,
                y=power(fit.coefficients, flow, level),
                mode="lines",
                line={"color": colour, "dash": dash, "width": 1.5 + width},
                name=f"{form}{label} (adjusted R² {fit.adjusted_r2:.4f})",
            )
    return figure.update_layout(
        title=f"{escape(fitted.dam)}: observed power and the fitted forms",
        xaxis_title=_with_unit("Turbine flow", fitted.units.get("flow")),
        yaxis_title="Power (MW)",
        legend={"x": 0.01, "y": 0.99, "itemsizing": "constant"},
        template="plotly_white",
        height=640,
    )


def production_page(fitted: list[DamFit]) -> str:
    """One page with a figure for each dam, which needs no network."""
    figures = [
        production_figure(dam).to_html(full_html=False, include_plotlyjs=place == 0, div_id=f"dam-{place}")
        for place, dam in enumerate(fitted)
    ]
    head = '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n<title>Production fits</title>'
    return "\n".join([head, *figures, "</html>\n"])


def _with_unit(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name
