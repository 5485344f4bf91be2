"""A plan year by year: capacity, energy, emissions and cost."""

from functools import partial

import pandas as pd
import xarray as xr

from networks.schema.kinds import BUILT
from tailrace.figures.assets import (
    Planned,
    Technologies,
    dataset_of,
    drawable,
    expected,
    long_form,
    outline_of,
    yearly_bars,
)
from tailrace.figures.balance import balance
from tailrace.figures.chart import Chart, NothingToDraw, Unused, hover, words
from tailrace.figures.colours import LOST_LOAD, SUM_MARKER, Fill, nth_fill
from tailrace.figures.traces import scatter
from tailrace.results.energies import by_year


def capacities(dataset: xr.Dataset) -> dict[str, pd.DataFrame]:
    """MW by year and asset, for each dimension whose assets have a technology and can be built."""
    names = {kind.dimension: kind.capacity for kind in BUILT.values() if kind.has("technology")}
    return {dimension: dataset[name].to_pandas() for dimension, name in names.items() if name in dataset}


def capacity(outcome: Planned) -> Chart:
    """Capacity by technology and year."""
    dataset = dataset_of(outcome)
    technologies, held = Technologies(dataset), capacities(dataset)
    dams = outline_of(dataset).column("dams", "max_mw", dataset.indexes["dam"])
    held["dam"] = pd.DataFrame(dams.dropna().to_dict(), dataset.indexes["year"])
    table = drawable(technologies.sum(**held), "The plan holds no capacity.")
    traces, layout, _ = yearly_bars(table, technologies.fills, "Capacity", "MW")
    caption = "What the plan holds in each year, old and new."
    if dams.isna().any():
        caption += " Dams are left out where their most output is not known."
    return Chart("Capacity by year", caption, long_form(table, "technology", "capacity_mw"), traces, layout)


def _largest(dataset: xr.Dataset) -> float:
    return max(table.to_numpy().max(initial=1) for table in capacities(dataset).values())


def storage_energy(outcome: Planned) -> Chart:
    """The energy that batteries and other stores can hold, by technology and year."""
    dataset = dataset_of(outcome)
    if "storage_energy" not in dataset:
        raise Unused
    technologies = Technologies(dataset)
    held = technologies.sum(storage_unit=dataset["storage_energy"].to_pandas())
    table = drawable(held, "The plan holds no storage.", _largest(dataset))
    traces, layout, _ = yearly_bars(table, technologies.fills, "Energy capacity", "MWh")
    rows = long_form(table, "technology", "capacity_mwh")
    return Chart("Storage by year", "What the stores of electricity can hold.", rows, traces, layout)


def energy(outcome: Planned) -> Chart:
    """Energy by technology and year, against the load."""
    dataset = dataset_of(outcome, hourly=True)
    layers, load = balance(dataset, partial(by_year, dataset), leave_out="shifted")
    if not layers:
        raise NothingToDraw("The case has no load.")
    table = pd.concat([values.rename(name) for name, values, _ in layers], axis=1)
    traces, layout, (size, unit) = yearly_bars(table, [fill for *_, fill in layers], "Energy a year", "MWh")
    told = hover("y", unit, "%{x:d}: ")
    traces.append(scatter("markers", "load", load.index, load / size, marker=SUM_MARKER, hovertemplate=told))
    rows = long_form(pd.concat([table, load.rename("load")], axis=1), "technology", "energy_mwh")
    caption = f"What is supplied, and below zero what is used besides the load.{expected(dataset)}"
    return Chart("Energy by year", caption, rows, traces, layout)


def emissions(outcome: Planned) -> Chart:
    """Carbon dioxide by technology and year."""
    dataset = dataset_of(outcome, hourly=True)
    made, technologies = by_year(dataset, "dispatch"), Technologies(dataset)
    rates = outline_of(dataset, needed=True).column("generators", "emissions_t_per_mwh", made.columns)
    emitted = technologies.sum(generator=made * rates.fillna(0).to_numpy(float))
    table = drawable(emitted, "Nothing in this plan gives off carbon dioxide.")
    traces, layout, _ = yearly_bars(table, technologies.fills, "Carbon dioxide a year", "t")
    rows = long_form(table, "technology", "emissions_t")
    caption = f"Carbon dioxide from generation, in tonnes.{expected(dataset)}"
    return Chart("Emissions by year", caption, rows, traces, layout)


def part_fills(parts: list[str]) -> dict[str, Fill]:
    """Give every part of the cost, so that each has one fill in all charts."""
    others = [part for part in parts if part != "lost_load"]
    return {words(part): nth_fill(place) for place, part in enumerate(others)} | {"lost load": LOST_LOAD}


def costs(outcome: Planned) -> Chart:
    """The discounted cost by part and year."""
    paid = dataset_of(outcome)["cost"].transpose("year", "part").to_pandas()
    shown = drawable(paid, "The plan costs nothing.").rename(columns=words)
    traces, layout, _ = yearly_bars(shown, part_fills(list(paid)), "Discounted cost", "$")
    caption = "Each year's cost is discounted to the first, so the bars sum to the plan's cost."
    return Chart("Cost by year", caption, long_form(paid, "part", "discounted_dollars"), traces, layout)
