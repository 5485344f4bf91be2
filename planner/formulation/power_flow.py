"""DC power flow: round each loop of lines that have a reactance, reactance times flow adds up to 0."""

import numpy as np
import pandas as pd

from networks.case import Case
from planner.formulation.model import Labels, Model, Term


def add_power_flow(model: Model, forward: Labels, backward: Labels) -> None:
    loops = _loops(model.case) * model.case.lines["reactance"].fillna(0).to_numpy()
    if not len(loops):
        return
    lines = np.argsort(loops == 0, axis=1, kind="stable")[:, : (loops != 0).sum(axis=1).max()]
    shares = np.take_along_axis(loops / np.abs(loops).max(axis=1, keepdims=True), lines, axis=1)[..., None]
    terms: list[Term] = [(shares, forward[:, lines]), (-shares, backward[:, lines])]
    coords = [model.hours, pd.RangeIndex(len(loops), name="loop")]
    model.constrain("loop_flow", coords, model.scales.power, terms, "=")


def _loops(case: Case) -> np.ndarray:
    """By loop and line: 1 where the loop runs along the line, and -1 against it.

    A tree grows breadth first, so that loops are short. Each line outside it closes one.
    """
    lines = case.lines
    ends = {
        at: (lines["from"].iloc[at], lines["to"].iloc[at])
        for at in np.flatnonzero(lines["reactance"].notna())
    }
    unit, paths, loops = np.eye(len(lines)), dict[str, np.ndarray](), []
    while ends:
        reached = [next(iter(ends.values()))[0]]
        paths[reached[0]] = np.zeros(len(lines))
        for node in reached:
            for at in [at for at, pair in ends.items() if node in pair]:
                start, end = ends.pop(at)
                other, path = (
                    (end, paths[node] + unit[at]) if node == start else (start, paths[node] - unit[at])
                )
                if other in paths:
                    loops.append(path - paths[other])
                else:
                    paths[other] = path
                    reached.append(other)
    return np.array(loops).reshape(len(loops), len(lines))
