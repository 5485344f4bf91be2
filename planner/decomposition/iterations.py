"""The block method's rounds.

A coarse model of the horizon proposes a value and a price for every link. With the links priced, each hourly
year gives a cut, and the cuts give the lower bound. With them fixed, the years join into a schedule, whose
cost is the upper bound. While a gap remains the coarse model gets finer, until it is the full one.
"""

from collections.abc import Callable, Iterator

import numpy as np

from planner.decomposition.coordination import join
from planner.decomposition.horizon import Horizon
from planner.decomposition.master import lower_bound, year_from_cuts
from planner.decomposition.subproblems import bound_year, schedule_year
from planner.decomposition.trial_point import TOLERANCE, Proposal, propose
from planner.execution.tasks import Arrays, Task
from planner.lp.program import Piece
from planner.methods.monolithic import solve_whole
from planner.solve_state import SolveState

_LARGEST_COARSE = 8_000_000  # variables, unless three years have more; memory sets this


def solve_in_blocks(job: SolveState) -> None:
    horizon = Horizon(job)
    recalled = horizon.recall(job.hints)
    if not recalled:
        job.hints = {}
    if job.plan is None:
        propose(job, horizon, 0)  # only to learn the net load, by which the hours are grouped
    rounds = _Rounds(job, horizon)
    for proposal in _proposals(job, horizon, _first_level(job)):
        # The priced years show which ramps matter. Once that is known, the schedule alone may close the gap.
        steps: list[Callable[[Proposal], object]] = [rounds.bound, rounds.schedule]
        if all(year.cuts for year in horizon.years):
            steps = [rounds.prove, *steps] if job.upper is not None and not job.schedule else steps[::-1]
        for step in steps:
            step(proposal)
            job.hints |= horizon.lessons()
            if job.closed:
                return


def schedule_in_blocks(job: SolveState) -> None:
    """The upper pass alone, with the ramps and the level of detail that `job.hints` give."""
    horizon = Horizon(job)
    horizon.recall_ramps(job.hints)
    rounds = _Rounds(job, horizon)
    for proposal in _proposals(job, horizon, int(job.hints["level"])):
        rounds.schedule(proposal)
        job.hints |= horizon.lessons()
        if job.schedule:
            return


def _proposals(job: SolveState, horizon: Horizon, level: int) -> Iterator[Proposal]:
    """Ever finer ones. Where the coarse model would be the full one, that is solved whole instead."""
    while horizon.coarse_size(level) <= max(_LARGEST_COARSE, 3 * horizon.years[0].size):
        job.hints["level"] = np.array(level)
        if horizon.exact_at(level):
            solve_whole(job)
            return
        yield propose(job, horizon, level)
        level += 1


def _first_level(job: SolveState) -> int:
    """The coarsest model that closes the gap in one round on the Western case.

    Merged hours hide some emissions, which are counted only where the plan is free.
    """
    gap, uncounted = job.options.gap, job.plan is not None and not job.case.carbon_caps.empty
    return (1 if gap >= 2e-3 else 2 if gap >= 2e-4 else 3) + uncounted


class _Rounds:
    def __init__(self, job: SolveState, horizon: Horizon) -> None:
        self._job, self._horizon = job, horizon
        self._settings = (job.options.solver, job.tolerance)
        self._freed: set[str] = set()

    def schedule(self, proposal: Proposal) -> None:
        """Run each year with its links fixed. If they cannot be joined, it takes a finer coarse model."""
        job, years = self._job, self._horizon.years

        def task(index: int, values: np.ndarray, last: Arrays | None) -> Task:
            year = years[index]
            if last:
                year.learn(last)
            args = (proposal.alone[index], year.pressed, values, *self._settings)
            return year.task("schedule", schedule_year, *args)

        found = join(job, "upper bound", [year.links for year in years], proposal.links["value"], task)
        if found is None:
            return
        for year, result in zip(years, found, strict=True):
            year.learn(result)
        # With the plan fixed, a year's own duals on a policy would leave out the cost of capacity.
        pieces = zip([proposal.investment, *found], proposal.shadow_prices, strict=True)
        job.offer_schedule([piece | {"shadow_prices": prices} for piece, prices in pieces])
        worth = job.case.hourly(job.case.discount()) * job.case.hours["weight"].to_numpy()
        worth *= np.repeat([weather.probability for weather in job.weathers], job.scales.hours)
        job.hints["price"] = np.vstack([each["dual.power_balance"] for each in found]) / worth[:, None]
        self.prove(proposal)

    def bound(self, proposal: Proposal) -> None:
        """Run each year with its links priced.

        A capacity that the coarse model put at a limit is held there, which saves its rows. If the cuts then
        pull it away, it is free in later rounds. A store is not held: at size 0 its duals are arbitrary.
        """
        links, years = proposal.links, self._horizon.years
        at_limit = np.minimum(links["value"] - links["lower"], links["upper"] - links["value"]) < TOLERANCE
        held = at_limit & links["capacity"] & ~links.index.isin(self._freed)
        held &= ~links.index.str.startswith(("storage_", "allowance"))
        ends = [links["value"].where(held, links[end]) for end in ("lower", "upper")]
        tasks = []
        for year, alone, slope in zip(years, proposal.alone, proposal.slopes, strict=True):
            limits = (end[year.links].to_numpy() for end in ends)
            tasks.append(year.task("bound", bound_year, alone, year.pressed, *limits, slope, *self._settings))
        for year, result in zip(years, self._job.run("lower bound", tasks), strict=True):
            year.learn(result)
        lowest = self.prove(proposal)
        self._freed |= set(links.index[held & ~(np.abs(lowest - links["value"]) < 5 * TOLERANCE)])

    def prove(self, proposal: Proposal) -> np.ndarray:
        """Offer the bound that the cuts so far give, and return the links' values at it."""
        lower, upper = proposal.links["lower"], proposal.links["upper"]
        years = [
            year_from_cuts(year.links, lower[year.links].to_numpy(), upper[year.links].to_numpy(), year.cuts)
            for year in self._horizon.years
        ]
        bound, lowest = lower_bound([Piece.unpack(self._horizon.investment.value), *years])
        self._job.offer_bound(bound * self._job.scales.money)
        return lowest
