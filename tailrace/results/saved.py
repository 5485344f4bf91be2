"""Results of any kind, from a folder or from memory, with what is known of the run behind them."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from networks import read_case
from networks.case import Case
from networks.errors import Fault, InputError
from networks.outline import ATTRIBUTE, Outline
from planner.results.result import Result
from planner.scheduling.result import ScheduleResult
from planner.scheduling.simulator import Simulation
from scenarios.alternatives.report import AlternativesReport
from scenarios.regret.report import RegretReport
from tailrace.console.terminal import plain
from tailrace.results.folders import RECORD, RIVER_KEYS, read_folder, read_record, reading
from tailrace.results.schedule import RiverRun, read_river, simulation_record

Kind = TypeVar("Kind")
_NAMED = ("node", "generator", "line", "dam")
_RUN = "run"  # the attribute of a dataset that says how it came about
_FIT = "fit"  # where an equivalent's case has its record


@dataclass(frozen=True, eq=False)
class SavedSweep:
    """A sweep, as far as a folder keeps it. `figures` are those of its JSON, and `table` is the tidy one."""

    figures: Mapping[str, Any]
    table: pd.DataFrame


@dataclass(frozen=True, eq=False)
class SavedEquivalent:
    """An equivalent's fit, as far as a folder keeps it. `record` is its JSON."""

    record: Mapping[str, Any]
    metrics: pd.DataFrame
    schedules: pd.DataFrame


Outcome = Result | RegretReport | AlternativesReport | RiverRun | SavedSweep | SavedEquivalent


@dataclass(frozen=True, eq=False)
class Saved:
    """`record` is the folder's `run.json`, or as much of it as results in memory carry."""

    outcome: Outcome
    record: Mapping[str, Any] = field(default_factory=dict)


def open_results(results: Any, case: Case | str | os.PathLike[str] | None = None) -> Saved:
    """`case` supplies the outline, for a folder that was written without one."""
    if isinstance(results, str | os.PathLike):
        saved = _read(Path(results))
    elif isinstance(results, Saved):
        saved = results
    elif isinstance(results, ScheduleResult):
        saved = Saved(RiverRun.of(results))
    elif isinstance(results, Simulation):
        saved = Saved(RiverRun("", simulation_record(results), None, results.stations))
    elif isinstance(results, Result | RegretReport | AlternativesReport):
        dataset = (results if isinstance(results, Result) else results.reference).dataset
        saved = Saved(results, {} if dataset is None else json.loads(dataset.attrs.get(_RUN, "{}")))
    else:
        saved = Saved(results if isinstance(results, Outcome) else _as_kept(results))
    if case is not None and isinstance(saved.outcome, SavedSweep | SavedEquivalent):
        raise InputError(Fault("--case", "these results are drawn without their case", "Leave it out."))
    if case is None:
        kept = saved.record.get(ATTRIBUTE)
        return (
            saved
            if kept is None
            else replace(saved, outcome=_attached(saved.outcome, {ATTRIBUTE: json.dumps(kept)}))
        )
    given = case if isinstance(case, Case) else read_case(os.fspath(case))
    return Saved(with_outline(saved.outcome, given), {**saved.record, ATTRIBUTE: None})


def open_as(kind: type[Kind], results: Any) -> Kind:
    """A result or a folder of results, which is refused if it is of another kind."""
    outcome = open_results(results).outcome
    if not isinstance(outcome, kind):
        command = kind.__name__.removeprefix("Saved").lower()
        fix = f"Give the result or the folder of `tailrace {command}`."
        raise InputError(Fault("results", "this chart is not of such results", fix))
    return outcome


def _as_kept(results: Any) -> SavedSweep | SavedEquivalent:
    """These are slow to import, and the reports of other runs do not need them."""
    from scenarios.studies.report import SweepReport
    from tailrace.results.sweep_folder import sweep_record

    if isinstance(results, SweepReport):
        return SavedSweep(sweep_record(results), results.to_frame())
    from tailrace.workflows.equivalents import EquivalentResult

    if isinstance(results, EquivalentResult):
        return SavedEquivalent(results.record(), results.metrics, results.schedules)
    problem = f"a {type(results).__name__} is not a result"
    raise InputError(Fault("results", problem, "Give a result, or a folder that --out wrote."))


def _read(folder: Path) -> Saved:
    with reading(folder):
        if not (folder / RECORD).is_file() and (folder / _FIT / RECORD).is_file():
            folder = folder / _FIT
        record = read_record(folder)
        if "alternatives" in record:
            from tailrace.workflows.alternatives import read_alternatives

            return Saved(read_alternatives(folder, record), record)
        if "sweep" in record:
            return Saved(SavedSweep(record["sweep"], pd.read_parquet(folder / "results.parquet")), record)
        if "equivalent" in record:
            metrics = pd.read_csv(folder / "metrics.csv", dtype={"scenario": str}, parse_dates=["start"])
            schedules = pd.read_csv(folder / "schedules.csv", parse_dates=["time"])
            return Saved(SavedEquivalent(record, metrics, schedules), record)
        return Saved(
            read_river(folder, record) if record.keys() & RIVER_KEYS else read_folder(folder), record
        )


def with_outline(outcome: Any, case: Case) -> Any:
    """The same results, drawn as this case's. It is refused if its assets are not theirs."""
    dataset = getattr(outcome, "reference", outcome).dataset
    for kind in (kind for kind in _NAMED if dataset is not None and kind in dataset.indexes):
        if odd := set(dataset.indexes[kind]) ^ set(getattr(case, f"{kind}s").index):
            problem = f"the {kind} {min(odd)!r} is in only one of the case and the results"
            raise InputError(Fault("--case", problem, "Give the case that these results came from."))
    return _attached(outcome, {ATTRIBUTE: Outline.of(case).to_json()})


def described(outcome: Kind, case: Case, about: Mapping[str, Any]) -> Kind:
    """Results that can be drawn with nothing else: they carry the solved case's outline, and their origin."""
    origin = {key: about[key] for key in ("command", "case", "notes", "reduction") if key in about}
    return _attached(outcome, {ATTRIBUTE: Outline.of(case).to_json(), _RUN: json.dumps(plain(origin))})


def _attached(outcome: Any, attributes: Mapping[str, str]) -> Any:
    if isinstance(outcome, RegretReport | AlternativesReport):
        return replace(outcome, reference=_attached(outcome.reference, attributes))
    if outcome.dataset is None:
        return outcome
    return replace(outcome, dataset=outcome.dataset.assign_attrs(attributes))
