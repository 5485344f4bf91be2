"""What the coarse model proposes: a plan, the states at the years' ends, and a price for each."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from networks.case import Case
from networks.plan import Plan
from planner.decomposition.aggregated_model import coarsen_year, solve_coarse
from planner.decomposition.aggregation_error import hidden_emissions
from planner.decomposition.horizon import Horizon
from planner.decomposition.state_targets import settle_capacity
from planner.execution.tasks import Arrays, Shared, Task
from planner.results.extraction import read_plan
from planner.solve_state import SolveState

TOLERANCE = 2e-4  # how short of a limit an interior point stops, in units where the peak load is about 100
_ROUGH = 1e-4  # the gap for a coarse model whose answer only guides the next one


@dataclass(frozen=True, eq=False)
class Proposal:
    """`links` has each link's `value`, its `lower` and `upper` limits, and whether it is a `capacity`.

    For each year, `slopes` are those of its cost in its links, and `alone` marks the hours modelled in full.
    `investment` is the investment program, read at these values. `shadow_prices` are those of its policies,
    and then of each year's.
    """

    links: pd.DataFrame
    slopes: list[np.ndarray]
    alone: list[np.ndarray]
    investment: Arrays
    shadow_prices: list[np.ndarray]


def propose(job: SolveState, horizon: Horizon, level: int) -> Proposal:
    """Solve the coarse model, with the hours grouped by the latest plan and prices."""
    net_load, price = _net_load(job.case, job.plan or job.guess), job.hints.get("price")
    travel = int(np.ceil(job.case.river().travel.max(initial=0)))
    tasks = [
        year.task(
            "coarsen",
            coarsen_year,
            net_load[year.hours],
            None if price is None else price[year.hours],
            level,
            travel,
        )
        for year in horizon.years
    ]
    coarse = job.run("grouping hours", tasks)
    pieces = [Shared(task.key, each) for task, each in zip(tasks, coarse, strict=True)]
    alone = [each["alone"] for each in coarse]

    def solve(tolerance: float, hidden: list[np.ndarray]) -> Arrays:
        args = (job.options.solver, tolerance, hidden, horizon.investment, *pieces)
        task = Task("solve the coarse model", solve_coarse, args, horizon.coarse_size(level))
        return job.run("coarse model", [task])[0]

    hidden = []
    if level and job.plan is None and not job.case.carbon_caps.empty:
        hidden = hidden_emissions(job, horizon, alone, partial(solve, _ROUGH))
    answer = solve(min(job.tolerance, 2e-6) if level else _ROUGH, hidden)

    names = horizon.investment.value["links.name"]
    links = pd.DataFrame({key: answer[key] for key in ("value", "lower", "upper")}, answer["name"])
    links["capacity"] = links.index.isin(names)
    # Clear the capacities that are all but 0, and the outputs that lean on them.
    links.loc[
        (links["value"] < np.where(links["capacity"], TOLERANCE, 3 * TOLERANCE)) & (links["lower"] == 0),
        "value",
    ] = 0.0
    task = Task(
        "settle the capacity", settle_capacity, (horizon.investment, links["value"][names].to_numpy())
    )
    (investment,) = job.run("coarse model", [task])
    links.loc[names, "value"] = investment["reached"]
    job.guess = read_plan(job.case, investment)
    slopes = [answer[f"slope.{index + 1}"] for index in range(len(pieces))]
    prices = [answer[f"shadow_prices.{index}"] for index in range(len(pieces) + 1)]
    return Proposal(links, slopes, alone, investment, prices)


def _net_load(case: Case, plan: Plan | None) -> np.ndarray:
    """Each node's load, less what the generators that follow a series can give."""
    net_load = case.demand().to_numpy(copy=True)
    for name, generator in case.generators.iterrows():
        if isinstance(generator["availability"], str):
            held = generator["initial_mw"] if plan is None else case.hourly(plan.generators[name])
            output = held * case.availability[generator["availability"]].to_numpy()
            net_load[:, case.nodes.index.get_loc(generator["node"])] -= output
    return net_load
