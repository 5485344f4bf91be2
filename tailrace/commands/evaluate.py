from pathlib import Path
from typing import Annotated

from typer import Argument

from tailrace.console.flags import CaseName
from tailrace.console.solving import Finished, solving_command
from tailrace.options import RunOptions


@solving_command
def command(
    case: CaseName,
    plan: Annotated[
        Path, Argument(metavar="PLAN", help="A plan.csv, or a folder of results that holds one.")
    ],
    *,
    options: RunOptions,
) -> Finished:
    """Cost a fixed plan in the full model."""
    from tailrace.workflows.planning import run_evaluate

    return run_evaluate(case, plan, options)
