from typing import Annotated

from typer import Exit

import tailrace
from tailrace.console import flags
from tailrace.console.flags import flag
from tailrace.console.log import log
from tailrace.console.terminal import print_json, stdout_reserved


def command(
    case: flags.CaseName,
    prices: flags.Prices,
    head: Annotated[
        str | None,
        flag(
            "--head MODEL",
            "fixed, triangulation, bilinear or successive.  [default: successive, given head data]",
        ),
    ] = None,
    head_stations: Annotated[
        str, flag("--head-stations NAMES", "Those that keep their head: all, auto, or A,B,C.")
    ] = "all",
    fixed_at: Annotated[
        str, flag("--fixed-at LEVELS", "A fixed head is that when full, or at the start.")
    ] = "full",
    start: flags.Start = None,
    end: flags.End = None,
    step: flags.Step = 1,
    price_column: flags.PriceColumn = None,
    price_year: flags.PriceYear = None,
    gap: Annotated[
        float | None, flag("--gap G", "Where to stop, as a fraction.  [default: 0.001; triangulation 0.01]")
    ] = None,
    solver: flags.Solver = "auto",
    time_limit: Annotated[
        float | None, flag("--time-limit SECONDS", "Stop after this long, with the best schedule so far.")
    ] = None,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
) -> None:
    """Schedule a river for the most revenue at given prices."""
    keywords = flags.passed_on(locals(), "case")
    from planner.results.result import FINISHED

    river = tailrace.read_case(case)
    for note in river.notes:
        log("notes", note)
    with stdout_reserved():
        result = tailrace.schedule(river, **keywords)
    if as_json:
        print_json({"case": river.name, "notes": river.notes} | tailrace.result_record(result))
    else:
        print(tailrace.format_result(result))
    raise Exit(0 if result.status in FINISHED else 1)
