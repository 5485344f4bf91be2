"""One run of `plan`, `evaluate` or `regret`, from inputs to outcome, for Python and the commands alike."""

import os
import platform
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any, Generic, TypeVar

from networks import check_plan, read_case, read_plan
from networks.case import Case
from networks.digest import digest
from networks.errors import Fault, InputError
from networks.plan import Plan
from networks.weather import only_weather
from networks.wording import for_caller
from planner.execution.tasks import model_version
from planner.options import Options
from planner.results.result import FINISHED, Result
from reductions import Reduction, parse
from scenarios.regret.harness import measure_regret
from scenarios.regret.report import RegretReport
from scenarios.session import ReducedSolve, Session
from tailrace.console.log import log
from tailrace.console.progress import Display
from tailrace.options import Location, RunOptions, Weathers
from tailrace.report import add_report
from tailrace.results.folders import write_folder
from tailrace.results.kind import Record
from tailrace.results.out_folder import check_out, own_plan
from tailrace.results.saved import RUNS, Saved, described, open_results

Spec = str | Reduction
PACKAGES = ("tailrace", "linopy", "highspy", "piqp", "gurobipy", "numpy", "scipy", "pandas", "distributed")

T = TypeVar("T", bound=Any)


@dataclass
class Run(Generic[T]):
    """A result, and the record of what produced it."""

    outcome: T
    options: RunOptions
    about: dict[str, Any]

    def save(self) -> T:
        return finish(self.outcome, self.about, self.options.out, self.options.overwrite)

    def record(self) -> dict[str, Any]:
        saved = open_results(self.outcome)
        return dict(saved.kind.record(saved.outcome))

    def text(self) -> str:
        saved = open_results(self.outcome)
        return saved.kind.text(saved.outcome, self.about)

    def succeeded(self) -> bool:
        return self.outcome.status in (*FINISHED, "checked")


def finish(result: T, about: Record, out: Location | None, overwrite: bool) -> T:
    """Remember how a result came about, and save it if there is a folder to save it in."""
    RUNS[result] = about
    if out is not None:
        plan = about.get("inputs", {}).get("plan", {}).get("source")
        costed = own_plan(Path(out), overwrite, plan, about.get("settings", {}).get("years"))
        save(Path(out), open_results(result), overwrite, costed)
    return result


def save(folder: Path, saved: Saved, overwrite: bool, keep: Path | None = None) -> None:
    """The reports are drawn once the results are in place, so a fault in drawing loses nothing."""
    write_folder(folder, saved, overwrite, keep)
    for place in saved.kind.parts(saved.outcome, saved.record) if saved.kind.parts_stand_alone else ():
        add_report(folder / place)
    large = saved.kind.key in ("result", "regret")  # and kept exactly, so not worth reading back
    add_report(folder, saved if large else None)


def run_plan(source: Case | Location, spec: Spec | None, options: RunOptions) -> Run[Result]:
    with started("plan", source, [] if spec is None else [spec], options) as job:
        result = job.cheapest().result
    return Run(job.with_warnings(result), options, job.about)


def run_evaluate(source: Case | Location, plan: Plan | Result | Location, options: RunOptions) -> Run[Result]:
    if options.out is not None:
        own_plan(Path(options.out), options.overwrite, plan, options.years)
    with started("evaluate", source, [], options) as job:
        try:
            fixed = _plan_for(plan, job.case)
        except InputError as error:
            fixed = _shortened(plan, job, error)
        job.about["inputs"]["plan"] = _origin(plan, fixed)
        result = job.session.solve("cost of the plan", job.case, fixed)
    return Run(job.with_warnings(result), options, job.about)


def run_regret(source: Case | Location, specs: Sequence[Spec], options: RunOptions) -> Run[RegretReport]:
    if not specs:
        raise InputError(Fault("--reduce", "no reduction is given", "Name one, such as --reduce days:30."))
    with started("regret", source, specs, options) as job:
        report = measure_regret(job.session, job.case, job.reductions)
    return Run(described(report, job.case, job.about), options, job.about)


@dataclass
class StartedRun:
    session: Session
    case: Case
    uncut: Case
    reductions: list[Reduction]
    about: dict[str, Any]
    reduced: Case | None = None

    def cheapest(self) -> ReducedSolve:
        """Plan with the run's one reduction, or else with the full model."""
        if not self.reductions:
            result = self.session.solve("full model", self.case)
            return ReducedSolve(result, case=self.case, own_plan=result.plan)
        [reduction] = self.reductions
        solved = self.session.solve_reduced(reduction.name, self.case, reduction)
        self.about["reduction"] = {"name": reduction.name, "notes": solved.notes, "details": solved.details}
        self.reduced = solved.case
        return solved

    def with_warnings(self, result: Result) -> Result:
        """The result as a user gets it: with the session's warnings, and all that its report needs."""
        result = described(result, self.reduced or self.case, self.about)
        return replace(result, warnings=(*result.warnings, *self.session.warnings))


