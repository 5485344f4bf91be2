"""A sweep as JSON and on disk: what `--json` prints and `--out` writes."""

import re
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from networks import write_plan
from networks.io.files import write_csv
from scenarios.studies.report import SweepReport, SweepRun
from tailrace.console.terminal import plain, to_json
from tailrace.report import add_report
from tailrace.results.folders import FORMAT, RECORD
from tailrace.results.out_folder import results_folder
from tailrace.results.records import result_record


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
    details: dict[str, Any] = {
        "costs": {},
        "totals": {},
    } | {key: [] for key in ("shortfalls", "shadow_prices", "weather", "warnings")}
    return (
        run.row() | {"notes": run.trial.notes} | {key: result.get(key, none) for key, none in details.items()}
    )


def write_sweep(folder: Path, report: SweepReport, about: Mapping[str, Any], overwrite: bool) -> None:
    """Write all of it or none of it, and only then its report. `about` goes into `run.json`."""
    record, table = sweep_record(report), report.to_frame()
    with results_folder(folder, overwrite) as draft:
        write_csv(table, draft / "results.csv")
        table.to_parquet(draft / "results.parquet", index=False)
        write_csv(report.runs_frame(), draft / "runs.csv")
        write_csv(report.futures_frame(), draft / "futures.csv")
        for position, (run, entry) in enumerate(zip(report.runs, record["runs"], strict=True), 1):
            entry["plan"] = None
            if run.plan is not None:
                names = (
                    re.sub(r"[^A-Za-z0-9]+", "-", name)[:50].strip("-")
                    for name in (run.scenario, run.reduction)
                )
                entry["plan"] = f"plans/{position}-{'-'.join(filter(None, names))}.csv"
                write_plan(run.plan, draft / entry["plan"])
        text = to_json({"format": FORMAT, **about, "sweep": record})
        (draft / RECORD).write_text(text + "\n", encoding="utf-8")
    add_report(folder)
