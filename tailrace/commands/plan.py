from tailrace.console.flags import CaseName, OneReduction, only_reduction
from tailrace.console.solving import Finished, solving_command
from tailrace.options import RunOptions


@solving_command
def command(case: CaseName, reduce: OneReduction = None, *, options: RunOptions) -> Finished:
    """Find the cheapest plan."""
    from tailrace.workflows.planning import run_plan

    return run_plan(case, only_reduction(reduce), options)
