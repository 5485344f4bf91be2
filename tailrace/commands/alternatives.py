from typing import Annotated

from typer import Option

from tailrace.console.flags import CaseName, OneReduction, only_reduction
from tailrace.console.solving import Finished, solving_command
from tailrace.options import RunOptions


@solving_command
def command(
    case: CaseName,
    within: Annotated[
        float,
        Option("--within", metavar="X", help="How much more than the best a plan may cost, as a fraction."),
    ] = 0.01,
    most: Annotated[
        list[str] | None, Option("--most", metavar="NAME", help="Find the plan with the most of this.")
    ] = None,
    least: Annotated[
        list[str] | None, Option("--least", metavar="NAME", help="Find the plan with the least of this.")
    ] = None,
    year: Annotated[
        int | None, Option("--year", metavar="YEAR", help="Count this year's MW.  [default: the mean of all]")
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
