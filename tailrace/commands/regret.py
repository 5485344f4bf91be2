from typing import Annotated

from tailrace.console.flags import CaseName, flag
from tailrace.console.solving import Finished, solving_command
from tailrace.options import RunOptions


@solving_command
def command(
    case: CaseName,
    reduce: Annotated[
        list[str] | None, flag("--reduce SPEC", "A reduced model to measure. Give it once for each.")
    ] = None,
    *,
    options: RunOptions,
) -> Finished:
    """Measure what each modelling shortcut costs.

    Plans with the full model and with each reduced one, and runs every plan through the full model.

    A SPEC is name[:value][,key=value...], and + chains them: head:flow, zero-travel, run-of-river, days:30,
    or head:flow+days:10,scaling=linear.
    """
    from tailrace.workflows.planning import run_regret

    return run_regret(case, reduce or [], options)
