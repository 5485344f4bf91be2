"""The price-taker model of a river: its LPs, and the true revenue of their solutions."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from networks.case import Case
from planner.execution.tasks import Progress
from planner.hydro.linearisation import ENVELOPE, Linearisation, flow_range
from planner.hydro.production import Production
from planner.lp import LP
from planner.lp.program import Axis, Program
from planner.lp.scaling import Scales
from planner.options import Options
from planner.results.extraction import Schedule
from planner.results.result import Status
from planner.solvers import Answer, solve_lp

HEAD_POWER = "head_power"  # the rows by hour and station with which a head model limits output
BEST_SO_FAR = "The time limit passed. This is the best schedule so far."
_SIMPLEX_ROWS = 5000  # above this, the simplex method is slow on many planes that are nearly alike


class Market:
    """Builds and solves the LPs of a river that trades at given prices.

    Costs are negative revenues, because the formulation minimises. `left` returns the time left.
    """

    def __init__(
        self,
        case: Case,
        prices: np.ndarray,
        options: Options,
        left: Callable[[], float | None],
        progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self._progress = progress
        self.case, self.prices, self.options, self.left = case, prices, options, left
        self.production, self.solves = Production(case), 0
        self.size = case.dams["max_mw"].to_numpy()
        self.worth = case.hours["weight"].to_numpy()[:, None] * prices
        self.scales = self._scales()

    def _scales(self) -> Scales:
        """The model's scaling. With no load, the unit of power comes from the dams and their water."""
        case, scales = self.case, Scales.of(self.case)
        most = flow_range(case, scales)
        peak = np.fmin(self.size, np.abs(self.production.curves.flow) * most).sum()
        if np.isnan(self.size).any():
            flood = scales.release_ceiling.sum() / (scales.least_weight * case.volume_per_flow_hour)
            planes = ENVELOPE.planes(case, scales)
            flow = case.dams["max_turbine_flow"].fillna(flood).to_numpy()
            storage = scales.storage_ceiling[self.production.home]
            top = abs(planes.constant) + abs(planes.per_flow) * flow + abs(planes.per_storage) * storage
            scales = Scales.of(case, peak)
            return replace(scales, power_ceiling=max(scales.power_ceiling, float(top.max())))
        return Scales.of(case, max(peak, self.size.max()))

    def build(self, linearisation: Linearisation, head_model: Any = None) -> Program:
        """Build the LP with this linearisation, and with any rows that `head_model` adds."""
        from planner.formulation import market_program

        return market_program(self.case, self.scales, self.prices, linearisation, head_model)

    def tell(self, stage: str) -> None:
        """Report progress."""
        if self._progress:
            self._progress(Progress(stage))

    def solve(self, program: Program, lp: LP | None = None, timed: bool = True, **more: Any) -> Answer:
        """Solve a program, or `lp` in place of its LP. The time limit applies only if `timed`."""
        self.solves += 1
        self.tell(f"linear model {self.solves}")
        lp, solver, tolerance = lp or program.lp, self.options.solver, 1e-8
        if self.production.nonlinear.any():
            tolerance = float(np.clip(self.options.gap / 100, 1e-9, 1e-5))
            solver = "interior" if solver == "auto" and len(lp.row_lower) > _SIMPLEX_ROWS else solver
        return solve_lp(
            lp, program.ceiling, solver, tolerance, seconds=self.left() if timed else None, **more
        )

    def at(self, assets: str) -> np.ndarray:
        """What a MW earns in each hour at each of the `dams` or `pumps`."""
        return self.worth[:, self.case.nodes.index.get_indexer(getattr(self.case, assets)["node"])]


@dataclass(frozen=True, eq=False)
class Solved:
    """A feasible solution `x` of a market's program, and its duals `y`."""

    market: Market
    program: Program
    x: np.ndarray
    y: np.ndarray
    extra: np.ndarray | float = 0.0  # what a non-linear head model adds to each row

    @cached_property
    def schedule(self) -> Schedule:
        """The solution as a schedule, in the case's units."""
        read = self.program.read(self.x, self.y)
        if "value.production_missed" in read:  # a chord can fall below 0 where a head curve does not
            read["value.production_missed"][:, self.market.production.has_head] = 0
        return Schedule(self.market.case, [{}, read])

    @property
    def cost(self) -> float:
        """The model's own objective, in money."""
        return float(self.program.lp.cost @ self.x * self.program.money)

    @cached_property
    def wanted(self) -> np.ndarray:
        """By hour and dam: its output where that is less than its water allows, or else infinity."""
        program, hydro = self.program, self.schedule.hourly("value.hydro", len(self.market.size))
        slack = program.lp.row_upper - program.lp.matrix @ self.x - self.extra
        binds = program.rows.spread((slack < 1e-4) + 0.0, len(hydro), ("production", HEAD_POWER))
        bound = np.zeros(hydro.shape, bool)
        if "production" in binds:
            bound |= binds["production"].any(axis=2)
        if HEAD_POWER in binds:
            bound[:, self.market.production.has_head] = binds[HEAD_POWER] > 0
        return np.where(bound, np.inf, hydro)

    @cached_property
    def true_cost(self) -> float:
        """The cost with each dam's true power in place of the model's."""
        market, water, shape = self.market, self.schedule.water(), (len(self.market.size),)
        true = market.production.power(*map(np.asarray, (water.flow, water.storage, water.spill)))
        output = np.fmin(np.minimum(true.clip(0), self.wanted), market.size)
        read = self.program.columns.spread(self.x, len(true), ("production_missed",))
        missed = read.get("production_missed", 0) * market.scales.power - (-true).clip(0)
        fine = 2 * market.case.settings.value_of_lost_load * self.schedule.weight
        gain = market.at("dams") * (output - self.schedule.hourly("value.hydro", *shape)) + fine * missed
        return self.cost - float(gain.sum())


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a head model found. `lower` is a proven bound on the cost, and `gap` a solver's own claim."""

    status: Status
    solved: Solved | None
    message: str = ""
    lower: float | None = None
    gap: float | None = None


def positions(axis: Axis, name: str, hours: int) -> np.ndarray:
    """Where each element of a family is on an axis, or -1."""
    return axis.spread(np.arange(len(axis.slot)) + 1.0, hours, (name,))[name].astype(int) - 1


def with_fixed(lp: LP, columns: np.ndarray, values: np.ndarray) -> LP:
    """The LP with these columns fixed at these values."""
    lower, upper = lp.lower.copy(), lp.upper.copy()
    lower[columns] = upper[columns] = values
    return replace(lp, lower=lower, upper=upper)
