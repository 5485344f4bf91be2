"""PIQP, an interior-point solver with a sparse LDLᵀ factor. It cannot be interrupted."""

import numpy as np
import piqp
import scipy.sparse as sp

from planner.lp import LP, Solution

_LONGEST = 600  # entries; PIQP crashes or stalls on much longer rows and columns


def solve(lp: LP, *, tolerance: float, seconds: float | None = None) -> Solution:
    """Solve an LP, with its dense rows and columns split. `seconds` is ignored."""
    rows, columns = lp.matrix.shape
    split = _split_rows(_split_columns(lp))
    equal = split.row_lower == split.row_upper
    solver = piqp.SparseSolver()
    settings = solver.settings
    settings.kkt_solver = piqp.KKTSolver.sparse_ldlt
    settings.max_iter = 400
    settings.eps_abs, settings.eps_rel = 1e-7, 1e-11
    settings.eps_duality_gap_abs, settings.eps_duality_gap_rel = 1e-9, tolerance
    size = len(split.cost)
    solver.setup(
        sp.csc_matrix((size, size)),
        split.cost,
        sp.csc_matrix(split.matrix[equal]),
        split.row_lower[equal],
        sp.csc_matrix(split.matrix[~equal]),
        split.row_lower[~equal],
        split.row_upper[~equal],
        split.lower,
        split.upper,
    )
    status, answer = solver.solve(), solver.result
    y = np.empty(len(equal))
    y[equal], y[~equal] = -answer.y, answer.z_l - answer.z_u
    x = np.array(answer.x[:columns])
    # Its claims of infeasibility are not reliable enough to act on.
    return Solution("solved" if status == piqp.PIQP_SOLVED else "stalled", x, y[:rows], answer.info.iter)


def _pieces(matrix: sp.csr_array) -> tuple[sp.csr_array, np.ndarray]:
    """Cut each long row into pieces. The first stays in place; the rest follow, with their row's number."""
    length = np.diff(matrix.indptr)
    row = np.repeat(np.arange(len(length)), length)
    piece = (np.arange(matrix.nnz) - matrix.indptr[row]) // _LONGEST
    extra = np.maximum(length - 1, 0) // _LONGEST
    moved = np.where(piece > 0, len(length) + (np.cumsum(extra) - extra)[row] + piece - 1, row)
    shape = (len(length) + extra.sum(), matrix.shape[1])
    return sp.csr_array((matrix.data, (moved, matrix.indices)), shape), np.repeat(
        np.arange(len(length)), extra
    )


def _split_columns(lp: LP) -> LP:
    """Split each dense column into copies, with rows that make them equal."""
    pieces, origin = _pieces(sp.csr_array(lp.matrix.T))
    count, columns = len(origin), len(lp.cost)
    ties = sp.hstack([-sp.eye_array(columns, format="csr")[origin], sp.eye_array(count)])
    return _extended(lp, sp.vstack([pieces.T, ties]), count)


def _split_rows(lp: LP) -> LP:
    """Split each dense row into partial sums."""
    pieces, origin = _pieces(lp.matrix)
    sums = sp.vstack([sp.eye_array(len(lp.row_lower), format="csc")[:, origin], -sp.eye_array(len(origin))])
    return _extended(lp, sp.hstack([pieces, sums]), len(origin))


def _extended(lp: LP, matrix: sp.sparray, count: int) -> LP:
    """The LP with `count` more free columns and as many rows that equal 0."""
    zero, free = np.zeros(count), np.full(count, np.inf)
    return LP(
        np.r_[lp.cost, zero],
        sp.csr_array(matrix),
        np.r_[lp.row_lower, zero],
        np.r_[lp.row_upper, zero],
        np.r_[lp.lower, -free],
        np.r_[lp.upper, free],
    )
