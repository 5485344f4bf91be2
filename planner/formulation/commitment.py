"""Linearised commitment: any part of a generator's capacity K is online, and what comes online is paid for.

started[t] >= online[t] - online[t-1]. What started in the last `min_up_hours` is still online. What started
in the last `min_down_hours` was offline before them.
"""

import numpy as np

from planner.formulation.cycles import Cycles
from planner.formulation.model import Labels, Model, Term
from planner.lp.program import Kind


def add_commitment(model: Model, capacity: Labels, ceiling: np.ndarray) -> Labels:
    """What is online in each hour: all of the capacity, at a generator without commitment."""
    case, unit = model.case, model.scales.power
    generators = case.generators
    committed = generators["commitment"].to_numpy(bool)
    if not committed.any():
        return capacity
    coords, cycles = [model.hours, generators.index], Cycles(case)
    online, started = (
        model.variable(name, coords, unit, ceiling=ceiling, where=committed, kind=Kind.CYCLE)
        for name in ("online", "started")
    )
    cost = case.hourly_cost("generators", "start_cost_per_mw")
    model.pay("operation", cost * model.weight / cycles.step[:, None], started)

    def at_most_zero(name: str, terms: list[Term], where: np.ndarray) -> None:
        model.constrain(name, coords, unit, terms, "<=", where=where, kind=Kind.CYCLE)

    def recent(column: str) -> tuple[np.ndarray, list[Term]]:
        """How many rows a minimum time covers, and the starts in them."""
        hours, rows = generators[column].to_numpy() * committed, np.zeros(online.shape, int)
        lag, passed = 0, np.zeros((len(online), 1))
        while (within := (passed < hours) & (lag < cycles.length[:, None])).any():
            lag += 1
            rows += within
            passed += cycles.earlier(cycles.step[:, None], lag)
        return rows, [
            (1, np.where(lag < rows, cycles.earlier(started, lag), -1)) for lag in range(rows.max())
        ]

    at_most_zero("online", [(1, online), (-1, capacity)], committed)
    at_most_zero("start", [(1, online), (-1, cycles.earlier(online)), (-1, started)], committed)
    rows, starts = recent("min_up_hours")
    at_most_zero("min_up", [*starts, (-1, online)], rows > 1)
    rows, starts = recent("min_down_hours")
    at_most_zero("min_down", [*starts, (1, cycles.earlier(online, rows)), (-1, capacity)], rows > 1)
    return np.where(committed, online, capacity)
