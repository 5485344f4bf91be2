"""Compare the head models by time and simulated error, on the Skellefte river for a week, a month and a year.

Each row is saved as it ends, and a row that is saved is not run again.
"""

import argparse
import json
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from threadpoolctl import threadpool_limits

import tailrace
from networks import Case, InputError
from networks.importers.rivers.nordic import build_skellefte
from planner.results.result import FINISHED
from scripts.common import ROOT, Record, machine, markdown_table, run_main, say, update, write_whole

YEAR = 2018
PRICES = f"nordic/prices/elspot-prices_{YEAR}_hourly_eur.csv.gz"
PERIODS = {
    "week": {"start": f"{YEAR}-08-01", "end": f"{YEAR}-08-08"},
    "month": {"start": f"{YEAR}-08-01", "end": f"{YEAR}-09-01"},
    "year": {},
}
QUICK = {"half a day": {"start": f"{YEAR}-08-01", "end": f"{YEAR}-08-01 12:00"}}
MODELS = {
    "fixed": {"head": "fixed"},
    "fixed at start": {"head": "fixed", "fixed_at": "start"},
    "triangulation": {"head": "triangulation"},
    "bilinear": {"head": "bilinear"},
    "successive": {"head": "successive"},
}
RIVALS = {"triangulation": 0.59, "bilinear": 0.51}  # the cuts in RMSE that the thesis reports


def measure(case: Case, prices: Path, period: Record, model: Record, limit: float) -> Record:
    began = time.process_time()
    result = tailrace.schedule(case, prices, quiet=True, time_limit=limit, **period, **model)
    record = {"cpu_seconds": time.process_time() - began, "limit": limit, "machine": machine()}
    record |= {name: getattr(result, name) for name in ("status", "seconds", "gap", "solves")}
    if simulation := result.simulation:
        record |= {name: getattr(simulation, name) for name in ("revenue", "rmse_mw", "revenue_error")}
        record["shortfall_cost"] = float(result.shortfalls["cost"].sum())
    return record


def page_text(rows: dict[str, Record], periods: Sequence[str]) -> str:
    lines, verdicts = [], []
    for period in periods:
        own = {model: rows[key] for model in MODELS if (key := f"{period}/{model}") in rows}
        scored = {model: row for model, row in own.items() if "revenue" in row}
        best = max((row["revenue"] for row in scored.values()), default=None)
        cut = {
            m: 1 - row["rmse_mw"] / scored["fixed"]["rmse_mw"]
            for m, row in scored.items()
            if "fixed" in scored
        }
        for model in MODELS:
            row, cells = own.get(model, {}), [""] * 5
            if model in scored:
                cells = [
                    f"{row['rmse_mw']:.3f}",
                    f"{cut[model]:.1%}" if model in cut and model != "fixed" else "",
                    f"{row['revenue_error']:+.3%}",
                    f"{row['revenue']:,.0f}",
                    f"{1 - row['revenue'] / best:.3%}",
                ]
            lines.append([period, model, _status(row), f"{row['cpu_seconds']:.1f}" if row else "", *cells])
        verdicts.append(_verdicts(period, own, cut, best))
    header = [
        "Period",
        "Model",
        "Status",
        "CPU s",
        "RMSE, MW",
        "Cut",
        "Revenue error",
        "Simulated, EUR",
        "Below best",
    ]
    targets = [[target, *(each[target] for each in verdicts)] for target in verdicts[0]]
    machines = {f"{row['machine']['processor']}, one thread" for row in rows.values()}
    parts = [
        markdown_table(header, lines),
        markdown_table(["Target", *map(str.capitalize, periods)], targets),
    ]
    return "\n\n".join([*parts, f"Measured on: {'; '.join(sorted(machines)) or 'nothing yet'}."])


def _status(row: Record) -> str:
    if row.get("status") != "time_limit":
        return row.get("status", "not measured")
    gap = "no gap" if row["gap"] is None else f"gap {row['gap']:.1%}"
    return f"stopped after {row['limit']:g} s by the clock, {gap}"


