"""Find or cost a plan, or schedule a river: the formulation, the solvers and the decomposition."""

import importlib
from typing import TYPE_CHECKING, Any

from networks.moved import keep_old_names

if TYPE_CHECKING:
    from planner.methods.blocks import Decomposition
    from planner.methods.problem_size import memory_needed
    from planner.options import Options
    from planner.results.result import Result
    from planner.scheduling.options import ScheduleOptions
    from planner.scheduling.result import ScheduleResult
    from planner.scheduling.simulator import simulate
    from planner.scheduling.solving import schedule
    from planner.solvers import check_solver
    from planner.solving import solve

__all__ = [
    "Decomposition",
    "Options",
    "Result",
    "ScheduleOptions",
    "ScheduleResult",
    "check_solver",
    "memory_needed",
    "schedule",
    "simulate",
    "solve",
]
_HOMES = {
    "Decomposition": "methods.blocks",
    "Options": "options",
    "Result": "results.result",
    "check_solver": "solvers",
    "memory_needed": "methods.problem_size",
    "ScheduleOptions": "scheduling.options",
    "ScheduleResult": "scheduling.result",
    "schedule": "scheduling.solving",
    "simulate": "scheduling.simulator",
    "solve": "solving",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"planner.{_HOMES[name]}"), name)


keep_old_names(__name__)
