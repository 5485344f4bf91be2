from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from tailrace.console.flags import CaseName
from tailrace.console.solving import solving_command

if TYPE_CHECKING:
    from planner.results.result import Result
    from tailrace.workflows.planning import Run, RunOptions


@solving_command
def command(
    case: CaseName,
    plan: Annotated[
        Path, Argument(metavar="PLAN", help="A plan.csv, or a folder of results that holds one.")
    ],
    *,
    options: "RunOptions",
) -> "Run[Result]":
    """Cost a fixed plan in the full model."""
    from tailrace.workflows.planning import run_evaluate

    return run_evaluate(case, plan, options)
