"""Find or cost a plan: the formulation, the solvers and the block method."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from planner.memory import memory_needed
    from planner.options import Options
    from planner.result import Result
    from planner.solvers import check_solver
    from planner.solving import solve

__all__ = ["Options", "Result", "check_solver", "memory_needed", "solve"]
_HOMES = {
    "Options": "options",
    "Result": "result",
    "check_solver": "solvers",
    "memory_needed": "memory",
    "solve": "solving",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"planner.{_HOMES[name]}"), name)