def _verdicts(
    period: str, own: dict[str, Record], cut: dict[str, float], best: float | None
) -> dict[str, str]:
    def judged(met: bool, figure: str) -> str:
        return f"{'met' if met else '**missed**'}: {figure}"

    def unknown(*models: str) -> str | None:
        if any(model not in own for model in models):
            return "not measured"
        return None if all(own[model]["status"] in FINISHED for model in models) else "did not finish"

    found, ours = {}, own.get("successive", {})
    for model, least in (RIVALS | {"successive": 0.9}).items():
        text = unknown(model, "fixed") or judged(cut[model] >= least, f"{cut[model]:.1%}")
        found[f"`{model}` cuts the RMSE by {least:.0%}"] = text
    found["`successive` has a revenue error under 0.05%"] = unknown("successive") or judged(
        abs(ours["revenue_error"]) < 5e-4, f"{ours['revenue_error']:+.3%}"
    )
    rivals = [model for model in RIVALS if "revenue" in own.get(model, {})]
    found["`successive` earns within 0.1% of the best"] = (
        unknown("successive")
        or ("" if rivals else "not measured")
        or judged(ours["revenue"] >= 0.999 * (best or 0), f"{1 - ours['revenue'] / (best or 1):.3%} below")
    )
    for model in RIVALS:
        text = unknown("successive") or ("" if model in own else "not measured")
        if not text:
            times = own[model]["cpu_seconds"] / ours["cpu_seconds"]
            stopped = f"{'met' if times >= 10 else 'open'}: over {times:.1f} times"
            text = stopped if unknown(model) else judged(times >= 10, f"{times:.1f} times")
        found[f"`successive` is 10 times faster than `{model}`"] = text
    took = unknown("successive") or judged(ours["cpu_seconds"] < 600, f"{ours['cpu_seconds']:.0f} s")
    return found | {"`successive` takes under 10 minutes": took if period == "year" else ""}


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="scripts/benchmark-heads", description=__doc__)
    parser.add_argument(
        "--data", type=Path, default=ROOT.parent / "shared/data", help="has nordic/ and europe/"
    )
    parser.add_argument(
        "--quick", action="store_true", help="half a day only; prints, and leaves the docs alone"
    )
    parser.add_argument("--periods", nargs="*", choices=PERIODS, default=list(PERIODS))
    parser.add_argument("--models", nargs="+", choices=MODELS, default=list(MODELS))
    parser.add_argument("--time-limit", type=float, help="seconds for each row; 1800, or 20 with --quick")
    parser.add_argument("--again", action="store_true", help="also run the chosen rows that are saved")
    parser.add_argument("--results", type=Path, help="where rows are saved; docs/validation/head-models.json")
    parser.add_argument("--page", type=Path, help="where the table goes; docs/validation/head-models.md")
    given = parser.parse_args(arguments)
    results, page = given.results, given.page
    if not given.quick:
        results, page = (
            results or ROOT / "docs/validation/head-models.json",
            page or ROOT / "docs/validation/head-models.md",
        )
    periods = QUICK if given.quick else {name: PERIODS[name] for name in given.periods}
    limit = given.time_limit or (20 if given.quick else 1800)

    def saved() -> dict[str, Record]:
        return json.loads(results.read_text("utf-8")) if results and results.exists() else {}

    rows = saved()
    todo = [(p, m) for p in periods for m in given.models if given.again or f"{p}/{m}" not in rows]
    try:
        case, prices = build_skellefte(given.data, YEAR).case, given.data / PRICES
        with threadpool_limits(1):
            if todo and not given.quick:  # load the libraries and the compiled solver, outside any row's time
                tailrace.schedule(
                    case, prices, quiet=True, head="fixed", solver="interior", **QUICK["half a day"]
                )
            for period, model in todo:
                say(f"{period}: {model}")
                row = measure(case, prices, periods[period], MODELS[model], limit)
                rows = rows | saved() | {f"{period}/{model}": row}
                if results:
                    write_whole(results, json.dumps(rows, indent=1, sort_keys=True) + "\n")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    text = page_text(rows, list(QUICK if given.quick else PERIODS))
    if page:
        update(page, "heads", text)
    print(text)
    return int(any(row["status"] in ("failed", "stalled") for row in rows.values()))


if __name__ == "__main__":
    run_main(main)
