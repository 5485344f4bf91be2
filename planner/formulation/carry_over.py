"""Storage from one modelled year to the next. What a year changes counts for each year of its period."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from networks.hydro.periods import swing_share
from planner.formulation.model import Labels, Model, Term
from planner.lp.state import Role


@dataclass(frozen=True, eq=False)
class CarryOver:
    """By dam: the storage `before` each step and at the `end`, and the `swing` in each modelled hour."""

    before: Labels
    end: Labels
    swing: Labels


def carry_over(
    model: Model, storage: Labels, year: np.ndarray, unit: np.ndarray, miss_cost: float
) -> CarryOver:
    """`storage` is that at the end of each step, an hour or a linked day, and `year` is each step's."""
    dams, full = model.case.dams, model.scales.storage_ceiling
    years, first = np.unique(year, return_index=True)
    coords, last = [pd.Index(years, name="year"), dams.index], storage[np.diff(year, append=0) != 0]
    share = swing_share(model.case)[model.case.years.get_indexer(years), None]
    repeats = (share > 0) & (full > 0)
    end, opening, swing = (
        model.variable(name, coords, unit, upper=full, where=repeats)
        for name in ("period_storage", "opening_storage", "storage_swing")
    )
    end = np.where(repeats, end, last)
    initial = dams["initial_storage"].to_numpy()
    start = model.previous(
        "storage", Role.STORAGE, end, dams.index, unit, ceiling=full, miss_cost=miss_cost, initial=initial
    )

    def row(name: str, terms: list[Term], way: int, sign: Literal[">=", "="]) -> None:
        change: list[Term] = [(way * share, end), (-way * share, start)]
        model.constrain(name, coords, unit, [*terms, *change], sign, where=repeats)

    row("period_opening", [(1, opening), (-1, start)], -1, "=")
    row("period_closing", [(1, last), (-1, end)], 1, "=")
    row("swing_up", [(1, swing)], -1, ">=")
    row("swing_down", [(1, swing)], 1, ">=")
    before = np.roll(storage, 1, axis=0)
    before[first] = np.where(repeats, opening, start)
    return CarryOver(before, end[-1], swing[np.searchsorted(years, model.year)])


def earlier_steps(
    year: np.ndarray, spans: np.ndarray, step: np.ndarray, lag: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Looking `lag` steps back over New Year, all but a period's first year see a year like their own.

    `year` and `spans` are by step. Returns that step of the own year, and the share of the years that see it.
    """
    first, stop = (np.searchsorted(year, year, side)[step] for side in ("left", "right"))
    share = np.where(step - lag < first, 1 - 1 / spans[step], 0)
    return first + (step - lag - first) % (stop - first), share
