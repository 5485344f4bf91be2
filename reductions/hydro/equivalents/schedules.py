"""Schedules of a case over some scenarios, each by `planner.schedule` in a task of its own."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module

import numpy as np

import planner
from networks.case import Case
from networks.weather import in_weather
from planner.execution.tasks import Arrays, OutOfTime, SolveError, Task
from planner.results.result import FINISHED
from reductions.hydro.equivalents.work import Work

TIE = 1e-4  # of a scenario's mean price
_GOLDEN = (5**0.5 - 1) / 2
_SERIES = ("hydro", "turbine_flow", "spill", "pump_flow", "pump_power")


@dataclass(frozen=True, eq=False)
class Operation:
    """A case's schedules over some scenarios.

    Hourly arrays have the scenarios one after another, by dam or pump. The others are by scenario.
    """

    weight: np.ndarray
    power: np.ndarray
    turbine_flow: np.ndarray
    spill: np.ndarray
    pump_flow: np.ndarray
    pump_power: np.ndarray
    objective: np.ndarray
    seconds: np.ndarray
    warnings: tuple[str, ...]

    def net(self, dams: np.ndarray, pumps: np.ndarray) -> np.ndarray:
        """The hourly output of these dams, less what these pumps use."""
        return self.power @ dams - self.pump_power @ pumps


def without_ties(prices: np.ndarray) -> np.ndarray:
    """Perturb one scenario's prices by tiny, distinct amounts, so that its optimal schedule is unique.

    Multiples of the golden ratio keep the amounts as far apart as they can be, and favour no time of day.
    """
    rise = TIE * (float(np.abs(prices).mean()) or 1.0) * (1 + np.arange(len(prices)) * _GOLDEN % 1)
    return prices + rise.reshape(-1, *[1] * (prices.ndim - 1))


def during(case: Case, rows: np.ndarray) -> Case:
    """The case over these hours of one year, with its reservoirs at their initial storage."""
    short = first_weather(case).take_hours(rows, case.hours["weight"].to_numpy()[rows]).replace(extras=())
    return short.with_settings(years={"first": int(short.hours["year"].iloc[0]), "count": 1}, periods=())


def first_weather(case: Case) -> Case:
    """The case in its first weather."""
    return in_weather(case, next(iter(case.settings.weather), ""))


def operate(
    work: Work, scenarios: Sequence[tuple[Case, np.ndarray]], head: str | None, purpose: str
) -> Operation:
    """Schedule each case at its prices, which are by hour and node."""
    work.context.tell(f"scheduling {purpose}")
    tasks = []
    for case, prices in scenarios:
        label = f"{purpose} from {case.hours['time'].iloc[0]:%Y-%m-%d}"
        tasks.append(Task(label, _schedule, (case, without_ties(prices), head), 5 * case.inflow.size))
    results = work.run(tasks)

    def joined(name: str) -> np.ndarray:
        return np.concatenate([np.atleast_1d(result[name]) for result in results])

    power, flow, spill, pumped, used = map(joined, _SERIES)
    weight = np.concatenate([case.hours["weight"] for case, _ in scenarios])
    warnings = tuple(dict.fromkeys(joined("warnings").tolist()))
    return Operation(
        weight, power, flow, spill, pumped, used, joined("objective"), joined("seconds"), warnings
    )


def _schedule(
    case: Case, prices: np.ndarray, head: str | None, attempt: int = 0, seconds: float | None = None
) -> Arrays:
    import_module("planner.formulation")  # so that the first schedule is not charged with it
    solver = "highs" if attempt else "auto"
    options = planner.ScheduleOptions(head, fixed_at="start", solver=solver, time_limit=seconds)
    schedule, began = planner.schedule, time.thread_time()
    result = schedule(case, prices, options)
    if result.status == "time_limit":
        raise OutOfTime
    if result.status not in FINISHED or result.dataset is None:
        raise SolveError(f"The schedule from {case.hours['time'].iloc[0]} {result.status}. {result.message}")
    none = np.zeros((len(case.hours), 0))
    return {name: np.asarray(result.dataset.get(name, none)) for name in _SERIES} | {
        "objective": np.array(result.objective),
        "warnings": np.array(result.warnings, str),
        "seconds": np.array(time.thread_time() - began),
    }
