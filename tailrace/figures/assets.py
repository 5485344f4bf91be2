"""What the charts of a plan share: its outline, its technologies and their fills, and stacked bars."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from networks.errors import Fault, InputError
from networks.outline import ATTRIBUTE, Outline
from networks.schema.kinds import KINDS, with_column
from planner.results.result import Result
from scenarios.regret.report import RegretReport
from tailrace.figures.chart import NothingToDraw, Trace, axis, hover, label, scaled, years_axis
from tailrace.figures.colours import Fill, technology_fills

Planned = Result | RegretReport

# The dimensions of a dataset whose assets have a technology, and the table of each.
TABLES = {kind.dimension: table for table, kind in with_column("technology").items()}
MOST_TECHNOLOGIES = 24
OTHERS = "all others"
NO_OUTLINE = "These results lack their case's technologies and places. Give the case, with --case or case=."


def best(outcome: Planned) -> Result:
    return outcome.reference if isinstance(outcome, RegretReport) else outcome


def dataset_of(outcome: Any, hourly: bool = False) -> xr.Dataset:
    """The dataset of a result or a river's schedule, or that of a regret run's reference."""
    dataset = best(outcome).dataset
    if dataset is None:
        raise NothingToDraw("The solve stopped before it had a schedule.")
    if hourly and "hour" not in dataset.dims:
        raise NothingToDraw("These results hold no hourly series. `tailrace evaluate` gives a plan's.")
    return dataset


def outline_of(dataset: xr.Dataset, needed: bool = False) -> Outline:
    if needed and ATTRIBUTE not in dataset.attrs:
        raise NothingToDraw(NO_OUTLINE)
    return Outline.from_json(dataset.attrs.get(ATTRIBUTE, "{}"))


def lumped(technologies: pd.Series, sizes: pd.Series) -> pd.Series:
    """Where there are more technologies than a legend can hold, those of least size go under one name."""
    if len(sizes) <= MOST_TECHNOLOGIES:
        return technologies
    return technologies.where(technologies.isin(sizes.nlargest(MOST_TECHNOLOGIES - 1).index), OTHERS)


class Technologies:
    """Each asset's technology, and each technology's fill. An asset that has none stands for itself."""

    def __init__(self, dataset: xr.Dataset) -> None:
        outline, self.of = outline_of(dataset), {}
        for dimension in (name for name in TABLES if name in dataset.indexes):
            names = dataset.indexes[dimension].astype(str)
            given = outline.column(TABLES[dimension], "technology", names)
            usual = next(c.default for c in KINDS[TABLES[dimension]].schema.columns if c.name == "technology")
            known = [isinstance(name, str) and name != "" for name in given]
            self.of[dimension] = pd.Series(np.where(known, given, str(usual) if usual else names), names, str)
        if "generator" in self.of:
            generators = self.of["generator"]
            sizes = dataset["generator_capacity"].max("year").to_pandas().groupby(generators.to_numpy()).sum()
            self.of["generator"] = lumped(generators, sizes)
        self.fills = technology_fills(name for each in self.of.values() for name in each)

    def sum(self, **tables: pd.DataFrame) -> pd.DataFrame:
        """Tables with a column for each asset, keyed by its dimension, as one with each technology."""
        parts = [
            table.T.groupby(self.of[dimension].reindex(table.columns).to_numpy()).sum()
            for dimension, table in tables.items()
            if len(table.columns)
        ]
        if not parts:
            return pd.DataFrame(index=next(iter(tables.values())).index)
        summed = pd.concat(parts).groupby(level=0).sum().T
        return summed[[name for name in self.fills if name in summed]]


def in_weather(dataset: xr.Dataset, name: str | None = None) -> tuple[xr.Dataset, str]:
    """The hours of one weather, by default the likeliest, and a sentence that names it among several."""
    weathers = dataset.indexes.get("weather", pd.Index([]))
    if name is not None and name not in weathers:
        fix = f"Give one of {', '.join(weathers)}." if len(weathers) else "Leave it out: the case has none."
        raise InputError(Fault("weather", f"{name!r} is not a weather of these results", fix))
    if len(weathers) < 2:
        return dataset, ""
    place = int(np.argmax(dataset["weather_chance"].to_numpy())) if name is None else weathers.get_loc(name)
    sizes = {dim: dataset.sizes[dim] // len(weathers) for dim in ("hour", "day") if dim in dataset.dims}
    own = {dim: slice(place * size, (place + 1) * size) for dim, size in sizes.items()}
    return dataset.isel(own), f" The weather is “{weathers[place]}”."


def expected(dataset: xr.Dataset) -> str:
    return " Each weather counts by its chance." if dataset.sizes.get("weather", 0) > 1 else ""


def visible(table: pd.DataFrame, scale: float | None = None) -> pd.DataFrame:
    """The columns that are more than the solver's noise beside the `scale`, by default the largest value."""
    sizes = np.nanmax(np.abs(table.to_numpy(float)), axis=0, initial=0)
    return table.loc[:, sizes > 1e-6 * (sizes.max(initial=0) if scale is None else scale)]


def drawable(table: pd.DataFrame, otherwise: str, scale: float | None = None) -> pd.DataFrame:
    """The `visible` columns. If there is none, `otherwise` says why there is nothing to draw."""
    if (shown := visible(table, scale)).empty:
        raise NothingToDraw(otherwise)
    return shown


def long_form(table: pd.DataFrame, columns: str, values: str) -> pd.DataFrame:
    """A row for each cell."""
    rows, count = table.index.to_frame(index=False), len(table.columns)
    long = rows.loc[rows.index.repeat(count)].reset_index(drop=True)
    return long.assign(**{columns: np.tile(table.columns, len(table)), values: table.to_numpy(float).ravel()})


def row_bar(name: str, values: Any, fill: Fill, unit: str) -> Trace:
    """One layer of bars that lie along the rows of a `names_axis`."""
    place = {"type": "bar", "orientation": "h", "x": values, "y": np.arange(len(values))}
    return place | {"name": label(name), "hovertemplate": hover("x", unit), **fill.bar()}


def yearly_bars(
    table: pd.DataFrame, fills: Mapping[str, Fill] | list[Fill], title: str, unit: str
) -> tuple[list[Trace], dict[str, Any], tuple[float, str]]:
    """A bar for each year, stacked from the columns: the traces, the layout and their `scaled` unit.

    `fills` are by the columns' names, or in their order.
    """
    size, unit = scaled(table.abs().sum(axis=1), unit)
    ordered = fills if isinstance(fills, list) else [fills[name] for name in table]
    traces = [
        {"type": "bar", "name": label(name), "x": table.index, "y": values / size, **fill.bar()}
        | {"hovertemplate": hover("y", unit, "%{x:d}: ")}
        for (name, values), fill in zip(table.items(), ordered, strict=True)
    ]
    layout = {
        "barmode": "relative",
        "legend": {"traceorder": "reversed"},
        "xaxis": years_axis(table.index),
        "yaxis": axis(title, unit),
    }
    return traces, layout, (size, unit)
