"""What the aggregated model proposes: a plan, the states at the blocks' ends, and a price for each."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from networks.case import Case
from networks.plan import Plan
from planner.decomposition.aggregated_model import aggregate_block, solve_aggregated
from planner.decomposition.aggregation_error import emissions_error
from planner.decomposition.horizon import Horizon
from planner.execution.tasks import Arrays, Shared, Task
from planner.methods.state_targets import settle_capacity
from planner.results.extraction import read_plan
from planner.solve_state import SolveState

TOLERANCE = 2e-4  # how short of a limit an interior point stops, in units where the peak load is about 100
_ROUGH = 1e-4  # the gap for an aggregated model whose answer only guides the next one


@dataclass(frozen=True, eq=False)
class TrialPoint:
    """`states` has each state's `value`, its `lower` and `upper` limits, whether the investment program
    decides it (`capacity`), and if so its `role`.

    For each block, `slopes` are those of its cost in its states, and `unaggregated` marks the hours modelled
    in full. `investment` is the investment program, read at these values. `shadow_prices` are those of its
    policies, and then of each block's.
    """

    states: pd.DataFrame
    slopes: list[np.ndarray]
    unaggregated: list[np.ndarray]
    investment: Arrays
    shadow_prices: list[np.ndarray]


def find_trial_point(job: SolveState, horizon: Horizon, level: int) -> TrialPoint:
    """Solve the aggregated model, with the hours grouped by the latest plan and prices."""
    net_load, price = _net_load(job.case, job.plan or job.guess), job.hints.get("price")
    travel = int(np.ceil(job.case.river().travel.max(initial=0)))
    tasks = [
        block.task(
            "coarsen",
            aggregate_block,
            net_load[block.hours],
            None if price is None else price[block.hours],
            level,
            travel,
        )
        for block in horizon.blocks
    ]
    coarse = job.run("grouping hours", tasks)
    pieces = [Shared(task.key, each) for task, each in zip(tasks, coarse, strict=True)]
    unaggregated = [each["unaggregated"] for each in coarse]

    def solve(tolerance: float, error: list[np.ndarray]) -> Arrays:
        args = (job.options.solver, tolerance, error, horizon.investment, *pieces)
        task = Task("solve the coarse model", solve_aggregated, args, horizon.aggregated_size(level))
        return job.run("coarse model", [task])[0]

    error = []
    if level and job.plan is None and not job.case.carbon_caps.empty:
        error = emissions_error(job, horizon, unaggregated, partial(solve, _ROUGH))
    answer = solve(min(job.tolerance, 2e-6) if level else _ROUGH, error)

    names = horizon.investment.value["states.name"]
    states = pd.DataFrame({key: answer[key] for key in ("value", "lower", "upper")}, answer["name"])
    states["capacity"] = states.index.isin(names)
    states["role"] = pd.Series(horizon.investment.value["states.role"], names)
    # Clear the capacities that are all but 0, and the outputs that lean on them.
    states.loc[
        (states["value"] < np.where(states["capacity"], TOLERANCE, 3 * TOLERANCE)) & (states["lower"] == 0),
        "value",
    ] = 0.0
    task = Task(
        "settle the capacity", settle_capacity, (horizon.investment, states["value"][names].to_numpy())
    )
    (investment,) = job.run("coarse model", [task])
    states.loc[names, "value"] = investment["reached"]
    job.guess = read_plan(job.case, investment)
    slopes = [answer[f"slope.{index + 1}"] for index in range(len(pieces))]
    prices = [answer[f"shadow_prices.{index}"] for index in range(len(pieces) + 1)]
    return TrialPoint(states, slopes, unaggregated, investment, prices)


def _net_load(case: Case, plan: Plan | None) -> np.ndarray:
    """Each node's load, less what the generators that follow a series can give."""
    net_load = case.demand().to_numpy(copy=True)
    for name, generator in case.generators.iterrows():
        if isinstance(generator["availability"], str):
            held = generator["initial_mw"] if plan is None else case.hourly(plan.generators[name])
            output = held * case.availability[generator["availability"]].to_numpy()
            net_load[:, case.nodes.index.get_loc(generator["node"])] -= output
    return net_load
