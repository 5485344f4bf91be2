"""DC power flow: round each loop of lines that have a reactance, reactance times flow adds up to 0.

Each year has its own loops and reactances, which `planner.methods.network_topology` puts in the case.
"""

import numpy as np
import pandas as pd

from planner.formulation.model import Labels, Model, Term
from planner.methods.network_topology import loops


def add_power_flow(model: Model, forward: Labels, backward: Labels) -> None:
    case = model.case
    by_year = case.yearly("lines", "reactance").fillna(0).loc[np.unique(model.year)]
    networks, network = np.unique(by_year.to_numpy(), axis=0, return_inverse=True)
    found = [loops(case, reactance > 0) * reactance for reactance in networks]
    drops = np.zeros((len(found), max(map(len, found), default=0), len(case.lines)))
    if not drops.size:
        return
    for padded, each in zip(drops, found, strict=True):
        padded[: len(each)] = each / np.abs(each).max(axis=1, keepdims=True)
    lines = np.argsort(drops == 0, axis=2, kind="stable")[..., : (drops != 0).sum(axis=2).max()]
    hourly = network.ravel()[by_year.index.get_indexer(model.year)]
    shares = np.take_along_axis(drops, lines, axis=2)[hourly, ..., None]
    at = np.arange(len(hourly))[:, None, None], lines[hourly]
    terms: list[Term] = [(shares, forward[at]), (-shares, backward[at])]
    coords = [model.hours, pd.RangeIndex(drops.shape[1], name="loop")]
    model.constrain("loop_flow", coords, model.scales.power, terms, "=", where=(shares != 0).any(axis=(2, 3)))
