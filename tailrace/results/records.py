"""Results as JSON objects: what `--json` prints and `run.json` keeps."""

from typing import Any

from planner.results.assembly import by_weather, shadow_prices
from planner.results.result import Result
from scenarios.regret.report import COLUMNS, Regret, RegretReport
from tailrace.console.terminal import plain

SCALARS = ("status", "message", "cost", "lower_bound", "costs", "totals", "method", "seconds", "timings")


def result_record(result: Result) -> dict[str, Any]:
    record = {name: getattr(result, name) for name in (*SCALARS, "gap", "warnings")}
    tables = {
        "shortfalls": result.shortfalls,
        "shadow_prices": shadow_prices(result),
        "weather": by_weather(result),
    }
    return plain(record | {name: table.to_dict("records") for name, table in tables.items()})


def regret_record(report: RegretReport) -> dict[str, Any]:
    return plain(
        {
            "status": report.status,
            "reference": result_record(report.reference),
            "reference_from": report.reference_from,
            "reductions": [_row(row) for row in report.reductions],
            "warnings": report.warnings,
        }
    )


def _row(row: Regret) -> dict[str, Any]:
    costed = result_record(row.costed) if row.costed else {}
    return {name: getattr(row, name) for name in (*COLUMNS, "cost_changes", "notes")} | {
        "costs": costed.get("costs", {}),
        "totals": costed.get("totals", {}),
        "shortfalls": costed.get("shortfalls", []),
        "warnings": costed.get("warnings", []),
    }
