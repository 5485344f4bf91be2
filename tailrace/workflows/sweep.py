"""One run of `sweep`, for Python and the command alike."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from networks.case import Case
from networks.digest import digest
from networks.errors import Fault, InputError
from reductions import Reduction
from scenarios.studies.cases import prepare
from scenarios.studies.report import FULL, SweepReport
from scenarios.studies.running import run_study
from scenarios.studies.study import Study, read_study
from tailrace.options import Location, RunOptions, Weathers
from tailrace.workflows.planning import Run, Spec, first_years, started

Source = Location | Mapping[str, Any]


def sweep(
    study: Source,
    case: Case | Location | None = None,
    reduce: Spec | Iterable[Spec] | None = None,
    *,
    futures: bool = True,
    dry_run: bool = False,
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
) -> SweepReport:
    """Run a study's scenarios with each of its reductions, and cost each scenario's plan under the others.

    Args:
        study: A YAML file, the name of an example, or the file's keys as a dictionary.
        case: The base case, in place of the study's own.
        reduce: One reduction or several, in place of the study's own.
        futures: Whether to measure regret across futures.
        dry_run: Check every scenario and solve nothing. The report has each scenario's case in `cases`.
        gap: Stop at this proven gap between the cost and its lower bound, as a fraction.
        solver: `auto`, `highs`, `piqp`, `gurobi` or `interior`.
        method: `auto`, `whole` (one LP) or `blocks` (temporal decomposition).
        time_limit: Stop after this many seconds, with the best plan so far.
        workers: The number of solver processes, by default one for each core. 0 solves in this process.
        scheduler: The address of a Dask cluster to solve on.
        memory: The GB of memory to plan for, by default what is free.
        store: The run store, which keeps finished work: a folder, True for the default, False for none.
        years: Keep only the first so many modelled years, in place of the study's own count.
        weather: In place of the case's weather: years of its series, `inflow=YEAR`, or names.
        out: A folder to save the results in, with their report.
        overwrite: Replace earlier results in `out`.
        quiet: Log no progress. Notes and warnings are still logged.

    Returns:
        The `SweepReport`, with each run and the plan of least worst regret. A run that fails raises nothing:
        see its `status`.

    Raises:
        InputError: An input is wrong. It lists every fault found.

    Example:
        >>> report = tailrace.sweep("tutorial-study", dry_run=True)
        >>> report.status, len(report.cases) > 1
        ('checked', True)
    """
    specs = None if reduce is None else [reduce] if isinstance(reduce, str | Reduction) else list(reduce)
    return run_sweep(study, case, specs, futures, dry_run, RunOptions.among(locals())).save()


def run_sweep(
    source: Source,
    case: Case | Location | None,
    specs: list[Spec] | None,
    futures: bool,
    dry_run: bool,
    options: RunOptions,
) -> Run[SweepReport]:
    study = read_study(source if isinstance(source, Mapping) else os.fspath(source))
    own = {"case": case is None, "years": options.years is None, "reduce": specs is None}
    case = study.case if case is None else case
    specs = list(dict.fromkeys(study.reduce if specs is None else specs))
    if case is None:
        raise InputError(Fault(study.file, "it names no case", "Add `case: FOLDER`, or give --case."))
    if not specs and not study.full_model:
        raise study.given["full_model"].error("there is nothing to solve", "Name a reduction under `reduce`.")
    given = replace(options, years=study.years) if own["years"] else options
    if dry_run:
        given = replace(given, workers=0, scheduler=None)
    try:
        with started("sweep", case, specs, given) as job:
            scenarios = prepare(study, job.uncut, partial(first_years, years=given.years), job.reductions)
            names = [FULL] * study.full_model + [reduction.name for reduction in job.reductions]
            report = SweepReport(
                study.name,
                study.description,
                job.case.name,
                tuple(scenarios),
                tuple((scenario.name, name) for scenario in scenarios for name in names),
                study.futures if futures else (),
                notes=(*job.case.notes, *study.notes),
            )
            if not dry_run:
                report = run_study(job.session, report, job.reductions, study.full_model)
    except InputError as error:
        raise InputError(_in_study(fault, study, own) for fault in error.faults) from None
    job.about["inputs"] |= {
        "study": {"source": None if isinstance(source, Mapping) else os.fspath(source)},
        "scenarios": {scenario.name: digest(scenario.case) for scenario in scenarios},
    }
    job.about["notes"] = report.notes
    return Run(report, replace(options, out=None, quiet=True) if dry_run else options, job.about)


def _in_study(fault: Fault, study: Study, own: Mapping[str, bool]) -> Fault:
    """A fault in a flag's value is laid at the study, if that is where the value came from."""
    if fault.file in ("--years", "years") and own["years"]:
        return study.given["years"].fault(f"`years`: {fault.problem}", fault.fix)
    if fault.file.startswith("reduction ") and own["reduce"]:
        return study.given["reduce"].fault(f"{fault.file}: {fault.problem}", fault.fix)
    if fault.file == study.case and own["case"] and not os.path.exists(fault.file):
        fix = (
            "Correct it, or give --case. For the examples, `tailrace import wecc --out west` builds the case."
        )
        return study.given["case"].fault(f"there is no case at {fault.file}", fix)
    return fault
