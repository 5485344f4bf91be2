from typing import TYPE_CHECKING

from tailrace.console.flags import CaseName, OneReduction, only_reduction
from tailrace.console.solving import solving_command

if TYPE_CHECKING:
    from planner.results.result import Result
    from tailrace.workflows.planning import Run, RunOptions


@solving_command
def command(
    case: CaseName,
    reduce: OneReduction = None,
    *,
    options: "RunOptions",
) -> "Run[Result]":
    """Find the cheapest plan."""
    from tailrace.workflows.planning import run_plan

    return run_plan(case, only_reduction(reduce), options)
