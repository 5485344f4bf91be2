"""Which lines follow DC power flow in each year, and with what reactance. Both follow from the plan."""

from dataclasses import replace

import numpy as np
import pandas as pd

from networks.case import Case
from networks.derived.capacity_limits import Limits
from networks.plan import Plan
from networks.weather import end_to_end

_TRACE = 1e-4  # of a line's `initial_mw`, or for a candidate of the peak load: a solver leaves such amounts


class Topology:
    """Arrays are by year and line. A reactance of 0 stands for a line that is outside DC power flow.

    Only the `looped` lines' reactances can matter. Those are `open` where plans differ in them.
    """

    def __init__(self, case: Case) -> None:
        self.case, self.limits = case, Limits.of(case, "lines")
        self.given, self.initial = (
            case.lines[name].fillna(0).to_numpy(float) for name in ("reactance", "initial_mw")
        )
        self.looped = loops(case, self.given > 0).any(axis=0)
        self.candidate = self.initial == 0
        peak = end_to_end(case).demand().sum(axis=1).max() if self.given.any() else 1.0
        self.trace = _TRACE * np.where(self.candidate, max(peak, 1.0), self.initial)
        least = case.yearly("lines", "min_mw")  # a line that must hold anything is in service
        self.trace = np.fmin(self.trace, least.where(least > 0).min().to_numpy(float) / 2)
        low, high = self.limits.range()
        self.low, self.high = low, np.maximum(low, high)
        least, most = self.reactance(self.low), self.reactance(np.minimum(self.high, 1e30))
        self.open = self.looped & ~np.isclose(least, most, rtol=1e-9, atol=0)

    def held(self, plan: Plan) -> np.ndarray:
        return plan.lines.loc[self.case.years, self.case.lines.index].to_numpy(float)

    def reactance(self, held: np.ndarray) -> np.ndarray:
        """An existing line changes by parallel circuits. A candidate has its reactance at any size."""
        held = held.clip(self.low, self.high)  # a plan may be rounded
        scale = np.where(self.candidate, 1, self.initial / np.maximum(held, self.trace))
        return np.where(held > self.trace, self.given * scale, 0)

    def at(self, held: np.ndarray) -> Case:
        """The case with the network that these capacities make."""
        return self._with(self.reactance(held))

    def relaxed(self) -> Case:
        """The case with the open lines as controlled links, in which no plan's cost is overstated."""
        return self._with(np.where(self.open, 0, self.reactance(self.low)))

    def around(self, held: np.ndarray) -> Case:
        """The case to plan on that network: the lines that it leaves out cannot be built."""
        out = self.open & (held <= self.trace)
        least = self.limits.clip(np.where(out, 0, held))
        limits = replace(self.limits, most=np.where(out, least, self.limits.most))
        case = self.at(np.where(out, least, held))
        return case.replace(capacity_limits={**case.capacity_limits, "lines": limits})

    def same(self, one: Case, other: Case) -> bool:
        """Whether two of these cases have the same network."""
        first, second = (each.yearly("lines", "reactance").fillna(0) for each in (one, other))
        return bool(np.allclose(first, second, rtol=1e-9, atol=0))

    def _with(self, reactance: np.ndarray) -> Case:
        case, reactance = self.case, np.where(self.looped, reactance, self.given)
        if (reactance == self.given).all():
            return case
        return case.with_yearly("lines", "reactance", pd.DataFrame(reactance, case.years, case.lines.index))


def loops(case: Case, tied: np.ndarray) -> np.ndarray:
    """By loop of the `tied` lines, and by line: 1 where the loop runs along the line, and -1 against it.

    A tree grows breadth first, so that loops are short. Each line outside it closes one.
    """
    lines = case.lines
    ends = {at: (lines["from"].iloc[at], lines["to"].iloc[at]) for at in np.flatnonzero(tied)}
    unit, paths, found = np.eye(len(lines)), dict[str, np.ndarray](), []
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
                    found.append(path - paths[other])
                else:
                    paths[other] = path
                    reached.append(other)
    return np.array(found).reshape(len(found), len(lines))
