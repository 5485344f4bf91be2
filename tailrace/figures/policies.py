"""The shadow prices of policies."""

from planner.outcome import shadow_prices
from tailrace.figures.assets import Planned, best, dataset_of
from tailrace.figures.chart import Chart, Unused, axis, hover, label, words, years_axis
from tailrace.figures.colours import nth_line, nth_marker


def policy_prices(outcome: Planned) -> Chart:
    """Each policy's shadow price by year, with a panel for each unit."""
    table = shadow_prices(best(outcome))
    if table.empty:
        raise Unused
    units = list(table["unit"].unique())
    axes = {unit: str(place + 1) if place else "" for place, unit in enumerate(units)}
    traces = [
        {"type": "scatter", "mode": "lines+markers", "x": own["year"], "y": own["price"]}
        | {"name": label(f"{name}: {words(kind)}"), "yaxis": f"y{axes[unit]}"}
        | {"line": nth_line(place), "marker": nth_marker(place) | {"size": 8}}
        | {"hovertemplate": hover("y", unit, "%{x:d}: ")}
        for place, ((kind, name, unit), own) in enumerate(table.groupby(["kind", "name", "unit"], sort=False))
    ]
    layout = {"height": 140 + 190 * len(units), "xaxis": years_axis(dataset_of(outcome).indexes["year"])}
    for place, unit in enumerate(units):
        share = [place / len(units), (place + 1 - 0.15 * (place < len(units) - 1)) / len(units)]
        layout[f"yaxis{axes[unit]}"] = axis("Price", unit, domain=share, anchor="x", rangemode="tozero")
    caption = "What loosening each policy by one unit would save, in the dollars of that year."
    return Chart("Shadow prices of policies", caption, table, traces, layout)
