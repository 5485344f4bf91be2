from typing import TYPE_CHECKING, Annotated

from typer import Option

from tailrace.flags import CaseName
from tailrace.solving import solving_command

if TYPE_CHECKING:
    from planner.result import Result
    from tailrace.runs import Run, RunOptions


@solving_command
def command(
    case: CaseName,
    reduce: Annotated[
        list[str] | None,
        Option("--reduce", metavar="SPEC", help="Plan with a reduced model, such as days:30."),
    ] = None,
    *,
    options: "RunOptions",
) -> "Run[Result]":
    """Find the cheapest plan."""
    from networks.errors import Fault, InputError
    from tailrace.runs import run_plan

    if reduce and len(reduce) > 1:
        fix = f"Chain them (--reduce {'+'.join(reduce)}), or compare them with `tailrace regret`."
        raise InputError(Fault("--reduce", "a plan comes from one model, and several are given", fix))
    return run_plan(case, reduce[0] if reduce else None, options)
