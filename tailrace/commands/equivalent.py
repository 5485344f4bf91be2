from pathlib import Path
from typing import Annotated

import tailrace
from networks.errors import Fault, InputError
from tailrace.console import flags
from tailrace.console.flags import flag
from tailrace.console.terminal import paragraph, print_json, stdout_reserved, tell

_METHODS = (
    "default, direct, composite, composite-2, two-station, two-station-split, o1, o2-95, o2-99, n1, n1-3, "
    "n2, n3, energy or clustered."
)


def command(
    case: flags.CaseName,
    method: Annotated[str, flag("--method NAME", _METHODS)] = "default",
    out: Annotated[
        Path | None, flag("--out DIR", "Write the new case here, with its fit in DIR/fit.")
    ] = None,
    prices: Annotated[
        Path | None, flag("--prices FILE", "Prices per MWh.  [default: from a quick solve of the case]")
    ] = None,
    price_column: flags.PriceColumn = None,
    price_year: flags.PriceYear = None,
    train: Annotated[
        list[str] | None, flag("--train PERIOD", "Fit on this, such as 2013..2016. May be repeated.")
    ] = None,
    test: Annotated[
        list[str] | None, flag("--test PERIOD", "Hold this out. May be repeated.  [default: the last third]")
    ] = None,
    months: Annotated[
        str, flag("--months LIST", "Use only these months, such as 8,9,10.", show_default=False)
    ] = "",
    scenario_hours: Annotated[
        int | None, flag("--scenario-hours N", "Cut the periods into scenarios.  [default: up to a year]")
    ] = None,
    groups: Annotated[
        str, flag("--groups WHICH", "rivers, all, dams such as A/B/C, or a table of dam and group.")
    ] = "rivers",
    stations: Annotated[
        int | None, flag("--stations N", "For each group, by the default method.  [default: 1 to 5]")
    ] = None,
    clusters: Annotated[
        int | None, flag("--clusters N", "For each node and type.  [default: at the knee]")
    ] = None,
    runoff: Annotated[
        Path | None, flag("--runoff FILE", "Derive inflow from this: `time`, and dams.")
    ] = None,
    annual_energy: Annotated[
        Path | None, flag("--annual-energy FILE", "With --runoff: `dam` and `annual_gwh`.")
    ] = None,
    head: Annotated[str | None, flag("--head MODEL", "The original's head model, as for schedule.")] = None,
    budget: Annotated[float, flag("--budget SECONDS", "CPU time for the search.")] = 600,
    seed: Annotated[int, flag("--seed N", "For the search.")] = 0,
    overwrite: flags.Overwrite = False,
    as_json: flags.Json = False,
    workers: flags.Workers = None,
    scheduler: flags.Scheduler = None,
    store: flags.Store = None,
    no_store: flags.NoStore = False,
    quiet: flags.Quiet = False,
) -> None:
    """Replace each river by a few imaginary stations, and score them."""
    keywords = flags.passed_on(locals(), "no_store")
    listed = months.replace(",", " ").split()
    if not all(month.isdecimal() for month in listed):
        raise InputError(
            Fault("--months", f"{months!r} is not a list of months", "Give numbers such as 8,9,10.")
        )
    keywords |= {"train": train or (), "test": test or (), "months": [int(month) for month in listed]}
    keywords["store"] = flags.chosen_store(store, no_store)
    with stdout_reserved():
        result = tailrace.equivalent(**keywords)
    if as_json:
        print_json(result.record())
    else:
        notes = [paragraph(f"Note: {note}") for note in result.notes if note not in result.case.notes]
        print("\n".join([tailrace.format_result(result), "", *notes]))
    if out is not None and not quiet:
        tell(f"Wrote the case to {out}.")
