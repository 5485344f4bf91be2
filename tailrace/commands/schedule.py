from typing import Annotated

from typer import Exit, Option

from tailrace.console import flags
from tailrace.console.terminal import print_json, stdout_reserved, tell


def command(
    case: flags.CaseName,
    prices: flags.Prices,
    head: Annotated[
        str | None,
        Option(
            "--head",
            metavar="MODEL",
            help="fixed, triangulation, bilinear or successive.  [default: successive, given head data]",
        ),
    ] = None,
    head_stations: Annotated[
        str,
        Option("--head-stations", metavar="NAMES", help="Those that keep their head: all, auto, or A,B,C."),
    ] = "all",
    fixed_at: Annotated[
        str, Option("--fixed-at", metavar="LEVELS", help="A fixed head is that when full, or at the start.")
    ] = "full",
    start: flags.Start = None,
    end: flags.End = None,
    step: flags.Step = 1,
    price_column: flags.PriceColumn = None,
    price_year: flags.PriceYear = None,
    gap: Annotated[
        float | None,
        Option(
            "--gap", metavar="G", help="Where to stop, as a fraction.  [default: 0.001; triangulation 0.01]"
        ),
    ] = None,
    solver: flags.Solver = "auto",
    time_limit: Annotated[
        float | None,
        Option(
            "--time-limit", metavar="SECONDS", help="Stop after this long, with the best schedule so far."
        ),
    ] = None,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
) -> None:
    """Schedule a river for the most revenue at given prices."""
    from networks import read_case
    from planner.results.result import FINISHED
    from tailrace.results.schedule import schedule_record, schedule_text
    from tailrace.workflows.scheduling import schedule

    river = read_case(case)
    for note in river.notes:
        tell(f"Note: {note}")
    with stdout_reserved():
        result = schedule(
            river,
            prices,
            start=start,
            end=end,
            step=step,
            price_column=price_column,
            price_year=price_year,
            out=out,
            overwrite=overwrite,
            quiet=quiet,
            head=head,
            head_stations=head_stations,
            fixed_at=fixed_at,
            gap=gap,
            solver=solver,
            time_limit=time_limit,
        )
    for warning in result.warnings:
        tell(f"Warning: {warning}")
    if as_json:
        print_json({"case": river.name, "notes": river.notes} | schedule_record(result))
    else:
        print(schedule_text(river.name, result))
    raise Exit(0 if result.status in FINISHED else 1)
