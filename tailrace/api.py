"""The public Python functions. Each takes the flags of its command as keywords: see `RunOptions`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from networks.case import Case
from networks.plan import Plan
from planner.results.result import Result
from reductions import Reduction
from scenarios.alternatives.report import AlternativesReport
from scenarios.regret.report import RegretReport
from scenarios.studies.report import SweepReport
from tailrace.results.folders import read_folder, read_record, reading
from tailrace.results.sweep_text import sweep_text
from tailrace.results.text import regret_text, result_text
from tailrace.workflows.alternatives import KEY, alternatives_text, read_alternatives
from tailrace.workflows.planning import Location, RunOptions, Spec, run_evaluate, run_plan, run_regret


def plan(case: Case | Location, reduce: Spec | None = None, **options: Any) -> Result:
    """Find the cheapest plan for a case, a case folder or a bundled case's name.

    With `reduce`, the cost is the reduced model's own, and the plan is for the full case's assets.

    The options are `gap`, `solver`, `method`, `time_limit`, `workers`, `scheduler`, `memory`, `store` (a
    folder, or False), `years`, `weather`, `out`, `overwrite` and `quiet`. Bad input raises `InputError`.
    A solve that stops short raises nothing: see the result's `status`.
    """
    return run_plan(case, reduce, RunOptions(**options)).save()


def evaluate(case: Case | Location, plan: Plan | Result | Location, **options: Any) -> Result:
    """Cost a fixed plan in the full model. The options are those of `tailrace.plan`."""
    return run_evaluate(case, plan, RunOptions(**options)).save()


def regret(case: Case | Location, reduce: Spec | Iterable[Spec], **options: Any) -> RegretReport:
    """Measure what each reduction costs. The options are those of `tailrace.plan`."""
    specs = [reduce] if isinstance(reduce, str | Reduction) else list(reduce)
    return run_regret(case, specs, RunOptions(**options)).save()


def load_result(folder: Location) -> Result | RegretReport | AlternativesReport:
    """Read back what `--out` wrote: a `Result`, or the report of `regret` or `alternatives`."""
    with reading(path := Path(folder)):
        record = read_record(path)
    return read_alternatives(path, record) if KEY in record else read_folder(path)


def format_result(outcome: Result | RegretReport | AlternativesReport | SweepReport) -> str:
    """The table that the commands print."""
    if isinstance(outcome, SweepReport):
        return sweep_text(outcome)
    if isinstance(outcome, AlternativesReport):
        return alternatives_text(outcome)
    return regret_text(outcome) if isinstance(outcome, RegretReport) else result_text("", outcome).lstrip()
