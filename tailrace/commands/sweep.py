from typing import Annotated

from typer import Argument, Option

from tailrace.console.flags import flag
from tailrace.console.solving import Finished, solving_command
from tailrace.options import RunOptions


@solving_command
def command(
    study: Annotated[str, Argument(metavar="STUDY", help="A study's YAML file, or the name of an example.")],
    case: Annotated[str | None, flag("--case CASE", "The base case, in place of the study's own.")] = None,
    reduce: Annotated[
        list[str] | None,
        flag("--reduce SPEC", "A reduction, in place of the study's own. Give it once for each."),
    ] = None,
    no_futures: Annotated[bool, Option("--no-futures", help="Leave out regret across futures.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Check every scenario and list the runs.")] = False,
    *,
    options: RunOptions,
) -> Finished:
    """Run a study's scenarios, and find the plan of least worst regret.

    Plans each scenario with the full model and with each reduction, then costs each scenario's plan under
    every other. The same command goes on from where it stopped, and solves only what is new.

    Try: tailrace sweep tutorial-study

    These examples are for the case from `tailrace import wecc`: carbon-ladder, renewable-standard,
    dry-decade, fast-growth, no-new-lines, lower-snake, and western-policies with one scenario of each. To
    edit one: tailrace new my.yaml --from carbon-ladder
    """
    from tailrace.workflows.sweep import run_sweep

    return run_sweep(study, case, list(reduce) if reduce else None, not no_futures, dry_run, options)
