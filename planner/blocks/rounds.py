"""The block method's rounds.

A coarse model of the horizon proposes a value and a price for every link. With the links priced, each hourly
year gives a cut, and the cuts give the lower bound. With them fixed, the years join into a schedule, whose
cost is the upper bound. While a gap remains the coarse model gets finer, until it is the full one.
"""

import numpy as np
import pandas as pd

from planner.blocks.cuts import lower_bound, year_from_cuts
from planner.blocks.horizon import Horizon
from planner.blocks.proposal import HAIR, Proposal, propose
from planner.blocks.years import bound_year, schedule_year
from planner.job import Job
from planner.program import Piece
from planner.tasks import Arrays
from planner.whole import solve_whole

_LARGEST_COARSE = 8_000_000  # variables, unless three years have more; memory sets this


def solve_in_blocks(job: Job) -> None:
    horizon = Horizon(job)
    recalled = horizon.recall(job.hints)
    if not recalled:
        job.hints = {}
    if job.plan is None:
        propose(job, horizon, 0)  # only to learn the net load, by which the hours are grouped
    rounds = _Rounds(job, horizon)
    level = _first_level(job.options.gap)
    while horizon.coarse_size(level) <= max(_LARGEST_COARSE, 3 * horizon.years[0].size):
        if horizon.exact_at(level):
            solve_whole(job)
            return
        proposal = propose(job, horizon, level)
        # The priced years show which ramps matter. Once that is known, the schedule alone may close the gap.
        known = all(year.cuts for year in horizon.years)
        for step in (rounds.schedule, rounds.bound) if known else (rounds.bound, rounds.schedule):
            step(proposal)
            job.hints |= horizon.lessons()
            if job.closed:
                return
        level += 1


def _first_level(gap: float) -> int:
    """The coarsest model that closes this gap in one round on the Western case."""
    return 1 if gap >= 2e-3 else 2 if gap >= 2e-4 else 3


class _Rounds:
    def __init__(self, job: Job, horizon: Horizon) -> None:
        self._job, self._horizon = job, horizon
        self._settings = (job.options.solver, job.tolerance)
        self._freed: set[str] = set()

    def schedule(self, proposal: Proposal) -> None:
        """Run each year with its links fixed. Where one misses a link, its neighbour must follow it."""
        job, years, values = self._job, self._horizon.years, proposal.links["value"].copy()
        found: dict[int, Arrays] = {}
        todo, passes = list(range(len(years))), 0
        while todo:
            if (passes := passes + 1) > len(years) + 2:
                return  # two neighbours cannot agree, so it takes a finer coarse model
            tasks = []
            for index in todo:
                year = years[index]
                args = (proposal.alone[index], year.pressed, values[year.links].to_numpy(), *self._settings)
                tasks.append(year.task("schedule", schedule_year, *args))
            asked = values.copy()
            for index, result in zip(todo, job.run("upper bound", tasks), strict=True):
                year, found[index] = years[index], result
                year.learn(result)
                missed = result["reached"] != asked[year.links].to_numpy()
                values[year.links[missed]] = result["reached"][missed]
            todo = [i for i, result in found.items() if (values[years[i].links] != result["reached"]).any()]
        job.offer_schedule([proposal.investment, *found.values()])
        worth = job.case.hourly(job.case.discount()) * job.case.hours["weight"].to_numpy()
        job.hints["price"] = (
            np.vstack([each["dual.power_balance"] for each in found.values()]) / worth[:, None]
        )
        self._prove(proposal.links)

    def bound(self, proposal: Proposal) -> None:
        """Run each year with its links priced.

        A capacity that the coarse model put at a limit is held there, which saves its rows. If the cuts then
        pull it away, it is free in later rounds.
        """
        links, years = proposal.links, self._horizon.years
        at_limit = np.minimum(links["value"] - links["lower"], links["upper"] - links["value"]) < HAIR
        held = at_limit & links["capacity"] & ~links.index.isin(self._freed)
        ends = [links["value"].where(held, links[end]) for end in ("lower", "upper")]
        tasks = []
        for year, alone, slope in zip(years, proposal.alone, proposal.slopes, strict=True):
            limits = (end[year.links].to_numpy() for end in ends)
            tasks.append(year.task("bound", bound_year, alone, year.pressed, *limits, slope, *self._settings))
        for year, result in zip(years, self._job.run("lower bound", tasks), strict=True):
            year.learn(result)
        lowest = self._prove(links)
        self._freed |= set(links.index[held & ~(np.abs(lowest - links["value"]) < 5 * HAIR)])

    def _prove(self, links: pd.DataFrame) -> np.ndarray:
        lower, upper = links["lower"], links["upper"]
        years = [
            year_from_cuts(year.links, lower[year.links].to_numpy(), upper[year.links].to_numpy(), year.cuts)
            for year in self._horizon.years
        ]
        bound, lowest = lower_bound([Piece.unpack(self._horizon.investment.value), *years])
        self._job.offer_bound(bound * self._job.scales.money)
        return lowest
