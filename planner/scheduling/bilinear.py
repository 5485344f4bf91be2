"""The NLP of Larsson and Lindberg, section 5.3: segments in flow, whose slopes follow two storages."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy.sparse as sp

from networks.hydro.stations import Station
from planner.execution.tasks import OutOfTime
from planner.hydro.linearisation import Linearisation
from planner.hydro.planes import corners, hull_slopes
from planner.lp import LP
from planner.lp.certificates import FEASIBILITY, violation
from planner.lp.program import Program
from planner.scheduling.market import BEST_SO_FAR, HEAD_POWER, Market, Outcome, Solved, positions, with_fixed
from planner.scheduling.successive import relaxation

if TYPE_CHECKING:
    from planner.formulation.model import Labels, Model
    from planner.formulation.water import Water

_LEVELS = 7  # of each reservoir, at which the slopes are fitted


def schedule_bilinear(market: Market) -> Outcome:
    """Schedule by solving the bilinear model to a local optimum with IPOPT."""
    fits = [fit_segments(each, market.scales.storage_ceiling) for each in market.production.stations.values()]
    most = max(each.shape[1] for each in fits)
    fit = np.stack([np.pad(each, [(0, 0), (0, most - each.shape[1])]) for each in fits], axis=1)
    program = market.build(Linearisation("open"), partial(_add_segments, market, fit))
    products = _Products(market, program, fit)

    # The start has the slopes of the first hour. With its storage held, it is a point of the NLP.
    initial = market.case.dams["initial_storage"].to_numpy()
    x = np.zeros(len(program.lp.cost))
    x[products.storage] = initial / program.columns.unit[program.columns.slot[products.storage]]
    x = market.solve(program, products.with_slopes_of(x)).x
    market.tell("non-linear model")
    try:
        status, found, y = _ipopt(program.lp, products, x, market.left())
    except OutOfTime:
        status, found, y = "Maximum_WallTime_Exceeded", x, np.zeros(len(program.lp.row_lower))
    market.solves += 1
    feasible = violation(products.with_slopes_of(found), found) <= FEASIBILITY
    best = Solved(market, program, found, y, products.at(found))
    if feasible and status in ("Solve_Succeeded", "Solved_To_Acceptable_Level"):
        return Outcome("local", best, "IPOPT found a local optimum of the bilinear model.")

    lp = with_fixed(products.with_slopes_of(x), products.storage, x[products.storage])
    answer = market.solve(program, lp, timed=False)
    start = Solved(market, program, answer.x, answer.y, products.at(answer.x))
    best = best if feasible and best.cost < start.cost else start
    bound = relaxation(market, timed=False)[1]
    if status == "Maximum_WallTime_Exceeded":
        return Outcome("time_limit", best, BEST_SO_FAR, bound)
    return Outcome(
        "failed", best, f"IPOPT ended with {status}. This is the best schedule before that.", bound
    )


def fit_segments(station: Station, full: np.ndarray) -> np.ndarray:
    """Fit a station's segments: rows of width, slope at no storage, and its change with each storage.

    The segments end at the corners of the curve's concave outline. Their slopes are fitted by least squares,
    and the last is then lowered until the power at full flow is nowhere above the truth.
    """
    sizes = np.array([full[station.home], full[station.below] * (station.below >= 0)])
    flows = station.flows
    flows = flows[np.r_[corners(hull_slopes(flows, station.power(flows, *sizes / 2))), True]]
    shares = np.mgrid[:_LEVELS, :_LEVELS].reshape(2, -1).T / (_LEVELS - 1)
    above, below = (shares * sizes).T
    power, width = station.power(flows, above[:, None], below[:, None]), np.diff(flows)
    terms = np.column_stack([np.ones(len(shares)), shares])
    slopes = np.linalg.lstsq(terms, np.diff(power) / width)[0]
    slopes[0, -1] -= max((terms @ slopes @ width - power[:, -1]).max(), 0) / width[-1]
    return np.vstack([width, slopes[0], slopes[1:] / np.where(sizes > 0, sizes, np.inf)[:, None]])


def _add_segments(market: Market, fit: np.ndarray, model: "Model", water: "Water", hydro: "Labels") -> None:
    own, (width, slope) = market.production.has_head, fit[:2]
    coords = [model.hours, pd.RangeIndex(own.sum(), name="station")]
    by_segment = [*coords, pd.RangeIndex(width.shape[1], name="segment")]
    flow = model.variable("segment_flow", by_segment, model.scales.flow, upper=width, where=width > 0)
    model.constrain("segments", coords, model.scales.flow, [(1, flow), (-1, water.turbine_flow[:, own])], "=")
    model.constrain(HEAD_POWER, coords, model.scales.power, [(1, hydro[:, own]), (-slope, flow)], "<=")


class _Products:
    """The bilinear terms of the limits on power: `value` x the columns `flow` x `stock`, in `row`."""

    def __init__(self, market: Market, program: Program, fit: np.ndarray) -> None:
        production, own, hours = market.production, market.production.has_head, len(market.prices)
        self._lp, self.storage = program.lp, positions(program.columns, "storage", hours)
        stocks = np.stack([self.storage[:, each[own]] for each in (production.home, production.below)])
        row, flow, stock, value = np.broadcast_arrays(
            positions(program.rows, HEAD_POWER, hours)[..., None],
            positions(program.columns, "segment_flow", hours),
            stocks[..., None],
            -fit[2:, None],
        )
        used = (flow >= 0) & (value != 0)
        self.row, self.flow, self.stock = row[used], flow[used], stock[used]
        unit = program.columns.unit[program.columns.slot]
        self.value = value[used] * unit[self.flow] * unit[self.stock] / market.scales.power

    def at(self, x: np.ndarray) -> np.ndarray:
        return np.bincount(self.row, self.value * x[self.flow] * x[self.stock], len(self._lp.row_lower))

    def with_slopes_of(self, x: np.ndarray) -> LP:
        more = sp.csr_array((self.value * x[self.stock], (self.row, self.flow)), self._lp.matrix.shape)
        return replace(self._lp, matrix=sp.csr_array(self._lp.matrix + more))


def _ipopt(
    lp: LP, products: _Products, start: np.ndarray, seconds: float | None
) -> tuple[str, np.ndarray, np.ndarray]:
    import casadi

    x, count = casadi.MX.sym("x", len(lp.cost)), len(products.row)
    rows = casadi.mtimes(casadi.DM(sp.csc_matrix(lp.matrix)), x)
    if count:
        into = sp.csc_matrix((products.value, (products.row, np.arange(count))), (len(lp.row_lower), count))
        rows += casadi.mtimes(casadi.DM(into), x[products.flow.tolist()] * x[products.stock.tolist()])
    options: Any = {"print_level": 0, "sb": "yes", "mu_strategy": "adaptive", "nlp_scaling_method": "none"}
    options |= {"tol": 1e-8, "constr_viol_tol": 1e-8, "bound_relax_factor": 1e-10}
    if seconds is not None:
        options["max_wall_time"] = seconds
    problem: Any = {"x": x, "f": casadi.dot(casadi.DM(lp.cost), x), "g": rows}
    solver = casadi.nlpsol("bilinear", "ipopt", problem, {"ipopt": options, "print_time": False})
    answer = solver(x0=start, lbx=lp.lower, ubx=lp.upper, lbg=lp.row_lower, ubg=lp.row_upper)
    found = np.array(answer["x"]).ravel().clip(lp.lower, lp.upper)
    return solver.stats()["return_status"], found, -np.array(answer["lam_g"]).ravel()
