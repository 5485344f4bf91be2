"""One run of `sweep`, for Python and the command alike."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from networks.case import Case
from networks.digest import digest
from networks.errors import Fault, InputError
from planner.results.result import FINISHED
from reductions import Reduction
from scenarios.studies.cases import prepare
from scenarios.studies.report import FULL, SweepReport
from scenarios.studies.running import run_study
from scenarios.studies.study import Study, read_study
from tailrace.results.sweep_folder import sweep_record, write_sweep
from tailrace.results.sweep_text import sweep_text
from tailrace.workflows.planning import Location, RunOptions, Spec, first_years, started

Source = Location | Mapping[str, Any]


def sweep(
    study: Source,
    case: Case | Location | None = None,
    reduce: Spec | Iterable[Spec] | None = None,
    *,
    futures: bool = True,
    dry_run: bool = False,
    **options: Any,
) -> SweepReport:
    """Run a study's scenarios with each of its reductions, and cost each scenario's plan under the others.

    `study` is a YAML file, the name of an example, or the file's keys as a dictionary. `case`, `reduce` and
    `years` take the place of the study's own, and `futures=False` leaves out regret across futures. A dry run
    checks all and solves nothing, and its report has each scenario's case in `cases`.

    The options are those of `tailrace.plan`. A run that fails raises nothing: see the report's `status`.
    """
    specs = None if reduce is None else [reduce] if isinstance(reduce, str | Reduction) else list(reduce)
    return run_sweep(study, case, specs, futures, dry_run, RunOptions(**options)).save()


@dataclass
class Sweep:
    """A report, and the record of what produced it."""

    report: SweepReport
    options: RunOptions
    about: dict[str, Any]

    def save(self) -> SweepReport:
        if self.options.out is not None:
            write_sweep(Path(self.options.out), self.report, self.about, self.options.overwrite)
        return self.report

    @property
    def succeeded(self) -> bool:
        return not self.report.runs or self.report.status in FINISHED

    def record(self) -> dict[str, Any]:
        return sweep_record(self.report)

    def text(self) -> str:
        return sweep_text(self.report)


def run_sweep(
    source: Source,
    case: Case | Location | None,
    specs: list[Spec] | None,
    futures: bool,
    dry_run: bool,
    options: RunOptions,
) -> Sweep:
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
    return Sweep(report, replace(options, out=None, quiet=True) if dry_run else options, job.about)


def _in_study(fault: Fault, study: Study, own: Mapping[str, bool]) -> Fault:
    """A fault in a flag's value is laid at the study, if that is where the value came from."""
    if fault.file == "--years" and own["years"]:
        return study.given["years"].fault(f"`years`: {fault.problem}", fault.fix)
    if fault.file.startswith("reduction ") and own["reduce"]:
        return study.given["reduce"].fault(f"{fault.file}: {fault.problem}", fault.fix)
    if fault.file == study.case and own["case"] and not os.path.exists(fault.file):
        fix = (
            "Correct it, or give --case. For the examples, `tailrace import wecc --out west` builds the case."
        )
        return study.given["case"].fault(f"there is no case at {fault.file}", fix)
    return fault
