"""The power balance, as layers of a stack that sum to the load."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd
import xarray as xr

from networks.schema.kinds import KINDS
from tailrace.figures.assets import Technologies, visible
from tailrace.figures.colours import LINES, LOST_LOAD, PUMPING, RED, SLATE, Fill
from tailrace.figures.timeline import Layer

_FILLS = {"shed": Fill(RED, "/"), "unserved": LOST_LOAD, "pump_power": PUMPING, "loss": LINES}


def balance(
    dataset: xr.Dataset, series: Callable[[str], pd.DataFrame], leave_out: str = ""
) -> tuple[list[Layer], pd.Series]:
    """The layers, of which uses are negative and come first, and the load.

    `series` gives one of the dataset's hourly series as a table with a column for each asset.
    """
    technologies, load = Technologies(dataset), series("load").sum(axis=1)
    found = [(kind, power) for kind in KINDS.values() for power in kind.power if power.name in dataset]
    plant = [(kind.dimension, power) for kind, power in found if kind.has("technology")]
    made = technologies.sum(**{dimension: series(power.name) for dimension, power in plant if power.sign > 0})
    layers: list[Layer] = [(name, values, technologies.fills[name]) for name, values in made.items()]
    layers += [
        (f"{name}, {power.label or power.name}", -values, replace(technologies.fills[name], pattern="\\"))
        for dimension, power in plant
        if power.sign < 0
        for name, values in technologies.sum(**{dimension: series(power.name)}).items()
    ]
    if "shifted" in dataset and leave_out != "shifted":
        moved = series("shifted").sum(axis=1)
        layers.append(("load put off", moved.clip(lower=0), Fill(SLATE)))
        layers.append(("load made up", moved.clip(upper=0), Fill(SLATE, "\\")))
    for kind, power in reversed(found):
        if not kind.has("technology") and power.name not in ("load", "shifted"):
            values = power.sign * series(power.name).sum(axis=1)
            layers.append((power.label or power.name, values, _FILLS.get(power.name, Fill(SLATE, "x"))))
    shown = [layer for layer in layers if not visible(layer[1].to_frame(), load.max()).empty]
    return sorted(shown, key=lambda layer: layer[1].sum() >= 0), load
