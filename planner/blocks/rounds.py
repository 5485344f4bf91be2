"""The block method's rounds.

A coarse model of the horizon proposes a value and a price for every link. With the links fixed, the hourly
years join into a schedule, whose cost is the upper bound. With them priced, each year gives a cut, and the
cuts give the lower bound. While a gap remains the coarse model gets finer, until it is the full one.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from networks.plan import Plan
from planner.blocks.coarse import coarsen_year, solve_coarse
from planner.blocks.cuts import lower_bound, year_from_cuts
from planner.blocks.partition import Detail
from planner.blocks.years import bound_year, schedule_year
from planner.build import build_programs, hours_by_year
from planner.job import Job
from planner.memory import variables_per_hour
from planner.outputs import read_plan
from planner.program import Piece
from planner.tasks import Arrays, Shared, Task
from planner.whole import solve_whole


def solve_in_blocks(job: Job) -> None:
    blocks = _Blocks(job)
    level = 1
    if job.plan is None:
        blocks.propose(0)  # only to learn the net load, by which the hours are grouped
    while not all(Detail(level, len(rows)).exact for rows in blocks.rows):
        blocks.propose(level)
        blocks.schedule()
        if not job.closed:
            blocks.bound()
        if job.closed:
            return
        level += 1
    solve_whole(job)


class _Blocks:
    def __init__(self, job: Job) -> None:
        self.job, self.years, self.rows = job, list(job.case.years), hours_by_year(job.case)
        self.investment, *self.programs = build_programs(job, by_year=True)
        self.names = [program.value["links.name"] for program in self.programs]
        self.sizes = [len(rows) * variables_per_hour(job.case) for rows in self.rows]
        self.cuts: list[list[np.ndarray]] = [[] for _ in self.years]
        self.ramps = [np.zeros(len(rows), bool) for rows in self.rows]
        self.freed: set[str] = set()

    def propose(self, level: int) -> None:
        """Solve the coarse model, for `proposal` and `links`."""
        job, price = self.job, self.job.hints.get("price")
        net_load = self._net_load(job.plan or job.guess)
        tasks = [
            Task(
                f"coarsen {year}",
                coarsen_year,
                (program, net_load[rows], price if price is None else price[rows], level),
                size,
            )
            for year, program, rows, size in zip(
                self.years, self.programs, self.rows, self.sizes, strict=True
            )
        ]
        coarse = job.run("grouping hours", tasks)
        self.ramps = [known | each["alone"] for known, each in zip(self.ramps, coarse, strict=True)]
        pieces = [Shared(task.key, each) for task, each in zip(tasks, coarse, strict=True)]
        size = variables_per_hour(job.case) * sum(Detail(level, len(rows)).groups for rows in self.rows)
        args = (job.options.solver, job.tolerance / 10 if level else 1e-4, self.investment, *pieces)
        (self.proposal,) = job.run("coarse model", [Task("solve the coarse model", solve_coarse, args, size)])
        self.links = pd.DataFrame(
            {key: self.proposal[key] for key in ("value", "lower", "upper")}, self.proposal["name"]
        )

        values = self.links["value"][self.investment.value["links.name"]].to_numpy()
        task = Task(
            "cost the capacity", schedule_year, (self.investment, values, job.options.solver, job.tolerance)
        )
        (self.capacity,) = job.run("coarse model", [task])
        if self.capacity.keys() >= {"parts"}:
            job.guess = read_plan(job.case, self.capacity)

    def schedule(self) -> None:
        """Run each year with its links fixed. A year that ends off its target is the next one's start."""
        job, values = self.job, self.links["value"].copy()
        found: dict[int, Arrays] = {}
        todo = list(range(len(self.years)))
        while todo:
            tasks = [
                self._task("schedule", schedule_year, index, values[self.names[index]].to_numpy())
                for index in todo
            ]
            for index, result in zip(todo, job.run("upper bound", tasks), strict=True):
                if "cut" not in result:
                    return
                found[index] = result
                self.cuts[index].append(result["cut"])
                closing = self.programs[index].value["links.miss_cost"] > 0
                values[self.names[index][closing]] = result["reached"][closing]
            todo = [
                index
                for index, result in found.items()
                if (values[self.names[index]] != result["reached"]).any()
            ]
        self.found = found
        job.offer_schedule([self.capacity, *found.values()])
        discount = job.case.hourly(job.case.discount()) * job.case.hours["weight"].to_numpy()
        job.hints["price"] = (
            np.vstack([each["dual.power_balance"] for each in found.values()]) / discount[:, None]
        )
        self._prove()

    def bound(self) -> None:
        """Run each year with its links priced. A capacity that the coarse model put at a limit stays there."""
        links = self.links
        at_limit = np.minimum(links["value"] - links["lower"], links["upper"] - links["value"]) < 1e-4
        held = (
            at_limit & links.index.isin(self.investment.value["links.name"]) & ~links.index.isin(self.freed)
        )
        lower, upper = (links["value"].where(held, links[end]) for end in ("lower", "upper"))
        tasks = [
            self._task(
                "bound",
                bound_year,
                index,
                lower[names].to_numpy(),
                upper[names].to_numpy(),
                self.proposal[f"slope.{index + 1}"],
                self.ramps[index],
            )
            for index, names in enumerate(self.names)
        ]
        self.bounded = self.job.run("lower bound", tasks)
        for cuts, result in zip(self.cuts, self.bounded, strict=True):
            cuts.append(result["cut"])
        lowest = self._prove()
        self.freed |= set(links.index[held & ~(np.abs(lowest - links["value"]) < 1e-3)])

    def _prove(self) -> np.ndarray:
        lower, upper = self.links["lower"], self.links["upper"]
        years = [
            year_from_cuts(names, lower[names].to_numpy(), upper[names].to_numpy(), cuts)
            for names, cuts in zip(self.names, self.cuts, strict=True)
        ]
        bound, lowest = lower_bound([Piece.unpack(self.investment.value), *years])
        self.job.offer_bound(bound * self.job.scales.money)
        return lowest

    def _task(self, verb: str, function, index: int, *args: object) -> Task:
        job = self.job
        whole = (self.programs[index], *args, job.options.solver, job.tolerance)
        return Task(f"{verb} {self.years[index]}", function, whole, self.sizes[index])

    def _net_load(self, plan: Plan | None) -> np.ndarray:
        """Each node's load, less what the generators that follow a series can give."""
        case = self.job.case
        net_load = case.demand().to_numpy(copy=True)
        for name, generator in case.generators.iterrows():
            if isinstance(generator["availability"], str):
                held = generator["initial_mw"] if plan is None else case.hourly(plan.generators[name])
                output = held * case.availability[generator["availability"]].to_numpy()
                net_load[:, case.nodes.index.get_loc(generator["node"])] -= output
        return net_load
