"""The Benders master problem: the investment program, with each block's operations replaced by its cuts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from planner.lp import LP
from planner.lp.certificates import dual_bound
from planner.lp.joint import Joint
from planner.lp.program import Piece
from planner.lp.state import States
from planner.solvers import highs


def block_from_cuts(
    states: States, lower: np.ndarray, upper: np.ndarray, cuts: Sequence[np.ndarray]
) -> Piece:
    """A block as one variable, its cost, which is at least each cut: a constant, then each state's slope."""
    constant, slope = np.array(cuts)[:, 0], np.array(cuts)[:, 1:]
    ends = np.stack([slope * lower, slope * upper])
    least, most = (
        (constant + ends.min(axis=0).sum(axis=1)).max(),
        (constant + ends.max(axis=0).sum(axis=1)).max(),
    )
    lp = LP(
        np.r_[np.zeros(len(lower)), 1.0],
        sp.csr_array(np.column_stack([-slope, np.ones(len(cuts))])),
        constant,
        np.full(len(cuts), np.inf),
        np.r_[lower, least],
        np.r_[upper, np.inf],
    )
    return Piece(lp, np.r_[upper, most], replace(states, column=np.arange(len(lower))))


def solve_master(pieces: Sequence[Piece]) -> tuple[float, np.ndarray]:
    """The bound, and the states' values at which the cuts are lowest, in the order of their sorted names."""
    joint = Joint(pieces)
    claim = highs.solve(joint.lp, tolerance=1e-9)
    return dual_bound(joint.lp, joint.ceiling, claim.y), claim.x[joint.states]
