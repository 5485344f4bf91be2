"""A river run by a rule of thumb, to estimate what passes each dam's turbines without optimising."""

from dataclasses import dataclass
from graphlib import TopologicalSorter

import numpy as np
import pandas as pd

from networks.case import COEFFICIENTS, Case
from networks.fit.forms import power
from networks.settings import FORMS

MOST_STEPS = 1000


@dataclass(frozen=True, eq=False)
class Operation:
    """Tables with a row for each step of `hours` real hours, and a column for each dam."""

    hours: np.ndarray
    release: pd.DataFrame
    turbine_flow: pd.DataFrame
    storage: pd.DataFrame
    output: pd.DataFrame

    def mean(self, table: pd.DataFrame) -> pd.Series:
        return self.hours @ table / self.hours.sum()


def from_the_top(dams: pd.DataFrame) -> list[tuple[int, int]]:
    """The position of each dam and of the one below it among these, or -1, furthest upstream first."""
    below, depth = dams.index.get_indexer(dams["downstream"]).tolist(), {-1: 0}
    for dam in TopologicalSorter({dam: [each] for dam, each in enumerate(below)}).static_order():
        depth.setdefault(dam, 1 + depth[below[dam]] if dam >= 0 else 0)
    return sorted(enumerate(below), key=lambda pair: -depth[pair[0]])


def usable_flow(case: Case) -> pd.Series:
    """The most that each dam's turbines can put to use, which may be infinite."""
    slope = flow_slope(case)
    at_nameplate = (case.dams["max_mw"].fillna(np.inf) / slope).where(slope > 0, 0)
    return np.minimum(case.dams["max_turbine_flow"].fillna(np.inf), at_nameplate)


def flow_slope(case: Case) -> pd.Series:
    """MW per unit of turbine flow, from the simplest form that each dam has."""
    slope = pd.Series(0.0, case.dams.index)
    for form in FORMS:
        rows = case.production[case.production.index.get_level_values("form") == form].droplevel("form")
        slope[rows.index] = rows["flow"].clip(lower=0)
    return slope


def steady_operation(case: Case) -> Operation:
    """Each reservoir releases its mean inflow for as long as it is neither full nor empty.

    The horizon is taken in at most a thousand steps, and travel times are ignored.
    """
    weight = case.hours["weight"].to_numpy()
    starts = np.arange(0, len(weight), -(-len(weight) // MOST_STEPS))
    hours = np.add.reduceat(weight, starts)
    volume = hours * case.volume_per_flow_hour
    dams = case.dams
    arriving = np.add.reduceat(weight[:, None] * case.inflow[list(dams.index)].to_numpy(), starts).T / hours
    released, stored = np.zeros((2, *arriving.shape))
    opening, sizes = dams["initial_storage"].fillna(0).tolist(), dams["max_storage"].fillna(np.inf).tolist()
    for dam, below in from_the_top(dams):
        inflow, levels = arriving[dam], [level := opening[dam]]
        for gain in ((inflow - max(np.average(inflow, weights=hours), 0)) * volume).tolist():
            levels.append(level := min(max(level + gain, 0), sizes[dam]))
        stored[dam], released[dam] = levels[1:], inflow - np.diff(levels) / volume
        if below >= 0:
            arriving[below] += released[dam]
    release, storage = (pd.DataFrame(each.T, columns=dams.index) for each in (released, stored))
    turbine = release.clip(lower=0).clip(upper=case.dams["max_turbine_flow"].fillna(np.inf), axis=1)
    curves = case.production_in_use()[list(COEFFICIENTS)]
    output = pd.DataFrame({dam: power(row, turbine[dam], storage[dam]) for dam, row in curves.iterrows()})
    output = output.clip(lower=0).clip(upper=case.dams["max_mw"].fillna(np.inf), axis=1)
    return Operation(hours, release, turbine, storage, output)
