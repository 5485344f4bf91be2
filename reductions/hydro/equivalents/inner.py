"""The lower level of the papers' bilevel fits: many candidates scheduled by one small, warm-started LP."""

from collections.abc import Sequence

import highspy
import numpy as np
import scipy.sparse as sp

from planner.execution.tasks import Arrays, SolveError, Task
from planner.execution.timing import countdown, timed
from planner.solvers.highs import Quiet
from reductions.hydro.equivalents.station import RAMP_HOURS, Station
from reductions.hydro.equivalents.training import Target
from reductions.hydro.equivalents.work import Work

_TASK_HOURS = 500  # shorter scenarios share a task
_MISS = 1e3  # times the highest price, for a reserve or an end level that is missed


def squared_errors(
    work: Work, candidates: Sequence[Sequence[Station]], target: Target, peak: float | None = None
) -> np.ndarray:
    """For each candidate, the sum of its squared errors. Hours at the `peak` share or above count twice."""
    batch = target.edges[:-1] // _TASK_HOURS
    firsts = [*np.flatnonzero(np.diff(batch, prepend=-1)), len(batch)]
    tasks = []
    for own in map(target.take, firsts[:-1], firsts[1:]):
        short = [[station.during(own.rows) for station in stations] for stations in candidates]
        size = 5 * len(own.rows) * len(candidates)
        tasks.append(Task("candidate equivalents", _errors, (short, own, peak), size))
    return np.sum([result["errors"] for result in work.run(tasks)], axis=0)


@timed
def _errors(
    candidates: list[list[Station]],
    target: Target,
    peak: float | None,
    attempt: int = 0,
    seconds: float | None = None,
) -> Arrays:
    errors, left = np.zeros(len(candidates)), countdown(seconds)
    for scenario in range(len(target.edges) - 1):
        own, rows = target.take(scenario, scenario + 1), np.arange(*target.edges[scenario : scenario + 2])
        lp, weight = InnerLP(own), own.weight * (1 if peak is None else 1 + (own.power >= peak * own.highest))
        for place, stations in enumerate(candidates):
            left()
            errors[place] += weight @ (lp.power([each.during(rows) for each in stations]) - own.power) ** 2
    return {"errors": errors}


class InnerLP:
    """The lower-level LP of one scenario, warm-started from the last basis if that has the same shape.

    A station's columns are, by hour, the flow in each segment, spill and storage.
    """

    def __init__(self, scenario: Target) -> None:
        self.scenario, self.highs = scenario, Quiet()
        self.highs.setOptionValue("threads", 1)
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # steepest edge is dear to restart
        self._basis: tuple[tuple[int, int], highspy.HighsBasis] | None = None

    def power(self, stations: Sequence[Station]) -> np.ndarray:
        """Schedule the stations for the most revenue, and return their total output in each hour."""
        scenario, lp = self.scenario, _Matrices()
        hours, weight = len(scenario.prices), scenario.weight
        miss = _MISS * max(np.abs(scenario.prices).max(), 1.0)
        output: list[tuple[float, np.ndarray]] = []
        arriving: list[np.ndarray] = []
        for station in stations:
            segments = [
                (slope, lp.columns(-weight * scenario.prices * slope, width))
                for slope, width in zip(station.slopes, station.widths, strict=True)
            ]
            release = [*(flow for _, flow in segments), lp.columns(np.zeros(hours), np.inf)]
            level = lp.columns(np.r_[np.zeros(hours - 1), -station.value], station.storage)
            moved = [*((weight, flow) for flow in release), *((-weight, flow) for flow in arriving)]
            water = weight * station.inflow + station.start * (np.arange(hours) == 0)
            lp.rows([(1, level), (-1, np.r_[-1, level[:-1]]), *moved], water, water)
            lp.rows([(1, level[-1:]), (1, lp.columns(np.array([miss]), np.inf))], station.end, np.inf)
            if np.any(station.least):
                lp.rows([(1, flow) for flow in release], station.must_release, np.inf)
            for name, share in station.ramps.items():
                lag, step = RAMP_HOURS[name], share * station.capacity
                earlier = [(-slope, flow[:-lag]) for slope, flow in segments]
                lp.rows([*((slope, flow[lag:]) for slope, flow in segments), *earlier], -step, step)
            output += segments
            arriving = release if station.feeds_next else []
        if scenario.up:
            most = sum(station.capacity for station in stations) - scenario.up
            lp.rows([*output, (-1, lp.columns(miss * weight, np.inf))], -np.inf, most)
        if scenario.down:
            least = scenario.down + sum(station.floor_mw for station in stations)
            lp.rows([*output, (1, lp.columns(miss * weight, np.inf))], least, np.inf)
        x = self._solve(lp)
        return np.sum([slope * x[flow] for slope, flow in output], axis=0)

    def _solve(self, lp: "_Matrices") -> np.ndarray:
        highs, cost, upper, low, high = self.highs, *map(np.concatenate, (lp.cost, lp.upper, lp.low, lp.high))
        value, row, column = (np.concatenate(each) for each in zip(*lp.entries, strict=True))
        shape = len(low), len(cost)
        matrix = sp.csc_array((value[column >= 0], (row[column >= 0], column[column >= 0])), shape)
        sizes, zeros = (len(cost), len(low), matrix.nnz, 1, 1, 0.0), np.zeros(len(cost))
        by_column = matrix.indptr[:-1], matrix.indices, matrix.data
        for warm in (True, False):
            highs.passModel(*sizes, cost, zeros, upper, low, high, *by_column, zeros.astype(np.int32))
            if warm and self._basis and self._basis[0] == shape:
                highs.setBasis(self._basis[1])
            highs.run()
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                self._basis = shape, highs.getBasis()
                return np.array(highs.getSolution().col_value)
        raise SolveError(f"A candidate equivalent could not be scheduled ({highs.getModelStatus().name}).")


class _Matrices:
    def __init__(self) -> None:
        self.cost: list[np.ndarray] = []
        self.upper: list[np.ndarray] = []
        self.low: list[np.ndarray] = []
        self.high: list[np.ndarray] = []
        self.entries: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []

    def columns(self, cost: np.ndarray, upper: float) -> np.ndarray:
        first = sum(map(len, self.cost))
        self.cost.append(cost)
        self.upper.append(np.full(len(cost), upper, float))
        return first + np.arange(len(cost))

    def rows(
        self,
        terms: Sequence[tuple[float | np.ndarray, np.ndarray]],
        low: float | np.ndarray,
        high: float | np.ndarray,
    ) -> None:
        """Add a block of rows. A term whose column is -1 is left out."""
        count = len(terms[0][1])
        rows = sum(map(len, self.low)) + np.arange(count)
        self.entries += [(np.full(count, factor, float), rows, columns) for factor, columns in terms]
        self.low.append(np.full(count, low, float))
        self.high.append(np.full(count, high, float))
