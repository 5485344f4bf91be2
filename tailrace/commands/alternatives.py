from typing import Annotated

from tailrace.console.flags import CaseName, OneReduction, flag, only_reduction
from tailrace.console.solving import Finished, solving_command
from tailrace.options import RunOptions


@solving_command
def command(
    case: CaseName,
    within: Annotated[
        float, flag("--within X", "How much more than the best a plan may cost, as a fraction.")
    ] = 0.01,
    most: Annotated[list[str] | None, flag("--most NAME", "Find the plan with the most of this.")] = None,
    least: Annotated[list[str] | None, flag("--least NAME", "Find the plan with the least of this.")] = None,
    year: Annotated[
        int | None, flag("--year YEAR", "Count this year's MW.  [default: the mean of all]")
    ] = None,
    reduce: OneReduction = None,
    *,
    options: RunOptions,
) -> Finished:
    """Find plans that cost little more, with the most or least of a technology.

    A NAME is a technology, one asset, `lines`, or several joined by +. --most and --least may be repeated.

    Try: tailrace alternatives tutorial --within 0.02 --most wind --least wind
    """
    from tailrace.workflows.alternatives import run_alternatives

    return run_alternatives(case, within, most or (), least or (), year, only_reduction(reduce), options)
