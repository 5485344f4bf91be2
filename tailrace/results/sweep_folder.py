"""A sweep as a kind of result."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

import pandas as pd

from networks.io.files import unprotect
from scenarios.studies.futures import Outcome
from scenarios.studies.report import RUN_COLUMNS, SweepReport, SweepRun
from tailrace.console.terminal import plain
from tailrace.results.kind import Kind, Record, Tables
from tailrace.results.records import result_record
from tailrace.results.sweep_text import sweep_text


@dataclass(frozen=True, eq=False)
class SavedSweep:
    """A sweep, as far as a folder keeps it. `figures` are those of its JSON, and `table` is the tidy one.

    `plans` has each run's plan as a table, by its place in the folder. `last_year` ends the horizon.
    """

    figures: Mapping[str, Any]
    table: pd.DataFrame
    plans: Tables = field(default_factory=dict, repr=False)
    last_year: int | None = None


class SweepKind(Kind[SavedSweep]):
    key, types = "sweep", (SavedSweep, SweepReport)
    table_names, other_files = ("results", "runs", "futures"), ("results.parquet",)

    def kept(self, result: SavedSweep | SweepReport) -> SavedSweep:
        if isinstance(result, SavedSweep):
            return result
        figures, years = sweep_record(result), result.scenarios[0].case.settings.years
        runs = zip(_plan_files(figures), result.runs, strict=False)  # a dry run has none
        plans = {name: run.plan.to_frame() for name, run in runs if run.plan is not None}
        return SavedSweep(figures, result.to_frame(), plans, years.first + years.count - 1)

    def record(self, result: SavedSweep) -> Record:
        runs = [{key: run[key] for key in run if key != "plan"} for run in result.figures["runs"]]
        return {**result.figures, "runs": runs}

    def tables(self, result: SavedSweep) -> Tables:
        runs = pd.DataFrame(result.figures["runs"], columns=list(RUN_COLUMNS))
        futures = pd.DataFrame(result.figures["futures"], columns=[each.name for each in fields(Outcome)])
        return {"results": result.table, "runs": runs, "futures": futures, **result.plans}

    def text(self, result: SavedSweep, run: Record) -> str:
        return sweep_text(result.figures, result.last_year)

    def write(self, folder: Path, result: SavedSweep, run: Record) -> Record:
        result.table.to_parquet(folder / "results.parquet", index=False)
        named = zip(result.figures["runs"], _plan_files(result.figures), strict=True)
        runs = [each | {"plan": f"{name}.csv" if name in result.plans else None} for each, name in named]
        return {self.key: {**result.figures, "runs": runs}, "last_year": result.last_year}

    def named_in(self, record: Record) -> tuple[list[str], list[str]]:
        return [str(run["plan"]) for run in record[self.key]["runs"] if run["plan"]], []

    def read(self, folder: Path, record: Record) -> SavedSweep:
        paths = {name: folder / f"{name}.csv" for name in _plan_files(record[self.key])}
        plans = {name: _read_plan(path) for name, path in paths.items() if path.is_file()}
        table = pd.read_parquet(folder / "results.parquet")
        return SavedSweep(record[self.key], table, plans, record.get("last_year"))


def sweep_record(report: SweepReport) -> dict[str, Any]:
    runs = [_run(run) for run in report.runs]
    choices = {name: getattr(report, name) for name in ("least_worst", "least_worst_dollars")}
    return plain(
        {
            "status": report.status,
            "study": report.study,
            "description": report.description,
            "case": report.case,
            "years": report.scenarios[0].case.years,
            "scenarios": [
                {name: getattr(scenario, name) for name in ("name", "description", "parts", "notes")}
                for scenario in report.scenarios
            ],
            "reductions": list(dict.fromkeys(reduction for _, reduction in report.planned)),
            "runs": runs or [{"scenario": name, "reduction": spec} for name, spec in report.planned],
            "future_names": report.future_names,
            "futures": [asdict(outcome) for outcome in report.futures],
            **{name: choice and asdict(choice) for name, choice in choices.items()},
            "notes": report.notes,
            "warnings": report.warnings,
        }
    )


def _run(run: SweepRun) -> dict[str, Any]:
    result = result_record(run.result) if run.result else {}
    sums: Record = {key: result.get(key, {}) for key in ("costs", "totals")}
    lists = {key: result.get(key, []) for key in ("shortfalls", "shadow_prices", "weather", "warnings")}
    return {**run.row(), "notes": run.trial.notes, **sums, **lists}


def _plan_files(figures: Record) -> list[str]:
    """Where each run's plan is saved, without the suffix."""
    return [
        "-".join(filter(None, [f"plans/{position}", _slug(run["scenario"]), _slug(run["reduction"])]))
        for position, run in enumerate(figures["runs"], 1)
    ]


def _slug(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "-", name)[:50].strip("-")


def _read_plan(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, converters={"name": unprotect, "capacity_mw": float})
