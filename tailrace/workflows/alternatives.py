"""One run of `alternatives`, for Python and the command alike."""

from collections.abc import Iterable
from dataclasses import replace

from networks.case import Case
from networks.errors import Fault, InputError
from scenarios.alternatives.amount import Amount
from scenarios.alternatives.report import AlternativesReport, Sense
from scenarios.alternatives.search import find_alternatives
from tailrace.options import Location, RunOptions, Weathers
from tailrace.workflows.planning import Run, Spec, started

Names = str | Iterable[str]


def alternatives(
    case: Case | Location,
    within: float,
    most: Names = (),
    least: Names = (),
    year: int | None = None,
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
) -> AlternativesReport:
    """Find plans that cost little more than the best, with the most or the least of a technology.

    Args:
        case: A `Case`, its folder or workbook, or the name of a bundled case.
        within: How much more than the best a plan may cost, as a fraction.
        most: What to find the most of: a technology, an asset, `lines`, or several joined by `+`. A list
            gives a plan for each.
        least: What to find the least of, in the same form.
        year: Count the MW of this year, in place of the mean over the horizon.
        reduce: A reduction to plan with. The costs are then the reduced model's own.
        gap: Stop each solve at this proven gap, or at a tenth of `within` if that is less.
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
        The `AlternativesReport`, with the cheapest plan and each alternative. A solve that stops short raises
        nothing: see its `status`.

    Raises:
        InputError: An input is wrong. It lists every fault found.

    Example:
        >>> report = tailrace.alternatives("tutorial", 0.02, most="lines", reduce="days:1", workers=0)
        >>> [found] = report.alternatives
        >>> found.mw > found.best_mw
        True
    """
    return run_alternatives(case, within, most, least, year, reduce, RunOptions.among(locals())).save()


def run_alternatives(
    source: Case | Location,
    within: float,
    most: Names,
    least: Names,
    year: int | None,
    spec: Spec | None,
    options: RunOptions,
) -> Run[AlternativesReport]:
    given: dict[Sense, Names] = {"most": most, "least": least}
    wanted = [
        (sense, name)
        for sense, names in given.items()
        for name in dict.fromkeys([names] if isinstance(names, str) else names)
    ]
    if not 0 < within < 1:
        fix = "Give a fraction above 0 and below 1, such as 0.02 for 2%."
        raise InputError(Fault("--within", f"{within:g} is not a share of the cost", fix))
    if not wanted:
        raise InputError(Fault("--most", "no technology is given", "Add --most NAME or --least NAME."))
    options = replace(options, gap=min(options.gap, within / 10))
    with started("alternatives", source, [] if spec is None else [spec], options) as job:
        for sense, name in wanted:
            Amount.of(job.case, name, year, f"--{sense}")
        cheapest = job.cheapest()
        report = find_alternatives(job.session, job.case, cheapest, wanted, within, year)
    return Run(replace(report, reference=job.with_warnings(report.reference)), options, job.about)
