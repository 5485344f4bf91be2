"""Find or cost a plan, or schedule a river: the formulation, the solvers and the decomposition."""

from typing import TYPE_CHECKING

from networks.exports import exports
from networks.moved import keep_old_names

if TYPE_CHECKING:
    from planner.methods.blocks import Decomposition as Decomposition
    from planner.methods.problem_size import memory_needed as memory_needed
    from planner.options import Options as Options
    from planner.results.result import Result as Result
    from planner.scheduling.options import ScheduleOptions as ScheduleOptions
    from planner.scheduling.result import ScheduleResult as ScheduleResult
    from planner.scheduling.simulator import simulate as simulate
    from planner.scheduling.solving import schedule as schedule
    from planner.solvers import check_solver as check_solver
    from planner.solving import solve as solve

__all__, __getattr__ = exports(__name__)
keep_old_names(__name__)
