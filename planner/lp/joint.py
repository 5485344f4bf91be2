"""Programs joined into one LP, in which each state is one column."""

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp

from planner.lp import LP
from planner.lp.program import Piece


class Joint:
    """The joined `lp`. Its last columns are the states, in the order of `names`."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self.names = np.unique(np.concatenate([piece.states.name for piece in pieces]))
        own = [len(piece.lp.cost) - len(piece.states.column) for piece in pieces]
        size = sum(own) + len(self.names)
        self.states = slice(sum(own), size)
        self._columns = []
        self._rows = np.cumsum([0, *(len(piece.lp.row_lower) for piece in pieces)])
        cost, lower, upper = np.zeros(size), np.full(size, -np.inf), np.full(size, np.inf)
        self.ceiling = upper.copy()
        matrices = []
        for piece, first, count in zip(pieces, np.cumsum([0, *own]), own, strict=False):
            lp = piece.lp
            at = np.full(len(lp.cost), -1, np.int32)
            at[piece.states.column] = self.states.start + np.searchsorted(self.names, piece.states.name)
            at[at < 0] = first + np.arange(count)
            self._columns.append(at)
            cost[at] += lp.cost
            lower[at], upper[at] = np.maximum(lower[at], lp.lower), np.minimum(upper[at], lp.upper)
            self.ceiling[at] = np.minimum(self.ceiling[at], piece.ceiling)
            matrix = lp.matrix
            matrices.append(
                sp.csr_array((matrix.data, at[matrix.indices], matrix.indptr), (matrix.shape[0], size))
            )
        self.lp = LP(
            cost,
            sp.vstack(matrices, format="csr").sorted_indices(),
            np.concatenate([piece.lp.row_lower for piece in pieces]),
            np.concatenate([piece.lp.row_upper for piece in pieces]),
            lower,
            upper,
        )

    def share(self, index: int, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """One piece's part of a solution."""
        return x[self._columns[index]], y[self._rows[index] : self._rows[index + 1]]
