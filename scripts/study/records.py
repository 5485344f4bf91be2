"""The little of a solve that the tables and pictures need."""

import numpy as np
import pandas as pd

from networks import Case
from planner import Decomposition, Options, Result
from planner.execution.tasks import InProcess
from planner.lp.program import Piece
from planner.methods.build import build_programs
from planner.solve_state import SolveState

from ..common import Record, Unready
from .parts import DAM

WEEKS = 52


def result_record(result: Result, what: str) -> Record:
    """A stalled solve is kept with its bounds, as it would stall again. A fault is worth another try."""
    if result.cost is None or result.status in ("failed", "time_limit"):
        raise Unready(f"{what}: {result.message or result.status}")
    return {
        "status": result.status,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "seconds": round(result.seconds, 1),
        "costs": {part: round(amount) for part, amount in result.costs.items()},
        "totals": {"lost_load_mwh": round(result.totals["lost_load_mwh"], 1)},
    }


def as_result(record: Record) -> Result:
    return Result(plan=None, method="", **record)


def chosen_days(details: Record) -> Record:
    """How many days each year has, and the first year's clusters by month and day of the month."""
    step = details.get("auto") or details.get("days")
    if not step:
        return {}
    year, first = next(iter(step["years"].items()))
    grid = np.full((12, 31), -1)
    dates = pd.DatetimeIndex(first["dates"])
    grid[dates.month - 1, dates.day - 1] = first["clusters"]
    return {
        "days": [len(each["prototypes"]) for each in step["years"].values()],
        "calendar": {
            "year": int(year),
            "prototypes": [date[5:] for date in first["prototypes"]],
            "clusters": grid.tolist(),
        },
    }


def storage(case: Case, result: Result) -> list[list[int]]:
    return _weekly(case, result.dataset["storage"].sel(dam=DAM).to_numpy())


def natural_inflow(case: Case) -> list[list[int]]:
    """What would reach the dam if none above it stored water."""
    above = [dam for dam in case.dams.index if DAM in case.river_to_sea(dam)]
    return _weekly(case, case.inflow[above].sum(axis=1).to_numpy())


def _weekly(case: Case, hourly: np.ndarray) -> list[list[int]]:
    """For each year, the means of 52 equal runs of its hours."""
    years = (hourly[case.hours["year"].to_numpy() == year] for year in case.years)
    return [[round(float(week.mean())) for week in np.array_split(year, WEEKS)] for year in years]


def model_size(case: Case) -> Record:
    """The columns and rows of all the years' programs before presolve, with each link counted once."""
    variables, constraints, states = 0, 0, set()
    for program in build_programs(
        SolveState(case, None, Options(), InProcess(), None), Decomposition.by_year(case)
    ):
        piece = Piece.unpack(program.value)
        variables += len(piece.lp.cost) - len(piece.states.name)
        constraints += len(piece.lp.row_lower)
        states.update(piece.states.name)
    return {"variables": variables + len(states), "constraints": constraints}
