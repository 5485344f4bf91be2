"""HiGHS: simplex for small LPs, and its interior-point method for large ones."""

from typing import Any

import highspy
import numpy as np

from planner.lp import LP, Solution

_SIMPLEX_COLUMNS = 60_000
Settings = dict[str, bool | float | str]


class Quiet(highspy.Highs):
    """A `Highs` that prints no banner, and shares no thread pool with other users of HiGHS."""

    def enableCallbacks(self) -> None:
        """Turn output off. The constructor calls this before it prints the banner."""
        self.setOptionValue("output_flag", False)
        super().enableCallbacks()

    def run(self) -> highspy.HighsStatus:
        """Solve, resetting the global thread pool before and after.

        HiGHS refuses a solve that asks for another number of threads than its existing pool has.
        """
        self.resetGlobalScheduler(True)
        try:
            return super().run()
        finally:
            self.resetGlobalScheduler(True)


def solve(
    lp: LP, *, tolerance: float, seconds: float | None = None, settings: Settings | None = None
) -> Solution:
    """Solve an LP. `settings` are further options of HiGHS."""
    options: Settings = {}
    if len(lp.cost) > _SIMPLEX_COLUMNS:
        options |= {"solver": "ipm", "run_crossover": "choose", "ipm_optimality_tolerance": tolerance}
    highs = _load(lp, seconds, options | (settings or {}))
    highs.run()
    return _claim(highs)


def solve_integer(
    lp: LP, whole: np.ndarray, start: np.ndarray, gap: float, seconds: float | None
) -> tuple[Solution, float]:
    """Solve a MILP from the solution `start`. Returns the solution and the MIP gap."""
    highs = _load(lp, seconds, {"mip_rel_gap": gap})
    highs.changeColsIntegrality(len(whole), whole.astype(np.int32), np.ones(len(whole), np.uint8))
    highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    highs.HandleUserInterrupt = True
    search = highs.startSolve()  # in a thread, as a search may have no end in sight and Ctrl-C must stop it
    try:
        search.join()
    finally:
        highs.cancelSolve()
    return _claim(highs), highs.getInfo().mip_gap


def _load(lp: LP, seconds: float | None, settings: Settings) -> highspy.Highs:
    options: Settings = {"output_flag": False, "threads": 1}
    if seconds is not None:
        options["time_limit"] = float(seconds)
    highs = Quiet()
    for name, value in (options | settings).items():
        highs.setOptionValue(name, value)
    rows, columns = lp.matrix.shape
    nothing = np.zeros(0, np.int32)
    highs.addCols(columns, lp.cost, lp.lower, lp.upper, 0, nothing, nothing, np.zeros(0))
    matrix = lp.matrix
    highs.addRows(
        rows, lp.row_lower, lp.row_upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
    )
    return highs


def _claim(highs: highspy.Highs) -> Solution:
    rows, columns = highs.getNumRow(), highs.getNumCol()
    answer, info, known = highs.getSolution(), highs.getInfo(), highspy.HighsModelStatus
    x = np.array(answer.col_value) if answer.value_valid else np.full(columns, np.nan)
    y = np.array(answer.row_dual) if answer.dual_valid else np.zeros(rows)
    iterations = info.simplex_iteration_count + info.ipm_iteration_count
    names: Any = {known.kOptimal: "solved", known.kTimeLimit: "time_limit", known.kInfeasible: "infeasible"}
    return Solution(names.get(highs.getModelStatus(), "stalled"), x, y, iterations)
