"""A plan year by year: capacity, energy, emissions and cost."""

import pandas as pd
import xarray as xr

from tailrace.energies import by_year
from tailrace.figures.assets import (
    Planned,
    Technologies,
    dataset_of,
    long_form,
    outline_of,
    visible,
    yearly_bars,
)
from tailrace.figures.chart import INK, Chart, NothingToDraw, hover, scaled, words
from tailrace.figures.colours import LOST_LOAD, Fill, nth_fill


def capacities(dataset: xr.Dataset) -> dict[str, pd.DataFrame]:
    """MW by year and asset, for each dimension whose assets have a technology and can be built."""
    return {"generator": dataset["generator_capacity"].to_pandas()}


def capacity(outcome: Planned) -> Chart:
    """Capacity by technology and year."""
    dataset = dataset_of(outcome)
    technologies, held = Technologies(dataset), capacities(dataset)
    dams = outline_of(dataset).column("dams", "max_mw", dataset.indexes["dam"])
    held["dam"] = pd.DataFrame(dams.dropna().to_dict(), dataset.indexes["year"])
    table = visible(technologies.sum(**held))
    if table.empty:
        raise NothingToDraw("The plan holds no capacity.")
    traces, layout, _ = yearly_bars(table, technologies.fills, "Capacity", "MW")
    caption = "What the plan holds in each year, old and new."
    if dams.isna().any():
        caption += " Dams are left out where their most output is not known."
    return Chart("Capacity by year", caption, long_form(table, "technology", "capacity_mw"), traces, layout)


def energy(outcome: Planned) -> Chart:
    """Energy by technology and year, against the load."""
    dataset = dataset_of(outcome, hourly=True)
    technologies = Technologies(dataset)
    made = technologies.sum(generator=by_year(dataset, "dispatch"), dam=by_year(dataset, "hydro"))
    load, lost = (by_year(dataset, name).sum(axis=1) for name in ("load", "unserved"))
    made, other = visible(made), visible(lost.to_frame("lost load"), load.max())
    fills = [technologies.fills[name] for name in made] + [LOST_LOAD] * len(other.columns)
    table = pd.concat([made, other], axis=1)
    traces, layout, size = yearly_bars(table, fills, "Energy a year", "MWh")
    marker = {"symbol": "diamond", "size": 9, "color": "white", "line": {"color": INK, "width": 1.5}}
    unit = scaled(table.abs().sum(axis=1), "MWh")[1]
    traces.append(
        {"type": "scatter", "mode": "markers", "name": "load", "x": load.index, "y": load / size}
        | {"marker": marker, "hovertemplate": hover("y", unit, "%{x:d}: ")}
    )
    rows = long_form(pd.concat([table, load.rename("load")], axis=1), "technology", "energy_mwh")
    caption = "Supply is above the load by what is lost in lines, pumps and storage."
    return Chart("Energy by year", caption, rows, traces, layout)


def emissions(outcome: Planned) -> Chart:
    """Carbon dioxide by technology and year."""
    dataset = dataset_of(outcome, hourly=True)
    made, technologies = by_year(dataset, "dispatch"), Technologies(dataset)
    rates = outline_of(dataset, needed=True).column("generators", "emissions_t_per_mwh", made.columns)
    table = visible(technologies.sum(generator=made * rates.fillna(0).to_numpy(float)))
    if table.empty:
        raise NothingToDraw("Nothing in this plan gives off carbon dioxide.")
    traces, layout, _ = yearly_bars(table, technologies.fills, "Carbon dioxide a year", "t")
    rows = long_form(table, "technology", "emissions_t")
    return Chart("Emissions by year", "Carbon dioxide from generation, in tonnes.", rows, traces, layout)


def part_fills(parts: list[str]) -> dict[str, Fill]:
    """Give every part of the cost, so that each has one fill in all charts."""
    others = [part for part in parts if part != "lost_load"]
    return {words(part): nth_fill(place) for place, part in enumerate(others)} | {"lost load": LOST_LOAD}


def costs(outcome: Planned) -> Chart:
    """The discounted cost by part and year."""
    paid = dataset_of(outcome)["cost"].transpose("year", "part").to_pandas()
    shown = visible(paid).rename(columns=words)
    if shown.empty:
        raise NothingToDraw("The plan costs nothing.")
    traces, layout, _ = yearly_bars(shown, part_fills(list(paid)), "Discounted cost", "$")
    caption = "Each year's cost is discounted to the first, so the bars sum to the plan's cost."
    return Chart("Cost by year", caption, long_form(paid, "part", "discounted_dollars"), traces, layout)
