"""The shadow prices of policies."""

from planner.results.assembly import shadow_prices
from tailrace.figures.assets import Planned, best, dataset_of
from tailrace.figures.chart import Chart, NothingToDraw, Unused, axis, words, years_axis
from tailrace.figures.traces import yearly_line

LEAST_PRICE = 0.005  # less is the solver's dust


def policy_prices(outcome: Planned) -> Chart:
    """The shadow price by year of each policy that binds, with a panel for each unit."""
    table = shadow_prices(best(outcome))
    if table.empty:
        raise Unused
    policies = {
        f"{name} ({words(str(kind))})": own
        for (kind, name), own in table.groupby(["kind", "name"], sort=False)
    }
    binding = {name: own for name, own in policies.items() if own["price"].abs().max() >= LEAST_PRICE}
    if not binding:
        raise NothingToDraw("No policy binds.")
    units = {name: own["unit"].iloc[0] for name, own in binding.items()}
    upwards = list(dict.fromkeys(units.values()))[::-1]
    axes = {unit: str(place + 1) if place else "" for place, unit in enumerate(upwards)}
    traces = [
        yearly_line(place, name, own["year"], own["price"], units[name]) | {"yaxis": f"y{axes[units[name]]}"}
        for place, (name, own) in enumerate(binding.items())
    ]
    layout = {"height": 140 + 190 * len(axes), "xaxis": years_axis(dataset_of(outcome).indexes["year"])}
    for place, unit in enumerate(axes):
        share = [place / len(axes), (place + 1 - 0.15 * (place < len(axes) - 1)) / len(axes)]
        layout[f"yaxis{axes[unit]}"] = axis("Price", unit, domain=share, anchor="x", rangemode="tozero")
    caption = "What loosening each policy by one unit would save, in the dollars of that year."
    if slack := [name for name in policies if name not in binding]:
        caption += f" These never bind: {', '.join(slack)}."
    return Chart("Shadow prices of policies", caption, table, traces, layout)
