"""Ramp limits tie each unit's hours together, which makes a factor dense. So only those that matter go in."""

import dataclasses
from collections.abc import Callable

import numpy as np

from planner.lp import LP
from planner.lp.certificates import FEASIBILITY
from planner.lp.program import Kind, Program
from planner.solvers import Answer, Infeasible

_WINDOW = 2  # hours on each side of a broken ramp that may change to repair it
_MOST_REPAIRED = 0.75  # of the hours; beyond this, a second solve of the block is cheaper
_LEEWAY = 30  # how far a stock may move meanwhile, in its balance's units: about three hours of the river
_LAZY_SOLVES = 3


class Ramps:
    """The ramp rows of a program. A choice of them is a mask, with an element for each."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self.rows = np.flatnonzero(program.rows.kind == Kind.RAMP)
        self.hour, self._slot = program.rows.hour[self.rows], program.rows.slot[self.rows]
        self._matrix = program.lp.matrix[self.rows]

    def only(self, lp: LP, kept: np.ndarray) -> LP:
        """The LP without the other ramps. Its first rows must be the program's."""
        low, high = lp.row_lower.copy(), lp.row_upper.copy()
        low[self.rows[~kept]], high[self.rows[~kept]] = -np.inf, np.inf
        return dataclasses.replace(lp, row_lower=low, row_upper=high)

    def room(self, x: np.ndarray) -> np.ndarray:
        """How far each ramp is from its limit; negative if it is broken."""
        lp, change = self._program.lp, self._matrix @ x[: self._matrix.shape[1]]
        return np.minimum(lp.row_upper[self.rows] - change, change - lp.row_lower[self.rows])

    def active(self, x: np.ndarray) -> np.ndarray:
        """The ramps that are broken or more than half used, and the same ones in the hours around."""
        still = np.where(self._program.columns.hour < 0, x[: self._matrix.shape[1]], 0.0)
        limit = self.room(still)
        table = np.zeros((len(self._program.weight), self._slot.max(initial=0) + 1), bool)
        table[self.hour, self._slot] = (self.room(x) < limit / 2) & (np.abs(limit) > FEASIBILITY)
        table[self.hour, self._slot] |= self.room(x) < -FEASIBILITY
        return _widened(table, 2)[self.hour, self._slot]

    def solve(
        self, lp: LP, kept: np.ndarray, solve: Callable[[LP, bool], Answer], tolerance: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """A point that meets every ramp, and duals from a solve that had some of them.

        A few broken ramps are repaired by solving again in the hours around them alone. `solve` is
        told when an LP is such a try, which may be infeasible.
        """
        for _ in range(_LAZY_SOLVES):
            answer = solve(self.only(lp, kept), False)
            broken = self.room(answer.x) < -FEASIBILITY
            if not broken.any():
                return answer.x, answer.y
            hours = _widened(np.bincount(self.hour[broken], minlength=len(self._program.weight)) > 0, _WINDOW)
            if hours.mean() <= _MOST_REPAIRED:
                try:
                    repaired = solve(self.within(lp, answer.x, hours), True)
                    if repaired.cost - answer.cost <= 4 * tolerance * abs(answer.cost):
                        return repaired.x, answer.y
                except Infeasible:
                    pass
            kept = kept | self.active(answer.x)
        answer = solve(lp, False)
        return answer.x, answer.y

    def within(self, lp: LP, x: np.ndarray, hours: np.ndarray) -> LP:
        """The LP with every other hour fixed at `x`, and the stocks held near it.

        A whole reservoir's range beside a few hours' flow would be lost in a solver's rounding.
        """
        hour = self._program.columns.hour
        fixed = np.flatnonzero((hour >= 0) & ~hours[hour])
        lower, upper = lp.lower.copy(), lp.upper.copy()
        stock = np.flatnonzero(self._program.columns.kind == Kind.STOCK)
        leeway = _LEEWAY / abs(lp.matrix[:, stock]).max(axis=0).toarray().ravel().clip(1e-12)
        lower[stock], upper[stock] = (
            np.clip(x[stock] + way, lower[stock], upper[stock]) for way in (-leeway, leeway)
        )
        lower[fixed] = upper[fixed] = x[fixed]
        return dataclasses.replace(lp, lower=lower, upper=upper)


def _widened(marks: np.ndarray, hours: int) -> np.ndarray:
    wide = marks.copy()
    for shift in range(1, hours + 1):
        wide[shift:] |= marks[:-shift]
        wide[:-shift] |= marks[shift:]
    return wide