@contextmanager
def started(
    command: str, source: Case | Location, specs: Sequence[Spec], given: RunOptions
) -> Iterator[StartedRun]:
    """Every input is checked, and the workers start while the case is read."""
    options = Options(given.gap, given.solver, given.method, given.time_limit)
    if given.out is not None:
        check_out(Path(given.out), given.overwrite, [source])
    display = Display(given.quiet)
    session = Session(
        options,
        workers=given.workers,
        scheduler=given.scheduler,
        store=given.store,
        memory=given.memory,
        watcher=display,
    )
    with session, display:
        uncut, case, reductions = _inputs(source, specs, given.years, given.weather or ())
        for note in case.notes:
            log("notes", note)
        for warning in case.warnings:
            session.warn(warning)
        about: dict[str, Any] = {
            "command": command,
            "case": case.name,
            "notes": case.notes,
            "started": datetime.now(UTC).isoformat(timespec="seconds"),
            "inputs": {"case": _origin(source, uncut), "reductions": [each.name for each in reductions]},
            "versions": _versions(),
        }
        yield StartedRun(session, case, uncut, reductions, about)
    workers = None if given.scheduler else session.workers
    about["settings"] = asdict(options) | {
        "years": given.years,
        "weather": given.weather,
        "workers": workers,
        "scheduler": given.scheduler,
    }
    about |= {"elapsed_seconds": session.elapsed, "tasks": dict(session.tasks)}


def _inputs(
    source: Case | Location, specs: Sequence[Spec], years: int | None, weather: Weathers
) -> tuple[Case, Case, list[Reduction]]:
    """The case as given and as cut to `years`, and the reductions. Raises the faults of all at once."""
    faults: list[Fault] = []

    @contextmanager
    def gathering() -> Iterator[None]:
        try:
            yield
        except InputError as error:
            faults.extend(error.faults)

    reductions = []
    for spec in specs:
        with gathering():
            reductions.append(parse(spec) if isinstance(spec, str) else spec)
    with gathering():
        weather = [weather] if isinstance(weather, str | int) else weather
        if isinstance(source, Case):
            uncut = only_weather(source, weather) if weather else source
        else:
            uncut = read_case(os.fspath(source), weather)
        case = first_years(uncut, years)
        for reduction in reductions:
            with gathering():
                reduction.check(case)
    if faults:
        raise InputError(faults)
    return uncut, case, reductions


def first_years(case: Case, years: int | None) -> Case:
    """`years` counts modelled years, so with periods a note says which years those stand for."""
    if years is None:
        return case
    if not 1 <= years <= len(case.years):
        problem = f"{years} is outside the case's horizon"
        periods = ", as it counts periods" if case.settings.periods else ""
        raise InputError(Fault("--years", problem, f"Give a count from 1 to {len(case.years)}{periods}."))
    short = case if years == len(case.years) else case.first_years(years)
    if (count := len(short.horizon)) == years:
        return short
    note = (
        f"--years counts periods, so {years} keeps {count} years, {short.horizon[0]} to {short.horizon[-1]}, "
        "and the costs are of all of those."
    )
    return short.replace(notes=(*short.notes, for_caller(note)))


def _plan_for(plan: Plan | Result | Location, case: Case) -> Plan:
    if isinstance(plan, Result):
        if plan.plan is None:
            raise InputError(Fault("plan", "this result has no plan", "Give its solve more time."))
        plan = plan.plan
    return check_plan(plan, case) if isinstance(plan, Plan) else read_plan(Path(plan), case)


def _shortened(plan: Plan | Result | Location, job: StartedRun, error: InputError) -> Plan:
    """With `--years`, a plan for the whole horizon is cut short as the case is."""
    if job.uncut is not job.case:
        with suppress(InputError):
            whole = _plan_for(plan, job.uncut)
            return Plan(**{table: held.loc[job.case.years] for table, held in whole.tables().items()})
    raise error


def _origin(given: object, content: Case | Plan) -> dict[str, str | None]:
    named = os.fspath(given) if isinstance(given, str | os.PathLike) else None
    return {"source": named, "sha256": digest(content)}


def _versions() -> dict[str, str]:
    found = {"python": platform.python_version(), "model": model_version()}
    for name in PACKAGES:
        with suppress(PackageNotFoundError):
            found[name] = version(name)
    return found
