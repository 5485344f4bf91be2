"""The iterations of the temporal decomposition.

An aggregated model of the horizon gives a trial point: a value and a price for every state variable. With the
states priced, each block's Lagrangian subproblem gives a cut, and the Benders master problem over the cuts
gives the lower bound. With them fixed, the blocks join into a schedule, whose cost is the upper bound. While
a gap remains the aggregated model gets finer, until it is the full one.
"""

from collections.abc import Callable, Iterator

import numpy as np

from planner.decomposition.coordination import join
from planner.decomposition.horizon import Horizon
from planner.decomposition.master import block_from_cuts, solve_master
from planner.decomposition.subproblems import lagrangian_cut, schedule_block
from planner.decomposition.trial_point import TOLERANCE, TrialPoint, find_trial_point
from planner.execution.tasks import Arrays, Task
from planner.lp.bounds import Bound
from planner.lp.program import Piece
from planner.lp.state import Role
from planner.methods.monolithic import solve_whole
from planner.solve_state import SolveState

_LARGEST_AGGREGATED = 8_000_000  # variables, unless three blocks have more; memory sets this


def solve_in_blocks(job: SolveState) -> None:
    horizon = Horizon(job)
    resumed = horizon.resume(job.hints)
    if not resumed:
        job.hints = {}
    if job.plan is None:
        find_trial_point(job, horizon, 0)  # only to learn the net load, by which the hours are grouped
    passes = _Passes(job, horizon)
    for trial in _trial_points(job, horizon, _first_level(job)):
        # The priced blocks show which ramps matter. Once that is known, the schedule alone may close the gap.
        steps: list[Callable[[TrialPoint], object]] = [passes.bound, passes.schedule]
        if all(block.cuts for block in horizon.blocks):
            steps = [passes.prove, *steps] if job.upper is not None and not job.schedule else steps[::-1]
        for step in steps:
            step(trial)
            job.hints |= horizon.warm_start()
            if job.closed:
                return


def schedule_in_blocks(job: SolveState) -> None:
    """The upper pass alone, with the ramps and the level of detail that `job.hints` give."""
    horizon = Horizon(job)
    horizon.resume_ramps(job.hints)
    passes = _Passes(job, horizon)
    for trial in _trial_points(job, horizon, int(job.hints["level"])):
        passes.schedule(trial)
        job.hints |= horizon.warm_start()
        if job.schedule:
            return


def _trial_points(job: SolveState, horizon: Horizon, level: int) -> Iterator[TrialPoint]:
    """Ever finer ones. Where the aggregated model would be the full one, that is solved whole instead."""
    while horizon.aggregated_size(level) <= max(_LARGEST_AGGREGATED, 3 * horizon.blocks[0].size):
        job.hints["level"] = np.array(level)
        if horizon.exact_at(level):
            solve_whole(job)
            return
        yield find_trial_point(job, horizon, level)
        level += 1


def _first_level(job: SolveState) -> int:
    """The coarsest model that closes the gap in one round on the Western case.

    Merged hours hide some emissions, which are counted only where the plan is free.
    """
    gap, uncounted = job.options.gap, job.plan is not None and not job.case.carbon_caps.empty
    return (1 if gap >= 2e-3 else 2 if gap >= 2e-4 else 3) + uncounted


class _Passes:
    def __init__(self, job: SolveState, horizon: Horizon) -> None:
        self._job, self._horizon = job, horizon
        self._settings = (job.options.solver, job.tolerance)
        self._freed: set[str] = set()

    def schedule(self, trial: TrialPoint) -> None:
        """Run each block with its states fixed. If they cannot be joined, it takes a finer trial point."""
        job, blocks = self._job, self._horizon.blocks

        def task(index: int, values: np.ndarray, last: Arrays | None) -> Task:
            block = blocks[index]
            if last:
                block.add_cut(last)
            args = (trial.unaggregated[index], block.active, values, *self._settings)
            return block.task("schedule", schedule_block, *args)

        found = join(job, "upper bound", [block.states.name for block in blocks], trial.states["value"], task)
        if found is None:
            return
        for block, result in zip(blocks, found, strict=True):
            block.add_cut(result)
        # With the plan fixed, a block's own duals on a policy would leave out the cost of capacity.
        pieces = zip([trial.investment, *found], trial.shadow_prices, strict=True)
        job.offer_schedule([piece | {"shadow_prices": prices} for piece, prices in pieces])
        worth = job.case.hourly(job.case.discount()) * job.case.hours["weight"].to_numpy()
        worth *= np.repeat([weather.probability for weather in job.weathers], job.scales.hours)
        job.hints["price"] = np.vstack([each["dual.power_balance"] for each in found]) / worth[:, None]
        self.prove(trial)

    def bound(self, trial: TrialPoint) -> None:
        """Run each block with its states priced.

        A capacity that the aggregated model put at a limit is held there, which saves its rows. If the cuts
        then pull it away, it is free in later rounds. A store is not held: at size 0 its duals are arbitrary.
        """
        states, blocks = trial.states, self._horizon.blocks
        at_limit = (
            np.minimum(states["value"] - states["lower"], states["upper"] - states["value"]) < TOLERANCE
        )
        held = at_limit & (states["role"] == Role.CAPACITY) & ~states.index.isin(self._freed)
        ends = [states["value"].where(held, states[end]) for end in ("lower", "upper")]
        tasks = []
        for block, unaggregated, slope in zip(blocks, trial.unaggregated, trial.slopes, strict=True):
            limits = (end[block.states.name].to_numpy() for end in ends)
            tasks.append(
                block.task(
                    "bound", lagrangian_cut, unaggregated, block.active, *limits, slope, *self._settings
                )
            )
        for block, result in zip(blocks, self._job.run("lower bound", tasks), strict=True):
            block.add_cut(result)
        lowest = self.prove(trial)
        self._freed |= set(states.index[held & ~(np.abs(lowest - states["value"]) < 5 * TOLERANCE)])

    def prove(self, trial: TrialPoint) -> np.ndarray:
        """Offer the bound that the cuts so far give, and return the states' values at it."""
        lower, upper = trial.states["lower"], trial.states["upper"]
        blocks = [
            block_from_cuts(
                block.states,
                lower[block.states.name].to_numpy(),
                upper[block.states.name].to_numpy(),
                block.cuts,
            )
            for block in self._horizon.blocks
        ]
        bound, lowest = solve_master([Piece.unpack(self._horizon.investment.value), *blocks])
        self._job.offer_bound(Bound(bound * self._job.scales.money, "proven"))
        return lowest
