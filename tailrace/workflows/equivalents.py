"""`equivalent`: read the inputs, build and score the equivalents, and write the case."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from networks import read_case
from networks.case import Case
from networks.errors import Fault, InputError
from networks.io.timeseries.dated import Given, read_prices
from planner.options import Options
from planner.scheduling.options import ScheduleOptions
from reductions.hydro.equivalents import periods, read_groups
from reductions.hydro.equivalents.methods import BUDGET, Recipe, build
from reductions.hydro.equivalents.prices import own_prices
from reductions.hydro.equivalents.runoff import with_runoff
from reductions.hydro.equivalents.scoring import score
from reductions.hydro.equivalents.training import Training
from reductions.hydro.equivalents.work import Work
from scenarios.session import Session
from tailrace.console.log import log
from tailrace.console.progress import Display
from tailrace.options import Location
from tailrace.results.equivalent import EquivalentResult
from tailrace.results.out_folder import check_out
from tailrace.workflows.planning import finish


def equivalent(
    case: Case | Location,
    method: str = "default",
    *,
    prices: Given | None = None,
    price_column: str | None = None,
    price_year: int | None = None,
    train: str | Sequence[str] = (),
    test: str | Sequence[str] = (),
    months: Sequence[int] = (),
    scenario_hours: int | None = None,
    groups: Location | Mapping[str, Sequence[str]] = "rivers",
    stations: int | None = None,
    clusters: int | None = None,
    runoff: Given | None = None,
    annual_energy: str | Path | Mapping[str, float] | None = None,
    head: str | None = None,
    budget: float = BUDGET,
    seed: int = 0,
    out: Location | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    store: Location | bool = True,
    quiet: bool = False,
) -> EquivalentResult:
    """Replace each river, or each group of dams, by an equivalent, and score it on held-out hours.

    Args:
        case: A `Case`, its folder or workbook, or the name of a bundled case.
        method: How to build it: `default`, `direct`, `composite`, `composite-2`, `two-station`, `two-station-
            split`, `o1`, `o2-95`, `o2-99`, `n1`, `n1-3`, `n2`, `n3`, `energy` or `clustered`.
        prices: Prices per MWh, as a file or a table with `time`. By default from a quick solve of the case.
        price_column: Use this column of the prices at every node.
        price_year: The year of the prices that the case's first year reads.
        train: The periods to fit on, such as `2013..2016`.
        test: The periods to hold out. By default the last third.
        months: Use only these months, such as `[8, 9, 10]`.
        scenario_hours: Cut the periods into scenarios of this length. By default up to a year.
        groups: The dams of each equivalent: `rivers`, `all`, dams such as `A/B/C`, a table of `dam` and
            `group`, or a dictionary of each group's dams.
        stations: How many each group gets from the default method. By default 1 to 5.
        clusters: How many for each node and type. By default at the knee.
        runoff: Derive the inflow from this file or table of `time` and dams.
        annual_energy: With `runoff`: each dam's GWh a year, as a dictionary or a file of `dam` and
            `annual_gwh`.
        head: The original's head model, as for `schedule`.
        budget: Seconds of CPU time for the search.
        seed: The seed of the search.
        out: A folder to write the new case in, with its scores in `fit`.
        overwrite: Replace an earlier equivalent in `out`.
        workers: The number of solver processes, by default one for each core. 0 solves in this process.
        scheduler: The address of a Dask cluster to solve on.
        store: The run store, which keeps finished work: a folder, True for the default, False for none.
        quiet: Log no progress. Notes and warnings are still logged.

    Returns:
        The `EquivalentResult`, with the new case and its errors.

    Raises:
        InputError: An input is wrong. It lists every fault found.

    Example:
        >>> import pandas as pd
        >>> case = tailrace.read_case("river-tutorial")
        >>> prices = pd.Series(40.0 + case.hours.index % 24, case.hours["time"])
        >>> result = tailrace.equivalent(case, "energy", prices=prices, head="fixed", workers=0)
        >>> len(result.case.dams) < len(case.dams)
        True
    """
    ScheduleOptions(head)
    if isinstance(groups, Mapping):
        recipe = Recipe(
            method, stations, clusters, {name: list(groups[name]) for name in groups}, budget, seed
        )
    else:
        recipe = Recipe(method, stations, clusters, read_groups(os.fspath(groups)), budget, seed)
    if out is not None:
        check_out(Path(out), overwrite, [case, prices, groups, runoff, annual_energy], equivalent=True)
    display = Display(quiet)
    session = Session(Options(), workers=workers, scheduler=scheduler, store=store, watcher=display)
    original = _with_inflow(
        case if isinstance(case, Case) else read_case(os.fspath(case)), runoff, annual_energy
    )
    try:
        recipe.parts(original)
    except InputError as error:
        raise InputError(replace(each, file=each.file or original.name) for each in error.faults) from None
    train, test = ([each] if isinstance(each, str | int) else list(each) for each in (train, test))
    training_set, test_set = periods.split(original, train, test, months, scenario_hours)
    given = _read_prices(original, prices, price_column, price_year, [*training_set, *test_set])

    with session, display, session.job("equivalent") as job:
        for note in original.notes:
            log("notes", note)
        find_prices = partial(own_prices, original, job) if given is None else given.to_numpy
        training = Training(original, training_set, find_prices, Work(job), head, seed)
        built = build(recipe, training)
        fit_seconds = job.seconds
        about = (
            f"Hydro equivalents of {original.name}, by the method {method}. {original.settings.description}"
        )
        new = built.case.with_settings(
            name=f"{original.name}, {method} equivalent", description=about.strip()
        )
        scores = score(training, replace(built, case=new), test_set)
    settings = {"train": train, "test": test, "months": list(months), "scenario_hours": scenario_hours}
    settings |= {"prices": "own" if given is None else "given", "head": head, "budget": budget, "seed": seed}
    result = EquivalentResult(
        new,
        original.name,
        method,
        built.details(original),
        scores.metrics,
        scores.schedules,
        fit_seconds,
        built.searched,
        settings,
        dict(session.tasks),
        (*original.notes, *built.notes),
        (*scores.warnings, *session.warnings),
    )
    for warning in result.warnings:
        log("warnings", warning, by_default=False)
    return finish(result, {}, out, overwrite)


def _with_inflow(case: Case, runoff: Given | None, annual: str | Path | Mapping[str, float] | None) -> Case:
    if runoff is not None and annual is not None:
        return with_runoff(case, runoff, annual)
    if runoff is not None or annual is not None:
        raise InputError(Fault("--runoff and --annual-energy", "only one is given", "Give both, or neither."))
    return case


def _read_prices(
    case: Case, prices: Given | None, column: str | None, year: int | None, scenarios: periods.Scenarios
) -> pd.DataFrame | None:
    """The file need only cover the scenarios. Other hours are NaN."""
    if prices is None:
        if column is not None or year is not None or not case.load.to_numpy().any():
            problem = "the case has no load to give prices" if column is year is None else "no file is given"
            raise InputError(Fault("--prices", problem, "Give a table of `time` and prices."))
        return None
    rows = sorted(row for each in scenarios for row in each.tolist())
    return read_prices(prices, case.take_hours(rows), column, year).set_axis(rows).reindex(case.hours.index)
