from pathlib import Path
from typing import Annotated

from typer import Argument

import tailrace
from tailrace.console import flags
from tailrace.console.terminal import print_json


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
    simulation = tailrace.simulate(**flags.passed_on(locals()))
    if as_json:
        print_json({"status": "done"} | tailrace.result_record(simulation))
    else:
        print(tailrace.format_result(simulation))
