"""The public functions that plan, cost a plan and measure regret, and those that take any result."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from networks.case import Case
from networks.plan import Plan
from planner.results.result import Result
from reductions import Reduction
from scenarios.regret.report import RegretReport
from tailrace.console.terminal import plain
from tailrace.options import Location, RunOptions, Weathers
from tailrace.results.out_folder import check_out
from tailrace.results.saved import RUNS, open_results
from tailrace.workflows.planning import Spec, run_evaluate, run_plan, run_regret, save

if TYPE_CHECKING:
    from tailrace.figures.chart import Chart


def plan(
    case: Case | Location,
    reduce: Spec | None = None,
    *,
    gap: float = 0.001,
    solver: str = "auto",
    method: str = "auto",
    time_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    memory: float | None = None,
    store: Location | bool = True,
    years: int | None = None,
    weather: Weathers | None = None,
    out: Location | None = None,
    overwrite: bool = False,
    quiet: bool = False,
) -> Result:
    """Find the cheapest plan for a case.

    Args:
        case: A `Case`, its folder or workbook, or the name of a bundled case.
        reduce: A reduction to plan with, such as `days:30`. The cost is then the reduced model's own, and the
            plan is for the full case's assets.
        gap: Stop at this proven gap between the cost and its lower bound, as a fraction.
        solver: `auto`, `highs`, `piqp`, `gurobi` or `interior`.
        method: `auto`, `whole` (one LP) or `blocks` (temporal decomposition).
        time_limit: Stop after this many seconds, with the best plan so far.
        workers: The number of solver processes, by default one for each core. 0 solves in this process.
        scheduler: The address of a Dask cluster to solve on.
        memory: The GB of memory to plan for, by default what is free.
        store: The run store, which keeps finished work: a folder, True for the default, False for none.
        years: Keep only the first so many modelled years.
        weather: In place of the case's weather: years of its series, `inflow=YEAR`, or names.
        out: A folder to save the results in, with their report.
        overwrite: Replace earlier results in `out`.
        quiet: Log no progress. Notes and warnings are still logged.

    Returns:
        The `Result`, with the plan, its cost and a proven lower bound. A solve that stops short raises
        nothing: see its `status`.

    Raises:
        InputError: An input is wrong. It lists every fault found.

    Example:
        >>> result = tailrace.plan("tutorial", years=1, workers=0)
        >>> result.status, result.gap <= 0.001
        ('optimal', True)
    """
    return run_plan(case, reduce, RunOptions.among(locals())).save()


def evaluate(
    case: Case | Location,
    plan: Plan | Result | Location,
    *,
    gap: float = 0.001,
    solver: str = "auto",
    method: str = "auto",
    time_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    memory: float | None = None,
    store: Location | bool = True,
    years: int | None = None,
    weather: Weathers | None = None,
    out: Location | None = None,
    overwrite: bool = False,
    quiet: bool = False,
) -> Result:
    """Cost a fixed plan in the full model.

    Args:
        case: A `Case`, its folder or workbook, or the name of a bundled case.
        plan: A `Plan`, a `Result`, a `plan.csv`, or a folder of results that holds one.
        gap: Stop at this proven gap between the cost and its lower bound, as a fraction.
        solver: `auto`, `highs`, `piqp`, `gurobi` or `interior`.
        method: `auto`, `whole` (one LP) or `blocks` (temporal decomposition).
        time_limit: Stop after this many seconds, with the best plan so far.
        workers: The number of solver processes, by default one for each core. 0 solves in this process.
        scheduler: The address of a Dask cluster to solve on.
        memory: The GB of memory to plan for, by default what is free.
        store: The run store, which keeps finished work: a folder, True for the default, False for none.
        years: Keep only the first so many modelled years.
        weather: In place of the case's weather: years of its series, `inflow=YEAR`, or names.
        out: A folder to save the results in, with their report.
        overwrite: Replace earlier results in `out`.
        quiet: Log no progress. Notes and warnings are still logged.

    Returns:
        The `Result`, whose bounds are on the cost of this plan. A solve that stops short raises nothing: see
        its `status`.

    Raises:
        InputError: An input is wrong. It lists every fault found.

    Example:
        >>> reduced = tailrace.plan("tutorial", "days:2", years=1, workers=0)
        >>> tailrace.evaluate("tutorial", reduced, years=1, workers=0).status
        'optimal'
    """
    return run_evaluate(case, plan, RunOptions.among(locals())).save()


def regret(
    case: Case | Location,
    reduce: Spec | Iterable[Spec],
    *,
    gap: float = 0.001,
    solver: str = "auto",
    method: str = "auto",
    time_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    memory: float | None = None,
    store: Location | bool = True,
    years: int | None = None,
    weather: Weathers | None = None,
    out: Location | None = None,
    overwrite: bool = False,
    quiet: bool = False,
) -> RegretReport:
    """Measure what each reduction costs.

    Plans with the full model and with each reduced one, and runs every plan through the full model.

    Args:
        case: A `Case`, its folder or workbook, or the name of a bundled case.
        reduce: One reduction or several, each a `Reduction` or text such as `head:flow+days:10`.
        gap: Stop at this proven gap between the cost and its lower bound, as a fraction.
        solver: `auto`, `highs`, `piqp`, `gurobi` or `interior`.
        method: `auto`, `whole` (one LP) or `blocks` (temporal decomposition).
        time_limit: Stop after this many seconds, with the best plan so far.
        workers: The number of solver processes, by default one for each core. 0 solves in this process.
        scheduler: The address of a Dask cluster to solve on.
        memory: The GB of memory to plan for, by default what is free.
        store: The run store, which keeps finished work: a folder, True for the default, False for none.
        years: Keep only the first so many modelled years.
        weather: In place of the case's weather: years of its series, `inflow=YEAR`, or names.
        out: A folder to save the results in, with their report.
        overwrite: Replace earlier results in `out`.
        quiet: Log no progress. Notes and warnings are still logged.

    Returns:
        The `RegretReport`, with each regret and its proven interval. A solve that stops short raises nothing:
        see its `status`.

    Raises:
        InputError: An input is wrong. It lists every fault found.

    Example:
        >>> report = tailrace.regret("tutorial", ["days:2"], years=1, workers=0)
        >>> [row] = report.reductions
        >>> row.name, row.regret_low <= row.regret <= row.regret_high
        ('days:2', True)
    """
    specs = [reduce] if isinstance(reduce, str | Reduction) else list(reduce)
    return run_regret(case, specs, RunOptions.among(locals())).save()


def load_result(folder: Location) -> Any:
    """Read a folder of results of any kind, which any release saved.

    Args:
        folder: A folder that `out` or a result's `save` wrote.

    Returns:
        The `Result`, `RegretReport` or `AlternativesReport` that was saved. Of the other kinds, as much as
        their folders keep: a `SavedSweep`, a `RiverRun` or a `SavedEquivalent`. Each can be given to
        `result_record`, `result_tables`, `result_figures`, `format_result`, `write_report` and `save_result`.

    Raises:
        InputError: The folder holds no results, or they are damaged.

    Example:
        >>> result = tailrace.plan("tutorial", years=1, workers=0, out="saved")
        >>> tailrace.load_result("saved").cost == result.cost
        True
    """
    saved = open_results(Path(folder))
    RUNS[saved.outcome] = saved.record
    return saved.outcome


def format_result(outcome: object) -> str:
    """Give a result of any kind as the text that its command prints.

    Args:
        outcome: A result, or a folder of results.

    Returns:
        Text for a terminal.

    Raises:
        InputError: This is not a result.

    Example:
        >>> result = tailrace.plan("tutorial", years=1, workers=0)
        >>> "Proven lower bound" in tailrace.format_result(result)
        True
    """
    saved = open_results(outcome)
    return saved.kind.text(saved.outcome, {"case": saved.record["case"]} if "case" in saved.record else {})


def result_record(result: object) -> dict[str, Any]:
    """Give the figures of a result of any kind, in the types of JSON.

    Args:
        result: A result, or a folder of results.

    Returns:
        The keys that its command prints as JSON, apart from those about the run.

    Raises:
        InputError: This is not a result.

    Example:
        >>> result = tailrace.plan("tutorial", years=1, workers=0)
        >>> tailrace.result_record(result)["cost"] == result.cost
        True
    """
    saved = open_results(result)
    return plain(saved.kind.record(saved.outcome))


def result_tables(result: object) -> dict[str, pd.DataFrame]:
    """Give the tables of a result of any kind.

    Args:
        result: A result, or a folder of results.

    Returns:
        Each table by name. It is saved as the CSV file of that name.

    Raises:
        InputError: This is not a result.

    Example:
        >>> result = tailrace.plan("tutorial", years=1, workers=0)
        >>> sorted(tailrace.result_tables(result))
        ['costs', 'energy', 'plan', 'shortfalls']
    """
    saved = open_results(result)
    return {name: table.copy() for name, table in saved.kind.tables(saved.outcome).items()}


def result_figures(result: object) -> "dict[str, Chart]":
    """Give the charts in the report of a result of any kind. `tailrace.figures.charts` has more options.

    Args:
        result: A result, or a folder of results.

    Returns:
        Each chart by name, with its plotly `figure` and its pandas `table`.

    Raises:
        InputError: This is not a result.

    Example:
        >>> result = tailrace.plan("tutorial", years=1, workers=0)
        >>> "capacity" in tailrace.result_figures(result)
        True
    """
    from tailrace.figures import charts

    return charts(result)


def save_result(result: object, folder: Location, *, overwrite: bool = False) -> Path:
    """Save a result of any kind with its report, as `out` does: all of it or none of it.

    Args:
        result: A result, or a folder of results.
        folder: A new or empty folder.
        overwrite: Replace earlier results in the folder. Other files are never replaced.

    Returns:
        The folder, which `load_result` reads.

    Raises:
        InputError: This is not a result, or a file is in the way.

    Example:
        >>> result = tailrace.plan("tutorial", years=1, workers=0)
        >>> (tailrace.save_result(result, "saved") / "plan.csv").is_file()
        True
    """
    saved = open_results(result)
    check_out(Path(folder), overwrite, equivalent=saved.kind.key == "equivalent")
    save(Path(folder), saved, overwrite)
    return Path(folder)
