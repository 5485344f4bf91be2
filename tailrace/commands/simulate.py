from pathlib import Path
from typing import Annotated

from typer import Argument

from tailrace.console import flags
from tailrace.console.terminal import print_json, tell


def command(
    case: flags.CaseName,
    flows: Annotated[
        Path,
        Argument(metavar="SCHEDULE", help="A folder with turbine_flow.csv, such as `schedule --out` writes."),
    ],
    prices: flags.Prices,
    start: flags.Start = None,
    end: flags.End = None,
    step: flags.Step = 1,
    price_column: flags.PriceColumn = None,
    price_year: flags.PriceYear = None,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
    as_json: flags.Json = False,
) -> None:
    """Run a schedule of flows through a river's true production."""
    from tailrace.results.schedule import simulation_record, simulation_text
    from tailrace.workflows.scheduling import simulate

    simulation = simulate(
        case,
        flows,
        prices,
        start=start,
        end=end,
        step=step,
        price_column=price_column,
        price_year=price_year,
        out=out,
        overwrite=overwrite,
    )
    outside = simulation.stations["outside_volume"]
    for dam, volume in outside[outside > 1e-6 * abs(simulation.storage).max()].items():
        tell(f"Warning: These flows overfill or empty {dam}, by a volume of up to {volume:,.4g}.")
    if as_json:
        print_json({"status": "done"} | simulation_record(simulation))
    else:
        print(simulation_text(simulation))
