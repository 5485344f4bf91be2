"""The power balance, as layers of a stack that sum to the load."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd
import xarray as xr

from tailrace.figures.assets import Technologies, visible
from tailrace.figures.colours import LINES, LOST_LOAD, PUMPING, RED, SLATE, Fill
from tailrace.figures.timeline import Layer


def balance(
    dataset: xr.Dataset, series: Callable[[str], pd.DataFrame], leave_out: str = ""
) -> tuple[list[Layer], pd.Series]:
    """The layers, of which uses are negative and come first, and the load.

    `series` gives one of the dataset's hourly series as a table with a column for each asset.
    """
    technologies, load = Technologies(dataset), series("load").sum(axis=1)
    supplies = {"generator": "dispatch", "dam": "hydro", "storage_unit": "discharge"}
    made = technologies.sum(**{kind: series(name) for kind, name in supplies.items() if name in dataset})
    layers: list[Layer] = [(name, values, technologies.fills[name]) for name, values in made.items()]
    if "charge" in dataset:
        layers += [
            (f"{name}, charging", -values, replace(technologies.fills[name], pattern="\\"))
            for name, values in technologies.sum(storage_unit=series("charge")).items()
        ]
    if "shifted" in dataset and leave_out != "shifted":
        moved = series("shifted").sum(axis=1)
        layers.append(("load put off", moved.clip(lower=0), Fill(SLATE)))
        layers.append(("load made up", moved.clip(upper=0), Fill(SLATE, "\\")))
    others = (
        ("shed", "load shed at a price", 1, Fill(RED, "/")),
        ("unserved", "lost load", 1, LOST_LOAD),
        ("pump_power", "pumping", -1, PUMPING),
        ("loss", "line losses", -1, LINES),
    )
    layers += [
        (name, way * series(key).sum(axis=1), fill) for key, name, way, fill in others if key in dataset
    ]
    shown = [layer for layer in layers if not visible(layer[1].to_frame(), load.max()).empty]
    return sorted(shown, key=lambda layer: layer[1].sum() >= 0), load
