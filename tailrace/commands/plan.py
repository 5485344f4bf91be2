from typing import TYPE_CHECKING

from tailrace.flags import CaseName, OneReduction, only_reduction
from tailrace.solving import solving_command

if TYPE_CHECKING:
    from planner.result import Result
    from tailrace.runs import Run, RunOptions


@solving_command
def command(
    case: CaseName,
    reduce: OneReduction = None,
    *,
    options: "RunOptions",
) -> "Run[Result]":
    """Find the cheapest plan."""
    from tailrace.runs import run_plan

    return run_plan(case, only_reduction(reduce), options)
